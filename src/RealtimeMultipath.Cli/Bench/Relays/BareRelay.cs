using System.Net;
using System.Net.Sockets;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Cli.Bench.Relays;

/// <summary>
/// The least that a caster can do: wait, read a source, and write the bytes to its rovers. It speaks NTRIP 1 on loopback and checks
/// nothing. It is the baseline of every comparison, so whatever slows it flatters the service.
/// </summary>
internal sealed class BareRelay : IDisposable
{
    private const int BufferBytes = 1 << 16;
    private const int ListenerKey = 0;

    // Linux's MSG_NOSIGNAL.
    private const int NoSignal = 0x4000;

    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly Dictionary<string, Mount> _mounts = [];
    private readonly List<Socket> _peers = [];

    public BareRelay() => _listener.Start(backlog: 4096);

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    /// <summary>One thread serves all, with the calls that a program in C would make. For Linux. It never returns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ServeWithEpoll()
    {
        using Epoll epoll = new();
        epoll.Add(_listener.Server, Epoll.Readable, ListenerKey);
        nint buffer = Marshal.AllocHGlobal(BufferBytes);

        // A source's key is its place here, plus one.
        List<Source> sources = [];
        while (true)
        {
            int events = epoll.Wait(Timeout.Infinite);
            for (int i = 0; i < events; i++)
            {
                if (epoll[i] != ListenerKey)
                {
                    Source source = sources[epoll[i] - 1];
                    if (!TryCopy(source, buffer))
                    {
                        epoll.Remove(source.Socket);
                    }
                }
                else if (Accept() is { } source)
                {
                    sources.Add(source);
                    epoll.Add(source.Socket, Epoll.Readable, sources.Count);
                }
            }
        }
    }

    /// <summary>For any system: each source has a thread that waits in its read. It returns once the relay is disposed.</summary>
    public void ServeWithThreads()
    {
        try
        {
            while (true)
            {
                if (Accept() is { } source)
                {
                    new Thread(() => CopyToTheEnd(source)) { IsBackground = true }.Start();
                }
            }
        }
        catch (Exception e) when (e is SocketException or InvalidOperationException)
        {
            // The listener has been closed.
        }
    }

    public void Dispose() => _listener.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryCopy(Source source, nint buffer)
    {
        nint count = Receive(source.Descriptor, buffer, BufferBytes, 0);
        if (count <= 0)
        {
            return false;
        }

        foreach (int rover in source.Mount.Descriptors)
        {
            _ = Send(rover, buffer, count, NoSignal);
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CopyToTheEnd(Source source)
    {
        byte[] buffer = new byte[BufferBytes];
        int count;
        while ((count = source.Socket.Receive(buffer, SocketFlags.None, out _)) > 0)
        {
            foreach (Socket rover in source.Mount.Rovers)
            {
                rover.Send(buffer.AsSpan(0, count), SocketFlags.None, out _);
            }
        }
    }

    /// <returns>The new peer if it is a source. A rover is added to its mount.</returns>
    private Source? Accept()
    {
        Socket peer = _listener.AcceptSocket();
        peer.NoDelay = true;
        byte[] head = new byte[1024];
        string[] request = Encoding.Latin1.GetString(head, 0, peer.Receive(head, SocketFlags.None, out _)).Split(' ', '\r');
        if (Array.Find(request, word => word.StartsWith('/')) is not { } name)
        {
            peer.Dispose();
            return null;
        }

        _peers.Add(peer);
        if (!_mounts.TryGetValue(name, out Mount? mount))
        {
            mount = _mounts[name] = new Mount();
        }

        bool isSource = request[0] == "SOURCE";
        if (!isSource)
        {
            mount.Rovers = [.. mount.Rovers, peer];
            mount.Descriptors = [.. mount.Descriptors, (int)peer.Handle];
        }

        peer.Send("ICY 200 OK\r\n"u8, SocketFlags.None, out _);
        return isSource ? new Source(peer, (int)peer.Handle, mount) : null;
    }

    [DllImport("libc", EntryPoint = "recv"), SuppressGCTransition]
    private static extern nint Receive(int descriptor, nint buffer, nint length, int flags);

    [DllImport("libc", EntryPoint = "send"), SuppressGCTransition]
    private static extern nint Send(int descriptor, nint data, nint length, int flags);

    private readonly record struct Source(Socket Socket, int Descriptor, Mount Mount);

    /// <summary>The arrays are replaced whole, so that a source's thread can read them while rovers connect.</summary>
    private sealed class Mount
    {
        public Socket[] Rovers { get; set; } = [];

        public int[] Descriptors { get; set; } = [];
    }
}
