using RealtimeMultipath.Correction.Orbits;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rinex.Observations;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Correction.Decoding;

/// <summary>Finds the satellites of a RINEX file's epochs in its station's sky, with the same checks as a stream's get.</summary>
/// <param name="orbitsAt">Asked at each epoch.</param>
/// <param name="position">Replaces the header's, which may be missing or far off.</param>
internal sealed class RinexSky(Func<GpsTime, OrbitStore> orbitsAt, Ecef? position)
{
    private static readonly GnssSystem[] Systems = Enum.GetValues<GnssSystem>();

    private readonly OrbitChooser _chooser = new(new OrbitStore());
    private OrbitChoice[] _choices = [];
    private OrbitChoice[] _ofSystem = [];
    private Sighting[] _sightings = [];

    /// <summary>The axes at the station of the epoch last located; null if it has no position.</summary>
    public Horizon? Horizon { get; private set; }

    /// <summary>The latest orbits that did not fit the file's ranges.</summary>
    public IReadOnlyList<RefusedOrbit> RefusedOrbits => _chooser.Refused;

    public OrbitEvidence OrbitEvidence => _chooser.Evidence;

    /// <returns>By the broadcast orbit, or else by the header; null if neither tells. It is 0 for the other systems.</returns>
    public static int? GlonassChannelOf(Satellite satellite, in Sighting sighting, ObservationHeader header)
    {
        if (satellite.System != GnssSystem.Glonass)
        {
            return 0;
        }

        if (sighting.Orbit?.Ephemeris is StateEphemeris broadcast)
        {
            return broadcast.GlonassChannel;
        }

        return header.GlonassChannels.TryGetValue(satellite, out int stated) ? stated : null;
    }

    /// <summary>Ask at each epoch, since an event within the file may name another site or antenna.</summary>
    public StationInfo StationOf(ObservationHeader header) => new(position ?? header.Position, header.Antenna);

    /// <param name="obstacle">The caller's own reason for leaving all satellites, if it has one. No direction is worked out then.</param>
    /// <returns>One for each satellite, in the record's order. They are valid until the next call.</returns>
    public ReadOnlySpan<Sighting> Locate(
        ObservationHeader header, ObservationRecord record, GpsTime time, Outcome obstacle = Outcome.Corrected)
    {
        _chooser.Store = orbitsAt(time);
        FollowStation(header);
        MakeRoom(record.SatelliteCount);
        Span<Sighting> sightings = _sightings.AsSpan(0, record.SatelliteCount);
        if (Horizon is not { } horizon)
        {
            sightings.Fill(new Sighting(obstacle == Outcome.Corrected ? Outcome.NoPosition : obstacle));
            return sightings;
        }

        foreach (GnssSystem system in Systems)
        {
            ChooseOrbits(system, header, record, time, horizon.Position);
        }

        ReadOnlySpan<OrbitChoice> choices = _choices.AsSpan(0, sightings.Length);
        if (obstacle == Outcome.Corrected)
        {
            Sight(choices, horizon, sightings);
        }
        else
        {
            SkyLocator.Leave(choices, obstacle, sightings);
        }

        return sightings;
    }

    // A file is in no hurry, so it gets exact angles where a stream gets the quick ones of LookAngles.
    private static void Sight(ReadOnlySpan<OrbitChoice> choices, in Horizon horizon, Span<Sighting> sightings)
    {
        for (int i = 0; i < choices.Length; i++)
        {
            LookAngle look = choices[i].Orbit is null ? default : horizon.LookAt(choices[i].Position);
            sightings[i] = SkyLocator.Sight(choices[i], look);
        }

        if (!SkyLocator.IsWrongSky(sightings))
        {
            return;
        }

        foreach (ref Sighting sighting in sightings)
        {
            if (sighting.Orbit is not null)
            {
                sighting.Outcome = Outcome.BelowHorizon;
            }
        }
    }

    /// <returns>The satellite's first pseudorange; NaN if it has none.</returns>
    private static double RangeMetres(ObservationType[] types, ReadOnlySpan<ObservedValue> values)
    {
        for (int column = 0; column < types.Length; column++)
        {
            if (types[column].IsRange && values[column].Value > 0)
            {
                return values[column].Value;
            }
        }

        return double.NaN;
    }

    // The chooser takes one system at a time, since each may have its own receiver clock. A record may mix them in any order.
    private void ChooseOrbits(GnssSystem system, ObservationHeader header, ObservationRecord record, GpsTime time, Ecef station)
    {
        Span<int> places = stackalloc int[record.SatelliteCount];
        int count = 0;
        for (int i = 0; i < record.SatelliteCount; i++)
        {
            Satellite satellite = record.SatelliteAt(i);
            if (satellite.System == system)
            {
                double range = RangeMetres(header.TypesOf(system), record.ValuesAt(i));
                _ofSystem[count] = new OrbitChoice { Satellite = satellite, RangeMetres = range };
                places[count] = i;
                count++;
            }
        }

        _chooser.Choose(_ofSystem.AsSpan(0, count), isWhole: true, time, station, own: null);
        for (int i = 0; i < count; i++)
        {
            _choices[places[i]] = _ofSystem[i];
        }
    }

    private void FollowStation(ObservationHeader header)
    {
        Ecef? station = StationOf(header).Position;
        if (station != Horizon?.Position)
        {
            Horizon = station is { } known ? new Horizon(known) : null;
        }
    }

    private void MakeRoom(int satellites)
    {
        if (satellites > _sightings.Length)
        {
            _choices = new OrbitChoice[satellites];
            _ofSystem = new OrbitChoice[satellites];
            _sightings = new Sighting[satellites];
        }
    }
}
