namespace RealtimeMultipath.Simulation.Common;

internal static class SeededRandom
{
    /// <summary>The same numbers for the same parts, on every run and in any order of threads.</summary>
    public static Random For(params ReadOnlySpan<int> parts) => new((int)(Mix(parts) >> 33));

    public static ulong Mix(params ReadOnlySpan<int> parts)
    {
        ulong mixed = 0;
        foreach (int part in parts)
        {
            mixed = (mixed + (uint)part + 1) * 0x9E3779B97F4A7C15;
            mixed ^= mixed >> 29;
        }

        return mixed;
    }

    // Box and Muller.
    public static double Gaussian(this Random random, double sigma) =>
        sigma * Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());

    public static double Between(this Random random, double low, double high) => double.Lerp(low, high, random.NextDouble());
}
