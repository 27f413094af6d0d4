using RealtimeMultipath.Rtcm.Filtering;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Service.Stations;

/// <summary>
/// The latest of the messages that a rover needs before it can use any observation. RTCM 3 only: an RTCM 2 frame cannot be
/// put in front of a running parity chain.
/// </summary>
internal sealed class StationMessages
{
    private static readonly int[] Types = [1005, 1006, 1007, 1008, 1032, 1033, 1230];

    private readonly byte[]?[] _payloads = new byte[Types.Length][];

    /// <summary>Counts changes.</summary>
    public int Version { get; private set; }

    public void Note(in Message message)
    {
        if (Array.IndexOf(Types, message.Type) is >= 0 and int place && !message.Data.SequenceEqual(_payloads[place]))
        {
            _payloads[place] = message.Data.ToArray();
            Version++;
        }
    }

    /// <summary>The next connection may bring another station, whose observations must not meet these coordinates.</summary>
    public void Clear()
    {
        Array.Clear(_payloads);
        Version++;
    }

    public bool HasPosition(MessageSet? kept) => Present(kept).Any(place => Types[place] is 1005 or 1006);

    public byte[] Frames(MessageSet? kept) => [.. Present(kept).SelectMany(place => Rtcm3Frame.Wrap(_payloads[place]))];

    private IEnumerable<int> Present(MessageSet? kept) =>
        Enumerable.Range(0, Types.Length).Where(place => _payloads[place] is not null && kept?.Contains(Types[place]) != false);
}
