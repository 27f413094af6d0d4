using System.Net;
using System.Net.Sockets;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Trials.Latency;

/// <summary>
/// The least that a caster can do: one thread waits, reads a source, and writes the bytes to its rovers. It speaks NTRIP 1 on
/// loopback, checks nothing, and ends after ten minutes without an event.
/// </summary>
internal static partial class BareRelay
{
    private const int IdleMilliseconds = 600_000;
    private const int NoSignal = 0x4000;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Serve(int port)
    {
        using TcpListener listener = new(IPAddress.Loopback, port);
        using Epoll epoll = new();
        listener.Start(4096);
        epoll.Add(listener.Server, Epoll.Readable, 0);
        (byte[] buffer, List<Socket> peers) = (new byte[1 << 16], []);
        Dictionary<string, List<int>> mounts = [];
        List<(int Descriptor, Socket Socket, List<int> Rovers)> sources = [default];
        for (int events; (events = epoll.Wait(IdleMilliseconds)) > 0;)
        {
            for (int i = 0; i < events; i++)
            {
                (int source, Socket socket, List<int> rovers) = sources[epoll[i]];
                if (epoll[i] == 0)
                {
                    Accept();
                }
                else if (Receive(source, ref buffer[0], buffer.Length, 0) is > 0 and nint count)
                {
                    foreach (int rover in rovers)
                    {
                        _ = Send(rover, ref buffer[0], count, NoSignal);
                    }
                }
                else
                {
                    epoll.Remove(socket);
                }
            }
        }

        void Accept()
        {
            Socket peer = listener.AcceptSocket();
            peers.Add(peer);
            peer.NoDelay = true;
            string[] request = Encoding.Latin1.GetString(buffer, 0, peer.Receive(buffer)).Split(' ', '\r');
            string mount = request.First(word => word.StartsWith('/'));
            List<int> rovers = mounts[mount] = mounts.GetValueOrDefault(mount) ?? [];
            if (request[0] == "SOURCE")
            {
                epoll.Add(peer, Epoll.Readable, sources.Count);
                sources.Add(((int)peer.Handle, peer, rovers));
            }
            else
            {
                rovers.Add((int)peer.Handle);
            }

            peer.Send("ICY 200 OK\r\n"u8);
        }
    }

    // Plain calls, as C makes them.
    [LibraryImport("libc", EntryPoint = "recv"), SuppressGCTransition]
    private static partial nint Receive(int descriptor, ref byte buffer, nint length, int flags);

    [LibraryImport("libc", EntryPoint = "send"), SuppressGCTransition]
    private static partial nint Send(int descriptor, ref byte data, nint length, int flags);
}
