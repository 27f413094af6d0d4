using System.Net;
using System.Net.Sockets;

namespace RealtimeMultipath.TestSupport;

/// <summary>A loopback port that a test answers itself.</summary>
internal sealed class Switchboard : IDisposable
{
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

    /// <summary>A port that was free a moment ago, for programs that cannot choose their own.</summary>
    public static int FreePort()
    {
        using Switchboard probe = new();
        return probe.Port;
    }

    public void Dispose() => _listener.Dispose();
}
