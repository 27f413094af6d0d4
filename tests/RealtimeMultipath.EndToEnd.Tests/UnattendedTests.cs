using System.Text.Json.Nodes;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>Days on end of the real service, on simulated streams.</summary>
public sealed class UnattendedTests : IDisposable
{
    private const string Name = "DESS";
    private const int SnowDay = 8;

    private static readonly DateTimeOffset Start = new(NetworkSimulation.FirstDay, default, default);

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public Task One_base_from_init_to_a_gain_in_the_API() => Run(dayCount: 2);

    [Fact(Explicit = true)]
    public Task One_base_from_init_through_storms_snow_and_thaw() => Run(dayCount: SnowDay + 1);

    private async Task Run(int dayCount)
    {
        string[] neighbours = ["BITT", "LOBU"];
        Scenario scenario = new(Seed: 11)
        {
            Sites = [.. Site.PaperNetwork.Where(site => site.Name == Name || neighbours.Contains(site.Name))],
            Systems = [GnssSystem.Gps, GnssSystem.Galileo],
            StormDays = [3, 4],
            SnowDays = [SnowDay],
        };
        new NetworkSimulation(scenario, _scratch["in"]).Write(dayCount, _ => { });
        string[] days = [.. Directory.GetDirectories(_scratch["in/rtcm"]).Order()];
        byte[][] Pieces(string folder, string name) => RacingService.Pieces(Directory.GetFiles(folder, $"{name}*")[0]);

        // The caster lists the base too, as one that it is pushed to would.
        using Switchboard receiver = new();
        await using PublicCaster caster = new();
        scenario.Sites.ToList().ForEach(site => caster.Add(site.Name, PublicCaster.EntryAt(site.Position), Pieces(days[0], site.Name)[0]));
        await caster.Start();
        await using RacingService rig = new(_scratch, Start, Name);
        using (Child init = Product.Start(
        [
            "init", rig.Configuration, "--source", $"ntrip://127.0.0.1:{receiver.Port}/{Name}", "--neighbours", caster.Url,
            "--listen", Product.AnyPort, "--web", Product.AnyPort,
        ]))
        {
            using Peer call = await receiver.Grant();
            await call.Say(Pieces(days[0], Name)[0]);
            (await init.Finish()).Succeeded();
            Assert.Matches(@"BITT +24\.\d km.*\n +LOBU +44\.\d km.*\nLeft out, your own base: DESS", init.Output.Text);
        }

        Assert.StartsWith("valid; stations: 3, mounts: 3", await Product.Output("serve", "--check", rig.Configuration));

        // Beside other tests, no processor is ever idle.
        string written = File.ReadAllText(rig.Configuration);
        void Configure(string keys) => File.WriteAllText(
            rig.Configuration, written.Replace("\"Calibration\": {}", $"\"Calibration\": {{ \"OnlyWhenIdle\": false, {keys} }}"));
        Configure("");
        caster.Greetings.Clear();
        await rig.Start(receiver);
        await Poll.Until(() => Task.FromResult(caster.Calls.Count == 2 * neighbours.Length), everyMilliseconds: 5);
        foreach ((int index, string folder) in days.Index())
        {
            if (index == 2)
            {
                await AssertThatTheApiHasTheGainOf(rig, Name, mapNumber: 1);
            }

            // The first map comes from the settings that init wrote. Ordinary days need no new maps, and each day of a run takes seconds.
            if (index is 2 or SnowDay - 1)
            {
                Configure($"\"Scheduled\": {(index == 2 ? "false" : "true")}, \"WindowDays\": 3");
            }

            (byte[][] own, byte[][][] others) = (Pieces(folder, Name), [.. neighbours.Select(name => Pieces(folder, name))]);
            for (int piece = 0; piece < 144; piece++)
            {
                await Task.WhenAll(neighbours.Zip(others, (name, pieces) => rig.Publish(caster, name, pieces[piece])));
                byte[] heard = (await rig.Play([own[piece]]))[0];
                Assert.Equal(own[piece].Length, heard.Length);

                // Hours since the start. Changes take an epoch or two to fade.
                bool? expected = ((index * 24) + (piece / 6.0)) switch
                {
                    < 36 => false,
                    >= 36.5 and < (SnowDay - 1) * 24 => true,
                    > ((SnowDay - 1) * 24) + 1.1 and < SnowDay * 24 => false,
                    > (SnowDay * 24) + 2 => true,
                    _ => null,
                };
                if (expected == heard.AsSpan().SequenceEqual(own[piece]))
                {
                    Assert.Fail($"day {index + 1}, piece {piece}\n{rig.Log.Lines.Text}");
                }
            }
        }

        Assert.Empty(rig.Service.Alarms);
        Assert.Equal(2 * neighbours.Length, caster.Calls.Count);
        Assert.Equal([Name], Directory.GetDirectories(_scratch["data/maps"]).Select(Path.GetFileName));
        if (dayCount > SnowDay)
        {
            AssertThatTheSnowWasWeathered(rig);
        }

        await AssertThatTheApiHasTheGainOf(rig, Name, new MapStore(new(_scratch["data"]), Name).Read().Live!.Value);
    }

    private void AssertThatTheSnowWasWeathered(RacingService rig)
    {
        JournalEntry[] journal =
            [.. new MapJournal(_scratch["data"], Name).Read().SkipWhile(entry => entry.State == MapState.NotApplied)];
        JournalEntry withheld = Assert.Single(journal, entry => entry.State == MapState.Withheld);
        Assert.InRange((withheld.Time - Start.AddDays(SnowDay - 1)).TotalMinutes, 0, 60.9);
        Assert.Equal(withheld.Sha256, journal[Array.IndexOf(journal, withheld) + 1].Sha256);
        Assert.True(rig[Name].Watchdog is { Verdict: Verdict.Fits, ChangePercent: < -10 });

        // The newest map was made after the snow. It has left that day out, and is as near the truth as the first.
        MultipathMap truth = MapFile.Read(_scratch[$"in/truth/{Name}.map.csv"]);
        MultipathMap first = MapFile.Read(_scratch[$"data/maps/{Name}/1.map"]), last =
            MapFile.Read(_scratch[$"data/maps/{Name}/4.map"]);
        Assert.Equal((true, false), (last.WasBuiltFrom(NetworkSimulation.FirstDay.AddDays(SnowDay - 2)),
            last.WasBuiltFrom(NetworkSimulation.FirstDay.AddDays(SnowDay - 1))));
        double Likeness(MultipathMap map) =>
            MapStatistics.Compare(truth, map).Single(band => band.Difference.Band == Band.L1).Correlation ?? 0;
        Assert.InRange(Likeness(last), Likeness(first) - 0.01, 1);
        Assert.InRange(new MapStore(new(_scratch["data"]), Name).Read().Find(4)!.ChangePercent, -100, -10);

        // Only the newest files are still open, and so uncompressed.
        Assert.All(Directory.GetFiles(_scratch["data/recordings/v1/2024-05-07"]), path => Assert.EndsWith(".gz", path));
    }

    private async Task AssertThatTheApiHasTheGainOf(RacingService rig, string name, int mapNumber)
    {
        using HttpClient http = new(new SocketsHttpHandler { UseProxy = false });
        JsonNode status = JsonNode.Parse(await http.GetStringAsync($"http://{rig.Service.WebAddress}/api/v1/stations/{name}"))!["status"]!;
        JsonNode map = status["map"]!["stored"]!;
        double tested = new MapStore(new(_scratch["data"]), name).Read().Find(mapNumber)!.ChangePercent;
        Assert.Equal((mapNumber, tested), ((int)map["number"]!, (double)map["change_percent"]!));
        Assert.InRange(tested, -100, -10);
        Assert.InRange((double)status["watchdog"]!["change_percent"]!, -100, -10);
    }
}
