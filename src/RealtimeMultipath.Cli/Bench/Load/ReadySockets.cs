using System.Net.Sockets;
using System.Runtime.CompilerServices;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Cli.Bench.Load;

/// <summary>
/// Waits until some of many sockets can be read. Linux has epoll for that. Every system has select, whose cost grows with the
/// number of sockets.
/// </summary>
internal sealed class ReadySockets(bool usesEpoll) : IDisposable
{
    private readonly Epoll? _epoll = usesEpoll ? new() : null;
    private readonly Dictionary<Socket, int> _keys = [];
    private readonly List<Socket> _selected = [];
    private readonly List<int> _selectedKeys = [];

    /// <summary>The key of a socket that the latest <see cref="Wait"/> found ready.</summary>
    public int this[int index] => _epoll is null ? _selectedKeys[index] : _epoll[index];

    public void Add(Socket socket, int key)
    {
        _keys[socket] = key;
        _epoll?.Add(socket, Epoll.Readable, key);
    }

    public void Remove(Socket socket)
    {
        _keys.Remove(socket);
        _epoll?.Remove(socket);
    }

    /// <returns>How many sockets are ready.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Wait(int milliseconds)
    {
        if (_epoll is not null)
        {
            return _epoll.Wait(milliseconds);
        }

        if (_keys.Count == 0)
        {
            Thread.Sleep(milliseconds);
            return 0;
        }

        _selected.Clear();
        _selected.AddRange(_keys.Keys);
        Socket.Select(_selected, null, null, TimeSpan.FromMilliseconds(milliseconds));
        _selectedKeys.Clear();
        foreach (Socket socket in _selected)
        {
            _selectedKeys.Add(_keys[socket]);
        }

        return _selectedKeys.Count;
    }

    public void Dispose() => _epoll?.Dispose();
}
