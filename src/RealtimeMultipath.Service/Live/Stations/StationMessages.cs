using RealtimeMultipath.Rtcm;
using RealtimeMultipath.Rtcm.Filtering;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>
/// The latest of the messages that a rover needs before it can use any observation. RTCM 3 only: an RTCM 2 frame cannot be
/// put in front of a running parity chain.
/// </summary>
internal sealed class StationMessages
{
    private static readonly int[] Types = [1005, 1006, 1007, 1008, 1032, 1033, 1230];

    // Longer than any base takes to repeat itself, or a source to reconnect.
    private static readonly TimeSpan Memory = TimeSpan.FromMinutes(5);

    private readonly byte[]?[] _payloads = new byte[Types.Length][];

    // When each type last came, if of late. It outlasts a connection, so that the next does not begin with a message of ours.
    private readonly GpsTime?[] _cameAt = new GpsTime?[Types.Length];
    private int? _stationNumber;

    /// <summary>Counts changes.</summary>
    public int Version { get; private set; }

    public static bool IsPosition(in Message message) => message is { Type: 1005 or 1006, Data.Length: >= 19 };

    public void Note(in Message message, GpsTime clock)
    {
        if (Array.IndexOf(Types, message.Type) is not (>= 0 and int place))
        {
            return;
        }

        if (!message.Data.SequenceEqual(_payloads[place]))
        {
            _payloads[place] = message.Data.ToArray();
            _stationNumber = IsPosition(message) ? (int)Bits.Read(message.Data, 12, 12) : _stationNumber;
            Version++;
        }

        Version += _cameAt[place] is null ? 1 : 0;
        _cameAt[place] = clock;
        for (int other = 0; other < Types.Length; other++)
        {
            if (_cameAt[other]?.DistanceTo(clock) > Memory)
            {
                _cameAt[other] = null;
                Version++;
            }
        }
    }

    /// <summary>The next connection may bring another station, whose observations must not meet these coordinates.</summary>
    public void Clear()
    {
        Array.Clear(_payloads);
        _stationNumber = null;
        Version++;
    }

    public bool HasPosition(MessageSet? kept) => Present(kept).Any(place => Types[place] is 1005 or 1006);

    public byte[] Frames(MessageSet? kept) => [.. Present(kept).SelectMany(place => Rtcm3Frame.Wrap(_payloads[place]))];

    /// <summary>The wanted messages that a mount would otherwise lack. None before a position has told the station's number.</summary>
    public (int[] Types, byte[] Frames) Additions(AddedMessages? wanted, MessageSet? kept)
    {
        if (wanted is null || _stationNumber is not { } number)
        {
            return ([], []);
        }

        StationReader reader = new();
        foreach (int place in Present(null))
        {
            reader.Read(new Message(RtcmFormat.Rtcm3, _payloads[place]));
        }

        // After a reconnect the base will name its antenna again, and another name meanwhile would shift the rovers' heights.
        StationInfo said = reader.Info;
        if ((wanted.Antenna ?? said.Antenna) is null
            && Types.Index().Any(one => one.Item is 1007 or 1008 or 1033 && _cameAt[one.Index] is not null && _payloads[one.Index] is null))
        {
            return ([], []);
        }

        string antenna = wanted.Antenna ?? said.Antenna ?? AddedMessages.NullAntenna;
        string serial = antenna == said.Antenna ? said.AntennaSerial ?? "" : "";
        int[] types = [.. wanted.Types.Where(type => _cameAt[Array.IndexOf(Types, type)] is null || kept?.Contains(type) == false)];
        byte[] Encode(int type) => type == 1008
            ? StationWriter.Encode1008(number, antenna, serial)
            : StationWriter.Encode1033(number, antenna, serial, wanted.Receiver ?? said.Receiver ?? "");
        return (types, [.. types.SelectMany(type => Rtcm3Frame.Wrap(Encode(type)))]);
    }

    private IEnumerable<int> Present(MessageSet? kept) =>
        Enumerable.Range(0, Types.Length).Where(place => _payloads[place] is not null && kept?.Contains(Types[place]) != false);
}
