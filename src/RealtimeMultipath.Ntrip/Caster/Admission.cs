using System.Net;
using RealtimeMultipath.Ntrip.Access;

namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>Counts connections, in all and by address, and decides who may stay.</summary>
internal sealed class Admission
{
    /// <summary>Explaining a refusal holds a socket for a moment. Beyond this many at once, peers are closed without a word.</summary>
    public const int MaxRefusals = 256;

    private readonly Dictionary<IPAddress, int> _byAddress = [];
    private readonly LinkedList<Ticket> _unfinished = [];
    private int _admitted;
    private int _refusals;

    /// <returns>Null if there is no room even to refuse.</returns>
    public Ticket? Admit(IPAddress address, CasterLimits limits)
    {
        address = Throttle.Origin(address);
        int perAddress =
            limits.ConnectionsPerAddress ?? (IPAddress.IsLoopback(address) ? int.MaxValue : CasterLimits.DefaultConnectionsPerAddress);
        lock (_byAddress)
        {
            // Connections that never finish a request must not keep rovers out, so the oldest makes room.
            string? refusal = _byAddress.GetValueOrDefault(address) >= perAddress ? "too many connections from this address" : null;
            if (refusal is null && _admitted >= limits.Connections && _unfinished.First?.Value is { } oldest)
            {
                Release(oldest);
                _ = oldest.Eviction.CancelAsync();
            }

            refusal ??= _admitted >= limits.Connections ? "too many connections" : null;
            if (refusal is not null)
            {
                if (_refusals == MaxRefusals)
                {
                    return null;
                }

                _refusals++;
                return new Ticket(address, refusal);
            }

            var ticket = new Ticket(address, null);
            _admitted++;
            _byAddress[address] = _byAddress.GetValueOrDefault(address) + 1;
            _unfinished.AddLast(ticket.Place);
            return ticket;
        }
    }

    /// <summary>The request is in, so the connection can no longer be evicted.</summary>
    public void Settle(Ticket ticket)
    {
        lock (_byAddress)
        {
            ticket.Place.List?.Remove(ticket.Place);
        }
    }

    public void Release(Ticket ticket)
    {
        lock (_byAddress)
        {
            if (ticket.Released)
            {
                return;
            }

            ticket.Released = true;
            Settle(ticket);
            if (ticket.Refusal is not null)
            {
                _refusals--;
                return;
            }

            _admitted--;
            if (--_byAddress[ticket.Origin] == 0)
            {
                _byAddress.Remove(ticket.Origin);
            }
        }
    }

    internal sealed class Ticket
    {
        public Ticket(IPAddress origin, string? refusal)
        {
            Origin = origin;
            Refusal = refusal;
            Place = new(this);
        }

        public IPAddress Origin { get; }

        /// <summary>The limit that the connection exceeds.</summary>
        public string? Refusal { get; }

        public CancellationTokenSource Eviction { get; } = new();

        public LinkedListNode<Ticket> Place { get; }

        public bool Released { get; set; }
    }
}
