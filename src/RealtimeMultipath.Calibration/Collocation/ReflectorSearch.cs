using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>
/// Looks through one sector's ionosphere-free clues for the plainest plane. One depth makes a wave of its own length on each
/// band, which is how that phase alone can tell the carriers apart.
/// </summary>
internal sealed class ReflectorSearch(ChannelData[] channels, int sector)
{
    // In squared sigmas, on both halves of the bands.
    private const double MinEvidence = 8;
    private const double MedianOfNoise = 1.39;

    private static readonly int[] Reaches = [2, 5];

    private readonly ChannelData[] _free = Array.FindAll(channels, data => data.Channel.Kind == ChannelKind.IonosphereFree);
    private readonly float[] _a = new float[Sectors.Steps];
    private readonly float[] _b = new float[Sectors.Steps];

    /// <returns>Roughly, and with how many times more than noise is left at other depths; null if none stands out.</returns>
    public (Plane Plane, double Clutter)? Next() =>
        Reaches.Select(BestUnder).MaxBy(best => best.Evidence) is { Evidence: > MinEvidence } next ? (next.Plane, next.Clutter) : null;

    // A wave on one half alone is no reflector, and would be split between the carriers by guesswork.
    private (Plane Plane, double Evidence, double Clutter) BestUnder(int reach)
    {
        float[] envelope = Waves.EnvelopeOf(reach, 0);
        var halves = new (Vector2 A, Vector2 B, float Normal)[Waves.Depths, 2];
        foreach ((Channel channel, SectorSums sums, NoiseSpectrum noise) in _free)
        {
            TensorPrimitives.Multiply(sums.Weights.Sector(sector), envelope, _a);
            float weight = TensorPrimitives.Dot(_a, envelope) / 2;
            TensorPrimitives.Multiply(sums.A.Sector(sector), envelope, _a);
            TensorPrimitives.Multiply(sums.B.Sector(sector), envelope, _b);
            for (int half = 0; half < 2 && weight > 0; half++)
            {
                (Band band, double share) = channel.Terms[half];
                float scale = (float)band.WavelengthOverL1();
                for (int depth = 0; depth < Waves.Depths; depth++)
                {
                    float factor = (float)share / noise.At(half, depth);
                    halves[depth, half].A += factor * Waves.Correlate(_a, band, depth);
                    halves[depth, half].B += factor * Waves.Correlate(_b, band, depth);
                    halves[depth, half].Normal += factor * (float)share * scale * scale * weight;
                }
            }
        }

        // Irregular multipath repeats, so it is not in the noise spectrum, yet it resembles every depth a little.
        double Evidence(int depth, int half) => halves[depth, half] is { Normal: > 0 } sums ? Vector2.Dot(sums.A, sums.B) / sums.Normal : 0;
        double clutter = Math.Max(1, Enumerable.Range(0, 2 * Waves.Depths).Select(i => Evidence(i / 2, i % 2)).Median() / MedianOfNoise);
        return Enumerable.Range(0, Waves.Depths)
            .Select(depth =>
                (
                    Plane: new Plane(depth * Waves.Refinement, reach, 0),
                    Evidence: Math.Min(Evidence(depth, 0), Evidence(depth, 1)) / clutter,
                    clutter))
            .MaxBy(candidate => candidate.Evidence);
    }
}
