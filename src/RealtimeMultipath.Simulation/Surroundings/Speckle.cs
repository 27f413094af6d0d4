using System.Numerics;
using RealtimeMultipath.Simulation.Common;

namespace RealtimeMultipath.Simulation.Surroundings;

/// <summary>The sum of countless echoes, as it changes from place to place.</summary>
internal static class Speckle
{
    /// <summary>Random values at the corners of unit cubes, blended smoothly and so that the mean square is 1 everywhere.</summary>
    public static Complex At(Vector3 place, ulong seed)
    {
        int x = (int)MathF.Floor(place.X);
        int y = (int)MathF.Floor(place.Y);
        int z = (int)MathF.Floor(place.Z);
        Vector3 t = place - new Vector3(x, y, z), far = t * t * (new Vector3(3) - (2 * t));
        Complex sum = 0;
        double squares = 0;
        for (int corner = 0; corner < 8; corner++)
        {
            int i = corner & 1;
            int j = (corner >> 1) & 1;
            int k = corner >> 2;
            double weight = (i == 0 ? 1 - far.X : far.X) * (j == 0 ? 1 - far.Y : far.Y) * (k == 0 ? 1 - far.Z : far.Z);
            ulong bits = SeededRandom.Mix((int)seed, x + i, y + j, z + k, 0);
            sum += weight * new Complex((short)(bits >> 48), (short)(bits >> 32));
            squares += weight * weight;
        }

        return sum * (Math.Sqrt(1.5 / squares) / short.MaxValue);
    }
}
