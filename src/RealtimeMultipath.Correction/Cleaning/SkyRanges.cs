using RealtimeMultipath.Gnss.Orbits;

namespace RealtimeMultipath.Correction.Cleaning;

/// <summary>The ranges from a station to its satellites, without a step where one ephemeris follows another.</summary>
internal sealed class SkyRanges
{
    private const double Light = Physics.LightMetresPerSecond;

    // A position that is refined by this much is not worth a break. The ranges then drift by under 1 mm a second, which is learned.
    private const double SameStationMetres = 5;

    private readonly Entry[] _entries = new Entry[Satellite.IndexCount];
    private Horizon _horizon;
    private double _zenithDelayMetres;

    /// <summary>Call it before the first satellite, and whenever the station may have moved.</summary>
    /// <returns>Whether it has moved, so that the ranges from now on do not join the earlier ones.</returns>
    public bool SetStation(Ecef position)
    {
        if (position.DistanceTo(_horizon.Position) <= SameStationMetres)
        {
            return false;
        }

        _horizon = new Horizon(position);
        _zenithDelayMetres = Troposphere.ZenithMetres(Geodetic.From(position));
        Array.Clear(_entries);
        return true;
    }

    public SatelliteSight Sight(Ephemeris orbit, GpsTime time)
    {
        ref Entry entry = ref _entries[orbit.Satellite.Index];
        SatelliteSight sight = Foresee(orbit, time);
        if (entry.Orbit is null || time.DistanceTo(entry.Time) > Cleaner.Memory)
        {
            entry.OffsetMetres = 0;
        }
        else if (!ReferenceEquals(entry.Orbit, orbit))
        {
            entry.OffsetMetres += Compute(entry.Orbit, time).RangeMetres - sight.RangeMetres;
        }

        entry.Orbit = orbit;
        entry.Time = time;
        return sight with { RangeMetres = sight.RangeMetres + entry.OffsetMetres };
    }

    /// <summary>
    /// Does the arithmetic of <see cref="Sight(Ephemeris, GpsTime)"/> ahead of time. The range lacks the offset that joins it to earlier
    /// ones.
    /// </summary>
    public SatelliteSight Foresee(Ephemeris orbit, GpsTime time)
    {
        ref Entry entry = ref _entries[orbit.Satellite.Index];
        if (!ReferenceEquals(entry.ForeseenOrbit, orbit) || entry.ForeseenTime != time)
        {
            entry.Foreseen = Compute(orbit, time);
            entry.ForeseenOrbit = orbit;
            entry.ForeseenTime = time;
        }

        return entry.Foreseen;
    }

    /// <summary>From a satellite's state at the time tag. Keeping the range free of steps is then up to the caller.</summary>
    /// <param name="clockSeconds">The satellite's, without the periodic effect of relativity.</param>
    public SatelliteSight Sight(GnssSystem system, StateVector state, double clockSeconds)
    {
        Ecef station = _horizon.Position;
        double flightSeconds = state.Position.DistanceTo(station) / Light;
        Ecef sender = (state.Position - (state.Velocity * flightSeconds)).AsReceivedAt(station);
        double distanceMetres = sender.DistanceTo(station);
        LookAngle look = _horizon.LookAt(sender);
        double delayMetres = _zenithDelayMetres * Troposphere.Mapping(Math.Sin(double.DegreesToRadians(look.ElevationDegrees)));

        // The clocks that GLONASS and SBAS broadcast have relativity in them already.
        double relativityMetres = system is GnssSystem.Glonass or GnssSystem.Sbas ? 0 : 2 * state.Position.Dot(state.Velocity) / Light;
        return new SatelliteSight(
            look,
            distanceMetres + delayMetres + relativityMetres - (Light * clockSeconds),
            (sender - station).Dot(state.Velocity) / distanceMetres);
    }

    private SatelliteSight Compute(Ephemeris orbit, GpsTime time)
    {
        double clockSeconds = orbit.ClockBiasSeconds + (orbit.ClockDrift * (time - orbit.ReferenceTime).TotalSeconds);
        return Sight(orbit.Satellite.System, orbit.StateAt(time), clockSeconds);
    }

    private struct Entry
    {
        public Ephemeris? Orbit;
        public GpsTime Time;
        public double OffsetMetres;
        public Ephemeris? ForeseenOrbit;
        public GpsTime ForeseenTime;
        public SatelliteSight Foreseen;
    }
}
