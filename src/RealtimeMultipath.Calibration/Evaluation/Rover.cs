using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Signals;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Evaluation;

/// <param name="Solutions">With all systems, and with GPS alone if there are others.</param>
/// <param name="Notes">What could not be done on this baseline, and why.</param>
public sealed record RoverEvaluation(IReadOnlyList<RoverSolution> Solutions, IReadOnlyList<string> Notes)
{
    /// <summary>Without one, the phase-corrected stream is the raw one.</summary>
    internal bool HasPhaseMap { get; init; } = true;

    /// <summary>
    /// The positions of all streams refer to one point, so their means can be compared. Over a long baseline each stream has its own
    /// daily solution, which has taken in the mean.
    /// </summary>
    internal bool SharesOrigin { get; init; }

    /// <returns>Empty unless <see cref="SharesOrigin"/>.</returns>
    internal MeanShift[] MeanShifts()
    {
        List<MeanShift> shifts = [];
        foreach (RoverSolution solution in SharesOrigin ? Solutions : [])
        {
            StreamFigures[] streams = Shown(solution);
            foreach (StreamFigures stream in streams.Skip(1))
            {
                if (stream.MeanMm - streams[0].MeanMm is { } mm)
                {
                    shifts.Add(new MeanShift(solution.Name, stream.Name, mm.X, mm.Y, mm.Z));
                }
            }
        }

        return [.. shifts];
    }

    /// <summary>The streams of a solution that are worth showing to people.</summary>
    internal StreamFigures[] Shown(RoverSolution solution) =>
        [.. solution.Streams.Where(figures => HasPhaseMap || figures.Stream != BaseStream.PhaseCorrected)];
}

/// <summary>How far a rover's single epochs on one stream lie from those on the raw stream, on average.</summary>
internal sealed record MeanShift(string Rover, string Stream, double EastMm, double NorthMm, double UpMm);

/// <summary>One satellite's difference between two solved stations, without and with the maps.</summary>
internal readonly record struct SolvedDifference(
    int Second, Satellite Satellite, LookAngle Look, PerBand<float> Before, PerBand<float> After);

/// <summary>Takes the far end of a baseline for a rover on each of the base's streams, day after day.</summary>
/// <param name="hasPhaseMap">Of either station.</param>
internal sealed class Rover(MultipathMap? baseMap, bool hasPhaseMap)
{
    private readonly List<GpsTime> _times = [];
    private readonly StreamRecord[] _ofAll = [new(), new(), new()];
    private readonly StreamRecord[] _ofGps = [new(), new(), new()];
    private readonly SortedSet<GnssSystem> _systems = [];
    private readonly SortedSet<string> _notes = new(StringComparer.Ordinal);
    private bool _isAlwaysShort = true;

    /// <param name="observe">Asked only on a baseline that is short enough.</param>
    public void Add(SolvedDay day, IEnumerable<SolvedDifference> differences, Func<RoverDay?> observe)
    {
        bool isShort = day.ShortBaselines.Length > 0;
        _isAlwaysShort &= isShort;
        bool canFix = day.Baselines[0].Kilometres <= RoverDay.MaxKilometres;
        RoverDay? observed = isShort || canFix ? observe() : null;
        ILookup<int, SolvedDifference> solved = differences.ToLookup(one => one.Second);
        CarrierPair?[] pairs = PhaseCounts.PairsOf(day.Stations[0].Counts, day.Stations[1].Counts);
        int[] seconds = observed?.Seconds ?? (isShort ? [] : [.. solved.Select(epoch => epoch.Key).Order()]);
        _times.AddRange(seconds.Select(second => Day.TimeOf(day.Date, 0).AddSeconds(second)));

        Solved? ofAll = null;
        Solved? ofGps = null;
        foreach (BaseStream stream in Enum.GetValues<BaseStream>())
        {
            // Without a phase map, what was solved for the raw stream holds for the phase-corrected one too.
            if (stream != BaseStream.PhaseCorrected || hasPhaseMap)
            {
                RoverSignal[][]? direct = observed is null ? null : SignalsOf(observed, stream);
                RoverSignal[][]? ionosphereFree =
                    isShort ? null : Array.ConvertAll(seconds, at => IonosphereFree(solved[at], pairs, stream));
                GnssSystem[] systems =
                    [.. (ionosphereFree ?? direct ?? []).SelectMany(epoch => epoch).Select(signal => signal.Satellite.System).Distinct()];
                _systems.UnionWith(systems);
                ofAll = Solve(seconds, direct, ionosphereFree);
                ofGps = systems is [GnssSystem.Gps] ? ofAll : Solve(seconds, OfGps(direct), OfGps(ionosphereFree));
            }

            ofAll!.AddTo(_ofAll[(int)stream]);
            ofGps!.AddTo(_ofGps[(int)stream]);
        }

        if (!isShort)
        {
            _notes.Add($"Beyond {ShortBaseline.MaxMetres / 1000} km the positions are ionosphere-free, with the whole cycles and the "
                + "troposphere of the day's solution. A rover that must find those itself scatters more. The clean stream has no such "
                + "solution, and so no scatter.");
        }

        if (!canFix)
        {
            _notes.Add($"Single-epoch fixes make no sense beyond {RoverDay.MaxKilometres} km, where the ionosphere decides them and not "
                + "multipath. To count them, evaluate against a receiver nearby.");
        }
    }

    public RoverEvaluation Result()
    {
        string systems = string.Join('+', _systems.Select(GnssSystems.Name));
        RoverSolution[] solutions =
        [
            .. new[] { (Name: systems, Records: _ofAll), (Name: GnssSystem.Gps.Name(), Records: _ofGps) }.DistinctBy(rover => rover.Name)
                .Select(rover => new RoverSolution(rover.Name, _times, rover.Records))
                .Where(solution => solution.Epochs > 1),
        ];
        string[] notes =
            solutions.Length > 0 ? [.. _notes] : ["No positions: they need five well spread satellites above 15°, GLONASS aside."];
        return new RoverEvaluation(solutions, notes) { HasPhaseMap = hasPhaseMap, SharesOrigin = _isAlwaysShort };
    }

    private static RoverSignal[][]? OfGps(RoverSignal[][]? epochs) => epochs is null ? null : Array.ConvertAll(epochs, RoverSignals.OfGps);

    /// <param name="direct">Null if the baseline is too long for fixes.</param>
    /// <param name="ionosphereFree">Null if it is so short that the direct signals give the positions too.</param>
    private static Solved Solve(int[] seconds, RoverSignal[][]? direct, RoverSignal[][]? ionosphereFree)
    {
        RoverEpoch?[]? epochs = direct is null ? null : Array.ConvertAll(direct, RoverEpoch.Of);
        Ecef?[] positions = ionosphereFree is null
            ? Array.ConvertAll(epochs ?? [], epoch => epoch?.Position(wraps: true))
            : Array.ConvertAll(ionosphereFree, signals => RoverEpoch.Of(signals)?.Position(wraps: false));
        return epochs is null
            ? new Solved(positions, [], [])
            : new Solved(positions, InParallel.Map(epochs, epoch => FixVerdicts.Of(epoch?.Fix())), FirstFixes.Run(seconds, epochs));
    }

    private static RoverSignal[] IonosphereFree(IEnumerable<SolvedDifference> epoch, CarrierPair?[] pairs, BaseStream stream)
    {
        List<RoverSignal> signals = [];
        foreach ((_, Satellite satellite, LookAngle look, PerBand<float> before, PerBand<float> after) in epoch)
        {
            if (stream != BaseStream.Clean && RoverSignals.IsUsed(satellite) && look.ElevationDegrees >= RoverSignals.MaskDegrees
                && pairs[(int)satellite.System] is { } pair)
            {
                double Metres(PerBand<float> mm) => pair.IonosphereFree.Of(mm[(int)pair.First], mm[(int)pair.Second]) / 1000;
                if (double.IsFinite(Metres(before) + Metres(after)))
                {
                    double metres = Metres(stream == BaseStream.Raw ? before : after);
                    signals.Add(new RoverSignal(satellite, (int)satellite.System, RoverSignals.Toward(look), 0, 0, metres));
                }
            }
        }

        return RoverSignals.Ordered(signals);
    }

    private RoverSignal[][] SignalsOf(RoverDay day, BaseStream stream) => stream switch
    {
        BaseStream.Raw => day.Raw(),
        BaseStream.PhaseCorrected => day.PhaseCorrected(baseMap),
        _ => day.Clean(baseMap),
    };

    /// <summary>One day of one stream.</summary>
    private sealed record Solved(Ecef?[] Positions, FixVerdict[] Fixes, FirstFix[] Starts)
    {
        public void AddTo(StreamRecord record)
        {
            record.Positions.AddRange(Positions);
            record.Fixes.AddRange(Fixes);
            record.Starts.AddRange(Starts);
        }
    }
}
