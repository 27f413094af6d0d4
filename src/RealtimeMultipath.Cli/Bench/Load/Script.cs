using System.Runtime.InteropServices;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Rtcm;
using RealtimeMultipath.Rtcm.Ephemerides;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Simulation;

namespace RealtimeMultipath.Cli.Bench.Load;

/// <summary>What every station sends: epochs that take turns, each with the bits that a correcting caster must leave alone.</summary>
internal sealed class Script : IMessageHandler
{
    // Some hours of a large stream at 1 Hz.
    private const int MaxCaptureBytes = 32 << 20;
    private const int PrefacePartBytes = 1024;

    // A position that comes later may be another station's.
    private const int EpochsWithFirstPosition = 60;

    private readonly PhaseIndex _index = new();
    private readonly EpochTracker _tracker = new();
    private readonly List<int> _ends = [];
    private readonly List<byte> _preface = [];
    private readonly byte[] _stream;
    private readonly byte[] _fixedBits;

    /// <param name="stream">RTCM 3.</param>
    /// <param name="name">For an error's message.</param>
    /// <exception cref="InputException">It has no epochs.</exception>
    public Script(byte[] stream, string name = "The capture")
    {
        _stream = stream;
        _fixedBits = new byte[stream.Length];
        Array.Fill(_fixedBits, byte.MaxValue);
        new RtcmRewriter(this).Push(stream);
        if (_ends.Count == 0)
        {
            throw new InputException($"{name} holds no whole epoch of RTCM 3 observations. 'inspect' shows what it holds.");
        }

        Epochs = [.. _ends.Prepend(0).Zip(_ends, (start, end) => new Epoch(stream[start..end], _fixedBits[start..end]))];
        Preface = [.. _preface.Chunk(PrefacePartBytes).Select(Epoch.Unchanging)];
    }

    public Epoch[] Epochs { get; }

    /// <summary>All orbits and station messages, so that correction is complete from the first epoch.</summary>
    public Epoch[] Preface { get; }

    /// <summary>One simulated station, from the present second on.</summary>
    public static Script Simulated(int epochs = 600)
    {
        var station = SimulatedStation.Example(seed: 1);
        long firstSecond = GpsTime.FromUtc(DateTimeOffset.UtcNow).Ticks / TimeSpan.TicksPerSecond;
        GpsTime first = new(firstSecond * TimeSpan.TicksPerSecond);
        return new Script([.. Enumerable.Range(0, epochs).SelectMany(second => station.NextEpoch(first.AddSeconds(second)))]);
    }

    /// <summary>The start of a recording or a receiver's log, which may be compressed.</summary>
    /// <exception cref="InputException">It cannot be read, or has no epochs.</exception>
    public static Script Read(string path)
    {
        using MemoryStream stream = new();
        foreach (ReadOnlyMemory<byte> block in RtcmInput.OfFile(path).Blocks())
        {
            stream.Write(block.Span);
            if (stream.Length >= MaxCaptureBytes)
            {
                break;
            }
        }

        return new Script(stream.ToArray(), path);
    }

    bool IMessageHandler.Handle(in Message message)
    {
        if (message.Format != RtcmFormat.Rtcm3)
        {
            return false;
        }

        int end = (int)message.End;
        int payload = end - Rtcm3Frame.CrcBytes - message.Data.Length;
        if (_index.Read(message) == IndexResult.Indexed)
        {
            Array.Clear(_fixedBits, end - Rtcm3Frame.CrcBytes, Rtcm3Frame.CrcBytes);
            foreach (PhaseSlot slot in _index.Slots)
            {
                Bits.Write(_fixedBits.AsSpan(payload), slot.BitOffset, _index.Field.Width, 0);
            }
        }
        else if (EphemerisReader.IsEphemeris(message.KnownType) || (message.Type is 1005 or 1006 && _ends.Count < EpochsWithFirstPosition))
        {
            byte[] frame = _stream[(payload - Rtcm3Frame.HeaderBytes)..end];
            if (CollectionsMarshal.AsSpan(_preface).IndexOf(frame) < 0)
            {
                _preface.AddRange(frame);
            }
        }

        if (_tracker.Step(message) is { IsObservation: true, MoreFollows: false })
        {
            _ends.Add(end);
        }

        return false;
    }
}
