using RealtimeMultipath.Calibration.Ranking;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Reports;

namespace RealtimeMultipath.Calibration.Quality;

/// <summary>The quality of each station's observations, each judged by itself: see docs/quality.md.</summary>
public sealed class QualityReport
{
    public const string JsonName = "quality.json";
    public const string PageName = "quality.html";

    private QualityReport(StationQuality[] stations, IReadOnlyList<string> warnings)
    {
        Stations = stations;
        Warnings = warnings;
    }

    /// <summary>Those with enough observations, which may be none.</summary>
    public IReadOnlyList<StationQuality> Stations { get; }

    public IReadOnlyList<string> Warnings { get; }

    /// <param name="only">The one day to take; null for all.</param>
    public static QualityReport Of(Catalog catalog, DateOnly? only, RunLog log)
    {
        SortedDictionary<string, StationQuality> stations = new(StringComparer.Ordinal);
        foreach ((DateOnly date, StationDay[] days) in DayReader.Read(catalog.Sources, log, everySignal: true)
            .Where(day => day.Date == (only ?? day.Date)))
        {
            foreach (StationDay day in days)
            {
                stations.TryAdd(day.Name, new StationQuality(day.Name));
            }

            InParallel.ForEach(days, day => stations[day.Name].Add(date, day, catalog.Orbits, log));
            log.Progress($"{date.Text()}: checked {string.Join(", ", days.Select(day => day.Name))}.");
        }

        log.Warn(stations.Values.SelectMany(station => station.Omissions()));
        return new QualityReport([.. stations.Values], log.Warnings);
    }

    /// <exception cref="InputException">The file cannot be written.</exception>
    public void WriteJson(string path) => ResultFile.Save(path, file => file.Write(QualityJson.Of(this)));

    /// <exception cref="InputException">The file cannot be written.</exception>
    public void WritePage(string path) => WritePage(path, NextCommand.AnyInput);

    /// <param name="input">The files and flags of this run as they were typed, for the command that the page suggests.</param>
    internal void WritePage(string path, string input) => ResultFile.Save(path, file => file.Write(QualityPage.Of(this, input)));
}
