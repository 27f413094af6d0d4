using System.Numerics.Tensors;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>One channel's clues over <see cref="Sectors"/>: their weights, and their weighted sums.</summary>
internal sealed class SectorSums
{
    public float[] Weights { get; } = new float[Sectors.Cells];

    public float[] A { get; } = new float[Sectors.Cells];

    public float[] B { get; } = new float[Sectors.Cells];

    public static SectorSums Total(IEnumerable<SectorSums> parts)
    {
        SectorSums total = new();
        foreach (SectorSums part in parts)
        {
            TensorPrimitives.Add(total.Weights, part.Weights, total.Weights);
            TensorPrimitives.Add(total.A, part.A, total.A);
            TensorPrimitives.Add(total.B, part.B, total.B);
        }

        return total;
    }

    public void Add(in Clue clue)
    {
        SectorPoint point = new(clue.Look);
        point.Add(Weights, clue.Weight);
        point.Add(A, clue.Weight * clue.A);
        point.Add(B, clue.Weight * clue.B);
    }

    /// <summary>As if every clue had been less by <paramref name="millimetres"/>.</summary>
    public SectorSums Less(float[] millimetres)
    {
        SectorSums less = Total([this]);
        for (int cell = 0; cell < Sectors.Cells; cell++)
        {
            less.A[cell] -= Weights[cell] * millimetres[cell];
            less.B[cell] -= Weights[cell] * millimetres[cell];
        }

        return less;
    }

    public float MeanAt(int cell) => Weights[cell] > 0 ? (A[cell] + B[cell]) / 2 / Weights[cell] : 0;

    /// <summary>The part that is as broad as an antenna's pattern or the mean ionosphere, which both repeat each day.</summary>
    public float[] Trend()
    {
        NormalEquations normals = new(TrendTerms.Table[0].Length);
        for (int cell = 0; cell < Sectors.Cells; cell++)
        {
            normals.Add(TrendTerms.Table[cell], MeanAt(cell), Weights[cell]);
        }

        double[] solution = normals.Solve([.. TrendTerms.Table[0].Select(_ => 1e-3)]);
        return Array.ConvertAll(TrendTerms.Table, terms => (float)TensorPrimitives.Dot<double>(terms, solution));
    }

    private static class TrendTerms
    {
        public static readonly double[][] Table = [.. Enumerable.Range(0, Sectors.Cells).Select(Sectors.LookOf).Select(At)];

        // Polynomials in elevation, and the first two harmonics in azimuth.
        private static double[] At(LookAngle look)
        {
            (double height, double azimuth) = ((look.ElevationDegrees - 50) / 40, double.DegreesToRadians(look.AzimuthDegrees));
            double level = double.CosPi(look.ElevationDegrees / 180);
            double[] harmonics = [Math.Cos(azimuth), Math.Sin(azimuth), Math.Cos(2 * azimuth), Math.Sin(2 * azimuth)];
            return
            [
                .. Enumerable.Range(0, 6).Select(power => Math.Pow(height, power)),
                .. harmonics.SelectMany(harmonic => Enumerable.Range(0, 3).Select(power => harmonic * level * Math.Pow(height, power))),
            ];
        }
    }
}
