using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Rtcm;
using RealtimeMultipath.Rtcm.Converting;
using RealtimeMultipath.Rtcm.Ephemerides;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Service.Tools.Converting;

/// <summary>What a first reading finds, so that a file's first epochs need not do without what it says later.</summary>
internal sealed class RecordingSurvey
{
    private const double BiasMetres = 0.02;
    private const int NoBias = short.MinValue;

    private readonly ObservationMessage _message = new();
    private readonly PhaseIndex _index = new();
    private readonly double?[] _biases = new double?[4];
    private TimeTag? _firstTag;
    private long _end;

    public GlonassChannels Channels { get; } = new(orbits: null);

    /// <summary>The first observation's time; null if nothing dates it.</summary>
    public StartDate? Start { get; private set; }

    public bool HasObservations => _firstTag is not null;

    public bool HasRtcm2Observations { get; private set; }

    /// <summary>The first position, and the first equipment that is named.</summary>
    public StationInfo Station { get; private set; }

    /// <summary>The numbers that the observations bear.</summary>
    public SortedSet<int> StationNumbers { get; } = [];

    /// <summary>From message 1230, for 1C, 1P, 2C and 2P.</summary>
    public IReadOnlyList<double?> GlonassBiases => _biases;

    public bool HasDoppler { get; private set; }

    /// <summary>The RTCM 3 messages that hold neither observations, nor orbits, nor the station.</summary>
    public SortedSet<int> OtherTypes { get; } = [];

    /// <summary>The bytes between RTCM 3 frames, such as NMEA.</summary>
    public long ForeignBytes { get; private set; }

    public void Take(in Message message, DatedReader reader)
    {
        if (message.Format == RtcmFormat.Rtcm3)
        {
            ForeignBytes += message.End - _end - message.Data.Length - Rtcm3Frame.HeaderBytes - Rtcm3Frame.CrcBytes;
        }

        _end = message.End;
        if (message.Format == RtcmFormat.Rtcm3 && _message.TryRead(message.Data))
        {
            StationNumbers.Add(_message.Station);
            HasDoppler |= _message.IsMsm && _message.Type % 10 is 5 or 7;
            NoteTag(_message.Tag, reader);
            if (_message.System == GnssSystem.Glonass)
            {
                Channels.Learn(_message);
            }
        }
        else if (message.KnownType == 18 && _index.ReadSignals(message))
        {
            HasRtcm2Observations = true;
            NoteTag(_index.Tag, reader);
        }
        else
        {
            Channels.LearnFromEphemeris(message);
            NoteBiases(message);
            NoteStation(reader.Station);
            int type = message.KnownType;
            bool isRead = type is (>= 1005 and <= 1008) or 1033 or 1230 || EphemerisReader.IsEphemeris(type);
            if (message.Format == RtcmFormat.Rtcm3 && message.Type > 0 && !isRead && !EpochTracker.IsObservation(type))
            {
                OtherTypes.Add(message.Type);
            }
        }
    }

    private void NoteTag(TimeTag tag, DatedReader reader)
    {
        // The tag that tells most of the date counts. Those of SBAS are days off in some streams.
        if (tag.System != GnssSystem.Sbas && (_firstTag is null || (Start is null && tag.Period > _firstTag.Value.Period)))
        {
            _firstTag = tag;
        }

        if (Start is null && _firstTag is { } first && reader.IsDated && reader.HasTime && tag.System != GnssSystem.Sbas)
        {
            Start = new StartDate(first.Near(reader.Time), HasHour: true);
        }
    }

    private void NoteStation(StationInfo said)
    {
        // RTCM 2 refines its position in a second message, and a 1006 may add the height to a 1005.
        StationInfo known = Station;
        bool isSamePlace = known.Position is null || known.Position.Value.DistanceTo(said.Position ?? default) < 0.02;
        Ecef? position = isSamePlace ? said.Position : known.Position;
        Station = new StationInfo(position, known.Antenna ?? said.Antenna, known.Receiver ?? said.Receiver)
        {
            AntennaSerial = known.AntennaSerial ?? said.AntennaSerial,
            AntennaHeightMetres = isSamePlace ? said.AntennaHeightMetres : known.AntennaHeightMetres,
        };
    }

    // After the station come a flag for observations that are already aligned, and a mask of the biases that follow.
    private void NoteBiases(in Message message)
    {
        ReadOnlySpan<byte> body = message.Body;
        if (message.KnownType != 1230 || body.Length < 4)
        {
            return;
        }

        bool isAligned = Bits.IsSet(body, 24);
        int offset = 32;
        for (int signal = 0; signal < _biases.Length && offset + 16 <= 8 * body.Length; signal++)
        {
            if (Bits.IsSet(body, 28 + signal))
            {
                long counts = Bits.ReadSigned(body, offset, 16);
                double? statedMetres = counts == NoBias ? null : counts * BiasMetres;
                _biases[signal] = isAligned ? 0 : statedMetres;
                offset += 16;
            }
        }
    }
}
