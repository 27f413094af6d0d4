using System.Text.Json;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Unattended;

namespace RealtimeMultipath.Service.Web.Status;

/// <summary>A receiver that a base is compared with.</summary>
/// <param name="Role">helper or neighbour.</param>
/// <param name="Feed">Whether it is being recorded, or else why not.</param>
/// <param name="HoursInCommon">With the base, in the recordings that a run would read.</param>
internal sealed record PartnerRow(string Mount, string Role, double? DistanceKm, string Feed, double HoursInCommon);

/// <summary>How far a station is on the way to its next map: see docs/api.md.</summary>
/// <param name="Schedule">Null if calibration runs only by command.</param>
/// <param name="DaysRecorded">Those with enough data, up to <paramref name="DaysWanted"/>; null if recording is off.</param>
/// <param name="NextMap">The first run that can have enough data; null if none is scheduled, or no map is due.</param>
internal sealed record CalibrationProgress(
    string Mode,
    ScheduleStatus? Schedule,
    int? DaysRecorded,
    int DaysWanted,
    DateTimeOffset? NextMap,
    IReadOnlyList<string> Lacking,
    LastRun? LastRun)
{
    /// <summary>It has a folder for a helper's logs.</summary>
    public bool TakesLogs { get; init; }

    public required string Outlook { get; init; }

    /// <summary>When the data for the next map is expected to be complete; null unless one is due.</summary>
    public DateTimeOffset? DataReady { get; init; }

    /// <summary>Of the base itself, in the recordings that a run would read; null if recording is off.</summary>
    public double? HoursRecorded { get; init; }

    public IReadOnlyList<PartnerRow> Partners { get; init; } = [];

    /// <summary>The first scheduled run that begins when the data is there.</summary>
    /// <param name="ready">By the host's clock, like the schedule.</param>
    public static DateTimeOffset FirstRunFrom(DateTimeOffset ready, DateTimeOffset now, ScheduleStatus schedule, CalibrationSettings times)
    {
        if (ready <= now)
        {
            return schedule.RunningSince ?? schedule.NextRun;
        }

        return ready <= schedule.NextRun ? schedule.NextRun : times.LastDue(ready.AddTicks(-1)) + times.Every;
    }

    /// <summary>The bands that got no map in a run, each with what would help.</summary>
    /// <param name="report">The path of that run's report.html; null if it has none.</param>
    public static string[] MissingBands(string? report, string station)
    {
        if (report is null)
        {
            return [];
        }

        try
        {
            using var document = JsonDocument.Parse(TextFile.Read(Path.ChangeExtension(report, ".json")));
            return
            [
                .. document.RootElement.GetProperty("stations").EnumerateArray()
                    .Where(entry => entry.GetProperty("name").ValueEquals(station))
                    .SelectMany(entry => entry.GetProperty("missing_bands").EnumerateArray())
                    .GroupBy(band => band.GetProperty("reason").GetString(), band => band.GetProperty("band").GetString())
                    .Select(bands => $"a map of {string.Join(", ", bands)}: {bands.Key}"),
            ];
        }
        catch (Exception e) when (e is InputException or JsonException or KeyNotFoundException or InvalidOperationException)
        {
            // It may be deleted at any time, and the last run's outcome stands without it.
            return [];
        }
    }
}
