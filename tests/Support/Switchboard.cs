using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace RealtimeMultipath.TestSupport;

/// <summary>A loopback port that a test answers itself.</summary>
internal sealed class Switchboard : IDisposable
{
    private static readonly ConcurrentQueue<Socket> Placeholders = [];

    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);

    public Switchboard() => _listener.Start();

    public bool IsRinging => _listener.Pending();

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    public async Task<Peer> Answer()
    {
        Socket socket = await _listener.AcceptSocketAsync().WaitAsync(Transcript.Patience);
        socket.NoDelay = true;
        return new Peer(socket);
    }

    /// <summary>Takes a request for a stream, and grants it.</summary>
    public async Task<Peer> Grant(string reply = "ICY 200 OK\r\n\r\n")
    {
        Peer peer = await Answer();
        await peer.Heard.Says("\r\n\r\n");
        await peer.Say(reply);
        return peer;
    }

    /// <summary>A port for a program that cannot choose its own, or that is to be started again on the same one.</summary>
    /// <remarks>
    /// On Linux, a socket that is bound but does not listen keeps its port from being handed to anybody else, while a server that names
    /// the port may still listen there. So it stays bound until the tests end. Elsewhere the port was merely free a moment ago.
    /// </remarks>
    public static int FreePort()
    {
        Socket placeholder = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        placeholder.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        int port = ((IPEndPoint)placeholder.LocalEndPoint!).Port;
        if (OperatingSystem.IsLinux())
        {
            Placeholders.Enqueue(placeholder);
        }
        else
        {
            placeholder.Dispose();
        }

        return port;
    }

    public void Dispose() => _listener.Dispose();
}
