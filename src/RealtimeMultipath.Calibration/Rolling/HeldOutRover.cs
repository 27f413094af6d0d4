using RealtimeMultipath.Calibration.Evaluation;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Rolling;

/// <summary>A helper or a near neighbour as a station's rover, on a day that no map under test has seen.</summary>
internal sealed class HeldOutRover
{
    // Every two minutes of a whole day. Closer epochs cost time and tell little that is new.
    private const int MaxEpochs = 720;
    private const int MinEpochs = 2 * Day.EpochsPerHour;

    private readonly RoverDay _day;
    private readonly Dictionary<(MultipathMap? Map, bool IsClean), FixSeries> _known = [];

    private HeldOutRover(string name, RoverDay day)
    {
        Name = name;
        _day = day;
    }

    public string Name { get; }

    /// <param name="sources">The day's files, which are read again for every signal.</param>
    /// <returns>Null if no receiver is near enough to fix on, or has too little data.</returns>
    public static HeldOutRover? Find(Catalog catalog, IEnumerable<Source> sources, SolvedDay solved, string station)
    {
        IEnumerable<SolvedStation> near = Neighbours.Nearest(
            solved[station]!.Facts.Position, solved.Stations, other => other.Facts.Position, reachMetres: 1000 * RoverDay.MaxKilometres);
        foreach (SolvedStation other in near)
        {
            IEnumerable<Source> ofPair = sources.Where(source => source.Station == station || source.Station == other.Name);
            using DayReader reader = new(ofPair, RunLog.Silent, everySignal: true);
            if (RoverDay.Of(catalog, solved, reader.Take(solved.Date), station, other.Name) is { Seconds.Length: >= MinEpochs } day)
            {
                return new HeldOutRover(other.Name, day);
            }
        }

        return null;
    }

    /// <param name="map">Null for the raw stream.</param>
    public FixSeries OnOrdinaryMount(MultipathMap? map) => Fixes(map is { Bands.Count: > 0 } ? map : null, isClean: false);

    /// <param name="map">Null to clean by what the station itself shows.</param>
    public FixSeries OnCleanMount(MultipathMap? map) => Fixes(map, isClean: true);

    /// <summary>Whether the rover does worse with one map than with another, on either mount. Null stands for no map.</summary>
    public bool DoesWorse(MultipathMap? with, MultipathMap? than) =>
        OnOrdinaryMount(with).IsWorseThan(OnOrdinaryMount(than)) || OnCleanMount(with).IsWorseThan(OnCleanMount(than));

    private FixSeries Fixes(MultipathMap? map, bool isClean)
    {
        if (_known.TryGetValue((map, isClean), out FixSeries? known))
        {
            return known;
        }

        RoverSignal[][] signals = isClean ? _day.Clean(map) : _day.PhaseCorrected(map);
        int stride = (signals.Length + MaxEpochs - 1) / MaxEpochs;
        int[] used = [.. Enumerable.Range(0, signals.Length).Where(i => i % stride == 0)];
        FixVerdict[] Solve(Func<RoverSignal[], RoverSignal[]> choose) =>
            InParallel.Map(used, i => FixVerdicts.Of(RoverEpoch.Of(choose(signals[i]))?.Fix()));
        FixSeries fixes = new(Array.ConvertAll(used, i => _day.Seconds[i]), Solve(all => all), Solve(RoverSignals.OfGps));
        _known[(map, isClean)] = fixes;
        return fixes;
    }
}
