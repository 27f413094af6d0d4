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
            sum += lasts || !lastingOnly ? density * damping * Speckle(place, seed) : 0;
        }

        return sum;
    }

    // Random values at the corners of unit cubes, blended smoothly and so that the mean square is 1 everywhere.
    private static Complex Speckle(Vector3 place, ulong seed)
    {
        (int x, int y, int z) = ((int)MathF.Floor(place.X), (int)MathF.Floor(place.Y), (int)MathF.Floor(place.Z));
        Vector3 t = place - new Vector3(x, y, z), far = t * t * (new Vector3(3) - (2 * t));
        (Complex sum, double squares) = (0, 0);
        for (int corner = 0; corner < 8; corner++)
        {
            (int i, int j, int k) = (corner & 1, (corner >> 1) & 1, corner >> 2);
            double weight = (i == 0 ? 1 - far.X : far.X) * (j == 0 ? 1 - far.Y : far.Y) * (k == 0 ? 1 - far.Z : far.Z);
            ulong bits = SeededRandom.Mix((int)seed, x + i, y + j, z + k, 0);
            sum += weight * new Complex((short)(bits >> 48), (short)(bits >> 32));
            squares += weight * weight;
        }

        return sum * (Math.Sqrt(1.5 / squares) / short.MaxValue);
    }
}
