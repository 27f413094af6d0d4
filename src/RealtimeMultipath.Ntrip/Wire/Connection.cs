using System.IO.Pipelines;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;

namespace RealtimeMultipath.Ntrip.Wire;

/// <summary>A connected socket, plain or under TLS. Sending never waits, and one thread at a time does it.</summary>
internal sealed class Connection : IDisposable
{
    // Most rovers never speak again, and so need no buffer while we listen.
    private static readonly StreamPipeReaderOptions Reading = new(leaveOpen: true, useZeroByteReads: true);

    private readonly Socket _socket;
    private SslStream? _tls;
    private PipeReader? _input;

    public Connection(Socket socket)
    {
        _socket = socket;
        Transport = new SocketStream(socket);
    }

    public SocketStream Transport { get; }

    /// <summary>Where what is sent goes as it is; null under TLS.</summary>
    public SocketStream? Plain => _tls is null ? Transport : null;

    public PipeReader Input => _input ??= PipeReader.Create(_tls ?? (Stream)Transport, Reading);

    /// <summary>Whether an exception only says that a peer is gone, or that we hung up on it.</summary>
    public static bool IsEnd(Exception e) =>
        e is IOException or SocketException or OperationCanceledException or ObjectDisposedException or AuthenticationException;

    /// <summary>Puts TLS on top, before anything is read or sent.</summary>
    public async Task SecureAsync(Func<SslStream, Task> handshake)
    {
        Transport.UsesReactor = false;
        _tls = new SslStream(Transport, leaveInnerStreamOpen: true);
        await handshake(_tls);
    }

    public void Send(ReadOnlySpan<byte> data)
    {
        if (_tls is null)
        {
            Transport.Write(data);
            return;
        }

        try
        {
            _tls.Write(data);
        }
        catch (Exception e) when (IsEnd(e) || e is InvalidOperationException or NotSupportedException)
        {
            Transport.Break("closed");
        }
    }

    /// <summary>Reads until the peer closes or <paramref name="stop"/> is cancelled. It does not throw for either.</summary>
    public async Task ListenAsync(Action<ReadOnlyMemory<byte>> heard, CancellationToken stop)
    {
        Transport.UsesReactor = false;
        try
        {
            for (bool closed = false; !closed;)
            {
                ReadResult result = await Input.ReadAsync(stop);
                foreach (ReadOnlyMemory<byte> segment in result.Buffer)
                {
                    heard(segment);
                }

                Input.AdvanceTo(result.Buffer.End);
                closed = result.IsCompleted;

                // A peer that floods us must take turns with the streams.
                await Task.Yield();
            }
        }
        catch (Exception e) when (IsEnd(e))
        {
            // As good as a close.
        }
    }

    /// <summary>Sends what is queued, and tells the peer that nothing more will come.</summary>
    public async Task EndSendingAsync(CancellationToken stop)
    {
        await (_tls?.ShutdownAsync() ?? Task.CompletedTask);
        await Transport.Drained.WaitAsync(stop);
        _socket.Shutdown(SocketShutdown.Send);
    }

    /// <summary>No read may be pending.</summary>
    public void Dispose()
    {
        Transport.Close();
        _input?.Complete();
        _tls?.Dispose();
    }
}
