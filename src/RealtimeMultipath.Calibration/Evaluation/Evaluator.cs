using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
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
    IReadOnlyList<DayEvaluation> Days);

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
        RunLog log)
    {
        NetworkSolver plain = new(catalog, coordinates, new Dictionary<string, MultipathMap>(), log),
            corrected = new(catalog, coordinates, maps, log);
        List<DayEvaluation> days = [];
        double kilometres = 0;
        foreach ((DateOnly date, StationDay[] stations) in DayReader.Read(
                catalog.Sources.Where(source => source.Station == from || source.Station == to),
                log))
        {
            if (Cores.Map([plain, corrected], solver => solver.Solve(date, stations)) is not [{ } before, { } after])
            {
                continue;
            }

            foreach ((string name, MultipathMap map) in maps)
            {
                if (MapFit.Judge(map, new StationInfo(before[name]!.Facts.Position, before[name]!.Facts.Antenna))
                    is not Outcome.Corrected
                        and var misfit)
                {
                    throw new InputException($"The map of {name} does not fit its data of {date.Text()}: {misfit.Explain()}.");
                }
            }

            bool used = maps.Values.Any(map => map.WasBuiltFrom(date));
            if (used)
            {
                log.Warn($"{date.Text()} was used to build the map, so its gain is flattered. Test on other days.");
            }

            log.Progress($"{date.Text()}: solved with and without the maps.");
            kilometres = before.Baselines[0].Kilometres;
            days.Add(new DayEvaluation(date, used, Compare(before, after)));
        }

        SystemScatter[] totals =
        [
            .. days.SelectMany(day => day.Systems)
                .GroupBy(scatter => scatter.System)
                .OrderBy(system => system.Key)
                .Select(SystemScatter.Pool),
        ];
        return totals.Length > 0 ? new BaselineEvaluation(from, to, kilometres, totals, days)
            : throw new InputException($"{from} and {to} have no usable observations in common. See the warnings above.");
    }

    // Double differences against the highest satellite, of the same observations on both sides.
    private static SystemScatter[] Compare(SolvedDay before, SolvedDay after)
    {
        SortedDictionary<GnssSystem, SystemScatter> systems = [];
        foreach (ArraySegment<Sample> epoch in before.Stations[0].Epochs())
        {
            GnssSystem system = epoch[0].Satellite.System;
            bool mustBeFixed = system.HasIntegers();
            List<(float Elevation, (double First, double Second) Before, (double First, double Second) After)> singles = [];
            foreach (Sample sample in epoch)
            {
                if (before.Stations[1].DifferenceTo(sample, mustBeFixed) is { } raw
                    && after.Stations[0].Find(sample.Satellite, sample.Epoch) is >= 0 and int at
                    && after.Stations[1].DifferenceTo(after.Stations[0].Samples[at], mustBeFixed) is { } mapped)
                {
                    singles.Add((sample.ElevationDegrees, raw, mapped));
                }
            }

            singles.Sort((a, b) => b.Elevation.CompareTo(a.Elevation));
            foreach ((_, (double First, double Second) raw, (double First, double Second) mapped) in singles.Skip(1))
            {
                (systems.GetValueOrDefault(system) ?? (systems[system] = new SystemScatter(system))).Add(
                    (raw.First - singles[0].Before.First, raw.Second - singles[0].Before.Second),
                    (mapped.First - singles[0].After.First, mapped.Second - singles[0].After.Second));
            }
        }

        return [.. systems.Values];
    }
}
