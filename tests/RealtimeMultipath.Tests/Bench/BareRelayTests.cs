using RealtimeMultipath.Cli.Bench.Load;
using RealtimeMultipath.Cli.Bench.Relays;

namespace RealtimeMultipath.Tests.Bench;

public sealed class BareRelayTests
{
    [Fact]
    public void Without_epoll_it_still_copies_every_byte_to_every_rover()
    {
        using BareRelay relay = new();
        new Thread(relay.ServeWithThreads) { IsBackground = true }.Start();
        LoadPlan plan = new(new("127.0.0.1", relay.Port), Stations: 2, RoversEach: 3, EpochsPerSecond: 100, Seconds: 0.07)
        {
            WarmUpSeconds = 0,
            LastWait = Transcript.Patience,
            UsesEpoll = false,
            KeepsDeliveries = true,
        };
        using LoadRun run = new(plan, new Script(Simulate(Today, 7).Joined()), TestContext.Current.CancellationToken);
        LoadResult result = run.Run();
        Assert.Equal((0, 0), (result.BadBytes, result.ChangedShare));
        Assert.Equal(2 * 3 * 7, result.Deliveries.DistinctBy(one => (one.Station, one.Rover, one.Epoch)).Count());
    }
}
