using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rtcm.Filtering;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Logs;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Rtcm.Converting;

/// <summary>
/// Turns the messages of an RTCM 2 or RTCM 3 stream into RTCM 3 frames of another format, rate or choice of signals. It serves one
/// thread, and allocates nothing per epoch.
/// </summary>
internal sealed class StreamConverter
{
    // Message 1013 without its list of messages: the count of them lies at bit 57, and the leap seconds follow it.
    private const int ShortScheduleBytes = 9;

    private readonly ObservationMessage _message = new();
    private readonly PhaseIndex _index = new();
    private readonly Rtcm2Station _rtcm2Station = new();
    private readonly SourceChoice[] _choices = [.. Enum.GetValues<GnssSystem>().Select(_ => new SourceChoice())];
    private readonly SystemEpoch[] _gathered = [new(GnssSystem.Gps), new(GnssSystem.Glonass), new(GnssSystem.Sbas)];
    private readonly EpochSchedule _schedule;
    private readonly EpochOutput _output;
    private readonly PhaseTracks _tracks = new();
    private readonly MsmRewriter _rewriter;
    private readonly SignalGatherer _gatherer;
    private readonly MessageBuilder _builder;

    /// <param name="kept">If null, all types may leave.</param>
    /// <param name="orbits">They tell the GLONASS channels that the stream leaves out.</param>
    public StreamConverter(ConversionOptions options, MessageSet? kept = null, OrbitStore? orbits = null)
    {
        Options = options;
        Kept = kept;
        Channels = new GlonassChannels(orbits);
        _schedule = new EpochSchedule(options.Interval);
        _output = new EpochOutput(!options.Selection.IsAll || options.Format == OutputFormat.Legacy || kept?.LacksObservations == true);
        SourceLocks locks = new();
        _rewriter = new MsmRewriter(options.Selection, _tracks, locks, Channels, Omissions);
        _gatherer = new SignalGatherer(options.Selection, _tracks, locks, Omissions);
        _builder = new MessageBuilder(_tracks, Channels, _output, Omissions);
    }

    public ConversionOptions Options { get; }

    /// <summary>The types that may leave, as they are called after the conversion. May be replaced from any thread.</summary>
    public MessageSet? Kept { get; set; }

    public GlonassChannels Channels { get; }

    public Omissions Omissions { get; } = new();

    /// <summary>Whole frames, gathered since <see cref="Clear"/>.</summary>
    public ReadOnlySpan<byte> Ready => _output.Ready;

    /// <inheritdoc cref="EpochOutput.Boundary"/>
    public int Boundary => _output.Boundary;

    /// <summary>Of <see cref="Ready"/>.</summary>
    public bool HasObservations => _output.HasObservations;

    public long SourceEpochs => _schedule.Epochs;

    /// <summary>Those that were not skipped.</summary>
    public long DueEpochs => _schedule.DueEpochs;

    /// <summary>Forgets <see cref="Ready"/>.</summary>
    public void Clear() => _output.Clear();

    /// <param name="message">It is not changed.</param>
    /// <param name="near">The stream's present, which completes the message's time tag.</param>
    public void Add(in Message message, GpsTime near)
    {
        int type = message.KnownType;
        if (ObservationFormat.Of(type) is not null)
        {
            AddRtcm3(message, near);
        }
        else if (type is 18 or 19)
        {
            AddRtcm2(message, near);
        }
        else if (message.Format == RtcmFormat.Rtcm3)
        {
            Channels.LearnFromEphemeris(message);
            Pass(message.Data);
        }
        else if (_rtcm2Station.TryTranslate(message, out Span<byte> payload))
        {
            Pass(payload);
        }
        else
        {
            Omissions.AddRtcm2(type);
        }
    }

    /// <summary>The connection or the file has ended, so nothing is held back any longer.</summary>
    public void Break()
    {
        EndEpoch(isAnnounced: false);
        _schedule.Break();
    }

    /// <summary>
    /// After a rehearsal with a file's first epochs: forgets them, but not which messages an epoch has. The first epoch is then
    /// converted as well as any other.
    /// </summary>
    public void StartOver()
    {
        Break();
        Clear();
        _schedule.StartOver();
        foreach (SourceChoice choice in _choices)
        {
            choice.StartOver();
        }

        _tracks.Clear();
        _builder.Forget();
        Omissions.Clear();
    }

    private void Pass(Span<byte> payload)
    {
        int type = new Message(RtcmFormat.Rtcm3, payload).Type;
        if (payload.Length < 2 || Kept?.Contains(type) == false || !Options.Passes(type))
        {
            return;
        }

        if (type != LogDate.Type || payload.Length < ShortScheduleBytes || LogDate.Read(payload) is not null)
        {
            _output.Pass(payload);
            return;
        }

        // Its list of the base's messages would be wrong for this stream. Its date stays.
        Span<byte> shortened = stackalloc byte[ShortScheduleBytes];
        payload[..ShortScheduleBytes].CopyTo(shortened);
        Bits.Write(shortened, 57, 5, 0);
        Bits.Write(shortened, 70, 2, 0);
        _output.Pass(shortened);
    }

    private void AddRtcm3(in Message message, GpsTime near)
    {
        // A day that ends in a leap second is one second longer.
        if (!_message.TryRead(message.Data) || _message.Tag is var tag && tag.Offset.Ticks >= tag.Period.Ticks + TimeSpan.TicksPerSecond)
        {
            Omissions.Add(Omission.Malformed);
            return;
        }

        GnssSystem system = _message.System;
        GpsTime time = tag.Near(near);
        if (tag.Offset < TimeSpan.Zero)
        {
            // Some receivers let BeiDou time go negative at the start of a GPS week, which makes RTKLIB lose the week.
            _message.SetTime(time);
            tag = _message.Tag;
        }

        bool moreFollows = _message.MoreFollows;
        Place(system, time);
        if (system == GnssSystem.Glonass)
        {
            Channels.Learn(_message);
        }

        bool isUsed = false;
        if (!_message.HasWholeRanges)
        {
            Omissions.Add(Omission.NoWholeRanges);
        }
        else
        {
            // The legacy messages of GPS may hold SBAS satellites too.
            isUsed = !_message.IsMsm && HasSbas() && Convert(GnssSystem.Sbas, tag, time, moreFollows: true);
            isUsed |= Convert(system, tag, time, !_schedule.WouldEnd(moreFollows));
        }

        Finish(system, time, moreFollows, isUsed);
    }

    private bool HasSbas()
    {
        const int HighestGpsNumber = 32;
        for (int signal = 0; signal < _message.SignalCount && _message.System == GnssSystem.Gps; signal++)
        {
            if (_message.SatelliteIdOf(signal) > HighestGpsNumber)
            {
                return true;
            }
        }

        return false;
    }

    /// <returns>Whether signals of the message are on their way out.</returns>
    private bool Convert(GnssSystem system, TimeTag tag, GpsTime time, bool moreFollows)
    {
        int type = Options.TypeFor(system, _message.Type);
        if (!Admits(system, _message.Type, type, time, _message.SignalCount))
        {
            return false;
        }

        if (type == 0)
        {
            if (_schedule.IsDue)
            {
                _gatherer.LeaveOut(_message, system);
            }

            return false;
        }

        bool isUnrolled = !_message.IsMsm && MsmLayout.IsMsm(type);
        MessageFamily family = _message.IsMsm ? MessageFamily.Msm : MessageFamily.Legacy;
        PhaseOrigin origin = new(family, _message.Station, tag, HasOwnCycles: isUnrolled && !Options.IsFile);
        if (_message.IsMsm && MsmLayout.IsMsm(type))
        {
            bool hasSignals = _rewriter.Rewrite(_message, origin, time, _schedule.IsDue ? type : 0);
            if (hasSignals)
            {
                _message.MoreFollows = moreFollows;
                _output.Offer(_message, time);
            }

            return hasSignals;
        }

        SystemEpoch epoch = Gathered(system, type, time, MessageHeader.Of(_message));
        _gatherer.Take(_message, origin, epoch, _schedule.IsDue);

        // A legacy message has all of its satellites' signals.
        if (_schedule.IsDue && (!_message.IsMsm || epoch.CountMessage()))
        {
            _builder.Build(epoch, moreFollows);
        }

        return true;
    }

    private void AddRtcm2(in Message message, GpsTime near)
    {
        if (!_index.ReadSignals(message))
        {
            Omissions.Add(Omission.Malformed);
            return;
        }

        // RTCM 2 counts microseconds, and RTCM 3 milliseconds.
        const int MoreFollowsBit = 24;
        GnssSystem system = _index.Tag.System;
        TimeTag tag = _index.Tag with { Offset = TimeSpan.FromMilliseconds((long)Math.Round(_index.Tag.Offset.TotalMilliseconds)) };
        GpsTime time = tag.Near(near);
        if (_index.Satellites.IsEmpty)
        {
            return;
        }

        bool moreFollows = Bits.IsSet(message.Body, MoreFollowsBit);
        Place(system, time);
        int type = Options.TypeFor(system, message.Type);
        bool isUsed = Admits(system, message.Type, type, time, _index.Slots.Length);
        if (isUsed)
        {
            PhaseOrigin origin = new(MessageFamily.Rtcm2, Rtcm2Station.NumberOf(message), tag, HasOwnCycles: true);
            SystemEpoch epoch = Gathered(system, type, time, new MessageHeader(origin.Station));
            _gatherer.Take(message, _index, origin, epoch, _schedule.IsDue, (tag.Offset - _index.Tag.Offset).TotalSeconds);
            if (_schedule.IsDue && epoch.CountMessage())
            {
                _builder.Build(epoch, !_schedule.WouldEnd(moreFollows));
            }
        }

        Finish(system, time, moreFollows, isUsed);
    }

    private bool Admits(GnssSystem system, int sourceType, int type, GpsTime time, int signals)
    {
        if (!Options.Selection.Has(system) || (type != 0 && Kept?.Contains(type) == false))
        {
            return false;
        }

        bool isAdmitted = _choices[(int)system].Admits(sourceType, time);
        Omissions.Add(Omission.Copy, !isAdmitted && _schedule.IsDue ? signals : 0);
        return isAdmitted;
    }

    private SystemEpoch Gathered(GnssSystem system, int type, GpsTime time, MessageHeader header)
    {
        SystemEpoch epoch = _gathered[Math.Min((int)system, _gathered.Length - 1)];
        epoch.Type = type;
        epoch.Time = time;
        epoch.Header = header;
        return epoch;
    }

    private void Place(GnssSystem system, GpsTime time)
    {
        if (!_schedule.IsNew(system, time))
        {
            return;
        }

        EndEpoch(isAnnounced: false);
        foreach (SystemEpoch epoch in _gathered)
        {
            epoch.EndEpoch();
        }

        _schedule.Begin(time);
    }

    private void Finish(GnssSystem system, GpsTime time, bool moreFollows, bool isUsed)
    {
        if (_schedule.Take(system, time, moreFollows, isUsed))
        {
            EndEpoch(isAnnounced: true);
        }
        else
        {
            _output.Continue();
        }
    }

    private void EndEpoch(bool isAnnounced)
    {
        foreach (SystemEpoch epoch in _gathered)
        {
            _builder.Build(epoch, moreFollows: false);
        }

        _output.EndEpoch(isAnnounced);
    }
}
