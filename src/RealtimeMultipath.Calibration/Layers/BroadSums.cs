using System.Numerics;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Layers;

/// <summary>Sums values over the sky in coarse cells, and smooths them into a <see cref="SkyField"/>.</summary>
internal sealed class BroadSums
{
    private const int StepDegrees = 2;

    private static readonly SkyGrid Grid = SkyGrid.Regular(StepDegrees, StepDegrees);
    private static readonly Vector3[] Centres = [.. Enumerable.Range(0, Grid.Cells).Select(cell => Grid.Centre(cell).ToVector3())];

    private readonly double[] _sums = new double[Grid.Cells];
    private readonly double[] _weights = new double[Grid.Cells];

    /// <summary>The mean of several fields, cell by cell, over those that have evidence there.</summary>
    public static SkyField Mean(IReadOnlyList<SkyField> fields)
    {
        float MeanAt(int cell) => fields.Select(field => field.Values[cell]).Where(float.IsFinite).DefaultIfEmpty(float.NaN).Average();
        return new SkyField(StepDegrees, [.. Enumerable.Range(0, Grid.Cells).Select(MeanAt)]);
    }

    public void Add(LookAngle look, double value, double weight)
    {
        int cell = Grid.CellOf(look);
        _sums[cell] += weight * value;
        _weights[cell] += weight;
    }

    /// <summary>A Gaussian mean around each cell. It is NaN where nothing lies within two and a half widths.</summary>
    /// <param name="zeroWeight">Of a value of zero that is added everywhere, so that thin evidence says little.</param>
    public SkyField Smooth(double widthDegrees, double zeroWeight)
    {
        const double ReachWidths = 2.5;
        int sectors = Grid.Azimuth.Count;
        int reachRings = (int)Math.Ceiling(ReachWidths * widthDegrees / StepDegrees);
        double squaredWidth = Math.Pow(double.DegreesToRadians(widthDegrees), 2);
        int[][] filledByRing =
        [
            .. Enumerable.Range(0, Grid.Elevation.Count)
                .Select(ring => Enumerable.Range(ring * sectors, sectors).Where(cell => _weights[cell] > 0).ToArray()),
        ];
        float[] values = new float[Grid.Cells];
        for (int cell = 0; cell < values.Length; cell++)
        {
            int ring = cell / sectors;
            double sum = 0;
            double weight = 0;
            Range near = Math.Max(0, ring - reachRings)..Math.Min(filledByRing.Length, ring + reachRings + 1);
            foreach (int[] filled in filledByRing.AsSpan(near))
            {
                foreach (int other in filled)
                {
                    double squaredWidths = Vector3.DistanceSquared(Centres[cell], Centres[other]) / squaredWidth;
                    if (squaredWidths <= ReachWidths * ReachWidths)
                    {
                        double nearness = Math.Exp(-squaredWidths / 2);
                        sum += nearness * _sums[other];
                        weight += nearness * _weights[other];
                    }
                }
            }

            values[cell] = weight > 0 ? (float)(sum / (weight + zeroWeight)) : float.NaN;
        }

        return new SkyField(StepDegrees, values);
    }
}
