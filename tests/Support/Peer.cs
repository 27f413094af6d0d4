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
        Peer peer = new(await Connect(port));
        await peer.Say(request, byteByByte);
        return peer;
    }

    /// <summary>A connection that nobody reads.</summary>
    public static async Task<Socket> Connect(int port, string request = "", int receiveBufferBytes = 0)
    {
        Socket socket = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        if (receiveBufferBytes > 0)
        {
            socket.ReceiveBufferSize = receiveBufferBytes;
        }

        await socket.ConnectAsync(IPAddress.Loopback, port);
        await socket.SendAsync(Encoding.Latin1.GetBytes(request));
        return socket;
    }

    /// <summary>All that is answered to a request, up to the close.</summary>
    public static async Task<string> Ask(int port, string request, bool byteByByte = false)
    {
        using Peer peer = await Call(port, request, byteByByte);
        return await peer.Heard.End();
    }

    /// <summary>An NTRIP 1 source that has been accepted.</summary>
    public static async Task<Peer> Source(int port, string mount, string password = "pw")
    {
        Peer source = await Call(port, $"SOURCE {password} /{mount}\r\n\r\n");
        await source.Heard.Says("^ICY 200 OK");
        return source;
    }

    public static string Basic(string login) => $"Authorization: Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes(login))}\r\n";

    /// <summary>An NTRIP 1 rover whose stream has begun. Its data starts after 14 bytes.</summary>
    public static async Task<Peer> Rover(int port, string mount, string? login = null)
    {
        Peer rover = await Call(port, $"GET /{mount} HTTP/1.0\r\n{(login is null ? "" : Basic(login))}\r\n");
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

    /// <summary>Says something and hangs up. The other end may hang up first.</summary>
    public async Task SayLast(string text, bool byteByByte = false) => await Record.ExceptionAsync(async () =>
    {
        await Say(text, byteByByte);
        HangUp();
    });

    public void Reset() => socket.Close(timeout: 0);

    /// <summary>Says that nothing more will come.</summary>
    public void HangUp() => socket.Shutdown(SocketShutdown.Send);

    public void Dispose() => socket.Dispose();
}
