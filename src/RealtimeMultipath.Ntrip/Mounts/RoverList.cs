using System.Runtime.InteropServices;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Mounts;

/// <summary>
/// The rovers that a mount writes to, laid out so that each costs as few cache misses as can be. For one thread at a time.
/// </summary>
internal sealed class RoverList
{
    private readonly List<(SocketStream? DirectSocket, Rover Rover)> _entries = [];

    public int Count => _entries.Count;

    public void Add(Rover rover) => _entries.Add((rover.DirectSocket, rover));

    public void Remove(Rover rover) => _entries.Remove((rover.DirectSocket, rover));

    public void CopyTo(List<Rover> list)
    {
        foreach ((_, Rover rover) in _entries)
        {
            list.Add(rover);
        }
    }

    public void Send(ReadOnlySpan<byte> data)
    {
        foreach ((SocketStream? direct, Rover rover) in CollectionsMarshal.AsSpan(_entries))
        {
            if (direct is null || data.IsEmpty)
            {
                rover.Send(data);
            }
            else
            {
                direct.Write(data);
            }
        }
    }
}
