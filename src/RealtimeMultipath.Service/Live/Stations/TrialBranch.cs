using System.Buffers;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>
/// A copy of a station's raw bytes → a second pipeline → the trial mount. It has a thread of its own, so that the other mounts
/// never wait for it, not even if its map lies on a disk that hangs.
/// </summary>
internal sealed partial class TrialBranch
{
    /// <summary>Many minutes of the fullest stream. What comes while so much is waiting is lost to the trial mount.</summary>
    internal const int MaxWaitingBytes = 4 << 20;

    private readonly Queue<Item> _waiting = [];
    private readonly ILogger _logger;
    private readonly Task _working;
    private readonly Task _running;
    private int _waitingBytes;
    private bool _hasGap;

    public TrialBranch(string mount, StationPipeline pipeline, ILogger logger)
    {
        Mount = mount;
        Pipeline = pipeline;
        _logger = logger;
        _running = Task.Run(pipeline.RunAsync);
        _working = Task.Factory.StartNew(Work, default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    private enum Happening
    {
        Data,
        Connected,
        Disconnected,
        Gap,
        End,
    }

    public string Mount { get; }

    public StationPipeline Pipeline { get; }

    public void SetConnected(bool isConnected) => Add(new Item(isConnected ? Happening.Connected : Happening.Disconnected));

    /// <summary>It copies the bytes, and returns at once.</summary>
    public void Offer(ReadOnlySpan<byte> data)
    {
        if (Volatile.Read(ref _waitingBytes) > MaxWaitingBytes)
        {
            if (!_hasGap)
            {
                LogBehind(Mount);
                Add(new Item(Happening.Gap));
            }

            _hasGap = true;
            return;
        }

        _hasGap = false;
        byte[] copy = ArrayPool<byte>.Shared.Rent(data.Length);
        data.CopyTo(copy);
        Interlocked.Add(ref _waitingBytes, copy.Length);
        Add(new Item(Happening.Data, copy, data.Length));
    }

    /// <summary>Hands on what is waiting, and ends.</summary>
    public async Task EndAsync()
    {
        Add(new Item(Happening.End));
        await _working;
        Pipeline.Complete();
        await _running;
    }

    private static void Await(ValueTask task) => task.AsTask().GetAwaiter().GetResult();

    private void Add(Item item)
    {
        lock (_waiting)
        {
            _waiting.Enqueue(item);
            Monitor.Pulse(_waiting);
        }
    }

    private Item Take()
    {
        lock (_waiting)
        {
            while (_waiting.Count == 0)
            {
                Monitor.Wait(_waiting);
            }

            return _waiting.Dequeue();
        }
    }

    private void Work()
    {
        for (Item item = Take(); item.What != Happening.End; item = Take())
        {
            // After a gap the frame in hand will never be completed, just as at the end of a connection.
            if (item.What is Happening.Disconnected or Happening.Gap)
            {
                Await(Pipeline.DisconnectedAsync());
            }

            if (item.What is Happening.Connected or Happening.Gap)
            {
                Await(Pipeline.ConnectedAsync());
            }

            if (item.Buffer is { } buffer)
            {
                Write(buffer, item.Length);
            }
        }
    }

    private void Write(byte[] buffer, int length)
    {
        Await(Pipeline.WriteAsync(buffer.AsMemory(0, length)));
        ArrayPool<byte>.Shared.Return(buffer);
        if (Interlocked.Add(ref _waitingBytes, -buffer.Length) == 0)
        {
            Pipeline.Idle();
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Mount}: the trial mount has fallen behind, and leaves out data. The other mounts are not affected.")]
    private partial void LogBehind(string mount);

    private readonly record struct Item(Happening What, byte[]? Buffer = null, int Length = 0);
}
