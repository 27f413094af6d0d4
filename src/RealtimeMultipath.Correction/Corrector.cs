using System.Runtime.CompilerServices;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Correction.Orbits;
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
public sealed partial class Corrector : IMessageHandler
{
    private readonly OrbitStore _store;
    private readonly OrbitChooser _chooser;
    private readonly StationReader _stationReader = new();
    private readonly PhaseIndex _index = new();
    private readonly PhasePatcher _patcher = new();
    private readonly SkyLocator _locator = new();
    private readonly SatelliteLookup[] _lookups = new SatelliteLookup[LookAngles.Capacity];
    private readonly OrbitChoice[] _choices = new OrbitChoice[LookAngles.Capacity];
    private StreamDate _date;
    private StreamOrbits _orbits;
    private GpsTime _clock;
    private volatile MultipathMap? _nextMap;
    private volatile CorrectorOptions _nextOptions;
    private MultipathMap? _map;
    private CorrectorOptions _options;
    private GpsTime? _time;
    private Horizon _horizon;

    public Corrector(OrbitStore orbits, MultipathMap? map, CorrectorOptions options)
    {
        (_store, _chooser) = (orbits, new OrbitChooser(orbits));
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

    /// <summary>
    /// If set, it is told of an exception within a message, which then is not thrown. The message leaves with its corrections fading,
    /// and the stream's date and orbits are learned anew.
    /// </summary>
    public Action<Exception>? OnFault { get; set; }

    /// <summary>The latest orbits that did not fit the stream's ranges. For any thread.</summary>
    public IReadOnlyList<RefusedOrbit> RefusedOrbits => _chooser.Refused;

    public long RefusedOrbitCount => _chooser.RefusedCount;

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
        CatchUp();
        _date.SetClock(_clock = clock);
        TakeChanges();
        return Stream.Push(input);
    }

    /// <inheritdoc cref="RtcmRewriter.Flush"/>
    public Rewritten Flush()
    {
        CatchUp();
        return Stream.Flush();
    }

    /// <summary>A corrector with the same settings that has seen nothing.</summary>
    public Corrector Restart() => new(_store, Map, Options) { Listener = Listener, OnFault = OnFault };

    /// <summary>What is being subtracted. For any thread, which may mix two epochs.</summary>
    public IReadOnlyList<AppliedCorrection> SaveCorrections() => _patcher.Ramps.Save();

    /// <summary>Before the first input: these signals are already flowing, and ramp on from where another corrector left them.</summary>
    public void Resume(IEnumerable<AppliedCorrection> corrections) => _patcher.Ramps.Resume(corrections);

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
        bool changed = TryPass(message, out bool patched) ? patched : Compute(message);
        try
        {
            Listener?.OnRelease(message, _passedTime ?? _time);
        }
        catch (Exception e) when (OnFault is not null)
        {
            OnFault(e);
        }

        return changed;
    }

    // Kept apart, so that the prepared path stays small.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool Compute(in Message message)
    {
        CatchUp();
        IndexResult indexed = _index.Read(message);
        bool changed;
        try
        {
            changed = Handle(message, indexed);
        }
        catch (Exception e) when (OnFault is not null)
        {
            OnFault(e);
            _date = new StreamDate(
                _options.Date is not null && _time is { } last ? new StartDate(last, true) : _options.Date, _options.IsRecording);
            _date.SetClock(_clock);
            _expected?.DiscardAll();
            _orbits = new StreamOrbits(_store, _date, _options.IsOrbitSource);
            changed = indexed == IndexResult.Indexed && _patcher.Fade(message.Body, _index, Outcome.NoOrbit);
        }

        try
        {
            Listener?.OnMessage(message, indexed == IndexResult.Indexed ? _index : null, _time);
        }
        catch (Exception e) when (OnFault is not null)
        {
            OnFault(e);
        }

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
                _date.WeighHour((int)Bits.Read(message.Body, 0, 10), (int)Bits.Read(message.Body, 10, 8), message.ZCount);
                break;
            case IndexResult.NoPhases when _time is { } latest && _index.ReadType19(message):
                GpsTime time = _index.Tag.Near(latest);
                ChooseOrbits(message.Body, time);
                Listener?.OnRawObservation(message, time, IsDated(time));
                break;
            default:
                StationInfo before = Reported;
                if (_stationReader.Read(message) && Reported != before)
                {
                    Reassess();
                }
                else
                {
                    _expected?.NoteRepeat(message);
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

        ChooseOrbits(message.Body, time);
        _expected?.Note(message, _index, time);
        Locate(_lookups.AsSpan(0, _index.Satellites.Length));
        return _patcher.Patch(message.Body, _index, _lookups, _map);
    }

    private bool IsDated(GpsTime time) => _date.IsConfirmed && _date.IsNear(time);

    // Also without a map, since other stations wait for this one's orbits.
    private void ChooseOrbits(ReadOnlySpan<byte> body, GpsTime time)
    {
        _expected?.Discard(_index);
        Span<OrbitChoice> choices = ChoicesFor(_index);
        for (int i = 0; i < choices.Length; i++)
        {
            choices[i].RangeMetres = _index.RangeMetres(body, i);
        }

        _chooser.Choose(choices, _index.HasWholeRanges, time, _horizon.Position, _orbits);
    }

    private Span<OrbitChoice> ChoicesFor(PhaseIndex index)
    {
        Span<OrbitChoice> choices = _choices.AsSpan(0, Station.Position is null ? 0 : index.Satellites.Length);
        for (int i = 0; i < choices.Length; i++)
        {
            choices[i].Satellite = index.Satellites[i].Satellite;
        }

        return choices;
    }

    /// <inheritdoc cref="SkyLocator.Locate"/>
    private bool Locate(Span<SatelliteLookup> lookups) => _locator.Locate(
        lookups, _choices, StationOutcome == Outcome.Corrected && _date.Source == DateSource.Unknown ? Outcome.NoDate : StationOutcome,
        _horizon, _map);

    private void TakeChanges()
    {
        if (_nextMap != _map || !ReferenceEquals(_nextOptions, _options))
        {
            (_map, _options) = (_nextMap, _nextOptions);
            Reassess();
        }
    }

    private void Reassess()
    {
        _expected?.DiscardAll();
        Station = Reported.Or(_options.Assumed);
        _horizon = Station.Position is { } known ? new Horizon(known) : default;
        StationOutcome = MapFit.Judge(_map, Station) is var fit && fit == Outcome.Corrected && _options.Withheld ? Outcome.Withheld : fit;
        StationOutcome = _map is null && _options.IsMapLoading ? Outcome.MapLoading : StationOutcome;
    }
}
