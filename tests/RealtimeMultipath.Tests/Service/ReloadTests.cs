using RealtimeMultipath.Service;
using RealtimeMultipath.Service.Configuration;

namespace RealtimeMultipath.Tests.Service;

public sealed class ReloadTests : ServiceRig
{
    private const string Mapped = $$"""{ {{Pushed}}, "Map": "a.csv", "NoDataTimeoutSeconds": 9999 }""";

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task A_hundred_reloads_cost_500_rovers_no_byte()
    {
        using Switchboard upstream = new();
        string Stations(int round) =>
            $$"""
                { {{Pushed}}, "Sourcetable": { "Misc": "{{round}}" } {{(
                    round % 2 == 0 ? "" : """, "RawMount": "RAW", "TcpListen": "127.0.0.1:0" """)}} },
                { "Mount": "B", "Source": "ntrip://127.0.0.1:{{upstream.Port}}/X" },
                { "Mount": "C{{round}}", "SourcePassword": "pw" }
                """;
        string Users(int round) => $$""" "Users": [{ "Name": "u", "Password": "p" }, { "Name": "v{{round}}", "Password": "p" }], """;
        await Start(Stations(0), Users(0));
        using Peer a = await Peer.Source(Port, "A"), b = await upstream.Grant();
        await Log.Lines.Says("B: connected");
        using Crowd rovers = await Crowd.Of(500, i => Peer.Rover(Port, i % 2 == 0 ? "A" : "B", "u:p"));

        // Each write ends inside a frame, and runs while the reload does.
        byte[] stream = Epochs[..30].Joined();
        foreach ((int round, byte[] piece) in stream.Chunk((stream.Length / 100) + 1).Index())
        {
            Configure(Stations(round + 1), Users(round + 1));
            await Task.WhenAll(Service.ReloadAsync(), a.Say(piece), b.Say(piece));
        }

        await rovers.AssertGot(stream);
        await Log.Lines.Says("reloaded, with 3 stations", times: 100);
        Assert.DoesNotContain(" left", Log.Lines.Text);
        using Peer newest = await Peer.Source(Port, "C100");
    }

    [Fact]
    public async Task A_new_map_ramps_in_and_a_half_written_one_is_never_used()
    {
        Scratch.Write("a.csv", MapText(10));
        await Start(Mapped);
        using Peer source = await Peer.Source(Port, "A"), rover = await Peer.Rover(Port, "A");
        int epoch = 0;
        async Task<string> Corrections(int count)
        {
            int start = Epochs[..epoch].Joined().Length;
            byte[] input = Epochs[epoch..(epoch += count)].Joined();
            await source.Say(input);
            return string.Join(
                ", ",
                Removed(input, (await rover.Stream(start + input.Length))[start..])
                    .Select(phase => Math.Round(phase.Millimetres))
                    .Distinct());
        }

        Assert.Equal("10", await Corrections(1));
        string next = MapText(13);
        string[] halves = [next[..(next.IndexOf('\n', next.Length / 2) + 1)], next[..^2], next[..(next.Length / 2)], ""];
        foreach ((int index, string half) in halves.Index())
        {
            Scratch.Write("a.csv", half);
            await Await("Error A: .*a.csv.* The map that was read before stays in use", times: index + 1);
            Assert.Equal("10", await Corrections(1));
        }

        Scratch.Write("a.csv", next);
        await Await("A: new map");
        Assert.Equal("11, 12, 13", await Corrections(5));
    }

    [Theory]
    [InlineData("""{ "Mount": "A" """, "not valid JSON")]
    [InlineData("""{ "Mount": "A", "Sorce": "x" }""", "Sorce: unknown key")]
    [InlineData("""{ "Mount": "B", "SourcePassword": "pw", "TcpListen": "127.0.0.1:TAKEN" }""", "cannot listen on")]
    public async Task An_invalid_change_is_reported_and_a_later_good_one_applies(string stations, string complaint)
    {
        using Switchboard taken = new();
        Scratch.Write("a.csv", MapText(0));
        await Start(Mapped);
        using Peer source = await Peer.Source(Port, "A"), rover = await Peer.Rover(Port, "A");

        Configure(stations.Replace("TAKEN", $"{taken.Port}"));
        await Await($"Error not reloaded: .*{complaint}.*stays in use");
        await source.Say(Epochs[0]);
        AssertSameBytes(Epochs[0], await rover.Stream(Epochs[0].Length));
        Scratch.Write("a.csv", MapText(10));
        await Await("A: new map");

        Configure("""{ "Mount": "B", "SourcePassword": "pw" }""");
        await Await("reloaded, with 1");
        await Task.WhenAll(source.Heard.End(), rover.Heard.End());
        using Peer other = await Peer.Source(Port, "B");
    }

    [Fact]
    public async Task Rovers_stay_while_their_station_changes_its_source()
    {
        using Switchboard first = new(), second = new();
        await Start($$"""{ "Mount": "A", "Source": "tcp://127.0.0.1:{{first.Port}}" }""");
        Peer source = await first.Answer();
        await Log.Lines.Says("A: connected");
        using Peer rover = await Peer.Rover(Port, "A");
        string[] changes =
        [
            $$"""{ "Mount": "A", "Source": "tcp://127.0.0.1:{{first.Port}}", "Fallbacks": "tcp://127.0.0.1:{{second.Port}}" }""",
            $"{{ {Pushed} }}",
            $$"""{ "Mount": "A", "Source": "tcp://127.0.0.1:{{second.Port}}" }""",
        ];
        foreach ((int step, string change) in changes.Index())
        {
            Configure(change);
            await Service.ReloadAsync();
            if (step > 0)
            {
                await source.Heard.End();
                source.Dispose();
                source = await (step == 1 ? Peer.Source(Port, "A") : second.Answer());
            }

            await source.Say(Epochs[step]);
            AssertSameBytes(Epochs[..(step + 1)].Joined(), await rover.Stream(Epochs[..(step + 1)].Joined().Length));
        }

        source.Dispose();
    }

    [Fact]
    public async Task A_reload_that_is_asked_for_before_the_start_is_over_follows_it()
    {
        await using RelayService service = new(SettingsFile.Read(Configure($"{{ {Pushed} }}")), Clock, Log);
        Configure("""{ "Mount": "B", "SourcePassword": "pw" }""");
        Task reloading = service.ReloadAsync();

        await service.StartAsync(default);
        await reloading.WaitAsync(Transcript.Patience);

        Assert.Equal("B", Assert.Single(service.Status).Mount);
    }

    [Fact]
    public void A_check_warns_of_open_mounts_beyond_loopback_and_fails_on_one_bad_map()
    {
        List<string> warnings = [];
        string path = Scratch.Write(
            "c.json",
            $$"""
            { "Caster": { "Listen": ["0.0.0.0:2101", "[::1]:2101"],
                          "Users": [{ "Name": "u", "Password": "p", "Mounts": ["a"] }], "OpenMounts": "B" },
              "Stations": [{{Mapped}}, { "Mount": "B", "SourcePassword": "pw", "TcpListen": "0.0.0.0:5001" }] }
            """);

        InputException failure = Assert.Throws<InputException>(() => RelayService.Check(SettingsFile.Read(path), Clock, Log, warnings.Add));

        Assert.Contains("a.csv: no such file", failure.Message);
        Assert.Collection(
            warnings.Where(warning => !warning.Contains("open files")),
            warning => Assert.Contains("Users[0].Mounts[0]: no mount is called 'a'", warning),
            warning => Assert.Contains("reach 0.0.0.0:2101 may read B.", warning),
            warning => Assert.Contains("reach 0.0.0.0:5001 may read B: raw TCP", warning));
    }
}
