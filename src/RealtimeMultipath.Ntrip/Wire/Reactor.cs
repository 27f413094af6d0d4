using System.Net.Sockets;
using System.Runtime.CompilerServices;

namespace RealtimeMultipath.Ntrip.Wire;

/// <summary>
/// Threads that wait for sockets, and do what is due on the spot. The runtime hands each event to its thread pool, and that
/// hand-over costs several times as much as correcting and sending an epoch. For Linux.
/// </summary>
internal sealed class Reactor
{
    private const int BufferBytes = 1 << 14;

    // Stations send on the same instant, and a rover on this machine may need our core. So idle work waits for a short silence,
    // or on a thread that never has one for any gap, and then looks for new data after every few stations.
    private const int SilenceMilliseconds = 1;
    private const int MaxIdleDelayMilliseconds = 50;
    private const int IdleBatch = 4;

    private static readonly Lazy<Reactor[]> All =
        new(() => [.. Enumerable.Range(0, Environment.ProcessorCount).Select(_ => new Reactor(new Epoll()))]);
    private static int _turn;

    private readonly Epoll _epoll;
    private readonly Lock _changing = new();
    private readonly Stack<int> _freeKeys = [];
    private Watch?[] _watches = new Watch?[64];
    private int _keys;

    private Reactor(Epoll epoll)
    {
        _epoll = epoll;
        new Thread(Run) { IsBackground = true, Name = "streams" }.UnsafeStart();
    }

    /// <summary>Does what a ready socket allows, without waiting. It may be called when the socket is not ready after all.</summary>
    /// <param name="buffer">Shared by all sockets of the thread. Whoever must keep it puts a new one in its place.</param>
    /// <returns>False to end the watch.</returns>
    public delegate bool Handler(ref byte[] buffer);

    public static bool IsSupported => OperatingSystem.IsLinux();

    /// <summary>Completes on the thread pool, once the socket is ready.</summary>
    public static Task WaitAsync(Socket socket, uint interest, CancellationToken cancellation) =>
        All.Value[0].Start(socket, interest, static (ref _) => false, null, cancellation);

    /// <summary>Completes once the handler has said so, has thrown, or has returned for the last time after a cancellation.</summary>
    /// <param name="idle">Called some time after the handler, when no socket is ready.</param>
    public static Task ReadAsync(Socket socket, Handler handler, Action idle, CancellationToken cancellation) =>
        All.Value[(uint)Interlocked.Increment(ref _turn) % All.Value.Length].Start(socket, Epoll.Readable, handler, idle, cancellation);

    private async Task Start(Socket socket, uint interest, Handler handler, Action? idle, CancellationToken cancellation)
    {
        Watch watch = new(this, socket, handler, idle);
        lock (_changing)
        {
            watch.Key = _freeKeys.TryPop(out int free) ? free : _keys++;
            if (watch.Key == _watches.Length)
            {
                Array.Resize(ref _watches, 2 * watch.Key);
            }

            _watches[watch.Key] = watch;
        }

        watch.Begin(interest);
        using CancellationTokenRegistration link =
            cancellation.UnsafeRegister(_ => watch.End(new OperationCanceledException(cancellation)), null);
        await watch.Ended.ConfigureAwait(false);
    }

    private void Release(int key)
    {
        lock (_changing)
        {
            _watches[key] = null;
            _freeKeys.Push(key);
        }
    }

    // It is called once, so the runtime would leave it unoptimised.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run()
    {
        // An epoch is dealt with in microseconds, and should not wait for whatever runs on this core.
        TimeSlice.Request(TimeSlice.Short);
        byte[] buffer = new byte[BufferBytes];
        Queue<Watch> handled = new(64);
        for (int timeout = Timeout.Infinite; ;)
        {
            int count = _epoll.Wait(timeout);
            for (int i = 0; i < count; i++)
            {
                if (Volatile.Read(ref _watches)[_epoll[i]] is { } watch && watch.Handle(ref buffer) && watch.IdleDueAt is null)
                {
                    watch.IdleDueAt = Environment.TickCount64 + MaxIdleDelayMilliseconds;
                    handled.Enqueue(watch);
                }
            }

            for (int i = 0; count == 0 && i < IdleBatch && handled.TryDequeue(out Watch? watch); i++)
            {
                watch.Idle();
            }

            timeout = Timeout.Infinite;
            if (handled.TryPeek(out Watch? oldest))
            {
                // Idle work waits for a moment of silence, but not for ever.
                bool isDue = count == 0 || oldest.IdleDueAt < Environment.TickCount64;
                timeout = isDue ? 0 : SilenceMilliseconds;
            }
        }
    }

    private sealed class Watch(Reactor reactor, Socket socket, Handler handler, Action? idle)
    {
        private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
        private readonly Lock _handling = new();
        private bool _isActive;

        public int Key { get; set; }

        /// <summary>Set while it is queued for <see cref="Idle"/>.</summary>
        public long? IdleDueAt { get; set; }

        public Task Ended => _ended.Task;

        public void Begin(uint interest)
        {
            lock (_handling)
            {
                _isActive = true;
                try
                {
                    ObjectDisposedException.ThrowIf(socket.SafeHandle.IsClosed, socket);
                    reactor._epoll.Add(socket, interest, Key);
                }
                catch (Exception e) when (e is IOException or ObjectDisposedException)
                {
                    End(e);
                }
            }
        }

        /// <returns>Whether the watch goes on.</returns>
        public bool Handle(ref byte[] buffer)
        {
            lock (_handling)
            {
                try
                {
                    if (_isActive && !handler(ref buffer))
                    {
                        End(null);
                    }
                }
                catch (Exception e)
                {
                    End(e);
                }

                return _isActive;
            }
        }

        public void Idle()
        {
            lock (_handling)
            {
                try
                {
                    IdleDueAt = null;
                    (_isActive ? idle : null)?.Invoke();
                }
                catch (Exception e)
                {
                    End(e);
                }
            }
        }

        public void End(Exception? failure)
        {
            lock (_handling)
            {
                if (_isActive)
                {
                    _isActive = false;
                    reactor._epoll.Remove(socket);
                    reactor.Release(Key);
                    if (failure is null)
                    {
                        _ended.TrySetResult();
                    }
                    else
                    {
                        _ended.TrySetException(failure);
                    }
                }
            }
        }
    }
}
