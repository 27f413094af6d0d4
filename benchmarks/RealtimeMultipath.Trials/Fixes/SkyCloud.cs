using System.Numerics;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Trials.Fixes;

/// <summary>Values scattered over the sky, and their mean around a direction with a Gaussian weight.</summary>
internal sealed class SkyCloud(double widthDegrees)
{
    private readonly float _reach = (float)double.DegreesToRadians(3 * widthDegrees);
    private readonly Dictionary<(int, int), List<(Vector3 Direction, Complex Value)>> _cells = [];

    public void Add(LookAngle look, Complex value)
    {
        if (Complex.IsFinite(value))
        {
            Vector3 direction = look.ToVector3();
            (_cells.GetValueOrDefault(CellOf(direction)) ?? (_cells[CellOf(direction)] = [])).Add((direction, value));
        }
    }

    /// <returns>Zero where nothing lies within three widths.</returns>
    public Complex MeanAt(LookAngle look)
    {
        Vector3 centre = look.ToVector3();
        (int east, int north) = CellOf(centre);
        Complex sum = 0;
        double weights = 0;
        for (int neighbour = 0; neighbour < 9; neighbour++)
        {
            (int, int) cell = (east + (neighbour % 3) - 1, north + (neighbour / 3) - 1);
            foreach ((Vector3 direction, Complex value) in _cells.GetValueOrDefault(cell) ?? [])
            {
                double widths = 3 * Vector3.Distance(direction, centre) / _reach;
                double weight = widths <= 3 ? Math.Exp(-widths * widths / 2) : 0;
                sum += weight * value;
                weights += weight;
            }
        }

        return weights > 0 ? sum / weights : 0;
    }

    private (int, int) CellOf(Vector3 direction) => ((int)MathF.Floor(direction.X / _reach), (int)MathF.Floor(direction.Y / _reach));
}
