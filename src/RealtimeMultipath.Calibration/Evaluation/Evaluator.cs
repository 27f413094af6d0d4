using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Calibration.Shifts;
using RealtimeMultipath.Calibration.Signals;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Calibration.Evaluation;

/// <param name="BuiltTheMap">Its gain is then flattered.</param>
public sealed record DayEvaluation(DateOnly Date, bool BuiltTheMap, IReadOnlyList<SystemScatter> Systems);

public sealed record BaselineEvaluation(
    string From,
    string To,
    double Kilometres,
    IReadOnlyList<SystemScatter> Systems,
    IReadOnlyList<DayEvaluation> Days)
{
    /// <summary>The same in a rover's terms; null unless it was asked for.</summary>
    public RoverEvaluation? Rover { get; init; }

    /// <summary>How far the maps move a daily solution of <see cref="To"/>, as the mean of the days. Only beside a rover.</summary>
    internal IReadOnlyList<RoverShift> DailyShifts { get; init; } = [];
}

/// <summary>Solves one baseline with and without maps: the paper's sections 7 and 8.</summary>
public static class Evaluator
{
    /// <param name="maps">For one of the two stations or both.</param>
    /// <exception cref="InputException">A map is another antenna's, or the stations have no day in common.</exception>
    public static BaselineEvaluation Run(
        Catalog catalog,
        string from,
        string to,
        IReadOnlyDictionary<string, MultipathMap> maps,
        IReadOnlyDictionary<string, Ecef> coordinates,
        RunLog log) => Run(catalog, from, to, maps, coordinates, null, log);

    /// <summary>As <c>Run</c>, and also takes <paramref name="to"/> for a rover on the raw, the corrected and the clean stream.</summary>
    /// <exception cref="InputException">A map is another antenna's, or the stations have no day in common.</exception>
    public static BaselineEvaluation RunWithRover(
        Catalog catalog, string from, string to, IReadOnlyDictionary<string, MultipathMap> maps, RunLog log)
    {
        Rover rover = new(maps.GetValueOrDefault(from), HasPhase(maps));
        return Run(catalog, from, to, maps, new Dictionary<string, Ecef>(), rover, log);
    }

    private static bool HasPhase(IReadOnlyDictionary<string, MultipathMap> maps) => maps.Values.Any(map => map.Bands.Count > 0);

    private static BaselineEvaluation Run(
        Catalog catalog,
        string from,
        string to,
        IReadOnlyDictionary<string, MultipathMap> maps,
        IReadOnlyDictionary<string, Ecef> coordinates,
        Rover? rover,
        RunLog log)
    {
        CalibrationOptions options = new() { Coordinates = coordinates };
        NetworkSolver plain = new(catalog, options, log), corrected = new(catalog, options, log, maps);
        List<DayEvaluation> days = [];
        List<RoverShift> shifts = [];
        double kilometres = 0;
        Source[] sources = [.. catalog.Sources.Where(source => source.Station == from || source.Station == to)];
        NetworkSolver[] solvers = HasPhase(maps) ? [plain, corrected] : [plain];

        // The rover needs every signal, and such a day keeps its flags on other epochs than the solvers look at. So it is read apart.
        using DayReader everySignal = new(sources, RunLog.Silent, everySignal: true);
        foreach ((DateOnly date, StationDay[] stations) in DayReader.Read(sources, log))
        {
            SolvedDay?[] solved = InParallel.Map(solvers, solver => solver.Solve(date, stations));
            if ((solved[0], solved[^1]) is not ({ } before, { } after))
            {
                continue;
            }

            foreach ((string name, MultipathMap map) in maps)
            {
                // A mount goes by the position that the station states. One that is solved from a few poor hours can be further off.
                StationFacts facts = before[name]!.Facts;
                Outcome misfit = MapFit.Judge(map, new StationInfo(facts.Position, facts.Antenna));
                if (misfit != Outcome.Corrected && MapFit.Judge(map, new StationInfo(facts.Stated, facts.Antenna)) != Outcome.Corrected)
                {
                    throw new InputException($"The map of {name} does not fit its data of {date.Text()}: {misfit.Explain()}.");
                }
            }

            bool used = maps.Values.Any(map => map.WasBuiltFrom(date));
            if (used)
            {
                log.Warn(catalog.Period.IsLimited
                    ? $"{date.Text()} was used to build the map, so its gain is flattered unless the map was made from other hours."
                    : $"{date.Text()} was used to build the map, so its gain is flattered. Test on other days.");
            }

            log.Progress($"{date.Text()}: solved{(HasPhase(maps) ? " with and without the maps" : "")}.");
            kilometres = before.Baselines[0].Kilometres;
            SolvedDifference[] differences = DifferencesOf(before, after, to);
            days.Add(new DayEvaluation(date, used, Compare(before, differences)));
            RoverDay? Observe() => RoverDay.Of(catalog, before, everySignal.Take(date), from, to, maps.GetValueOrDefault(to));
            rover?.Add(before, differences, Observe);
            if (rover is not null)
            {
                shifts.AddRange(BaselineShifts.OfDay(before, from, to, maps));
            }
        }

        SystemScatter[] totals =
        [
            .. days.SelectMany(day => day.Systems)
                .GroupBy(scatter => (scatter.System, scatter.Pair))
                .OrderBy(system => system.Key.System)
                .Select(SystemScatter.Pool),
        ];
        if (totals.Length == 0)
        {
            throw new InputException($"{from} and {to} have no usable observations in common. See the warnings above.");
        }

        return new BaselineEvaluation(from, to, kilometres, totals, days)
        {
            Rover = rover?.Result(),
            DailyShifts = BaselineShifts.MeanOf(shifts),
        };
    }

    // The same observations count on both sides.
    private static SolvedDifference[] DifferencesOf(SolvedDay before, SolvedDay after, string to)
    {
        Dictionary<(int, Satellite), PerBand<float>> mapped =
            SinglesOf(after, to).ToDictionary(one => (one.Second, one.Satellite), one => one.Mm);
        return
        [
            .. SinglesOf(before, to).Select(one => new SolvedDifference(
                one.Second, one.Satellite, one.Look, one.Mm, mapped.GetValueOrDefault((one.Second, one.Satellite), PerBand.Missing))),
        ];
    }

    private static SystemScatter[] Compare(SolvedDay day, SolvedDifference[] differences)
    {
        CarrierPair?[] pairs = PhaseCounts.PairsOf(day.Stations[0].Counts, day.Stations[1].Counts);
        SortedDictionary<GnssSystem, SystemScatter> systems = [];
        foreach (IGrouping<(int, GnssSystem System), SolvedDifference> epoch in
            differences.GroupBy(one => (one.Second, one.Satellite.System)))
        {
            GnssSystem system = epoch.Key.System;
            if (!systems.TryGetValue(system, out SystemScatter? scatter))
            {
                scatter = new SystemScatter(system, pairs[(int)system]);
                systems[system] = scatter;
            }

            scatter.Add([.. epoch.OrderByDescending(one => one.Look.ElevationDegrees).Select(one => (one.Before, one.After))]);
        }

        return [.. systems.Values.Where(scatter => scatter.Samples > 0)];
    }

    // Of a long baseline they are those of the rover less the base. The sign of a short one's is of no account.
    private static IEnumerable<ShortSample> SinglesOf(SolvedDay day, string to) => day.ShortBaselines is [var line]
        ? line.Samples.Where(sample => sample.ElevationDegrees >= RangeModel.MaskDegrees)
        : day.Stations[0].FixedDifferencesTo(day.Stations[1], (_, mm) => day.Stations[0].Name == to ? -mm : mm);
}
