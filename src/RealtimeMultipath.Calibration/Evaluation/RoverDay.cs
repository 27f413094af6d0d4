using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Calibration.Signals;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Calibration.Evaluation;

/// <summary>
/// A day of a baseline's differences as a rover gets them from each of the base's streams, straight from the observations. The solved
/// day has lost what a rover cannot know: the day's troposphere and ionosphere.
/// </summary>
internal sealed class RoverDay
{
    /// <summary>Beyond this, the ionosphere alone puts a good part of a cycle into the differences, and decides the fixes.</summary>
    public const double MaxKilometres = 10;

    // A base whose stated position is further off than this is taken to have been given the right one.
    private const double MaxStatedErrorMetres = 10;

    private readonly End _base;
    private readonly End _rover;
    private readonly MultipathMap? _roverMap;
    private readonly OrbitArchive _orbits;
    private readonly DateOnly _date;
    private readonly Difference[][] _epochs;
    private readonly Dictionary<Ecef, BaseReplay> _replays = [];

    private RoverDay(Catalog catalog, SolvedDay solved, StationDay from, StationDay to, MultipathMap? roverMap)
    {
        // Solving the day has given the warnings.
        DayOrbits sky = new(solved.Date, [from, to], catalog.Orbits, RunLog.Silent);
        _base = new End(new RangeModel(from, sky, catalog.FindAntenna(from.Setup), null), solved[from.Name]!.Facts);
        _rover = new End(new RangeModel(to, sky, catalog.FindAntenna(to.Setup), null), solved[to.Name]!.Facts);
        _roverMap = roverMap;
        _orbits = catalog.Orbits;
        _date = solved.Date;
        Seconds = SolvedSeconds(solved, from.Name, to.Name);
        Shared[] shared = SharedSignals(from, to);
        _epochs = InParallel.Map(Seconds, second => DifferencesAt(second, shared));
    }

    /// <summary>The half minutes that count for every stream: those of the solved day, since at others an antenna may have moved.</summary>
    public int[] Seconds { get; }

    /// <param name="stations">Read with every signal.</param>
    /// <param name="roverMap">Corrects the rover's own phase, on all but the raw stream.</param>
    /// <returns>Null if one of the two is not among the stations.</returns>
    public static RoverDay? Of(
        Catalog catalog, SolvedDay solved, StationDay[] stations, string baseName, string roverName, MultipathMap? roverMap = null) =>
        (Array.Find(stations, day => day.Name == baseName), Array.Find(stations, day => day.Name == roverName)) is ({ } from, { } to)
            ? new RoverDay(catalog, solved, from, to, roverMap)
            : null;

    /// <returns>The signals at each of <see cref="Seconds"/>.</returns>
    public RoverSignal[][] Raw() => Stream(one => one.Signal);

    /// <summary>As from an ordinary mount.</summary>
    public RoverSignal[][] PhaseCorrected(MultipathMap? map) => Stream(one => one.Signal with
    {
        PhaseMetres = one.Signal.PhaseMetres - one.RoverMappedMetres + MappedMetres(map, one.BaseLook, one.BaseSeries),
    });

    /// <summary>As from a clean mount. The differences are the rover's less the base's, so the base's corrections are added.</summary>
    public RoverSignal[][] Clean(MultipathMap? map)
    {
        Dictionary<SignalSeries, CleanedSignal[]> fates = ReplayFor(map).Run(map);
        return Stream(one => fates[one.BaseSeries][one.Epoch] is { IsSent: true } fate
            ? one.Signal with
            {
                CodeMetres = one.Signal.CodeMetres + fate.CodeErrorMetres,
                PhaseMetres = one.Signal.PhaseMetres - one.RoverMappedMetres + fate.PhaseErrorMetres,
                Arc = one.Signal.Arc + fate.Restarts,
            }
            : null);
    }

    private static double MappedMetres(MultipathMap? map, LookAngle look, SignalSeries series) =>
        (map?.MillimetresAt(look, series.Name.Band) ?? 0) / 1000;

    private static int[] SolvedSeconds(SolvedDay solved, string from, string to)
    {
        IEnumerable<ShortSample> samples =
            solved.ShortDifferences(from, to) ?? solved[from]!.FixedDifferencesTo(solved[to]!, (_, millimetres) => millimetres);
        return
        [
            .. samples.Select(sample => ShortBaseline.NormalPointOf(sample.Second) * ShortBaseline.NormalPointSeconds)
                .Where(second => second % Day.IntervalSeconds == 0 && second < Day.Seconds).Distinct().Order(),
        ];
    }

    /// <summary>On two carriers of each system, or on the one that it has.</summary>
    private static Shared[] SharedSignals(StationDay from, StationDay to)
    {
        CarrierPair?[] pairs = PhaseCounts.PairsOf(from.Counts, to.Counts);
        bool IsWanted(SignalName name) => pairs[(int)name.System] is not { } pair || name.Band == pair.First || name.Band == pair.Second;
        Dictionary<(Satellite, Band), SignalSeries> ofRover = ChosenSignals(to);
        return
        [
            .. from pair in ChosenSignals(@from)
               where IsWanted(pair.Value.Name) && ofRover.ContainsKey(pair.Key)
               group (pair.Value, ofRover[pair.Key]) by pair.Key.Satellite into satellite
               select new Shared(satellite.Key, [.. satellite]),
        ];
    }

    /// <summary>
    /// A rover takes one signal of each system's carrier, since two may differ by a quarter cycle. It is the best that is not rare.
    /// </summary>
    private static Dictionary<(Satellite Satellite, Band Band), SignalSeries> ChosenSignals(StationDay day)
    {
        int[] rows = [.. day.Epochs.Where(epoch => epoch.Second % (10 * Day.IntervalSeconds) == 0).Select(epoch => epoch.Row)];
        rows = rows.Length > 1 ? rows : [.. day.Epochs.Select(epoch => epoch.Row)];
        (Satellite Satellite, SignalSeries Series)[] all =
            [.. day.Satellites.Where(RoverSignals.IsUsed).SelectMany(day.Signals!.Of, (satellite, series) => (satellite, series))];
        Dictionary<SignalName, int> counts = all.GroupBy(one => one.Series.Name, one => one.Series).ToDictionary(
            signal => signal.Key,
            signal => signal.Sum(series => rows.Count(row => series.Read(row).Carrier is { HasPhase: true, HasCode: true })));
        HashSet<SignalName> chosen =
        [
            .. from carrier in counts.Keys.GroupBy(name => (name.System, name.Band))
               let most = carrier.Max(name => counts[name])
               select carrier.Where(name => 2 * counts[name] >= most).MinBy(name => name.Rank),
        ];
        return all.Where(one => chosen.Contains(one.Series.Name))
            .ToDictionary(one => (one.Satellite, one.Series.Name.Band), one => one.Series);
    }

    private BaseReplay ReplayFor(MultipathMap? map)
    {
        StationFacts facts = _base.Facts;
        Ecef position = facts.Stated?.DistanceTo(facts.Position) <= MaxStatedErrorMetres
            ? MapFit.TruePosition(map, new StationInfo(facts.Stated))!.Value
            : map?.Header.Position ?? facts.Position;
        lock (_replays)
        {
            if (!_replays.TryGetValue(position, out BaseReplay? replay))
            {
                replay = new BaseReplay(_date, _base.Model.Observed, _base.Arcs, _orbits, position);
                _replays[position] = replay;
            }

            return replay;
        }
    }

    private RoverSignal[][] Stream(Func<Difference, RoverSignal?> signalOf) => Array.ConvertAll(
        _epochs, epoch => RoverSignals.Screened(RoverSignals.Ordered([.. epoch.Select(signalOf).OfType<RoverSignal>()])));

    private Difference[] DifferencesAt(int second, Shared[] shared)
    {
        List<Difference> differences = [];
        foreach ((Satellite satellite, (SignalSeries, SignalSeries)[] signals) in shared)
        {
            if (_rover.Sight(satellite, second) is not { ElevationDegrees: >= (float)RoverSignals.MaskDegrees } far
                || _base.Sight(satellite, second) is not { } near)
            {
                continue;
            }

            foreach ((SignalSeries ofBase, SignalSeries ofRover) in signals)
            {
                if (ofBase.Read(near.Row).Carrier is { HasPhase: true, HasCode: true } a
                    && ofRover.Read(far.Row).Carrier is { HasPhase: true, HasCode: true } b)
                {
                    Band band = ofBase.Name.Band;
                    RoverSignal signal = new(
                        satellite,
                        ((int)satellite.System * Bands.Count) + (int)band,
                        RoverSignals.Toward(far.Look),
                        band.WavelengthMetres(),
                        b.CodeMetres - far.RangeMetres - (a.CodeMetres - near.RangeMetres),
                        _rover.Model.PhaseMetres(far, band, b) - _base.Model.PhaseMetres(near, band, a),
                        _base.Arcs.At(ofBase, second) + _rover.Arcs.At(ofRover, second));
                    differences.Add(new Difference(signal, ofBase, near.Epoch, near.Look, MappedMetres(_roverMap, far.Look, ofRover)));
                }
            }
        }

        return [.. differences];
    }

    private sealed record Shared(Satellite Satellite, (SignalSeries OfBase, SignalSeries OfRover)[] Signals);

    private readonly record struct Difference(
        RoverSignal Signal, SignalSeries BaseSeries, int Epoch, LookAngle BaseLook, double RoverMappedMetres);

    private sealed class End
    {
        private readonly Viewpoint _viewpoint;

        public End(RangeModel model, StationFacts facts)
        {
            Model = facts.Occupations is { } occupations ? model.Over(occupations) : model;
            Facts = facts;
            Arcs = new LockArcs(model.Observed);
            _viewpoint = Model.ViewpointAt(facts.Position);
        }

        public RangeModel Model { get; }

        public StationFacts Facts { get; }

        public LockArcs Arcs { get; }

        public Sighting? Sight(Satellite satellite, int second) =>
            Model.Observed.RowOf(second) is >= 0 and int row && Model.TrySight(_viewpoint, satellite, second, row, out Sighting sighting)
                ? sighting
                : null;
    }
}
