using System.Net;
using System.Net.Sockets;

namespace RealtimeMultipath.Ntrip.Access;

/// <summary>
/// Spaces out logins after repeated failures. Right passwords wait too, or their speed would give them away. Failures count
/// against one name at one address, so that a misconfigured rover does not slow others behind the same gateway. Only the
/// number of names that have failed counts against the address itself.
/// </summary>
internal sealed class Throttle(TimeProvider time)
{
    public const int FreeFailures = 3;
    public const int FreeNames = 10;

    /// <summary>The least patient rovers wait 5 s for a reply.</summary>
    public static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(4);
    public static readonly TimeSpan Memory = TimeSpan.FromMinutes(10);
    private const int MaxEntries = 20_000;

    // Names are kept as hashes: one may be a password typed into the wrong field. The address itself has no name.
    private readonly Dictionary<(IPAddress Address, int? Name), Entry> _entries = [];

    /// <summary>What counts as one peer: an IPv4 address, or an IPv6 network of 64 bits, which one customer owns whole.</summary>
    public static IPAddress Origin(IPAddress address)
    {
        if (address.IsIPv4MappedToIPv6)
        {
            return address.MapToIPv4();
        }

        if (address.AddressFamily == AddressFamily.InterNetwork || IPAddress.IsLoopback(address))
        {
            return address;
        }

        return new IPAddress([.. address.GetAddressBytes()[..8], .. new byte[8]]);
    }

    /// <returns>How long this attempt must wait for its turn; null if too many are waiting already.</returns>
    public TimeSpan? Book(IPAddress address, string name)
    {
        lock (_entries)
        {
            long now = time.GetTimestamp();
            Entry[] strict = [.. new[] { Find((address, name.GetHashCode())), Find((address, null)) }.OfType<Entry>()
                .Where(entry => entry.Gap > TimeSpan.Zero)];
            TimeSpan wait = strict.Select(entry => time.GetElapsedTime(now, entry.Turn) + entry.Gap).Append(TimeSpan.Zero).Max();
            if (wait > LongestWait)
            {
                return null;
            }

            foreach (Entry entry in strict)
            {
                entry.Turn = now + (long)(wait.TotalSeconds * time.TimestampFrequency);
            }

            return wait;
        }
    }

    public void Failed(IPAddress address, string name)
    {
        lock (_entries)
        {
            if (Count((address, name.GetHashCode()), FreeFailures) == 1)
            {
                Count((address, null), FreeNames);
            }
        }
    }

    public void Succeeded(IPAddress address, string name)
    {
        lock (_entries)
        {
            _entries.Remove((address, name.GetHashCode()));
        }
    }

    private Entry? Find((IPAddress, int?) key) =>
        _entries.GetValueOrDefault(key) is { } entry && time.GetElapsedTime(entry.FailedAt) < Memory ? entry : null;

    private int Count((IPAddress, int?) key, int free)
    {
        if (_entries.Count >= MaxEntries)
        {
            (IPAddress, int?)[] olderHalf =
                [.. _entries.OrderBy(pair => pair.Value.FailedAt).Take(MaxEntries / 2).Select(pair => pair.Key)];
            foreach ((IPAddress, int?) old in olderHalf)
            {
                _entries.Remove(old);
            }
        }

        if (Find(key) is not { } entry)
        {
            entry = new Entry(free);
            _entries[key] = entry;
        }

        entry.FailedAt = time.GetTimestamp();
        entry.Turn = Math.Max(entry.Turn, entry.FailedAt);
        return ++entry.Failures;
    }

    private sealed class Entry(int free)
    {
        public int Failures { get; set; }

        public long FailedAt { get; set; }

        /// <summary>When the latest attempt had, or will have, its turn.</summary>
        public long Turn { get; set; } = long.MinValue;

        public TimeSpan Gap =>
            Failures < free ? default : TimeSpan.FromSeconds(Math.Min(1L << Math.Min(Failures - free, 8), LongestWait.TotalSeconds));
    }
}
