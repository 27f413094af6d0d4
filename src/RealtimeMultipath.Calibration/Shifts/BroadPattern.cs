namespace RealtimeMultipath.Calibration.Shifts;

/// <summary>
/// The smooth patterns over the sky with which a map's effect on positions is changed: any profile along the elevation, straight between
/// a few nodes, and such a profile times the east or the north part of the direction.
/// </summary>
internal static class BroadPattern
{
    public const int Terms = 3 * Nodes;

    private const int Nodes = 7;

    // The two usual masks are nodes, so that a pattern can tell them apart.
    private static readonly double[] NodesDegrees = [10, 15, 20, 30, 45, 65, 90];

    /// <summary>Writes the value of each term in one direction.</summary>
    public static void TermsAt(LookAngle look, Span<double> terms)
    {
        double elevation = Math.Clamp(look.ElevationDegrees, NodesDegrees[0], NodesDegrees[^1]);
        int below = 0;
        while (elevation > NodesDegrees[below + 1])
        {
            below++;
        }

        double fraction = (elevation - NodesDegrees[below]) / (NodesDegrees[below + 1] - NodesDegrees[below]);
        (double east, double north, _) = look.ToUnitVector();
        ReadOnlySpan<double> factors = [1, east, north];
        terms.Clear();
        for (int i = 0; i < factors.Length; i++)
        {
            terms[(i * Nodes) + below] = (1 - fraction) * factors[i];
            terms[(i * Nodes) + below + 1] = fraction * factors[i];
        }
    }
}
