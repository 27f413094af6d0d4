using System.Collections.Concurrent;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Ntrip.Tables;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>Somebody else's caster on loopback, which wants a login.</summary>
internal sealed class PublicCaster : IAsyncDisposable
{
    private readonly TestClock _clock = new();
    private readonly Dictionary<string, Mount> _mounts = [];
    private readonly NtripCaster _caster;

    public PublicCaster() => _caster = new NtripCaster(_clock, new TestLog());

    /// <summary>Without a mount.</summary>
    public string Url => $"ntrip://me@example.org:p%25w@127.0.0.1:{_caster.Addresses[0].Port}";

    /// <summary>The mount of each call that was granted.</summary>
    public ConcurrentQueue<string> Calls { get; } = [];

    /// <summary>What a mount sends whenever it is called.</summary>
    public ConcurrentDictionary<string, byte[]> Greetings { get; } = [];

    public Mount this[string name] => _mounts[name];

    public static StreamEntry EntryAt(Ecef position) => new()
    {
        Format = "RTCM 3.2",
        Messages = "1005(10),1077(1)",
        Carrier = 2,
        LatitudeDegrees = Geodetic.From(position).LatitudeDegrees,
        LongitudeDegrees = Geodetic.From(position).LongitudeDegrees,
    };

    public void Add(string name, StreamEntry entry, byte[] greeting)
    {
        Mount mount = _mounts[name] = new Mount(name, _clock) { Describe = () => entry };
        Greetings[name] = greeting;
        mount.SetOnline(true);
        mount.Wanted += () =>
        {
            Calls.Enqueue(name);
            mount.Publish(Greetings.GetValueOrDefault(name));
        };
    }

    /// <param name="records">More lines for its sourcetable, of streams that it does not have.</param>
    public Task Start(params string[] records) => _caster.ConfigureAsync(
        new CasterOptions { Listen = [new("127.0.0.1", 0)], Users = [new("me@example.org", Secret.Plain("p%w"))], ExtraRecords = records },
        [.. _mounts.Values.Select(mount => new Offer(mount))]);

    public async ValueTask DisposeAsync() => await _clock.RunUntil(_caster.DisposeAsync().AsTask());
}
