using System.Diagnostics;
using System.Net.Sockets;
using System.Runtime.CompilerServices;
using HdrHistogram;

namespace RealtimeMultipath.Cli.Bench.Load;

/// <summary>
/// Plays all stations and rovers on one thread, which leaves the other cores to the caster. The stations send on the same
/// instant, as real ones do. The methods that read the clock are optimised at once, so that none is compiled anew while it measures.
/// </summary>
internal sealed class LoadRun(LoadPlan plan, Script script, CancellationToken stop = default) : IDisposable
{
    // A caster may hold back an unfinished frame, and none is longer than this.
    private const int LongestFrameBytes = 1100;

    // So that a request to stop is seen soon, even at a low rate.
    private const int LongestWaitMilliseconds = 250;

    // Some casters send the rest of their reply a moment after its first line.
    private static readonly TimeSpan ReplyWait = TimeSpan.FromSeconds(0.3);

    private readonly List<Socket> _sources = [];
    private readonly List<Rover> _rovers = [];
    private readonly List<SentEpoch> _sent = [];
    private readonly List<Delivery> _deliveries = [];
    private readonly FrameCounter? _sentFrames = plan.CountsFrames ? new() : null;
    private readonly ReadySockets _ready = new(plan.UsesEpoll);
    private readonly byte[] _buffer = new byte[1 << 16];
    private readonly LongHistogram _latency = new(600_000_000, 3);
    private long _streamBytes;
    private long _owedBytes;
    private long _receivedBytes;
    private long _wrongBytes;
    private long _changedDeliveries;
    private int _closedRovers;
    private int _playedEpochs;
    private int _timedEpochs;
    private int _lateEpochs;

    public LoadResult Result =>
        new(_latency, _receivedBytes, _owedBytes, _wrongBytes, _changedDeliveries / Math.Max(1.0, _latency.TotalCount))
        {
            Deliveries = _deliveries,
            LateEpochs = _lateEpochs,
        };

    /// <summary>At least one. Rounding first keeps 0.07 s at 100 Hz from counting as more than seven.</summary>
    public static int EpochsIn(double seconds, double epochsPerSecond) =>
        Math.Max(1, (int)Math.Ceiling(Math.Round(seconds * epochsPerSecond, 6)));

    /// <inheritdoc cref="Play"/>
    public LoadResult Run(Action? beforeEpoch = null)
    {
        Begin();
        Play(plan.Seconds, timed: true, beforeEpoch);
        return Result;
    }

    /// <summary>Connects everyone, sends the orbits and the position, and plays the epochs that are not timed.</summary>
    public void Begin(bool sendsPreface = true)
    {
        Connect();
        foreach (Epoch part in sendsPreface ? script.Preface : [])
        {
            Send(part, timed: false);
            ReceiveWhatIsOwed(spareBytes: (long)LongestFrameBytes * _rovers.Count);
        }

        if (plan.WarmUpSeconds > 0)
        {
            Play(plan.WarmUpSeconds, timed: false);
        }
    }

    /// <summary>Sends epochs, each after its pause, and waits for the last to arrive.</summary>
    public void Play(double seconds, bool timed, Action? beforeEpoch = null)
    {
        int epochs = EpochsIn(seconds, plan.EpochsPerSecond);
        if (timed && plan.KeepsDeliveries)
        {
            // Growing the list would hold up a delivery.
            _deliveries.EnsureCapacity(_deliveries.Count + (epochs * _rovers.Count));
        }

        long interval = Ticks(1 / plan.EpochsPerSecond);
        long dueAt = Stopwatch.GetTimestamp();
        for (int i = 0; i < epochs; i++)
        {
            dueAt += interval;
            ReceiveUntil(dueAt);
            if (timed && Stopwatch.GetTimestamp() > dueAt + interval)
            {
                _lateEpochs++;
            }

            beforeEpoch?.Invoke();
            Send(script.Epochs[_playedEpochs++ % script.Epochs.Length], timed);
        }

        ReceiveWhatIsOwed(spareBytes: 0);
    }

    public void Dispose()
    {
        foreach (Socket socket in _rovers.Select(rover => rover.Socket).Concat(_sources))
        {
            socket.Dispose();
        }

        _ready.Dispose();
    }

    private static long Ticks(double seconds) => (long)(seconds * Stopwatch.Frequency);

    private void Connect()
    {
        for (int station = 0; station < plan.Stations; station++)
        {
            _sources.Add(Handshake.Source(plan, station));
        }

        for (int key = 0; key < plan.Stations * plan.RoversEach; key++)
        {
            stop.ThrowIfCancellationRequested();
            (int station, int number) = Math.DivRem(key, plan.RoversEach);
            Rover rover = new(Handshake.Rover(plan, station), station, number) { Counter = plan.CountsFrames ? new() : null };
            _rovers.Add(rover);
            _ready.Add(rover.Socket, key);
        }

        Thread.Sleep(ReplyWait);
        foreach (Rover rover in _rovers)
        {
            Handshake.Drain(rover.Socket);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Send(Epoch epoch, bool timed)
    {
        _sentFrames?.Push(epoch.Bytes);
        _streamBytes += epoch.Bytes.Length;
        _owedBytes += (long)epoch.Bytes.Length * _rovers.Count;
        long[] writtenAt = new long[plan.Stations];
        _sent.Add(new SentEpoch(epoch, timed ? _timedEpochs++ : null, writtenAt, _streamBytes, _sentFrames?.Frames ?? 0));
        for (int station = 0; station < writtenAt.Length; station++)
        {
            writtenAt[station] = Stopwatch.GetTimestamp();
            _sources[station].Send(epoch.Bytes);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReceiveUntil(long deadline)
    {
        // At least once, so that a caster which is behind is still read.
        do
        {
            double leftMilliseconds = Stopwatch.GetElapsedTime(Stopwatch.GetTimestamp(), deadline).TotalMilliseconds;
            ReceiveReady((int)Math.Clamp(Math.Ceiling(leftMilliseconds), 0, LongestWaitMilliseconds));
        }
        while (Stopwatch.GetTimestamp() < deadline);
    }

    /// <param name="spareBytes">What may stay owed.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReceiveWhatIsOwed(long spareBytes)
    {
        long deadline = Stopwatch.GetTimestamp() + Ticks(plan.LastWait.TotalSeconds);
        do
        {
            ReceiveReady(waitMilliseconds: 1);
        }
        while (_owedBytes > spareBytes && _closedRovers < _rovers.Count && Stopwatch.GetTimestamp() < deadline);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReceiveReady(int waitMilliseconds)
    {
        stop.ThrowIfCancellationRequested();
        int count = _ready.Wait(waitMilliseconds);
        for (int i = 0; i < count; i++)
        {
            Receive(_rovers[_ready[i]]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Receive(Rover rover)
    {
        int count = rover.Socket.Receive(_buffer, SocketFlags.None, out SocketError error);
        long now = Stopwatch.GetTimestamp();
        if (count <= 0 && error != SocketError.WouldBlock)
        {
            _ready.Remove(rover.Socket);
            _closedRovers++;
        }

        ReadOnlySpan<byte> came = _buffer.AsSpan(0, Math.Max(0, count));
        _receivedBytes += came.Length;
        if (rover.Counter is { } counter)
        {
            TakeFrames(rover, counter, came, now);
        }
        else
        {
            TakeBytes(rover, came, now);
        }
    }

    private void TakeBytes(Rover rover, ReadOnlySpan<byte> rest, long now)
    {
        while (!rest.IsEmpty && rover.NextEpoch < _sent.Count)
        {
            Epoch epoch = _sent[rover.NextEpoch].Epoch;
            ReadOnlySpan<byte> part = rest[..Math.Min(rest.Length, epoch.Bytes.Length - rover.Offset)];
            _wrongBytes += epoch.CountWrong(part, rover.Offset);
            _owedBytes -= part.Length;
            rover.IsChanged |= !part.SequenceEqual(epoch.Bytes.AsSpan(rover.Offset, part.Length));
            rover.Offset += part.Length;
            rest = rest[part.Length..];
            if (rover.Offset == epoch.Bytes.Length)
            {
                EndEpoch(rover, now);
            }
        }

        _wrongBytes += rest.Length;
    }

    // A damaged frame counts as one wrong byte, and an epoch that lacks a frame as lost whole.
    private void TakeFrames(Rover rover, FrameCounter counter, ReadOnlySpan<byte> came, long now)
    {
        _wrongBytes += counter.Push(came);
        while (rover.NextEpoch < _sent.Count && counter.Frames >= _sent[rover.NextEpoch].StreamFrames)
        {
            Epoch epoch = _sent[rover.NextEpoch].Epoch;
            rover.IsChanged = !epoch.Bytes.AsSpan().EndsWith(came);
            _owedBytes -= epoch.Bytes.Length;
            EndEpoch(rover, now);
        }
    }

    private void EndEpoch(Rover rover, long now)
    {
        SentEpoch sent = _sent[rover.NextEpoch];
        if (sent.TimedNumber is { } number)
        {
            Delivery delivery = new(number, rover.Station, rover.Number, sent.StreamBytes, sent.WrittenAt[rover.Station], now);
            _latency.RecordValue(Math.Min((long)Math.Round(delivery.Microseconds), _latency.HighestTrackableValue));
            _changedDeliveries += rover.IsChanged ? 1 : 0;
            if (plan.KeepsDeliveries)
            {
                _deliveries.Add(delivery);
            }
        }

        rover.NextEpoch++;
        rover.Offset = 0;
        rover.IsChanged = false;
    }

    /// <param name="TimedNumber">Null for an epoch that is not timed.</param>
    /// <param name="WrittenAt">By each station.</param>
    /// <param name="StreamBytes">All that a station has sent by the end of this epoch. <paramref name="StreamFrames"/> likewise.</param>
    private readonly record struct SentEpoch(Epoch Epoch, int? TimedNumber, long[] WrittenAt, long StreamBytes, long StreamFrames);

    private sealed class Rover(Socket socket, int station, int number)
    {
        public Socket Socket => socket;

        public int Station => station;

        public int Number => number;

        /// <summary>Only on a mount whose messages are written anew.</summary>
        public FrameCounter? Counter { get; init; }

        /// <summary>The epoch that it is receiving, as an index into all that have been sent.</summary>
        public int NextEpoch { get; set; }

        /// <summary>How many of that epoch's bytes have come.</summary>
        public int Offset { get; set; }

        public bool IsChanged { get; set; }
    }
}
