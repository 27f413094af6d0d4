using RealtimeMultipath.Calibration.Reading;

namespace RealtimeMultipath.Calibration.Residuals;

/// <summary>Where each observed satellite was at each epoch: one answer for all stations, so that its errors cancel.</summary>
internal sealed class DayOrbits
{
    private readonly SatelliteOrbit?[] _orbits = new SatelliteOrbit[Satellite.IndexCount];

    public DayOrbits(DateOnly date, StationDay[] stations, OrbitArchive orbits, RunLog log)
    {
        Satellite[] seen = [.. stations.SelectMany(station => station.Satellites).Distinct().OrderBy(satellite => satellite.Index)];
        InParallel.ForEach(seen, satellite => _orbits[satellite.Index] = Follow(satellite, date, stations, orbits));
        log.Warn(stations.SelectMany(station => MeasuredChannel.Warnings(date, station, orbits)));
        foreach (IGrouping<GnssSystem, Satellite> system in seen.GroupBy(satellite => satellite.System))
        {
            Satellite[] lacking = [.. system.Where(satellite => this[satellite] is null)];
            string who = lacking.Length == system.Count() ? system.Key.Name() : string.Join(' ', lacking);
            if (lacking.Length > 0)
            {
                log.Warn($"{date.Text()}: no orbits for {who}, so not used. Add a navigation or SP3 file.");
            }
        }
    }

    public SatelliteOrbit? this[Satellite satellite] => _orbits[satellite.Index];

    private static SatelliteOrbit? Follow(Satellite satellite, DateOnly date, StationDay[] stations, OrbitArchive orbits)
    {
        int? channel = orbits.GlonassChannel(satellite, date, stations);
        bool IsSeen(int epoch) => stations.Any(station => station.RowOf(epoch * Day.IntervalSeconds) is >= 0 and int row
            && Array.Exists(station.BandsOf(satellite), band => station.Read(satellite, band, row).HasCode));
        var hours = new SatelliteState?[]?[24];
        for (int hour = 0; hour < hours.Length; hour++)
        {
            IEnumerable<int> epochs = Enumerable.Range(hour * Day.EpochsPerHour, Day.EpochsPerHour);
            hours[hour] = epochs.Any(IsSeen) ? [.. epochs.Select(epoch => orbits.StateAt(satellite, Day.TimeOf(date, epoch)))] : null;
        }

        return channel is { } known && hours.Any(hour => hour?.Any(state => state is not null) == true)
            ? new SatelliteOrbit(known, hours, (epoch, seconds) => orbits.StateAt(satellite, Day.TimeOf(date, epoch), seconds))
            : null;
    }

    /// <param name="exact">The state some seconds after an epoch, by that epoch's orbit.</param>
    public sealed class SatelliteOrbit(int glonassChannel, SatelliteState?[]?[] hours, Func<int, double, SatelliteState?> exact)
    {
        private const double EarthGravity = 3.986e14;

        private readonly double[] _wavelengths = [.. Bands.All.Select(band => band.WavelengthMetres(glonassChannel))];

        public double WavelengthMetres(Band band) => _wavelengths[(int)band];

        /// <param name="toEpoch">The first that stays.</param>
        public void Drop(int fromEpoch, int toEpoch)
        {
            for (int epoch = Math.Max(0, fromEpoch); epoch < Math.Min(Day.Epochs, toEpoch); epoch++)
            {
                hours[epoch / Day.EpochsPerHour]?[epoch % Day.EpochsPerHour] = null;
            }
        }

        /// <summary>For a receiver that measures later than its neighbours: only the motion meanwhile must be exact.</summary>
        public SatelliteState? At(int second, double laterSeconds)
        {
            if (laterSeconds == 0)
            {
                return At(second);
            }

            (int epoch, int seconds) = Math.DivRem(second, Day.IntervalSeconds);
            if ((At(second), exact(epoch, seconds), exact(epoch, seconds + laterSeconds)) is not ({ } common, { } from, { } to))
            {
                return null;
            }

            return to with
            {
                Position = common.Position + (to.Position - from.Position),
                ClockSeconds = common.ClockSeconds + (to.ClockSeconds - from.ClockSeconds),
            };
        }

        /// <summary>Between half minutes it is good to half a metre, which is under 0.1 mm across a short baseline.</summary>
        public SatelliteState? At(int second)
        {
            (int epoch, int seconds) = Math.DivRem(second, Day.IntervalSeconds);
            SatelliteState? known = hours[epoch / Day.EpochsPerHour]?[epoch % Day.EpochsPerHour];
            if (seconds == 0 || known is not var (position, velocity, clock))
            {
                return known;
            }

            // Gravity, and the centrifugal and Coriolis terms of the turning Earth.
            const double Turn = Physics.EarthRadiansPerSecond;
            Ecef gain = ((position * (-EarthGravity / Math.Pow(position.Length(), 3)))
                + (new Ecef((Turn * position.X) + (2 * velocity.Y), (Turn * position.Y) - (2 * velocity.X), 0) * Turn)) * seconds;
            return new SatelliteState(position + ((velocity + (gain * 0.5)) * seconds), velocity + gain, clock);
        }
    }
}
