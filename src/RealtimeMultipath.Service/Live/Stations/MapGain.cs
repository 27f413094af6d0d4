using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>
/// What a rover gains from a station's map. The page, the list and the API all lead with this one figure: see docs/monitoring.md.
/// </summary>
/// <param name="Basis">Which test it comes from: one of this type's constants.</param>
/// <param name="LessScatterPercent">Of the phases, against no map; positive if the map helps. Null if no phase was tested.</param>
internal sealed record MapGain(string Basis, double? LessScatterPercent)
{
    /// <summary>The service has made the map, and tested all its signals together on a later day.</summary>
    public const string TestDay = "test_day";

    /// <summary>The map's header says how it did on the data that <c>calibrate</c> held out.</summary>
    public const string MapHeader = "map_header";

    /// <summary>The map has only layers for a clean mount, so an ordinary mount's phases stay as they are.</summary>
    public const string NoPhase = "no_phase";

    public const string Untested = "untested";

    // Chance gains less than this.
    private const double SureGainPercent = 1;

    /// <summary>The test day, if the service has made the map.</summary>
    public DateOnly? Day { get; init; }

    /// <summary>The signal that the figure is of, if it comes from the map's header.</summary>
    public string? Signal { get; init; }

    /// <summary>Null unless a receiver was near enough to serve as a rover.</summary>
    public RoverFixes? Fixes { get; init; }

    /// <param name="map">Null for no map, which gives null.</param>
    /// <param name="stored">Null unless the service has made the map.</param>
    public static MapGain? Of(MultipathMap? map, StoredMap? stored)
    {
        if (map is null)
        {
            return null;
        }

        if (map.Bands.Count == 0)
        {
            return new MapGain(NoPhase, LessScatterPercent: null) { Day = stored?.HeldOutDay, Fixes = stored?.Fixes };
        }

        if (stored is not null)
        {
            return new MapGain(TestDay, AsGain(stored.ChangePercent)) { Day = stored.HeldOutDay, Fixes = stored.Fixes };
        }

        if (LeadOf(HeldOutGain.Of(map)) is { } lead)
        {
            return new MapGain(MapHeader, AsGain(lead.ChangePercent)) { Signal = lead.Name };
        }

        return new MapGain(Untested, LessScatterPercent: null);
    }

    /// <summary>
    /// The signal that <c>calibrate</c> and its report lead with: the first that surely gains, and not the best. GLONASS comes last, since
    /// part of what repeats in its phase is no multipath.
    /// </summary>
    private static HeldOutGain? LeadOf(HeldOutGain[] signals)
    {
        HeldOutGain[] ordered = [.. signals.OrderBy(signal => signal.Name.StartsWith("GLONASS", StringComparison.Ordinal))];
        return ordered.FirstOrDefault(signal => signal.ChangePercent <= -SureGainPercent) ?? ordered.FirstOrDefault();
    }

    // Subtracting, unlike negating, never gives the "-0" that JSON would show.
    private static double AsGain(double changePercent) => 0 - changePercent;
}
