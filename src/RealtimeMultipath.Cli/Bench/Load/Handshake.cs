using System.Net.Sockets;
using System.Text;
using RealtimeMultipath.Ntrip;

namespace RealtimeMultipath.Cli.Bench.Load;

/// <summary>NTRIP 1, which every caster speaks.</summary>
internal static class Handshake
{
    private const int PatienceMilliseconds = 10_000;

    public static Socket Source(LoadPlan plan, int station) => Open(
        plan.SourceCaster ?? plan.Caster,
        plan.RawSource ? null : $"SOURCE {plan.SourcePassword} /{plan.MountPrefix}{station}\r\nSource-Agent: NTRIP load\r\n\r\n");

    public static Socket Rover(LoadPlan plan, int station)
    {
        string login = plan.RoverLogin is { } text
            ? $"Authorization: Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes(text))}\r\n"
            : "";
        string mount = $"{plan.MountPrefix}{station}{plan.RoverMountSuffix}";
        return Open(plan.Caster, $"GET /{mount} HTTP/1.0\r\nUser-Agent: NTRIP load\r\n{login}\r\n");
    }

    /// <summary>Drops what is left of a reply, before any data is sent.</summary>
    public static void Drain(Socket socket)
    {
        socket.Blocking = false;
        socket.Receive(stackalloc byte[1024], SocketFlags.None, out _);
    }

    private static Socket Open(HostPort caster, string? request)
    {
        Socket socket = new(SocketType.Stream, ProtocolType.Tcp)
        {
            NoDelay = true,
            ReceiveTimeout = PatienceMilliseconds,
            SendTimeout = PatienceMilliseconds,
        };
        socket.Connect(caster.Host, caster.Port);
        if (request is null)
        {
            return socket;
        }

        socket.Send(Encoding.UTF8.GetBytes(request));
        byte[] reply = new byte[1024];
        string line = Encoding.Latin1.GetString(reply, 0, socket.Receive(reply)).Split('\r', '\n')[0];
        string mount = request.Split(' ', '\r').First(word => word.StartsWith('/'));
        if (line.StartsWith("ICY 200", StringComparison.Ordinal) || line == "OK")
        {
            return socket;
        }

        socket.Dispose();
        throw new InputException($"{caster} answers '{line}' for {mount}. Check the mounts and passwords.");
    }
}
