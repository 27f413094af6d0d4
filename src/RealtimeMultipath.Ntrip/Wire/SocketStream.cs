using System.Buffers;
using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace RealtimeMultipath.Ntrip.Wire;

/// <summary>
/// A socket whose writes never wait. Data goes straight to the kernel on the caller's thread, and only what does not fit
/// there is queued.
/// </summary>
internal sealed class SocketStream : Stream
{
    /// <summary>What may wait here, on top of the kernel's buffer.</summary>
    public const int MaxBacklogBytes = 1 << 20;

    // Left alone, Linux grows a stalled socket's buffer to megabytes.
    private const int KernelBufferBytes = 64 << 10;

    // Linux's TCP_INFO, and the place of tcpi_notsent_bytes in it.
    private const int TcpInfo = 11;
    private const int NotSentOffset = 144;

    private readonly Socket _socket;
    private readonly int _descriptor;
    private readonly TaskCompletionSource<string> _broken = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private ArrayBufferWriter<byte>? _queued;
    private Task? _draining;
    private volatile bool _isBroken;
    private long _accepted;
    private long _handedOver;

    public SocketStream(Socket socket)
    {
        _socket = socket;
        _descriptor = OperatingSystem.IsLinux() ? (int)socket.SafeHandle.DangerousGetHandle() : -1;
        socket.NoDelay = true;
        socket.Blocking = false;
        socket.SendBufferSize = KernelBufferBytes;
    }

    /// <summary>Gives the reason once nothing more can be written.</summary>
    public Task<string> Broken => _broken.Task;

    /// <summary>Completes when all that has been written so far is with the kernel, or never will be.</summary>
    public Task Drained => Volatile.Read(ref _draining) ?? Task.CompletedTask;

    public long BytesWritten => Volatile.Read(ref _accepted);

    /// <summary>
    /// Whether reads wait in the <see cref="Reactor"/>. Once the runtime has waited for a socket, its own thread wakes for all
    /// data that comes, so a source's socket must never get there.
    /// </summary>
    public bool UsesReactor { get; set; } = Reactor.IsSupported;

    public override bool CanRead => true;

    public override bool CanWrite => true;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    /// <summary>Written, and not yet taken by the kernel.</summary>
    public long WaitingBytes => BytesWritten - Volatile.Read(ref _handedOver);

    /// <summary>How much of <see cref="BytesWritten"/> has left this machine. Only Linux tells what its buffer still holds.</summary>
    public long CountBytesSent()
    {
        long handedOver = Volatile.Read(ref _handedOver);
        Span<byte> info = stackalloc byte[NotSentOffset + sizeof(uint)];
        try
        {
            return OperatingSystem.IsLinux() && _socket.GetRawSocketOption((int)SocketOptionLevel.Tcp, TcpInfo, info) == info.Length
                ? handedOver - BitConverter.ToUInt32(info[NotSentOffset..])
                : handedOver;
        }
        catch (Exception e) when (e is SocketException or ObjectDisposedException)
        {
            return handedOver;
        }
    }

    /// <summary>Drops all later writes. Closing is left to the owner, so that a publisher never runs anyone's clean-up.</summary>
    public void Break(string reason)
    {
        _broken.TrySetResult(reason);
        _isBroken = true;
    }

    /// <summary>The only way to close the socket: once its number is free for another, no write may be under way.</summary>
    public override void Close()
    {
        bool wasBroken = _isBroken;
        lock (this)
        {
            Break("closed");
        }

        // A reset frees what the kernel still holds for a peer that does not read.
        _socket.Close(timeout: wasBroken ? 0 : -1);
        base.Close();
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        // Its own lock, since one more object is one more cache miss for every rover.
        lock (this)
        {
            if (_isBroken)
            {
                return;
            }

            if (_accepted - _handedOver > MaxBacklogBytes)
            {
                Break("it fell too far behind");
                return;
            }

            _accepted += buffer.Length;
            int sent = _draining is null ? SendNow(buffer) : 0;
            if (sent < buffer.Length && !_isBroken)
            {
                (_queued ??= new()).Write(buffer[sent..]);
                _draining ??= Task.Run(DrainAsync);
            }
        }
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        Write(buffer.Span);
        return default;
    }

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        UsesReactor ? ReadWithReactorAsync(buffer, cancellationToken) : _socket.ReceiveAsync(buffer, cancellationToken);

    /// <returns>The count of bytes: 0 at the end, and negative if none have come.</returns>
    public int ReadNow(Span<byte> buffer)
    {
        int count = SocketCalls.Receive(_descriptor, buffer, out int error);
        return error == 0 ? count : throw new IOException(Marshal.GetPInvokeErrorMessage(error));
    }

    /// <inheritdoc cref="Reactor.ReadAsync"/>
    public Task WatchAsync(Reactor.Handler handler, Action idle, CancellationToken cancellation) =>
        Reactor.ReadAsync(_socket, handler, idle, cancellation);

    public override Task FlushAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public override void Flush()
    {
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    private async ValueTask<int> ReadWithReactorAsync(Memory<byte> buffer, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        int count;
        while ((count = ReadNow(buffer.Span)) < 0)
        {
            await Reactor.WaitAsync(_socket, Epoll.Readable, cancellation);
        }

        return count;
    }

    private int SendNow(ReadOnlySpan<byte> data)
    {
        int sent = _descriptor >= 0 ? SocketCalls.Send(_descriptor, data) : SendThroughRuntime(data);
        if (sent < 0)
        {
            Break("closed");
        }

        _handedOver += Math.Max(0, sent);
        return Math.Max(0, sent);
    }

    private int SendThroughRuntime(ReadOnlySpan<byte> data)
    {
        try
        {
            int sent = _socket.Send(data, SocketFlags.None, out SocketError error);
            return error is SocketError.Success or SocketError.WouldBlock ? Math.Max(0, sent) : -1;
        }
        catch (ObjectDisposedException)
        {
            return -1;
        }
    }

    private async Task DrainAsync()
    {
        try
        {
            while (TakeQueued() is { } batch)
            {
                for (ReadOnlyMemory<byte> rest = batch.WrittenMemory; !rest.IsEmpty;)
                {
                    // In slices, so that a slow reader's progress shows.
                    int sent = await _socket.SendAsync(rest[..Math.Min(rest.Length, KernelBufferBytes / 4)]);
                    Interlocked.Add(ref _handedOver, sent);
                    rest = rest[sent..];
                }
            }
        }
        catch (Exception e) when (e is SocketException or ObjectDisposedException)
        {
            Break("closed");
        }
    }

    private ArrayBufferWriter<byte>? TakeQueued()
    {
        lock (this)
        {
            ArrayBufferWriter<byte>? batch = _queued;
            _queued = null;
            _draining = batch is null ? null : _draining;
            return batch;
        }
    }
}
