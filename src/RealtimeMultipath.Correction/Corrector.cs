using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm;
using RealtimeMultipath.Rtcm.Ephemerides;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Correction;

/// <summary>
/// Takes mapped multipath out of one station's stream. It is driven by one thread at a time, and in the steady state
/// allocates nothing and takes no lock.
/// </summary>
public sealed class Corrector : IMessageHandler
{
    private readonly OrbitStore _store;
    private readonly StreamDate _date;
    private readonly StreamOrbits _orbits;
    private readonly StationReader _stationReader = new();
    private readonly PhaseIndex _index = new();
    private readonly Patcher _patcher = new();
    private readonly LookAngles _looks = new();
    private readonly Sight[] _sights = new Sight[LookAngles.Capacity];
    private volatile MultipathMap? _nextMap;
    private volatile CorrectorOptions _nextOptions;
    private MultipathMap? _map;
    private CorrectorOptions _options;
    private GpsTime? _time;
    private Horizon _horizon;

    public Corrector(OrbitStore orbits, MultipathMap? map, CorrectorOptions options)
    {
        _store = orbits;
        _nextOptions = _options = options;
        _nextMap = _map = map;
        _date = new StreamDate(options.Date, options.IsRecording);
        _orbits = new StreamOrbits(orbits, _date, options.IsOrbitSource);
        Stream = new RtcmRewriter(this);
        Reassess();
    }

    /// <summary>May be replaced from any thread. Flowing signals ramp over to the new one.</summary>
    public MultipathMap? Map
    {
        get => _nextMap;
        set => _nextMap = value;
    }

    /// <summary>May be replaced like <see cref="Map"/>. What concerns dates and orbits stays as it was at the start.</summary>
    public CorrectorOptions Options
    {
        get => _nextOptions;
        set => _nextOptions = value;
    }

    public IStreamListener? Listener { get; set; }

    /// <summary>The framing beneath, for its format and counts.</summary>
    public RtcmRewriter Stream { get; }

    public OutcomeCounts Phases => _patcher.Phases;

    /// <summary>Observation messages with a good checksum whose content does not add up. They are forwarded as they came.</summary>
    public long MalformedFrames { get; private set; }

    /// <summary>What the stream itself has said about the station.</summary>
    public StationInfo Reported => _stationReader.Info;

    /// <summary><see cref="Reported"/>, with gaps filled from <see cref="CorrectorOptions.Assumed"/>.</summary>
    public StationInfo Station { get; private set; }

    /// <summary>Why the map does not apply to the station, or <see cref="Outcome.Corrected"/> if it does.</summary>
    public Outcome StationOutcome { get; private set; }

    public DateSource DateSource => _date.Source;

    /// <param name="clock">The present. It only ever chooses a week, a day or an hour.</param>
    public Rewritten Push(ReadOnlySpan<byte> input, GpsTime clock)
    {
        _date.SetClock(clock);
        if (_nextMap != _map || !ReferenceEquals(_nextOptions, _options))
        {
            (_map, _options) = (_nextMap, _nextOptions);
            Reassess();
        }

        return Stream.Push(input);
    }

    /// <inheritdoc cref="RtcmRewriter.Flush"/>
    public Rewritten Flush() => Stream.Flush();

    /// <summary>A corrector with the same settings that has seen nothing.</summary>
    public Corrector Restart() => new(_store, Map, Options) { Listener = Listener };

    /// <summary>The satellites of the latest epochs. For any thread, and free for the stream: it may mix two epochs.</summary>
    public IEnumerable<SatelliteView> ViewSky()
    {
        if (_time is not { } time)
        {
            yield break;
        }

        Horizon? horizon = Station.Position is { } position ? new Horizon(position) : null;
        foreach (Satellite satellite in Satellite.All)
        {
            (Band, float)[] corrections =
            [
                .. Bands.All.Select(band => (band, Value: _patcher.Ramps.Peek(satellite, band, time)))
                    .Where(pair => pair.Value is not null).Select(pair => (pair.band, pair.Value!.Value)),
            ];
            if (corrections.Length > 0)
            {
                yield return new SatelliteView(
                    satellite, _orbits.Find(satellite, time) is { } orbit ? horizon?.LookAt(orbit.PositionAt(time)) : null, corrections);
            }
        }
    }

    internal bool HasOrbit(Satellite satellite, GpsTime time) => _orbits.Find(satellite, time) is not null;

    bool IMessageHandler.Handle(in Message message)
    {
        IndexResult indexed = _index.Read(message);
        bool changed = Handle(message, indexed);
        Listener?.OnMessage(message, indexed == IndexResult.Indexed ? _index : null, _time);
        return changed;
    }

    private bool Handle(in Message message, IndexResult indexed)
    {
        switch (indexed)
        {
            case IndexResult.Indexed:
                return Correct(message);
            case IndexResult.Malformed:
                MalformedFrames++;
                break;
            case IndexResult.NoPhases when EphemerisReader.IsEphemeris(message.KnownType):
                _orbits.Take(message);
                break;
            case IndexResult.NoPhases when message.KnownType == 14 && message.Body.Length >= 3:
                _date.WitnessHour((int)Bits.Read(message.Body, 0, 10), (int)Bits.Read(message.Body, 10, 8), message.ZCount);
                break;
            case IndexResult.NoPhases when _time is { } latest && _index.ReadType19(message):
                GpsTime time = _index.Tag.Near(latest);
                Listener?.OnRawObservation(message, time, IsDated(time));
                break;
            default:
                StationInfo before = Reported;
                if (_stationReader.Read(message) && Reported != before)
                {
                    Reassess();
                }

                break;
        }

        return false;
    }

    private bool Correct(in Message message)
    {
        GpsTime time = _date.Resolve(_index.Tag);
        if (!_date.IsConfirmed && Station.Position is { } position)
        {
            WeekSearch.Run(_date, _index, message.Body, position, _store);
            time = _date.IsConfirmed ? _date.Resolve(_index.Tag) : time;
        }

        _time = time;
        _orbits.FollowDate();
        Listener?.OnRawObservation(message, time, IsDated(time));
        if (message.Type == 20 && !_options.CorrectType20)
        {
            Phases.Add(Outcome.Type20Disabled, _index.Slots.Length);
            return false;
        }

        Locate(time);
        return _patcher.Patch(message.Body, _index, _sights, _map);
    }

    // Real streams carry single tags that are days off.
    private bool IsDated(GpsTime time) => _date.IsConfirmed && time.DistanceTo(_date.Now) < TimeSpan.FromMinutes(10);

    // Finds every satellite of the message on the map.
    private void Locate(GpsTime time)
    {
        ReadOnlySpan<SatelliteSlots> satellites = _index.Satellites;
        Span<Sight> sights = _sights.AsSpan(0, satellites.Length);
        Outcome common = StationOutcome == Outcome.Corrected && _date.Source == DateSource.Unknown ? Outcome.NoDate : StationOutcome;
        int located = 0, hidden = 0;
        for (int i = 0; i < sights.Length; i++)
        {
            sights[i].Outcome = common == Outcome.Corrected ? Outcome.NoOrbit : common;
            if (common == Outcome.Corrected && satellites[i].Satellite is { } satellite && _orbits.Find(satellite, time) is { } orbit)
            {
                (sights[i].Outcome, sights[i].GlonassChannel) = (Outcome.Corrected, orbit.GlonassChannel);
                _looks.Set(located++, _horizon, orbit.PositionAt(time));
            }
        }

        _looks.Solve(located);
        for (int i = 0, next = 0; next < located; i++)
        {
            ref Sight sight = ref sights[i];
            if (sight.Outcome != Outcome.Corrected)
            {
                continue;
            }

            LookAngle look = _looks[next++];
            if (MapFit.IsHidden(look))
            {
                sight.Outcome = Outcome.BelowHorizon;
                hidden++;
            }
            else
            {
                sight.Point = _map!.Locate(look);
            }
        }

        if (MapFit.IsWrongSky(hidden, located))
        {
            sights.Fill(new Sight { Outcome = Outcome.BelowHorizon });
        }
    }

    private void Reassess()
    {
        Station = Reported.Or(_options.Assumed);
        _horizon = Station.Position is { } known ? new Horizon(known) : default;
        StationOutcome = MapFit.Judge(_map, Station) is var fit && fit == Outcome.Corrected && _options.Withheld ? Outcome.Withheld : fit;
    }
}
