using System.Net;
using System.Net.Sockets;
using System.Text;

namespace RealtimeMultipath.TestSupport;

/// <summary>One end of a loopback connection, scripted by a test.</summary>
internal sealed class Peer(Socket socket) : IDisposable
{
    public Transcript Heard { get; } = Transcript.Of(new NetworkStream(socket));

    public static async Task<Peer> Call(int port, string request = "", bool byteByByte = false)
    {
        Socket socket = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        await socket.ConnectAsync(IPAddress.Loopback, port);
        Peer peer = new(socket);
        await peer.Say(request, byteByByte);
        return peer;
    }

    /// <summary>An NTRIP 1 rover whose stream has begun. Its data starts after 14 bytes.</summary>
    public static async Task<Peer> Rover(int port, string mount)
    {
        Peer rover = await Call(port, $"GET /{mount} HTTP/1.0\r\n\r\n");
        await rover.Heard.Says("^ICY 200 OK\r\n\r\n");
        return rover;
    }

    public async Task<byte[]> Stream(int count) => (await Heard.Holds(14 + count))[14..];

    public Task Say(string text, bool byteByByte = false) => Say(Encoding.Latin1.GetBytes(text), byteByByte);

    public async Task Say(byte[] data, bool byteByByte = false)
    {
        foreach (byte[] piece in data.Chunk(byteByByte ? 1 : 1 << 16))
        {
            await socket.SendAsync(piece);
        }
    }

    /// <summary>Says that nothing more will come.</summary>
    public void HangUp() => socket.Shutdown(SocketShutdown.Send);

    public void Dispose() => socket.Dispose();
}

/// <summary>A loopback port that a test answers itself.</summary>
internal sealed class Switchboard : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);

    public Switchboard() => _listener.Start();

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    public async Task<Peer> Answer()
    {
        Socket socket = await _listener.AcceptSocketAsync().WaitAsync(Transcript.Patience);
        socket.NoDelay = true;
        return new Peer(socket);
    }

    /// <summary>Takes a request for a stream, and grants it.</summary>
    public async Task<Peer> Grant()
    {
        Peer peer = await Answer();
        await peer.Heard.Says("\r\n\r\n");
        await peer.Say("ICY 200 OK\r\n\r\n");
        return peer;
    }

    public void Dispose() => _listener.Dispose();
}
