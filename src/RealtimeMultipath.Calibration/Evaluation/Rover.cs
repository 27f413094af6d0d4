using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Evaluation;

/// <param name="Solutions">With all systems, and with GPS alone if there are others.</param>
/// <param name="Notes">What could not be done on this baseline, and why.</param>
public sealed record RoverEvaluation(IReadOnlyList<RoverSolution> Solutions, IReadOnlyList<string> Notes);

/// <summary>One satellite's difference between two solved stations, without and with the maps.</summary>
internal readonly record struct SolvedDifference(
    int Second, Satellite Satellite, LookAngle Look, PerBand<float> Before, PerBand<float> After);

/// <summary>Takes the far end of a baseline for a rover, and solves each half minute by itself, day after day.</summary>
internal sealed class Rover
{
    // Beyond this, the ionosphere alone puts a good part of a cycle into the differences.
    private const double MaxFixKilometres = 10;

    private readonly List<RoverPoint> _ofAll = [];
    private readonly List<RoverPoint> _ofGps = [];
    private readonly bool[] _systems = new bool[GnssSystems.Count];
    private readonly SortedSet<string> _notes = new(StringComparer.Ordinal);

    /// <param name="differences">Only their epochs count, since at others an antenna may have been elsewhere.</param>
    /// <param name="signals">Asked for only on a baseline that is short enough.</param>
    public void Add(SolvedDay day, IEnumerable<SolvedDifference> differences, Func<RoverSignals> signals)
    {
        (bool isShort, bool canFix) = (day.ShortBaselines.Length > 0, day.Baselines[0].Kilometres <= MaxFixKilometres);
        RoverSignals? observed = isShort || canFix ? signals() : null;
        CarrierPair?[] pairs = PhaseCounts.PairsOf(day.Stations[0].Counts, day.Stations[1].Counts);
        const int PointsPerEpoch = Day.IntervalSeconds / ShortBaseline.NormalPointSeconds;
        IGrouping<int, SolvedDifference>[] epochs =
            [.. differences.GroupBy(one => ShortBaseline.NormalPointOf(one.Second)).Where(point => point.Key % PointsPerEpoch == 0)];
        foreach ((RoverPoint? all, RoverPoint? gps) in InParallel.Map(epochs, epoch =>
        {
            int second = epoch.Key * ShortBaseline.NormalPointSeconds;
            RoverSignal[] direct = observed?.At(second) ?? [], placing = isShort ? direct : IonosphereFree(epoch, pairs);
            Array.ForEach(placing, signal => _systems[(int)signal.Satellite.System] = true);
            RoverPoint? point = Solve(day.Date, second, placing, direct, isShort);
            return (point, Array.TrueForAll(placing, IsGps) && Array.TrueForAll(direct, IsGps)
                ? point
                : Solve(day.Date, second, Array.FindAll(placing, IsGps), Array.FindAll(direct, IsGps), isShort));
        }))
        {
            _ofAll.AddRange(all is null ? [] : [all]);
            _ofGps.AddRange(gps is null ? [] : [gps]);
        }

        if (!isShort)
        {
            _notes.Add($"Beyond {ShortBaseline.MaxMetres / 1000} km the positions are ionosphere-free, with the whole cycles and the "
                + "troposphere of the day's solution. A rover that must find those itself scatters more.");
        }

        if (!canFix)
        {
            _notes.Add($"Single-epoch fixes make no sense beyond {MaxFixKilometres} km, where the ionosphere decides them and not "
                + "multipath. To count them, evaluate against a receiver nearby.");
        }
    }

    public RoverEvaluation Result()
    {
        string systems = string.Join('+', Enum.GetValues<GnssSystem>().Where(system => _systems[(int)system]).Select(GnssSystems.Name));
        RoverSolution[] solutions =
        [
            .. new[] { (Name: systems, Points: _ofAll), (Name: GnssSystem.Gps.Name(), Points: _ofGps) }.DistinctBy(rover => rover.Name)
                .Where(rover => rover.Points.Count(point => point.Raw.Position is not null) > 1)
                .Select(rover => new RoverSolution(rover.Name, [.. rover.Points])),
        ];
        return new RoverEvaluation(
            solutions,
            solutions.Length > 0 ? [.. _notes] : ["No positions: they need five well spread satellites above 15°, GLONASS aside."]);
    }

    private static bool IsGps(RoverSignal signal) => signal.Satellite.System == GnssSystem.Gps;

    private static RoverPoint? Solve(DateOnly date, int second, RoverSignal[] placing, RoverSignal[] direct, bool isShort)
    {
        RoverEpoch? placed = RoverEpoch.Of(placing), searched = isShort ? placed : RoverEpoch.Of(direct);
        (Ecef? raw, Ecef? corrected) = searched?.Fix() ?? default;
        return (placed ?? searched) is null ? null : new RoverPoint(
            date,
            second,
            searched is not null,
            new RoverOutcome(placed?.Position(corrected: false, isShort), raw),
            new RoverOutcome(placed?.Position(corrected: true, isShort), corrected));
    }

    private static RoverSignal[] IonosphereFree(IEnumerable<SolvedDifference> epoch, CarrierPair?[] pairs)
    {
        List<RoverSignal> signals = [];
        foreach ((_, Satellite satellite, LookAngle look, PerBand<float> before, PerBand<float> after) in epoch)
        {
            if (RoverSignals.IsUsed(satellite) && look.ElevationDegrees >= RoverSignals.MaskDegrees
                && pairs[(int)satellite.System] is { } pair)
            {
                double Metres(PerBand<float> mm) => pair.IonosphereFree.Of(mm[(int)pair.First], mm[(int)pair.Second]) / 1000;
                (double raw, double mapped) = (Metres(before), Metres(before) - Metres(after));
                signals.AddRange(
                    double.IsFinite(mapped) ? [new(satellite, (int)satellite.System, RoverSignals.Toward(look), 0, 0, raw, mapped)] : []);
            }
        }

        return RoverSignals.Ordered(signals);
    }
}
