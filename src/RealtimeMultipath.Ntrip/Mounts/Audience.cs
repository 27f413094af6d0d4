using System.Runtime.InteropServices;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Mounts;

/// <summary>
/// The rovers that a mount writes to, laid out so that each costs as few cache misses as can be. For one thread at a time.
/// </summary>
internal sealed class Audience
{
    private readonly List<(SocketStream? Shortcut, Rover Rover)> _members = [];

    public int Count => _members.Count;

    public void Add(Rover rover) => _members.Add((rover.Shortcut, rover));

    public void Remove(Rover rover) => _members.Remove((rover.Shortcut, rover));

    public void CopyTo(List<Rover> list)
    {
        foreach ((_, Rover rover) in _members)
        {
            list.Add(rover);
        }
    }

    public void Send(ReadOnlySpan<byte> data)
    {
        foreach ((SocketStream? shortcut, Rover rover) in CollectionsMarshal.AsSpan(_members))
        {
            if (shortcut is null || data.IsEmpty)
            {
                rover.Send(data);
            }
            else
            {
                shortcut.Write(data);
            }
        }
    }
}
