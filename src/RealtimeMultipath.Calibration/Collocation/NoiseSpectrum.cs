using System.Numerics.Tensors;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>
/// How much a channel's noise resembles each depth of reflector, against white noise of the clues' weights. Troposphere and
/// ionosphere vary slowly, so they resemble shallow reflectors far more than deep ones.
/// </summary>
internal sealed class NoiseSpectrum
{
    private const int SmoothingDepths = 2;

    // Where too few clues overlap to measure it, a channel is hardly trusted.
    private const float Unmeasured = 100;

    private readonly float[][] _byHalf;

    private NoiseSpectrum(Channel channel, float[] weights, float[] sums) =>
        _byHalf = [.. channel.Terms.Take(2).Select(term => Measure(term.Band, weights, sums))];

    /// <summary>From what does not repeat between parts of the data.</summary>
    public static NoiseSpectrum Between(Channel channel, SectorSums first, SectorSums second)
    {
        float[] weights = [.. first.Weights.Zip(second.Weights, (a, b) => a * b > 0 ? a * b / (a + b) : 0)];
        return new NoiseSpectrum(
            channel,
            weights,
            [.. weights.Select((weight, cell) => weight * (first.MeanAt(cell) - second.MeanAt(cell)))]);
    }

    /// <summary>From all that is unexplained, since the ionosphere partly repeats.</summary>
    public static NoiseSpectrum Within(Channel channel, SectorSums left) =>
        new(channel, left.Weights, [.. left.Weights.Select((weight, cell) => weight * left.MeanAt(cell))]);

    public float At(int half, int depth) => _byHalf[half][depth];

    private static float[] Measure(Band band, float[] weights, float[] sums)
    {
        float[] envelope = Waves.EnvelopeOf(5, 0), shaped = new float[Sectors.Steps], powers = new float[Waves.Depths];
        double expected = 0;
        for (int sector = 0; sector < Sectors.Count; sector++)
        {
            TensorPrimitives.Multiply(weights.Sector(sector), envelope, shaped);
            expected += TensorPrimitives.Dot(shaped, envelope) * Math.Pow(band.WavelengthOverL1(), 2);
            TensorPrimitives.Multiply(sums.Sector(sector), envelope, shaped);
            for (int depth = 0; depth < Waves.Depths; depth++)
            {
                powers[depth] += Waves.Correlate(shaped, band, depth).LengthSquared();
            }
        }

        float Around(int depth) =>
            powers[Math.Max(0, depth - SmoothingDepths)..Math.Min(Waves.Depths, depth + SmoothingDepths + 1)].Average();
        return [.. powers.Select((_, depth) => Around(depth) > 0 ? (float)(Around(depth) / expected) : Unmeasured)];
    }
}
