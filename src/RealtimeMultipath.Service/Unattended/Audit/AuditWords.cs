using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Shifts;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Promotion;
using static System.FormattableString;

namespace RealtimeMultipath.Service.Unattended.Audit;

/// <summary>An audit's findings in plain words, for its page, its JSON and the terminal.</summary>
internal static class AuditWords
{
    public const string TypicalSky = "This map does not state its shifts. These figures show only what its broad pattern does, "
        + "and can be off by several millimetres; evaluate gives them for the real tracks.";

    // Enough to tell a station's maps apart at a glance. The section on each map has the whole hash.
    private const int ShortHashDigits = 12;

    /// <summary>Accounts for the whole span: the time of correction, each kind of time without it, and what is not known.</summary>
    public static string Verdict(AuditReport report)
    {
        string span = $"the {Of(report.Span.Length)} from {Of(report.Span)}";
        if (report.IsCorrectionUntimed)
        {
            string untimed = $"{report.Mount} was corrected in {span}, "
                + "but too briefly or too recently for the journal to say for how long. "
                + "If the service is running, audit again in a minute.";
            return string.Join(' ', [untimed, .. Uncorrected(report), Completeness(report)]);
        }

        int maps = report.Maps.Count(map => map.Applied > TimeSpan.Zero);
        string corrected = maps == 0
            ? $"The journal shows no correction of {report.Mount} in {span}."
            : $"{report.Mount} was corrected for {Of(report.Corrected)} of {span}, with {Count(maps, "map")}.";
        return string.Join(' ', [corrected, .. Uncorrected(report), Completeness(report)]);
    }

    public static string Amount(AuditReport report) => report.Phases.CorrectedShare is { } share
        ? Invariant($"Of the {report.Phases.Total:N0} phases that were counted, {Percent(share)} were corrected.")
        : "No phases were counted.";

    /// <summary>What the map that was applied longest gains, and what it does to coordinates.</summary>
    public static string Effect(AuditReport report)
    {
        string setCoordinates = report.WithSetCoordinates.Any() ? " The owner had also set the coordinates that rovers were sent." : "";
        if (report.MainMap is not { } map)
        {
            return $"No map has a recorded period of correction, so there is no gain to report.{setCoordinates}";
        }

        string name = Sentence(NameOf(map)) + (report.Maps.Count > 1 ? ", which was applied longest," : "");
        return $"{name} {Gain(map.Gain)}. {LargestShift(report.Maps)}{setCoordinates}";
    }

    /// <returns>What follows a map's name in a sentence.</returns>
    public static string Gain(MapGain? gain) => gain switch
    {
        null => "has left no record of its gain",
        { Basis: MapGain.NoPhase } => "has no phase corrections, and serves only clean mounts",
        { LessScatterPercent: { } percent, Day: { } day } =>
            $"gave {GainText.OfGain(percent)} on {day.Text()}, a day that it was not made from",
        { LessScatterPercent: { } percent } =>
            $"gave {GainText.OfGain(percent)} in {SignalName(gain.Signal!)}, on data that it was not made from",
        _ => "does not say how it was tested, so its gain is not known",
    };

    public static string State(AuditPeriod period) => period.Entry switch
    {
        null => "Not known",
        { State: MapState.Applied, ChangedSky: not null } => "Corrected, but for a part of the sky",
        { State: MapState.Applied } => "Corrected",
        { State: MapState.Withheld } => "Not corrected: the watchdog had the map out",
        { State: MapState.None } => "Not corrected: no map",
        { State: MapState.Stopped } => "Not served",
        _ => "Not corrected",
    };

    public static string NameOf(AuditedMap map) => NameOf(map.Number, map.Sha256);

    public static string NameOf(JournalEntry entry) => NameOf(entry.Number, entry.Sha256!);

    public static string SignalName(string signal) => signal.Replace(" L0", " (ionosphere-free)", StringComparison.Ordinal);

    public static string Of(DateTimeOffset time) => Invariant($"{time.UtcDateTime:yyyy-MM-dd HH:mm:ss}");

    public static string Of(Stretch stretch) => $"{Of(stretch.From)} to {Of(stretch.To)} UTC";

    public static string Of(TimeSpan length) => length.TotalSeconds switch
    {
        < 120 => Invariant($"{length.TotalSeconds:0} s"),
        < 2 * 3600 => Invariant($"{length.TotalMinutes:0} min"),
        < 72 * 3600 => Invariant($"{length.TotalHours:0.#} h"),
        _ => Invariant($"{length.TotalDays:0.#} days"),
    };

    /// <summary>Rounded down, so that 100 % means all.</summary>
    public static string Percent(double share) => Invariant($"{Math.Floor((1000 * share) + 1e-9) / 10:0.#} %");

    public static string Count(int number, string noun) => number == 1 ? $"1 {noun}" : Invariant($"{number} {noun}s");

    public static string Sentence(string text) => text.Length == 0 ? text : char.ToUpperInvariant(text[0]) + text[1..];

    private static string NameOf(int? number, string sha256)
    {
        string hash = string.Concat(sha256.Take(ShortHashDigits));
        return number is null ? $"the configured map {hash}" : $"map {number} ({hash})";
    }

    /// <summary>A sentence for each known state without correction, the longest first.</summary>
    private static IEnumerable<string> Uncorrected(AuditReport report) => report.Periods
        .Where(period => period.Entry is not null && !period.IsCorrected)
        .GroupBy(period => period.Entry!.State)
        .Select(same => (State: same.Key, Length: AuditPeriods.TimeOf(same)))
        .OrderByDescending(sum => sum.Length)
        .Select(sum => $"For {Of(sum.Length)}, {WhyUncorrected(sum.State)}.");

    private static string WhyUncorrected(MapState state) => state switch
    {
        MapState.Stopped => "the service did not serve it",
        MapState.None => "it had no map",
        MapState.Withheld => "the watchdog had its map out",
        _ => "its map could not be applied, as when no observations come",
    };

    private static string Completeness(AuditReport report)
    {
        if (report.Unknown > TimeSpan.Zero)
        {
            return $"For {Of(report.Unknown)}, it is not known what rovers got.";
        }

        return report.Unknowns.Count == 0 ? "The record has no gap." : "The record has limits, which are listed below.";
    }

    private static string LargestShift(IReadOnlyList<AuditedMap> maps)
    {
        AuditedMap[] applied = [.. maps.Where(map => map.Applied > TimeSpan.Zero)];
        RoverShift[][] fixedShifts = [.. applied.Select(map => (map.Shifts?.Shifts ?? []).Where(one => one.Processing.IsFixed).ToArray())];
        RoverShift[] all = [.. fixedShifts.SelectMany(shifts => shifts)];
        if (all.Length == 0)
        {
            return "The effect on coordinates is not known.";
        }

        double horizontalMm = all.Max(shift => shift.HorizontalMm);
        double upMm = all.Max(shift => Math.Abs(shift.UpMm));
        string figures = Invariant($"{horizontalMm:0.0} mm horizontally and {upMm:0.0} mm in height");
        string rough = Array.Exists(applied, map => map.Shifts is { IsForTypicalSky: true, Shifts.Count: > 0 })
            ? " That is a rough figure, which can be off by several millimetres."
            : "";
        int untold = fixedShifts.Count(shifts => shifts.Length == 0);
        string lacking = untold > 0 ? $" For {Count(untold, "map")}, it is not known." : "";
        return $"A rover's fixed 24-hour solution is predicted to move by up to {figures}.{rough}{lacking}";
    }
}
