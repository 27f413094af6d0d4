using RealtimeMultipath.Calibration.Shifts;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Unattended.Audit;

/// <summary>A stretch of UTC, without its end.</summary>
internal readonly record struct Stretch(DateTimeOffset From, DateTimeOffset To)
{
    public TimeSpan Length => To - From;

    public static Stretch OfDays(DateOnly first, DateOnly last) => new(StartOf(first), StartOf(last.AddDays(1)));

    public bool Contains(DateTimeOffset time) => time >= From && time < To;

    /// <summary>The part that lies within another. Its length is zero if there is none.</summary>
    public Stretch Within(Stretch other)
    {
        DateTimeOffset from = From > other.From ? From : other.From;
        DateTimeOffset to = To < other.To ? To : other.To;
        return new Stretch(from, to > from ? to : from);
    }

    private static DateTimeOffset StartOf(DateOnly day) => new(day, default, TimeSpan.Zero);
}

/// <summary>A stretch in which one journal entry held.</summary>
/// <param name="Entry">Null where the journal cannot tell what happened.</param>
/// <param name="WhyUnknown">Null unless there is no entry.</param>
internal sealed record AuditPeriod(Stretch Time, JournalEntry? Entry, string? WhyUnknown = null)
{
    public bool IsCorrected => Entry?.State == MapState.Applied;

    /// <summary>The journal's state, or "unknown".</summary>
    public string StateKey => Entry?.State.Key() ?? "unknown";
}

/// <summary>Counted phases.</summary>
/// <param name="ByOutcome">"corrected", or the reason why not.</param>
internal sealed record PhaseSum(IReadOnlyDictionary<string, long> ByOutcome)
{
    public const string CorrectedKey = "corrected";

    public long Total => ByOutcome.Values.Sum();

    public long Corrected => ByOutcome.GetValueOrDefault(CorrectedKey);

    /// <summary>Null if none were counted.</summary>
    public double? CorrectedShare => Total > 0 ? (double)Corrected / Total : null;

    public static PhaseSum Of(IEnumerable<PhaseCount> counts) => new(counts
        .SelectMany(count => count.Phases)
        .GroupBy(pair => pair.Key)
        .ToDictionary(same => same.Key, same => same.Sum(one => one.Value)));
}

/// <summary>A map that was live in the span.</summary>
/// <param name="Live">From when it first was live in the span until it last was. Other maps may have been in between.</param>
/// <param name="Applied">For how long phases were corrected with it.</param>
internal sealed record AuditedMap(string Sha256, int? Number, string RecordedPath, Stretch Live, TimeSpan Applied, PhaseSum Phases)
{
    /// <summary>A file that still has this very content. Null if none is left.</summary>
    public string? File { get; init; }

    /// <summary>The days that it was made from, as its header lists them.</summary>
    public string? Days { get; init; }

    /// <summary>Null if neither its file nor the journal tells.</summary>
    public MapGain? Gain { get; init; }

    /// <summary>The median of the watchdog's hourly figures on the live stream; positive if the map helps.</summary>
    public double? WatchdogGainPercent { get; init; }

    /// <summary>Null if neither its file nor the journal tells.</summary>
    public MapShifts? Shifts { get; init; }
}

/// <summary>A change of the live map or the pin.</summary>
/// <param name="Time">When the service acted on it, or else when it was decided.</param>
/// <param name="Sha256">Of the map that was in use just afterwards.</param>
/// <param name="Decision">Null if the journal names nobody, as when a configured file is replaced.</param>
internal sealed record AuditedChange(DateTimeOffset Time, string What, string Who, string? Sha256, MapChange? Decision);

internal sealed record AuditedDay(DateOnly Date, TimeSpan Corrected, TimeSpan Unknown, PhaseSum Phases);

/// <summary>What the service did to one station's stream over a span of days: see docs/audit.md.</summary>
/// <param name="Span">The days asked for, as far as they have passed.</param>
/// <param name="Periods">They cover the span without a gap.</param>
/// <param name="Unknowns">What the report cannot tell, in sentences.</param>
internal sealed record AuditReport(
    string Mount,
    string DataDirectory,
    DateTimeOffset Made,
    Stretch Span,
    IReadOnlyList<AuditPeriod> Periods,
    IReadOnlyList<AuditedMap> Maps,
    IReadOnlyList<AuditedChange> Changes,
    IReadOnlyList<AuditedDay> Days,
    PhaseSum Phases,
    IReadOnlyList<string> Unknowns)
{
    public TimeSpan Corrected => AuditPeriods.TimeOf(Periods.Where(period => period.IsCorrected));

    public TimeSpan Unknown => AuditPeriods.TimeOf(Periods.Where(period => period.Entry is null));

    /// <summary>Corrected phases were counted, but only between two looks at the station, so that no period shows them.</summary>
    public bool IsCorrectionUntimed => Corrected == TimeSpan.Zero && Phases.Corrected > 0;

    /// <summary>The one that corrected for the longest time. Null if none did.</summary>
    public AuditedMap? MainMap => Maps.Where(map => map.Applied > TimeSpan.Zero).MaxBy(map => map.Applied);

    /// <summary>Those in which the owner had set the coordinates that a mount sends.</summary>
    public IEnumerable<AuditPeriod> WithSetCoordinates => Periods.Where(period => period.Entry?.Broadcast is not null);
}
