using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Baselines.LongBaselines;
using RealtimeMultipath.Calibration.Baselines.ShortBaselines;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Calibration.Signals;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Network;

/// <summary>Solves a network day after day: the shortest baselines that connect it, brought to one ambiguity datum.</summary>
/// <param name="maps">By station, taken out of the observations first.</param>
internal sealed class NetworkSolver(
    Catalog catalog, CalibrationOptions options, RunLog log, IReadOnlyDictionary<string, MultipathMap>? maps = null)
{
    // A pass that moves a station by more than this is repeated from the new positions, since so large an error of position shows in
    // the next baseline, and can pass for cycle slips.
    private const double SettledMetres = 0.3;
    private const int MaxPasses = 3;

    // Stations that share only one carrier cannot remove the ionosphere, so they are solved as a short baseline up to this distance.
    // A calm ionosphere adds only 2 mm for each kilometre.
    private const double MaxOneCarrierMetres = 10_000;

    // Between measurements that are no further apart than this, the satellites' clocks wander by less than a phase's noise.
    private const double SimultaneousSeconds = 2.5;

    private readonly Positions _positions = new(date => catalog.CoordinatesOn(date, options.Coordinates), options.Helpers, log);

    /// <summary>Takes the positions of a day that was solved earlier.</summary>
    public void Remember(SolvedDay day)
    {
        foreach (SolvedStation station in day.Stations)
        {
            _positions.Remember(station.Facts);
        }
    }

    /// <returns>Null if fewer than two stations are usable.</returns>
    public SolvedDay? Solve(DateOnly date, StationDay[] observed)
    {
        DayOrbits sky = new(date, observed, catalog.Orbits, log);
        RangeModel Model(StationDay day) => new(day, sky, catalog.FindAntenna(day.Setup), maps?.GetValueOrDefault(day.Name));
        PlacedStation[] stations = _positions.Place(date, Array.ConvertAll(observed, Model));
        bool wereOrbitsDropped = OrbitScreening.Run(date, sky, stations, log);
        if (wereOrbitsDropped)
        {
            stations = _positions.Place(date, Array.ConvertAll(observed, Model));
        }

        stations = HelperOccupations.Place(date, stations, options.Helpers, log);
        if (stations.Length < 2)
        {
            log.Warn($"{date.Text()}: left out, since fewer than two stations have usable data.");
            return null;
        }

        WarnOfAntennas(stations);
        WarnOfEpochs(stations);
        List<(int Near, int Far)> tree = BaselineTree.Span(ResidualsOf(stations));
        for (int pass = 1; ; pass++)
        {
            IonosphereModel ionosphere = new(ResidualsOf(stations));
            InParallel.ForEach(ResidualsOf(stations), ionosphere.Apply);
            (Baseline Baseline, string? Trouble) SolveEdge((int Near, int Far) edge) =>
                Solve(stations[edge.Near], stations[edge.Far], ionosphere);
            (Baseline Baseline, string? Trouble)[] solved = InParallel.Map(tree, SolveEdge);

            // Each baseline places its far station relative to its near one, so the shifts add up from the tree's root.
            var shifts = new Ecef[stations.Length];
            foreach (((int near, int far), (Baseline baseline, _)) in tree.Zip(solved))
            {
                shifts[far] = shifts[near] + baseline.Shift;
            }

            if (pass == MaxPasses || shifts.All(shift => shift.Length() <= SettledMetres))
            {
                log.Warn(solved.Where(edge => edge.Trouble is not null).Select(edge => $"{date.Text()}: {edge.Trouble}"));
                Baseline[] shortcuts =
                    InParallel.Map(BaselineTree.Shortcuts(ResidualsOf(stations), tree), edge => SolveEdge(edge).Baseline);
                return Finish(date, stations, shifts, tree, Array.ConvertAll(solved, edge => edge.Baseline), shortcuts);
            }

            stations = InParallel.Map([.. stations.Zip(shifts)], pair => pair.First.Moved(pair.Second));
        }
    }

    private static StationResiduals[] ResidualsOf(PlacedStation[] stations) => Array.ConvertAll(stations, station => station.Residuals);

    private static (Baseline Baseline, string? Trouble) Solve(PlacedStation near, PlacedStation far, IonosphereModel ionosphere)
    {
        StationResiduals from = near.Residuals;
        StationResiduals to = far.Residuals;
        bool hold = near.IsGiven && far.IsGiven;
        double metres = from.Position.DistanceTo(to.Position);
        bool havePair = Array.Exists(PhaseCounts.PairsOf(from.Counts, to.Counts), pair => pair is not null);
        double maxShortMetres = havePair ? ShortBaseline.MaxMetres : MaxOneCarrierMetres;
        double misfitHours = 0;
        Baseline baseline = metres <= maxShortMetres
            ? ShortBaselineSolver.Solve(from, to, ionosphere, hold, out misfitHours)
            : LongBaselineSolver.Solve(from, to, hold);
        return (baseline, TroubleOf(baseline, $"{from.Name} and {to.Name}", metres, havePair, misfitHours));
    }

    /// <summary>Words the warning about a solved baseline; null if there is nothing to warn of.</summary>
    private static string? TroubleOf(Baseline baseline, string both, double metres, bool havePair, double misfitHours)
    {
        if (misfitHours > 0)
        {
            return $"{both} fit no one baseline for {misfitHours:0.0#} h, which are left out. Was an antenna moved?";
        }

        if (baseline.Residuals.Count > 0)
        {
            return null;
        }

        if (havePair || baseline.Short is not null)
        {
            return $"{both} have no observations in common.";
        }

        return $"{both} share no pair of carriers, which {metres / 1000:0} km need against the ionosphere. "
            + $"One carrier is enough with a receiver within {ShortBaseline.MaxMetres / 1000} km.";
    }

    private SolvedDay Finish(
        DateOnly date, PlacedStation[] stations, Ecef[] shifts, List<(int Near, int Far)> tree, Baseline[] baselines, Baseline[] shortcuts)
    {
        StationFacts[] facts = [.. stations.Zip(shifts, _positions.Settle)];
        Sample[][] samples = AmbiguityDatum.Run(ResidualsOf(stations), tree, baselines);
        IEnumerable<SolvedStation> solved =
            stations.Select((station, i) => new SolvedStation(facts[i], samples[i], [.. station.Residuals.Counts.Tracked]));
        return new SolvedDay(
            date,
            [.. solved.OrderBy(station => station.Name, StringComparer.Ordinal)],
            [.. baselines.Select(line => line.Summary)],
            [.. baselines.Concat(shortcuts).Select(line => line.Short).OfType<ShortBaseline>().Where(line => line.Samples.Length > 0)]);
    }

    private void WarnOfEpochs(PlacedStation[] stations)
    {
        (string Name, double Seconds)[] offsets =
            [.. stations.Select(one => (one.Residuals.Name, one.Model.Observed.TypicalOffsetSeconds)).OrderBy(one => one.Item2)];
        double apart = offsets[^1].Seconds - offsets[0].Seconds;
        if (apart > SimultaneousSeconds)
        {
            log.Warn(FormattableString.Invariant($"{offsets[0].Name} and {offsets[^1].Name} measure {apart:0} s apart, so the satellites' ")
                + "clocks add noise to their differences. Log them on the same seconds, or every 5 s or faster.");
        }
    }

    // Antenna patterns cancel between like antennas. An unknown pattern that does not cancel passes for multipath and enters the map,
    // and a rover that applies the base's pattern itself then applies it twice.
    private void WarnOfAntennas(PlacedStation[] stations)
    {
        const string Risk = "can leak into the maps";
        log.Warn(stations.Select(station => station.Model)
            .Where(model => model.Antenna is { } entry && AntennaChoice.IsAnothers(entry, model.Observed.Setup))
            .Select(model => $"{model.Observed.Name}: the ANTEX file has neither its own antenna nor the mean of its type, "
                + $"so that of '{model.Antenna!.Type}' with the serial number {model.Antenna.Serial} is used."));
        if (stations.Select(station => AntennaName.Split(station.Model.Observed.Setup.Antenna)).Distinct().Count() > 1)
        {
            log.Warn(catalog.AntennaFiles.Count == 0
                ? [$"The stations have different antennas and no ANTEX file was given, so their patterns {Risk}. Add one to the input."]
                : stations.Where(station => station.Model.Antenna is null).Select(station => station.Model.Observed)
                    .Select(day => $"{day.Name}: its antenna '{day.Setup.Antenna}' is not in the ANTEX file, so its pattern {Risk}."));
        }
    }
}
