using System.Numerics;
using RealtimeMultipath.Calibration.Residuals;

namespace RealtimeMultipath.Calibration.Baselines.LongBaselines;

/// <summary>
/// Fits the far station's position, and both stations' zenith delays every four hours, to the ionosphere-free phase. The
/// delays are fitted as their difference and their mean, since only a long baseline tells anything about the mean.
/// </summary>
internal sealed class GeometryFit(StationResiduals near, StationResiduals far)
{
    // Weather changes no faster, and nearer nodes would take in the slow multipath of low satellites.
    private const int EpochsPerNode = 4 * Day.EpochsPerHour;
    private const int Nodes = (Day.Epochs / EpochsPerNode) + 1;
    private const int Unknowns = 3 + (2 * Nodes);

    // Errors last for minutes, so more epochs add only time.
    private const int EpochStep = 4;
    private const double ZenithSigmaMetres = 0.01;
    private const double MeanDelaySigmaMetres = 0.15;

    private readonly double _delayDifferenceSigmaMetres = Troposphere.DifferenceSigmaMetres(near.Position.DistanceTo(far.Position));

    /// <summary>What to add to the far station's position.</summary>
    public Ecef Shift { get; private set; }

    public static List<Link> Thin(List<Link> links) => links.FindAll(link => link.Epoch % EpochStep == 0);

    /// <summary>Fits, and sets every <see cref="Link.Geometry"/>.</summary>
    public void Run(Differences[] systems, bool holdPosition)
    {
        NormalEquations normals = new(Unknowns);
        double[] slopes = new double[Unknowns];
        foreach (List<Link> links in systems.Select(system => Thin(system.Links)))
        {
            Projection projection = new(links);
            double[][] columns = [.. Enumerable.Range(0, Unknowns).Select(unknown => projection.Of(link => Slope(link, unknown)))];
            double[] values = projection.Of(link => link.IonosphereFree + link.Geometry);
            for (int i = 0; i < values.Length; i++)
            {
                for (int unknown = 0; unknown < Unknowns; unknown++)
                {
                    slopes[unknown] = columns[unknown][i];
                }

                normals.Add(slopes, values[i], links[i].Weight / (ZenithSigmaMetres * ZenithSigmaMetres));
            }
        }

        double SigmaOf(int unknown) =>
            unknown < 3 ? (holdPosition ? 1e-6 : 100)
            : unknown < 3 + Nodes ? _delayDifferenceSigmaMetres
            : MeanDelaySigmaMetres;
        double[] solution = normals.Solve([.. Enumerable.Range(0, Unknowns).Select(unknown => Math.Pow(SigmaOf(unknown), -2))]);
        Shift = new Ecef(solution[0], solution[1], solution[2]);
        foreach (Link link in systems.SelectMany(system => system.Links))
        {
            int node = 3 + (link.Epoch / EpochsPerNode);
            link.Geometry = 0;
            foreach (int unknown in (ReadOnlySpan<int>)[0, 1, 2, node, node + 1, node + Nodes, node + Nodes + 1])
            {
                link.Geometry += Slope(link, unknown) * solution[unknown];
            }
        }
    }

    private double Slope(Link link, int unknown)
    {
        if (unknown < 3)
        {
            Vector3 direction = far.Sightings[link.Far].Direction;
            return -direction[unknown];
        }

        double share = 1 - Math.Abs(((double)link.Epoch / EpochsPerNode) - ((unknown - 3) % Nodes));
        if (share <= 0)
        {
            return 0;
        }

        (double a, double b) = (
            Troposphere.Mapping(near.Sightings[link.Near].SinElevation),
            Troposphere.Mapping(far.Sightings[link.Far].SinElevation));
        return share * (unknown < 3 + Nodes ? (a + b) / 2 : b - a);
    }
}
