using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Network;

/// <summary>Solves a network day after day: the shortest baselines that connect it, chained to one level.</summary>
/// <param name="maps">By station, taken out of the observations first.</param>
internal sealed class NetworkSolver(
    Catalog catalog,
    IReadOnlyDictionary<string, Ecef> coordinates,
    IReadOnlyDictionary<string, MultipathMap> maps,
    RunLog log)
{
    // Beyond this, a position's error shows in the next baseline, and can pass for slips.
    private const double SettledMetres = 0.3;
    private const int MaxPasses = 3;

    private readonly Positions _positions = new(coordinates, log);

    /// <summary>Takes the positions of a day that was solved earlier.</summary>
    public void Remember(SolvedDay day) => Array.ForEach(day.Stations, station => _positions.Remember(station.Facts));

    /// <returns>Null if fewer than two stations are usable.</returns>
    public SolvedDay? Solve(DateOnly date, StationDay[] observed)
    {
        DaySky sky = new(date, observed, catalog.Orbits, log);
        RangeModel Model(StationDay day) => new(day, sky, catalog.FindAntenna(day.Setup.Antenna), maps.GetValueOrDefault(day.Name));
        Placed[] stations = _positions.Place(date, Array.ConvertAll(observed, Model));
        if (stations.Length < 2)
        {
            log.Warn($"{date.Text()}: left out, since fewer than two stations have usable data.");
            return null;
        }

        WarnOfAntennas(stations);
        List<(int Near, int Far)> tree = Span([.. stations.Select(station => station.Residuals)]);
        for (int pass = 1; ; pass++)
        {
            IonosphereModel.Apply([.. stations.Select(station => station.Residuals)], sky);
            Baseline[] baselines = Cores.Map(
                tree,
                edge =>
                    Baseline.Solve(
                        stations[edge.Near].Residuals,
                        stations[edge.Far].Residuals,
                        sky,
                        stations[edge.Near].IsGiven && stations[edge.Far].IsGiven));
            var shifts = new Ecef[stations.Length];
            foreach (((int near, int far), Baseline baseline) in tree.Zip(baselines))
            {
                shifts[far] = shifts[near] + baseline.Shift;
            }

            if (pass == MaxPasses || shifts.All(shift => shift.Length() <= SettledMetres))
            {
                log.Warn(baselines.Where(baseline => baseline.Remainders.Count == 0).Select(baseline =>
                    $"{date.Text()}: {baseline.Summary.From} and {baseline.Summary.To} have no observations in common."));
                StationFacts[] facts = [.. stations.Zip(shifts, _positions.Settle)];
                SolvedStation[] solved = Cores.Map([.. facts.Zip(Chain(stations, tree, baselines), stations)], each => new SolvedStation(
                    each.First, each.Second, ThirdCarriers.Of(each.Third.Model.Observed, each.Third.Model.Antenna, each.Second)));
                return new SolvedDay(
                    date,
                    [.. solved.OrderBy(station => station.Name, StringComparer.Ordinal)],
                    [.. baselines.Select(line => line.Summary)]);
            }

            stations = Cores.Map([.. stations.Zip(shifts)], pair => pair.First.Moved(pair.Second));
        }
    }

    // Prim's tree from the first station. One with few observations counts as far away, so that no others hang on it.
    private static List<(int Near, int Far)> Span(StationResiduals[] stations)
    {
        double Cost((int Near, int Far) edge) => (stations[edge.Near].Position.DistanceTo(stations[edge.Far].Position) + 1000)
            / Math.Pow(Math.Min(stations[edge.Near].Residuals.Length, stations[edge.Far].Residuals.Length), 2);
        List<(int Near, int Far)> tree = [], open = [.. Enumerable.Range(1, stations.Length - 1).Select(far => (0, far))];
        while (open.Count > 0)
        {
            (int Near, int Far) next = open.MinBy(Cost);
            tree.Add(next);
            open =
            [
                .. open.Where(edge => edge != next).Select(edge => Cost((next.Far, edge.Far)) < Cost(edge) ? (next.Far, edge.Far) : edge),
            ];
        }

        return tree;
    }

    private static Sample[][] Chain(Placed[] stations, List<(int Near, int Far)> tree, Baseline[] baselines)
    {
        Sample[][] samples =
        [
            .. stations.Select((station, number) => Array.ConvertAll(station.Residuals.Residuals, residual => new Sample
            {
                AzimuthDegrees = residual.AzimuthDegrees,
                ElevationDegrees = residual.ElevationDegrees,
                Epoch = residual.Epoch,
                Satellite = residual.Satellite,
                Level = (short)number,
                FixedLevel = (short)number,
            })),
        ];
        foreach (((int near, int far), Baseline baseline) in tree.Zip(baselines))
        {
            foreach (Remainder remainder in baseline.Remainders)
            {
                ref Sample from = ref samples[near][remainder.Near], to = ref samples[far][remainder.Far];
                (to.FirstMm, to.SecondMm) = (from.FirstMm + (remainder.First * 1000), from.SecondMm + (remainder.Second * 1000));
                (to.Level, to.FixedLevel) = (from.Level, remainder.IsFixed ? from.FixedLevel : to.FixedLevel);
            }
        }

        return samples;
    }

    // Patterns cancel between like antennas. Otherwise they pass for multipath, and a rover that applies them does so twice.
    private void WarnOfAntennas(Placed[] stations)
    {
        const string Risk = "can leak into the maps";
        if (stations.Select(station => AntennaName.Split(station.Model.Observed.Setup.Antenna)).Distinct().Count() > 1)
        {
            log.Warn(catalog.AntennaFiles.Count == 0
                ? [$"The stations have different antennas and no ANTEX file was given, so their patterns {Risk}. Add one to the input."]
                : stations.Where(station => station.Model.Antenna is null).Select(station => station.Model.Observed)
                    .Select(day => $"{day.Name}: its antenna '{day.Setup.Antenna}' is not in the ANTEX file, so its pattern {Risk}."));
        }
    }
}
