using System.Collections.Concurrent;
using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Mounts;

namespace RealtimeMultipath.Tests.Ntrip;

/// <summary>A caster on loopback with LIVE, which is online, and PUSH, which takes a source with the password "pa ss".</summary>
public abstract class CasterRig : IAsyncDisposable
{
    protected const string V2 = "Ntrip-Version: Ntrip/2.0\r\n";
    protected const string UserPass = "Authorization: Basic dXNlcjpwYXNz\r\n";
    protected static readonly bool[] WholeAndByteByByte = [false, true];

    protected CasterRig()
    {
        Caster = new(Clock, Log, Accesses.Enqueue);
        Live = new("LIVE", Clock)
        {
            Describe = () => new() { Identifier = "Roof; east\r\n", Format = "RTCM 2", LatitudeDegrees = 50, LongitudeDegrees = -8.126 },
        };
        Live.SetOnline(true);
        Offers = [new(Live), new(new Mount("PUSH", Clock)) { Source = new(Secret.Plain("pa ss"), Pushed, TimeSpan.FromSeconds(20)) }];
    }

    protected static CasterOptions WithUser => new() { Users = [new("other", Secret.Plain("x")), new("user", Secret.Plain("pass"))] };

    protected ConcurrentQueue<AccessEvent> Accesses { get; } = [];

    protected NtripCaster Caster { get; }

    protected Mount Live { get; }

    protected List<Offer> Offers { get; }

    private protected TestClock Clock { get; } = new();

    private protected TestLog Log { get; } = new();

    private protected TestSink Pushed { get; } = new();

    public virtual async ValueTask DisposeAsync()
    {
        await Clock.RunUntil(Caster.DisposeAsync().AsTask());
        Assert.DoesNotContain("Error", Log.Lines.Text);
        GC.SuppressFinalize(this);
    }

    protected async Task<int> Start(CasterOptions? options = null)
    {
        await Caster.ConfigureAsync((options ?? new()) with { Listen = [new("127.0.0.1", 0)] }, [.. Offers]);
        return Caster.Addresses[0].Port;
    }
}
