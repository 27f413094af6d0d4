using System.Numerics;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Simulation.Common;

namespace RealtimeMultipath.Simulation.Surroundings;

/// <summary>
/// Trees over a part of the sky. They weaken the direct signal, and add the echoes of countless twigs: a speckle, which is
/// another on each carrier, and partly another each day.
/// </summary>
/// <param name="HalfWidthDegrees">180 or more for trees all round.</param>
internal sealed record Foliage(int Seed, double AzimuthDegrees, double HalfWidthDegrees, double TopDegrees)
{
    private const double DirectAmplitude = 0.7;

    // Trunks, branches and twigs. The last moves in the wind.
    private static readonly (double GrainDegrees, double Damping, bool Lasts)[] Parts =
        [(1.6, 0.2, true), (0.45, 0.25, true), (0.3, 0.08, false)];

    public int Day { get; init; }

    /// <summary>What becomes of the direct signal, with the echoes.</summary>
    public Complex Direct(LookAngle look, Vector3 direction, Band band, bool lastingOnly)
    {
        double offAxis = Math.Abs(Math.IEEERemainder(look.AzimuthDegrees - AzimuthDegrees, 360));
        double density = Math.Clamp(Math.Min(HalfWidthDegrees + 10 - offAxis, TopDegrees - look.ElevationDegrees) / 10, 0, 1);
        Complex sum = double.Lerp(1, DirectAmplitude, density);
        for (int part = 0; part < Parts.Length && density > 0; part++)
        {
            (double grain, double damping, bool lasts) = Parts[part];
            Vector3 place = direction * (float)(180 / Math.PI / grain / band.WavelengthOverL1());
            ulong seed = SeededRandom.Mix(Seed, part, (int)band, lasts ? -1 : Day);
            sum += lasts || !lastingOnly ? density * damping * Speckle.At(place, seed) : 0;
        }

        return sum;
    }
}
