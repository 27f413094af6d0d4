using System.Buffers;
using System.Globalization;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Mounts;

/// <summary>Whoever takes a stream from us: a rover, a raw TCP client, or a caster that we push to.</summary>
internal sealed class Rover(Connection connection, bool chunked, TimeProvider time)
{
    /// <summary>Closing with unread input resets a connection, and the peer could lose our last bytes.</summary>
    public static readonly TimeSpan Linger = TimeSpan.FromSeconds(2);

    // Where a position is only shown to the operator, it may be this old.
    private static readonly TimeSpan ShownFor = TimeSpan.FromSeconds(30);

    private readonly TaskCompletionSource<string> _finished = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _located = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock _moving = new();
    private GgaPosition? _position;
    private long _locatedAt;

    /// <summary>Start with the latest station messages.</summary>
    public bool StationMessagesFirst { get; init; }

    /// <summary>Sent before the stream.</summary>
    public Backlog? Backlog { get; init; }

    /// <summary>Told when a nearest-station mount moves the rover.</summary>
    public Action<Mount>? Switched { get; init; }

    /// <summary>Writing here is the same as <see cref="Send(ReadOnlySpan{byte})"/>; null if it is not.</summary>
    public SocketStream? DirectSocket => chunked ? null : connection.Plain;

    public long WaitingBytes => connection.Transport.WaitingBytes;

    public SlowRoverCheck LagCheck { get; } = new(connection.Transport, time);

    public Task Located => _located.Task;

    public GgaPosition? Position
    {
        get
        {
            lock (_moving)
            {
                return _position;
            }
        }
    }

    public void Locate(GgaPosition position)
    {
        lock (_moving)
        {
            _position = position;
            _locatedAt = time.GetTimestamp();
        }

        _located.TrySetResult();
    }

    /// <summary>In a write of its own: some rovers look only at their first read, and then throw it away.</summary>
    public void SendHead(byte[] head) => Send(head, asChunk: false);

    public void Send(ReadOnlySpan<byte> data) => Send(data, chunked);

    /// <summary>Ends the stream in good order: what is queued still goes out.</summary>
    public void Finish(string reason) => _finished.TrySetResult(reason);

    /// <summary>Serves the mount until either side ends, and says why it ended.</summary>
    public async Task<string> RunAsync(MountPoint mount, byte[] head, CancellationToken abort)
    {
        using var serving = CancellationTokenSource.CreateLinkedTokenSource(abort);
        using var hearing = CancellationTokenSource.CreateLinkedTokenSource(abort);

        // Reading is also how a close is noticed.
        GgaListener gga = new(Locate, () => mount is NearestMount || !Located.IsCompleted || time.GetElapsedTime(_locatedAt) > ShownFor);
        Task listening = connection.ListenAsync(gga.Push, hearing.Token);
        Task served = mount.ServeAsync(this, head, serving.Token);
        try
        {
            await Task.WhenAny(listening, served, _finished.Task, connection.Transport.Broken);
            await serving.CancelAsync();
            await served.ConfigureAwait(served.IsFaulted ? ConfigureAwaitOptions.None : ConfigureAwaitOptions.SuppressThrowing);
            if (!_finished.Task.IsCompleted)
            {
                return connection.Transport.Broken.IsCompleted ? await connection.Transport.Broken : "closed";
            }

            await EndStreamAsync(listening, abort).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return await _finished.Task;
        }
        finally
        {
            await hearing.CancelAsync();
            await listening;
        }
    }

    private async Task EndStreamAsync(Task listening, CancellationToken abort)
    {
        using var deadline = new Deadline(Linger, time, abort);
        Send(chunked ? "0\r\n\r\n"u8 : [], asChunk: false);
        await connection.EndSendingAsync(deadline.Token);
        await listening.WaitAsync(deadline.Token);
    }

    private void Send(ReadOnlySpan<byte> data, bool asChunk)
    {
        if (data.IsEmpty)
        {
            return;
        }

        if (!asChunk)
        {
            connection.Send(data);
            return;
        }

        // One write, and whole frames in it, so that even a rover that cannot undo chunking finds them.
        byte[] chunk = ArrayPool<byte>.Shared.Rent(data.Length + 12);
        data.Length.TryFormat(chunk, out int digits, "X", CultureInfo.InvariantCulture);
        "\r\n"u8.CopyTo(chunk.AsSpan(digits));
        data.CopyTo(chunk.AsSpan(digits + 2));
        "\r\n"u8.CopyTo(chunk.AsSpan(digits + 2 + data.Length));
        connection.Send(chunk.AsSpan(0, digits + data.Length + 4));
        ArrayPool<byte>.Shared.Return(chunk);
    }
}
