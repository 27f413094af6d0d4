using System.Runtime.InteropServices;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Rtcm.Filtering;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Service.Stations;

/// <summary>Hands what leaves the corrector to a station's mounts, with the epochs marked. It runs on the station's thread.</summary>
internal sealed class Distributor : IStreamListener
{
    private readonly EpochTracker _epochs = new();
    private readonly StationMessages _stationMessages = new();
    private readonly Lock _changing = new();
    private readonly Splicer _splicer = new();

    // Where the present piece's position messages end: in the stream, and in the piece.
    private readonly List<long> _positionEnds = [];
    private readonly List<int> _positionOffsets = [];
    private volatile Outlet[] _next = [];
    private Outlet[] _outlets = [];
    private (int Version, Outlet[]? Outlets) _shared;
    private volatile bool _online;
    private GpsTime _clock;
    private GpsTime? _latest;
    private long _boundaryPlace;
    private long _lastEnd;
    private bool _hasObservations;

    public StreamProfile Profile { get; } = new();

    public Tap Tap { get; } = new();

    public bool IsOnline => _online;

    /// <summary>Of the present piece.</summary>
    public bool HasObservations => _hasObservations;

    /// <summary>The time of the last epoch that ends in the present piece.</summary>
    public GpsTime? CompletedEpoch { get; private set; }

    /// <summary>May be replaced from any thread, and applies from the next piece.</summary>
    public Outlet[] Outlets
    {
        get => _next;
        set
        {
            lock (_changing)
            {
                _next = value;
                SetOnline(_online);
            }
        }
    }

    /// <summary>For any thread.</summary>
    public void SetOnline(bool online)
    {
        lock (_changing)
        {
            Array.ForEach(_next, outlet => outlet.Mount.SetOnline(online));
            _online = online;
        }
    }

    /// <summary>Before each piece goes into the corrector.</summary>
    public void Begin(GpsTime clock)
    {
        (_outlets, _clock, _hasObservations, CompletedEpoch) = (_next, clock, false, null);
        _positionEnds.Clear();
    }

    public void OnRawObservation(in Message message, GpsTime time, bool isDated) => Tap.OnObservation(message, time, isDated);

    public void OnMessage(in Message message, PhaseIndex? phases, GpsTime? time)
    {
        Tap.OnMessage(message);
        Profile.Note(message, phases, time ?? _clock);
    }

    public void OnRelease(in Message message, GpsTime? time)
    {
        bool wasInEpoch = _epochs.InEpoch;
        EpochStep step = _epochs.Step(message);
        _boundaryPlace = !wasInEpoch || step.BreaksOff ? _lastEnd : _boundaryPlace;
        (_lastEnd, _hasObservations) = (message.End, _hasObservations | step.IsObservation);
        CompletedEpoch = step.BreaksOff ? _latest : CompletedEpoch;
        (CompletedEpoch, _latest) = (step is { IsObservation: true, MoreFollows: false } ? time : CompletedEpoch, time);
        if (!step.IsObservation)
        {
            NoteStation(message);
        }

        foreach (Outlet outlet in _outlets)
        {
            outlet.Filter?.Add(message, step);
        }
    }

    /// <summary>The connection has ended, or the corrector has: nothing is held back or remembered any longer.</summary>
    public void Break()
    {
        _epochs.Reset();
        _stationMessages.Clear();
        Array.ForEach(_outlets, outlet => outlet.Filter?.EndEpoch());
    }

    /// <param name="place">How many bytes of the corrector's stream lie before <paramref name="ready"/>.</param>
    public void Publish(Rewritten ready, long place, Ecef? position)
    {
        if (_shared.Version != _stationMessages.Version || _shared.Outlets != _outlets)
        {
            ShareStationMessages(position);
        }

        EpochMarks marks = new(
            _epochs.InEpoch ? (int)Math.Clamp(_boundaryPlace - place, -1, ready.Edited.Length) : ready.Edited.Length,
            _hasObservations);
        _positionOffsets.Clear();
        foreach (long end in _positionEnds)
        {
            _positionOffsets.Add((int)Math.Clamp(end - place, 0, ready.Edited.Length));
        }

        foreach (Outlet outlet in _outlets)
        {
            if (outlet.Filter is { } filter)
            {
                // A filter holds messages back, so the only place known in what it gives is the end of an epoch.
                bool isDue = outlet.IsAdditionDue || _positionEnds.Count > 0;
                outlet.IsAdditionDue = isDue && filter.Boundary < 0;
                Publish(
                    outlet,
                    filter.Ready,
                    new EpochMarks(filter.Boundary, filter.HasObservations),
                    isDue && filter.Boundary >= 0 ? [filter.Boundary] : []);
                filter.Clear();
            }
            else
            {
                Publish(outlet, outlet.IsRaw ? ready.Original : ready.Edited, marks, CollectionsMarshal.AsSpan(_positionOffsets));
            }
        }

        Tap.OnBytes(ready.Original, _clock);
    }

    private void NoteStation(in Message message)
    {
        _stationMessages.Note(message, _clock);
        if (StationMessages.IsPosition(message))
        {
            _positionEnds.Add(message.End);
        }
    }

    /// <param name="places">Where the mount's added messages go.</param>
    private void Publish(Outlet outlet, ReadOnlySpan<byte> piece, EpochMarks marks, ReadOnlySpan<int> places)
    {
        ReadOnlySpan<byte> data =
            outlet.AddedFrames.Length == 0 || places.IsEmpty ? piece : _splicer.Insert(piece, places, outlet.AddedFrames, ref marks);
        outlet.Mount.Publish(data, marks);
        outlet.Cutter?.Take(data, marks, CompletedEpoch);
    }

    private void ShareStationMessages(Ecef? position)
    {
        _shared = (_stationMessages.Version, _outlets);
        Location? site = position?.ToLocation();
        foreach (Outlet outlet in _outlets)
        {
            (Mount mount, _, MessageFilter? filter) = outlet;
            (outlet.AddedTypes, outlet.AddedFrames) = _stationMessages.Additions(outlet.Added, filter?.Kept);
            mount.StationMessages = [.. _stationMessages.Frames(filter?.Kept), .. outlet.AddedFrames];
            mount.Location = _stationMessages.HasPosition(filter?.Kept) ? site : null;
        }
    }
}
