namespace RealtimeMultipath.Service.Tools.FirstSetup;

/// <summary>What a base can expect of its neighbours. Every figure is from docs/accuracy.md, and none is extrapolated.</summary>
internal static class GainForecast
{
    // Up to here each carrier is compared by itself.
    private const double NearMetres = 3000;

    // The longest baseline of the trials.
    private const double TestedMetres = 55_000;

    private const string Near =
        "A neighbour this near shows the multipath of each carrier. In simulation, one day against a clean receiver at 100 m gave 92 to "
        + "96 % of what a perfect map gains on L1. At a real station under trees, 560 m from its neighbour, the L1 scatter fell by 67 %.";

    private const string Far =
        "In simulation, neighbours at 24 to 54 km gave 55 to 78 % of what a perfect map gains on L1 after one day, and 72 to 88 % after "
        + "five. On a real roof, 28 km from its neighbour, the ionosphere-free scatter fell by 15 % after one day and 21 % after four.";

    private const string Untested =
        "No gain has been measured with neighbours beyond 54 km. Expect less than the 21 % of ionosphere-free scatter that a real roof "
        + "gained in four days at 28 km, and perhaps no map.";

    private const string Caveat =
        "A perfect map takes 30 to 39 % off the L1 scatter of those simulated sites, which are bad ones. A rover's position gains less. "
        + "A clean site gains nothing, and gets no map.";

    private const string Helper = "Your own rover on a tripod nearby, as a helper, does more than distant neighbours.";

    /// <param name="distancesMetres">Of the neighbours, the nearest first.</param>
    public static IEnumerable<string> Of(IReadOnlyList<double> distancesMetres, DateTimeOffset now)
    {
        if (distancesMetres.Count == 0)
        {
            yield return "A station alone cannot be mapped in phase, so its main mount stays as it comes until a helper or a neighbour "
                + "is added. Its clean mount works from the start, and gets a map of the code after two whole days or more.";
            yield break;
        }

        // Half a day to learn from, and the next morning to test on.
        CalibrationSettings usual = new();
        DateTimeOffset first = usual.LastDue(now) + (2 * usual.Every);
        yield return FormattableString.Invariant(
            $"Started now, it can have its first map on {first:yyyy-MM-dd} at {first:HH:mm} UTC, and tries for a better one each day.");
        yield return ExpectationOf(distancesMetres);
    }

    private static string ExpectationOf(IReadOnlyList<double> distancesMetres)
    {
        if (distancesMetres[0] <= NearMetres)
        {
            return $"{Near} {Caveat}";
        }

        return distancesMetres.Count(metres => metres <= TestedMetres) switch
        {
            0 => $"{Untested} {Helper}",
            1 => $"{Far} Only one of yours is within that range, so expect less. {Caveat} {Helper}",
            _ => $"{Far} {Caveat} {Helper}",
        };
    }
}
