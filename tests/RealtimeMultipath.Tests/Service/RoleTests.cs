using System.Text.RegularExpressions;
using System.Threading.Channels;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Status;

namespace RealtimeMultipath.Tests.Service;

public sealed class RoleTests : ServiceRig
{
    [Theory]
    [InlineData("neighbour")]
    [InlineData("helper")]
    public async Task It_gives_orbits_and_is_recorded_but_no_rover_can_tell_that_it_exists(string role)
    {
        Scratch.Write("a.csv", MapText(10));
        await Start(
            $$"""{ {{Pushed}}, "Map": "a.csv" }, { "Mount": "OTHER", "SourcePassword": "pw", "Role": "{{role}}" }""",
            rest: """ "Recording": {}, "NearestMounts": [{ "Mount": "NEAR" }], """);
        using Peer other = await Peer.Source(Port, "OTHER"), source = await Peer.Source(Port, "A"), rover = await Peer.Rover(Port, "A");
        await other.Say(Epochs[..2].Joined());
        await Poll.Until(() => Task.FromResult(Service.Status[1].State == StationState.Relaying), everyMilliseconds: 5);
        await Log.Lines.Says("OTHER: receiving");

        byte[] input = NaiveRtcm3.Without(Epochs[..3].Joined(), frame => frame.EphemerisOf() is not null);
        await source.Say(input);

        Assert.Contains(Removed(input, await rover.Stream(input.Length)), phase => phase.Millimetres > 9);
        Assert.Equal(role, Service.Status[1].Role);
        string table = await Peer.Ask(Port, "GET / HTTP/1.0\r\n\r\n");
        Assert.Equal((true, false), (table.Contains("STR;A;"), table.Contains("OTHER")));
        Assert.StartsWith("SOURCETABLE", await Peer.Ask(Port, "GET /OTHER HTTP/1.0\r\n\r\n"));
        Assert.Equal(["A"], SettingsFile.Read(Scratch["config.json"]).NearestMounts[0].Candidates);
        await Stop();
        Assert.NotEmpty(Directory.GetFiles(Scratch["data/recordings"], "OTHER@*", SearchOption.AllDirectories));
    }

    [Fact]
    public async Task A_station_that_becomes_a_neighbour_sheds_its_rovers()
    {
        await Start($$"""{ {{Pushed}} }, { "Mount": "B", "SourcePassword": "pw" }""");
        using Peer source = await Peer.Source(Port, "B"), rover = await Peer.Rover(Port, "B");

        Configure($$"""{ {{Pushed}} }, { "Mount": "B", "SourcePassword": "pw", "Role": "neighbour" }""");
        await Service.ReloadAsync();

        await rover.Heard.End();
        Assert.Equal("neighbour", Service.Status[1].Role);
    }

    [Theory]
    [InlineData("neighbour", "Warning", 30, 1800)]
    [InlineData("helper", "Information", 5, 300)]
    public async Task A_source_that_keeps_failing_is_called_ever_more_seldom_and_logged_once(
        string role, string level, int firstSeconds, int longestSeconds)
    {
        using Switchboard caster = new();
        using CancellationTokenSource stop = new();
        ClientWatch calls = new(Clock);
        Task pulling = new ReconnectingClient(
                "N", new(SourceAddress.Parse($"tcp://127.0.0.1:{caster.Port}")) { Retry = RoleNamed(role).Retry() }, calls, Log)
            .PullAsync(new TestSink(), stop.Token);
        for (int failure = 0; failure < 10; failure++)
        {
            (await caster.Answer()).Dispose();
            TimeSpan pause = await calls.Pauses.Reader.ReadAsync();
            double full = Math.Min(firstSeconds << failure, longestSeconds);
            Assert.InRange(pause.TotalSeconds, 0.74 * full, full);
            Clock.Advance(pause);
        }

        await stop.CancelAsync();
        await pulling;

        // A hang-up shows as an end or as a reset, and a reset may come before the call is through. Each cause is logged once.
        Assert.InRange(Regex.Count(Log.Lines.Text, "connected"), 0, 1);
        Assert.Matches($"^({level} N: .*Retrying.*\n){{1,3}}$", Regex.Replace(Log.Lines.Text, "Information N: connected .*\n", ""));
    }

    [Fact]
    public async Task A_helper_that_is_off_for_a_day_is_no_fault()
    {
        using Switchboard rover = new();
        await Start($$"""{ {{Pushed}} }, { "Mount": "H", "Source": "tcp://127.0.0.1:{{rover.Port}}", "Role": "helper" }""");
        (await rover.Answer()).Dispose();
        await Log.Lines.Says("Information H: .*Retrying");

        Clock.AdjustTime(Clock.GetUtcNow().AddDays(1));
        await Service.SettleAsync();

        Assert.Empty(Service.Alarms);
        Assert.Equal(StationState.Offline, Service.Status[1].State);
        Assert.Equal(0, Regex.Count(Log.Lines.Text, "(Warning|Error) H: (?!nothing records)"));
    }

    private static StationRole RoleNamed(string role) => Enum.Parse<StationRole>(role, ignoreCase: true);

    /// <summary>Tells the pauses between calls, which beside the wait for a reply are the only timers that fire once.</summary>
    private sealed class ClientWatch(TestClock clock) : TimeProvider
    {
        public Channel<TimeSpan> Pauses { get; } = Channel.CreateUnbounded<TimeSpan>();

        public override long TimestampFrequency => clock.TimestampFrequency;

        public override long GetTimestamp() => clock.GetTimestamp();

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            ITimer timer = clock.CreateTimer(callback, state, dueTime, period);
            _ = period == Timeout.InfiniteTimeSpan && dueTime > TimeSpan.Zero && dueTime != NtripClient.ReplyTimeout
                && Pauses.Writer.TryWrite(dueTime);
            return timer;
        }
    }
}
