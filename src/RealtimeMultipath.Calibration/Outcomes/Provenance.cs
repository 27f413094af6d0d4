using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Outcomes;

/// <summary>What a map's header says about its making.</summary>
internal static class Provenance
{
    private const string DaysKey = "days";

    public static MapHeader HeaderOf(StationSurvey station, string method, IEnumerable<DateOnly> days) => new()
    {
        Station = station.Name,
        Position = station.Position,
        StatedPosition = station.RoughPosition,
        Antenna = station.Antenna,
        Notes = [new("method", method), new(DaysKey, string.Join(' ', days.Select(Day.Text)))],
    };

    /// <summary>So that the evidence goes wherever the map does. The web page shows it.</summary>
    public static MapHeader WithHeldOut(this MapHeader header, IEnumerable<(string Signal, double Percent)> changes) => header with
    {
        Notes =
        [
            .. header.Notes,
            new(
                "held_out_change_percent",
                string.Join(", ", changes.Select(change => FormattableString.Invariant($"{change.Signal} {change.Percent:0.0}")))),
        ],
    };

    /// <summary>The days that it was made from, as its header lists them; null if it does not.</summary>
    public static string? DaysText(this MultipathMap map) => map.Header.Notes.FirstOrDefault(note => note.Key == DaysKey).Value;

    public static bool WasBuiltFrom(this MultipathMap map, DateOnly day) =>
        map.Header.Notes.Any(note => note.Key == DaysKey && note.Value.Contains(day.Text(), StringComparison.Ordinal));
}
