using System.Collections.Concurrent;
using System.Text.Json;
using RealtimeMultipath.Calibration.Ranking;

namespace RealtimeMultipath.Service.Web.Status;

/// <summary>
/// Joins the rankings of calibration's reports into one, by mount. The service calibrates by neighbourhoods, each with a report of its
/// own, and <c>calibrate</c> leaves one beside its maps. For any thread.
/// </summary>
internal sealed class ServiceRanking
{
    private const int KnownVersion = 1;

    private static readonly FileLimit Limit = new("a calibration's report", 64, HasLines: false);

    private readonly ConcurrentDictionary<string, Report> _reports = [];

    /// <param name="stations">As they are in use, with their maps.</param>
    public RankingView Read(ServiceSettings settings, IReadOnlyList<StationSettings> stations)
    {
        string[] paths = [.. FoldersOf(settings, stations).Select(folder => Path.Combine(folder, "report.json")).Where(File.Exists)];
        foreach (string gone in _reports.Keys.Except(paths))
        {
            _reports.TryRemove(gone, out _);
        }

        Report[] newestFirst = [.. paths.OrderByDescending(File.GetLastWriteTimeUtc).Select(Current)];
        ILookup<string?, RankingRow> rowsByMount = WithMounts(newestFirst, stations).ToLookup(row => row.Mount);
        IEnumerable<RankingRow> ordered = stations.Where(station => station.Role == StationRole.Base)
            .Select(station => RowOf(station, [.. rowsByMount[station.Mount]], settings))
            .OrderByDescending(row => row.MultipathMm ?? double.NegativeInfinity)
            .ThenBy(row => row.Mount, StringComparer.Ordinal);
        return new RankingView(
            [.. ordered.Select((row, place) => row with { Rank = row.MultipathMm is null ? null : place + 1 })],
            [.. newestFirst.Select(report => report.Problem).OfType<string>()]);
    }

    private static IEnumerable<string> FoldersOf(ServiceSettings settings, IEnumerable<StationSettings> stations)
    {
        List<string?> folders = [settings.MapsFolder, settings.TrialMapsFolder];
        folders.AddRange(stations.Select(station => Path.GetDirectoryName(station.MapPath)));
        if (settings.DataDirectory is { } root && Directory.Exists(new DataFolder(root).Calibration))
        {
            folders.AddRange(Directory.GetDirectories(new DataFolder(root).Calibration));
        }

        return folders.OfType<string>().Select(folder => Path.TrimEndingDirectorySeparator(Path.GetFullPath(Path.Combine(folder, "."))))
            .Distinct();
    }

    private static IEnumerable<RankingRow> WithMounts(Report[] reports, IEnumerable<StationSettings> stations)
    {
        RankingRow[] rows = [.. reports.SelectMany(report => report.Rows)];
        StationMatcher matcher = new(
            stations.Select(station => new NamedThing(station.Mount, station.Aliases)), rows.Select(row => row.Name));
        return rows.Select(row => row with { Mount = matcher.Find(row.Name).Found });
    }

    /// <param name="newestFirst">The station's lines in all reports.</param>
    private static RankingRow RowOf(StationSettings station, RankingRow[] newestFirst, ServiceSettings settings)
    {
        // In the report of the next neighbourhood, a station only served as a neighbour, and no map was tried for it.
        RankingRow? row = Array.Find(newestFirst, one => one.MultipathMm is not null && one.NextStep != NextStep.Calibrate.Key())
            ?? Array.Find(newestFirst, one => one.MultipathMm is not null)
            ?? newestFirst.FirstOrDefault();
        bool isScheduled = settings.Calibration is not null && station.Calibrate;
        string toCalibrate = isScheduled ? "Wait for calibration: its page says what is lacking." : "Calibrate it.";
        if (row is null)
        {
            return new RankingRow(station.Name, "unknown", NextStep.Calibrate.Key(), toCalibrate) { Mount = station.Mount };
        }

        if (row.NextStep == NextStep.Calibrate.Key())
        {
            return row with { NextStepText = toCalibrate };
        }

        // The report was written before any map could go live.
        if (row.NextStep == NextStep.UseMap.Key() && station.Map is not null)
        {
            return row with { NextStep = "none", NextStepText = "None: it has a map. Its page shows how that does." };
        }

        bool awaitsPromotion = row.NextStep == NextStep.UseMap.Key() && isScheduled;
        return awaitsPromotion ? row with { NextStepText = "See its page: a map was made, and none is live." } : row;
    }

    private static Report Load(string path, FileStamp stamp)
    {
        try
        {
            RankedReport report = JsonSerializer.Deserialize(Limit.Read(path), RankingJson.Default.RankedReport)
                ?? throw new JsonException();
            if (report.Version > KnownVersion)
            {
                return new Report(stamp, [], $"{path}: it has format {report.Version}, from a newer rtmultipath. Upgrade.");
            }

            if (report.Ranking is null)
            {
                return new Report(stamp, [], $"{path}: it is from an earlier release, and has no ranking. The next calibration adds one.");
            }

            DateOnly? lastDay = report.Days is [.., var last] ? last : null;
            return new Report(stamp, [.. report.Ranking.OfType<RankingRow>().Select(row => row with { LastDay = lastDay })], null);
        }
        catch (InputException e)
        {
            return new Report(stamp, [], e.Message);
        }
        catch (JsonException)
        {
            return new Report(stamp, [], $"{path}: it is damaged. The next calibration writes it anew.");
        }
    }

    private Report Current(string path)
    {
        var stamp = FileStamp.Of(path);
        if (!_reports.TryGetValue(path, out Report? report) || report.Stamp != stamp)
        {
            report = Load(path, stamp);
            _reports[path] = report;
        }

        return report;
    }

    private sealed record Report(FileStamp Stamp, RankingRow[] Rows, string? Problem);
}
