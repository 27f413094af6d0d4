using System.Text.Json;
using System.Text.Json.Nodes;
using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Reports;
using RealtimeMultipath.Calibration.Shifts;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Unattended.Audit;

/// <summary>An audit for programs: see docs/audit.md.</summary>
internal static class AuditJson
{
    private const int Version = 1;

    public static string Of(AuditReport report) => Json.Text(new JsonObject
    {
        ["version"] = Version,
        ["mount"] = report.Mount,
        ["made"] = report.Made,
        ["from"] = report.Span.From,
        ["to"] = report.Span.To,
        ["verdict"] = $"{AuditWords.Verdict(report)} {AuditWords.Amount(report)} {AuditWords.Effect(report)}",
        ["corrected_seconds"] = Seconds(report.Corrected),
        ["unknown_seconds"] = Seconds(report.Unknown),
        ["phases"] = Phases(report.Phases),
        ["unknowns"] = Json.List(report.Unknowns, text => text),
        ["changes"] = Json.List(report.Changes, Change),
        ["maps"] = Json.List(report.Maps, Map),
        ["days"] = Json.List(report.Days, DayOf),
        ["periods"] = Json.List(report.Periods, Period),
    });

    private static double Seconds(TimeSpan length) => Math.Round(length.TotalSeconds, 3);

    private static JsonObject Phases(PhaseSum phases) => new(phases.ByOutcome
        .OrderBy(pair => pair.Key, StringComparer.Ordinal)
        .Select(pair => KeyValuePair.Create(pair.Key, (JsonNode?)pair.Value)));

    private static JsonObject Change(AuditedChange change) => new()
    {
        ["time"] = change.Time,
        ["decided"] = change.Decision?.Time,
        ["what"] = change.What,
        ["who"] = change.Who,
        ["action"] = change.Decision?.Action.Key(),
        ["via"] = change.Decision?.Via.Key(),
        ["user"] = change.Decision?.User,
        ["sha256"] = change.Sha256,
    };

    private static JsonObject Map(AuditedMap map) => new()
    {
        ["sha256"] = map.Sha256,
        ["number"] = map.Number,
        ["recorded_path"] = map.RecordedPath,
        ["file"] = map.File,
        ["applied_seconds"] = Seconds(map.Applied),
        ["phases"] = Phases(map.Phases),
        ["gain_basis"] = map.Gain?.Basis,
        ["less_scatter_percent"] = map.Gain?.LessScatterPercent,
        ["watchdog_less_scatter_percent"] = map.WatchdogGainPercent,
        ["shifts_are_rough"] = map.Shifts?.IsForTypicalSky,
        ["rover_shifts"] = Json.List(map.Shifts?.Shifts ?? [], Shift),
    };

    private static JsonObject Shift(RoverShift shift) => new()
    {
        ["signal"] = shift.Signal,
        ["processing"] = shift.Processing.Key,
        ["east_mm"] = Json.Round(shift.EastMm, 2),
        ["north_mm"] = Json.Round(shift.NorthMm, 2),
        ["up_mm"] = Json.Round(shift.UpMm, 2),
    };

    private static JsonObject DayOf(AuditedDay day) => new()
    {
        ["date"] = day.Date.Text(),
        ["corrected_seconds"] = Seconds(day.Corrected),
        ["unknown_seconds"] = Seconds(day.Unknown),
        ["phases"] = Phases(day.Phases),
    };

    private static JsonObject Period(AuditPeriod period) => new()
    {
        ["from"] = period.Time.From,
        ["to"] = period.Time.To,
        ["state"] = period.StateKey,
        ["sha256"] = period.Entry?.Sha256,
        ["why_unknown"] = period.WhyUnknown,
        ["entry"] = period.Entry is { } entry ? JsonSerializer.SerializeToNode(entry, StoredJson.Default.JournalEntry) : null,
    };
}
