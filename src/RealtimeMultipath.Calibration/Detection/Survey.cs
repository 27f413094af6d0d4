using RealtimeMultipath.Calibration.Detection;
using RealtimeMultipath.Calibration.Network;

namespace RealtimeMultipath.Calibration;

/// <summary>What all days together say about a network, before any map is made.</summary>
public sealed record Survey(IReadOnlyList<DateOnly> Days, IReadOnlyList<StationSurvey> Stations, IReadOnlyList<BaselineSummary> Baselines)
{
    // Headers are often a few metres off, and the report says so. Beyond this, a setting is wrong.
    private const double RoughMetres = 10;

    public StationSurvey this[string name] => Stations.First(station => station.Name == name);

    /// <exception cref="InputException">No day has two usable stations.</exception>
    internal static Survey Of(IEnumerable<SolvedDay> solved, CalibrationOptions options, RunLog log)
    {
        Detector detector = new(options);
        SortedDictionary<string, StationSurvey> stations = new(StringComparer.Ordinal);
        SortedSet<string> helpers = new(options.Helpers, StringComparer.Ordinal);
        List<DateOnly> days = [];
        List<BaselineFacts> baselines = [];
        foreach (SolvedDay day in solved)
        {
            days.Add(day.Date);
            baselines.AddRange(day.Baselines);

            // A stored day remembers its helpers.
            helpers.UnionWith(day.Stations.Where(station => station.Facts.Occupations is not null).Select(station => station.Name));
            foreach ((SolvedStation station, DetectionGrid grid) in day.Stations.Zip(detector.Run(day)))
            {
                if (!helpers.Contains(station.Name) && stations.GetValueOrDefault(station.Name)?.ChangeIn(station.Facts) is { } change)
                {
                    log.Warn($"{station.Name}: {change} on {day.Date.Text()}, so its earlier days are left out. "
                        + "If these are two stations, tell them apart with --name NAME=PATH.");
                    stations.Remove(station.Name);
                }

                stations.TryAdd(station.Name, new StationSurvey(station.Name));
                stations[station.Name].Add(day.Date, station, grid);
                if (!helpers.Contains(station.Name))
                {
                    stations[station.Name].AddHelpers(day, helpers);
                }
            }
        }

        IEnumerable<StationSurvey> bases = stations.Values.ExceptBy(helpers, station => station.Name);
        log.Warn(bases.Where(station => station.StatedErrorMetres > RoughMetres).Select(station => FormattableString.Invariant(
            $"{station.Name} states a position that is {station.StatedErrorMetres:0} m off, as a height above the sea would be. Its map ")
            + $"applies all the same, but its rovers inherit the error. The data put its antenna at {station.Position}."));
        return days.Count == 0
            ? throw new InputException(
                "No day has two stations with orbits, code and phase. "
                + "If the input lacks navigation or SP3 files for those days, add them. Otherwise see the warnings above.")
            : new Survey(days, [.. stations.Values], [.. baselines.GroupBy(PairOf).Select(Total).OrderBy(baseline => baseline.Kilometres)]);
    }

    private static string PairOf(BaselineFacts baseline) =>
        string.Join(' ', new[] { baseline.From, baseline.To }.Order(StringComparer.Ordinal));

    private static BaselineSummary Total(IEnumerable<BaselineFacts> days) => new(
        days.First().From, days.First().To, days.First().Kilometres, days.Sum(day => day.LongArcs), days.Sum(day => day.FixedLongArcs));
}
