using System.Runtime.InteropServices;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Rtcm.Converting;
using RealtimeMultipath.Rtcm.Filtering;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>
/// Hands what leaves the corrector, or the cleaner, to its mounts, with the epochs marked. It runs on the station's thread.
/// </summary>
internal sealed class Distributor : IStreamListener
{
    private readonly EpochTracker _epochs = new();
    private readonly StationMessages _stationMessages = new();
    private readonly Lock _changing = new();
    private readonly Splicer _splicer = new();
    private readonly ContentWatch _contents = new();

    // Where the present block's position messages end: in the stream, and in the block.
    private readonly List<long> _positionEnds = [];
    private readonly List<int> _positionOffsets = [];
    private volatile MountFeed[] _next = [];
    private MountFeed[] _feeds = [];
    private volatile bool _online;
    private GpsTime _clock;
    private GpsTime? _latest;
    private long _boundaryPlace;
    private long _lastEnd;
    private bool _hasObservations;
    private Content _content;

    public StreamProfile Profile { get; } = new();

    public RawCopier Copier { get; } = new();

    /// <summary>A source is connected, whatever it sends.</summary>
    public bool IsOnline => _online;

    /// <summary>Of the present block.</summary>
    public bool HasObservations => _hasObservations;

    /// <summary>The time of the last epoch that ends in the present block.</summary>
    public GpsTime? CompletedEpoch { get; private set; }

    /// <summary>May be replaced from any thread, and applies from the next block.</summary>
    public MountFeed[] Feeds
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
            foreach (MountFeed feed in _next)
            {
                feed.Mount.SetConnected(online);
            }

            _online = online;
        }
    }

    /// <summary>Before each block goes into the corrector.</summary>
    public void Begin(GpsTime clock)
    {
        _feeds = _next;
        _clock = clock;
        _hasObservations = false;
        CompletedEpoch = null;
        _positionEnds.Clear();
    }

    public void OnRawObservation(in Message message, GpsTime time, bool isDated) => Copier.OnObservation(message, time, isDated);

    public void OnMessage(in Message message, PhaseIndex? phases, GpsTime? time)
    {
        Copier.OnMessage(message);
        Profile.Note(message, phases, time ?? _clock);
    }

    public void OnRelease(in Message message, GpsTime? time)
    {
        bool wasInEpoch = _epochs.InEpoch;
        EpochStep step = _epochs.Step(message);
        _contents.Note(message);

        // No epoch is half sent before this message if none was open, or if the open one has broken off.
        if (!wasInEpoch || step.BreaksOff)
        {
            _boundaryPlace = _lastEnd;
        }

        _lastEnd = message.End;
        _hasObservations |= step.IsObservation;
        if (step is { IsObservation: true, MoreFollows: false })
        {
            CompletedEpoch = time;
        }
        else if (step.BreaksOff)
        {
            // The epoch before this message has ended without saying so.
            CompletedEpoch = _latest;
        }

        _latest = time;
        if (!step.IsObservation)
        {
            NoteStation(message);
        }

        foreach (MountFeed feed in _feeds)
        {
            feed.Filter?.Add(message, step);
            feed.Converted?.Add(message, time ?? _clock);
        }
    }

    /// <summary>The connection has ended, or the corrector has: nothing is held back or remembered any longer.</summary>
    public void Break()
    {
        _epochs.Reset();
        _contents.EndConnection();
        _stationMessages.Clear();
        foreach (MountFeed feed in _feeds)
        {
            feed.Filter?.EndEpoch();
            feed.Converted?.Break();
        }
    }

    /// <param name="place">How many bytes of the corrector's stream lie before <paramref name="ready"/>.</param>
    public void Publish(Rewritten ready, long place, Ecef? position)
    {
        _content = _contents.EndBlock(ready.Original);

        // The last offset in this block at which no epoch is half sent; -1 if that place lies in an earlier block.
        int boundary = _epochs.InEpoch ? (int)Math.Clamp(_boundaryPlace - place, -1, ready.Edited.Length) : ready.Edited.Length;
        EpochMarks marks = new(boundary, _hasObservations);
        _positionOffsets.Clear();
        foreach (long end in _positionEnds)
        {
            _positionOffsets.Add((int)Math.Clamp(end - place, 0, ready.Edited.Length));
        }

        foreach (MountFeed feed in _feeds)
        {
            if (feed.Converted is not null)
            {
                continue;
            }

            ShareStationMessages(feed, _stationMessages, position);
            if (feed.Filter is { } filter)
            {
                EpochMarks filtered = new(filter.Boundary, filter.HasObservations);
                PublishRearranged(feed, filter.Ready, filtered, _positionEnds.Count > 0, CompletedEpoch);
                filter.Clear();
            }
            else
            {
                ReadOnlySpan<byte> block = feed.Kind == StreamKind.Raw ? ready.Original : ready.Edited;
                Publish(feed, block, marks, CollectionsMarshal.AsSpan(_positionOffsets), CompletedEpoch);
            }
        }

        // Converting takes time, so it comes after the mounts that need none.
        try
        {
            foreach (MountFeed feed in _feeds)
            {
                if (feed.Converted is { } converted)
                {
                    PublishConverted(feed, converted, position);
                }
            }
        }
        finally
        {
            Copier.OnBytes(ready.Original, _clock, _latest);
        }
    }

    private void PublishConverted(MountFeed feed, ConvertedStream stream, Ecef? position)
    {
        stream.Convert(_clock);
        ShareStationMessages(feed, stream.StationMessages, position);
        StreamConverter converter = stream.Converter;
        EpochMarks marks = new(converter.Boundary, converter.HasObservations);
        PublishRearranged(feed, converter.Ready, marks, stream.HasPosition, converter.HasObservations ? CompletedEpoch : null);
        stream.EndBlock();

        // The epochs that it skips on purpose must not make the mount pass for silent.
        if (_hasObservations && stream.IsSkipping)
        {
            feed.Mount.Vouch();
        }
    }

    // Added messages belong behind a position message. A filter or a converter moves the messages about, so that only the end
    // of an epoch is still a known place. The additions go there, and wait for a later block if this one has no such place.
    private void PublishRearranged(MountFeed feed, ReadOnlySpan<byte> block, EpochMarks marks, bool hasPosition, GpsTime? completed)
    {
        bool isDue = feed.IsAdditionDue || hasPosition;
        feed.IsAdditionDue = isDue && marks.Boundary < 0;
        Publish(feed, block, marks, isDue && marks.Boundary >= 0 ? [marks.Boundary] : [], completed);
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
    private void Publish(MountFeed feed, ReadOnlySpan<byte> block, EpochMarks marks, ReadOnlySpan<int> places, GpsTime? completed)
    {
        ReadOnlySpan<byte> data =
            feed.AddedFrames.Length == 0 || places.IsEmpty ? block : _splicer.Insert(block, places, feed.AddedFrames, ref marks);
        data = feed.Coordinates.Apply(data, ref marks);
        feed.Mount.Publish(data, marks, _content);
        feed.Packetiser?.Take(data, marks, completed);
    }

    private void ShareStationMessages(MountFeed feed, StationMessages messages, Ecef? position)
    {
        if (feed.Shared.Version == messages.Version && feed.Shared.Feeds == _feeds)
        {
            return;
        }

        feed.Shared = (messages.Version, _feeds);
        MessageSet? kept = feed.Kept;
        (feed.AddedTypes, feed.AddedFrames) = messages.Additions(feed.Added, kept);
        feed.Mount.StationMessages = feed.Coordinates.Apply([.. messages.Frames(kept), .. feed.AddedFrames]);
        feed.Mount.Location = messages.HasPosition(kept) ? position?.ToLocation() : null;
    }
}
