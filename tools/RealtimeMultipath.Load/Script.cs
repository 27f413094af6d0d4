using System.Runtime.InteropServices;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rtcm;
using RealtimeMultipath.Rtcm.Ephemerides;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Simulation;

namespace RealtimeMultipath.Load;

/// <summary>What every station sends: epochs that take turns, each with the bits that a correcting caster must leave alone.</summary>
internal sealed class Script : IMessageHandler
{
    private readonly PhaseIndex _index = new();
    private readonly EpochTracker _tracker = new();
    private readonly List<int> _ends = [];
    private readonly List<byte> _preface = [];
    private readonly byte[] _stream;
    private readonly byte[] _fixedBits;

    /// <param name="stream">RTCM 3.</param>
    /// <exception cref="InputException">It has no epochs.</exception>
    public Script(byte[] stream)
    {
        (_stream, _fixedBits) = (stream, [.. stream.Select(_ => byte.MaxValue)]);
        new RtcmRewriter(this).Push(stream);
        Epochs = _ends.Count > 0
            ? [.. _ends.Prepend(0).Zip(_ends, (start, end) => new Epoch(stream[start..end], _fixedBits[start..end]))]
            : throw new InputException("The capture holds no RTCM 3 observations.");
        Preface = [.. _preface.Chunk(1024).Select(bytes => new Epoch(bytes, [.. bytes.Select(_ => byte.MaxValue)]))];
    }

    public Epoch[] Epochs { get; }

    /// <summary>All orbits and station messages, so that correction is complete from the first epoch.</summary>
    public Epoch[] Preface { get; }

    public static Script Simulated()
    {
        var station = SimulatedStation.Example(seed: 1);
        long first = GpsTime.FromUtc(DateTimeOffset.UtcNow).Ticks / TimeSpan.TicksPerSecond;
        return new Script(
            [.. Enumerable.Range(0, 600).SelectMany(i => station.NextEpoch(new GpsTime((first + i) * TimeSpan.TicksPerSecond)))]);
    }

    bool IMessageHandler.Handle(in Message message)
    {
        if (message.Format != RtcmFormat.Rtcm3)
        {
            return false;
        }

        int end = (int)message.End, payload = end - Rtcm3Frame.CrcBytes - message.Data.Length;
        if (_index.Read(message) == IndexResult.Indexed)
        {
            Array.Clear(_fixedBits, end - Rtcm3Frame.CrcBytes, Rtcm3Frame.CrcBytes);
            foreach (PhaseSlot slot in _index.Slots)
            {
                Bits.Write(_fixedBits.AsSpan(payload), slot.BitOffset, _index.Field.Width, 0);
            }
        }
        else if (EphemerisReader.IsEphemeris(message.KnownType) || (message.Type is 1005 or 1006 && _ends.Count < 60))
        {
            byte[] frame = _stream[(payload - Rtcm3Frame.HeaderBytes)..end];
            _preface.AddRange(CollectionsMarshal.AsSpan(_preface).IndexOf(frame) < 0 ? frame : []);
        }

        if (_tracker.Step(message) is { IsObservation: true, MoreFollows: false })
        {
            _ends.Add(end);
        }

        return false;
    }
}
