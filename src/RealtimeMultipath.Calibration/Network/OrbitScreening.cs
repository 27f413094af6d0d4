using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Orbits;

namespace RealtimeMultipath.Calibration.Network;

/// <summary>Takes out of a day's sky the orbits that no station's pseudoranges fit.</summary>
internal static class OrbitScreening
{
    // The orbits are checked every five minutes, which misses none: each is in use for half an hour or more.
    private const int StepEpochs = 10;

    /// <returns>Whether any was taken out.</returns>
    public static bool Run(DateOnly date, DayOrbits sky, PlacedStation[] stations, RunLog log)
    {
        Verdict[][] verdicts = InParallel.Map(stations, station => Verdicts(station).ToArray());
        foreach ((PlacedStation station, Verdict[] own) in stations.Zip(verdicts))
        {
            WarnIfNoneFits(date, station.Residuals.Name, own, log);
        }

        (Satellite Satellite, int Epoch)[] misfits =
        [
            .. verdicts.SelectMany(own => own)
                .GroupBy(one => (one.Satellite, one.Epoch), one => one.Fits).Where(all => !all.Contains(true)).Select(all => all.Key),
        ];

        // A single failure is a bad pseudorange, so a failure counts only if the check before or after it failed too.
        ILookup<Satellite, int> epochs = misfits.ToLookup(one => one.Satellite, one => one.Epoch);
        misfits = Array.FindAll(misfits, one => epochs[one.Satellite].Any(other => Math.Abs(other - one.Epoch) == StepEpochs));
        foreach ((Satellite satellite, int epoch) in misfits)
        {
            sky[satellite]!.Drop(epoch - StepEpochs + 1, epoch + StepEpochs);
        }

        log.Warn(misfits.GroupBy(one => one.Satellite).Select(orbit =>
            $"{date.Text()}: the orbit of {orbit.Key} does not fit its ranges for {orbit.Count() * StepEpochs / Day.EpochsPerMinute} min, "
            + "which are left out. Check the navigation files."));
        return misfits.Length > 0;
    }

    /// <summary>Whether the ranges fit the orbits at any time of the day. If there is no telling, they pass.</summary>
    public static bool FitsAtAll(PlacedStation station)
    {
        Verdict[] verdicts = [.. Verdicts(station)];
        return verdicts.Length == 0 || Array.Exists(verdicts, one => one.Fits);
    }

    // Where other stations fit the same orbits, the fault is this one's: some of its files bear a wrong date.
    private static void WarnIfNoneFits(DateOnly date, string station, Verdict[] verdicts, RunLog log)
    {
        int[] epochs = [.. verdicts.GroupBy(one => one.Epoch).Where(all => !all.Any(one => one.Fits)).Select(all => all.Key)];
        if (epochs.Length > 1)
        {
            int minutes = epochs.Length * StepEpochs / Day.EpochsPerMinute;
            var first = TimeSpan.FromSeconds(epochs.Min() * Day.IntervalSeconds);
            log.Warn($"{station}, {date.Text()}: for {minutes} min from {first:hh\\:mm}, {OutcomeText.NoOrbitFits}.");
        }
    }

    private static IEnumerable<Verdict> Verdicts(PlacedStation station)
    {
        RangeModel model = station.Model;
        Viewpoint viewpoint = new(station.Residuals.Position);
        OrbitCheck check = new();
        ILookup<GnssSystem, Satellite> systems = model.Observed.Satellites.ToLookup(satellite => satellite.System);
        foreach ((int second, int row) in model.Observed.Epochs.Where(epoch => epoch.Second % (StepEpochs * Day.IntervalSeconds) == 0))
        {
            double Residual(Satellite satellite) => model.TrySight(viewpoint, satellite, second, row, out Sighting sighting)
                ? model.Observed.BandsOf(satellite).Max(band => model.CarrierOf(sighting, band).CodeMetres) - sighting.RangeMetres
                : double.NaN;
            foreach (IGrouping<GnssSystem, Satellite> system in systems)
            {
                double[] residuals = [.. system.Select(Residual)];
                bool hasClock = check.FindClock(residuals, isWhole: true, GpsTime.FromWeek(1, second));

                // If there are enough ranges and still no clock that they agree on, all of them fail. Too few give no verdict.
                bool isContradicted = !hasClock && OrbitCheck.CountKnown(residuals) >= OrbitCheck.MinAgreeing;
                foreach ((Satellite satellite, double residual) in system.Zip(residuals))
                {
                    if (!double.IsNaN(residual) && (hasClock || isContradicted))
                    {
                        yield return new Verdict(satellite, second / Day.IntervalSeconds, check.Fits(residual) == true);
                    }
                }
            }
        }
    }

    private readonly record struct Verdict(Satellite Satellite, int Epoch, bool Fits);
}
