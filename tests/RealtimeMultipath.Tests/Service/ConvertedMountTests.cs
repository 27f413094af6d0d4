using System.Text.Json;
using Microsoft.Extensions.Logging.Abstractions;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Rtcm.Converting;
using RealtimeMultipath.Rtcm.Filtering;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Tests.Rtcm.Converting;

namespace RealtimeMultipath.Tests.Service;

public sealed class ConvertedMountTests : ServiceRig
{
    private const string Radio = """{ "Mount": "RADIO", "Format": "msm4", "EverySeconds": 5, "Systems": ["GPS", "Galileo"] }""";

    [Fact]
    public async Task A_converted_mount_carries_the_corrected_stream_and_tells_its_true_content()
    {
        Scratch.Write("a.csv", MapText(10));
        await Start(
            $$"""{ {{Pushed}}, "Map": "a.csv", "Sourcetable": { "Format": "RTCM 3.3" }, "FilteredMounts": [{{Radio}}] }""",
            rest: """ "Web": { "Listen": "127.0.0.1:0" }, """);
        using Peer source = await Peer.Source(Port, "A"), rover = await Peer.Rover(Port, "RADIO");
        byte[] uncorrected = new ConverterBench(OutputFormat.Msm4, 5, "GPS,Galileo").Push(Epochs);

        await source.Say(Epochs.Joined());

        byte[] output = await rover.Stream(uncorrected.Length);
        Assert.Equal(string.Join(' ', Enumerable.Repeat("1074+ 1094", 24)), ConverterBench.Outline(output));
        Assert.All(Removed(uncorrected, output), phase => Assert.Equal(10, phase.Millimetres, 0.7));
        string[] entry = await EntryOf("RADIO", "1094(5)");
        Assert.Equal(
            "A converted;RTCM 3.2;1005(10),1019(10),1033(10),1046(10),1074(5),1094(5);2;GPS+GAL", string.Join(';', entry[2..7]));
        Assert.Equal(1, Rtklib.Number(entry[17]) / (output.Length * 8.0 / Epochs.Length), 0.05);

        using HttpClient client = new(new HttpClientHandler { UseProxy = false });
        string page = await client.GetStringAsync(
            $"http://127.0.0.1:{Service.WebAddress?.Port}/api/v1/stations/A", TestContext.Current.CancellationToken);
        JsonElement row = JsonDocument.Parse(page).RootElement.GetProperty("mounts")[1];
        Assert.Equal(
            ["converted", "MSM4, every 5 s, GPS+Galileo", entry[4]],
            ((string[])["kind", "conversion", "messages"]).Select(name => row.GetProperty(name).GetString()));
    }

    [Fact]
    public async Task The_clean_stream_can_be_converted_with_messages_dropped_and_added()
    {
        Scratch.Write("a.csv", MapText(10));
        await Start($$"""
            { {{Pushed}}, "Map": "a.csv",
              "FilteredMounts": [{ "Mount": "OLD", "Clean": true, "Format": "legacy", "Drop": [1019, 1033], "AddMessages": 1008 }] }
            """);
        using Peer source = await Peer.Source(Port, "A"), rover = await Peer.Rover(Port, "OLD");

        await source.Say(Epochs.Joined());

        string[] entry = await EntryOf("OLD", "1005(10)");
        Assert.Equal("A cleaned and converted;RTCM 3;1004(1),1005(10),1008;2;GPS", string.Join(';', entry[2..7]));
        await Stop();
        await rover.Heard.End();
        Assert.Equal([1004, 1005, 1008], NaiveRtcm3.Frames(rover.Heard.From(14)).Select(frame => frame.Type).Distinct().Order());
    }

    [Fact]
    public async Task An_RTCM_2_base_feeds_a_converted_mount_whose_rovers_get_the_position_first()
    {
        byte[] input = Outside.Bytes("rtcm2/gpsd_bend_ORGN_18_19_22_23_24.rtcm2");
        await Start($$"""{ {{Pushed}}, "StationMessagesFirst": true, "FilteredMounts": [{ "Mount": "NEW", "Format": "msm4" }] }""");
        using Peer source = await Peer.Source(Port, "A");

        await source.Say(input);

        string[] entry = await EntryOf("NEW", "1008(");
        Assert.Equal(("RTCM 3.2", "44.06"), (entry[3], entry[9]));
        Assert.Contains("1074(1)", entry[4]);
        using Peer rover = await Peer.Rover(Port, "NEW");
        await Clock.RunUntil(rover.Stream(27));
        Assert.InRange(NaiveRtcm3.Frames(await rover.Stream(27))[0].Type, 1005, 1006);
    }

    [Fact]
    public void A_reload_keeps_the_rovers_of_a_mount_unless_its_conversion_changes()
    {
        MountFeed[] Plan(MountFeed[] present, string mount)
        {
            StationSettings station = SettingsFile.Read(Configure($$"""{ {{Pushed}}, "FilteredMounts": [{{mount}}] }""")).Stations[0];
            return [.. new MountPlanner(present, new TestSink(), _ => new(), new(), Clock).Plan(station).Select(planned => planned.Feed)];
        }

        MountFeed[] first = Plan([], Radio);

        Assert.Same(first[1], Plan(first, Radio.Replace("\"Format\"", "\"Drop\": 1019, \"Format\""))[1]);
        Assert.NotSame(first[1].Mount, Plan(first, Radio.Replace("msm4", "msm7"))[1].Mount);
    }

    [Theory]
    [InlineData(""" "Format": "msm6" """, "Format: 'msm6' is no format that can be written. Choose msm4")]
    [InlineData(""" "EverySeconds": 0 """, "EverySeconds: ")]
    [InlineData(""" "Systems": ["GPS", "Galilei"] """, "'Galilei' is no system")]
    [InlineData(""" "Signals": "L9" """, "'L9' is no signal")]
    [InlineData(""" "Format": "legacy", "Systems": "Galileo" """, "only GPS and GLONASS")]
    [InlineData(""" "Format": "legacy", "Signals": "L2" """, "need L1")]
    [InlineData(""" "Systems": "GLONASS", "Signals": "L5" """, "none of the chosen systems")]
    [InlineData(""" "Format": "msm4", "Systems": "GPS", "Keep": [1005, 1077] """, "They name what is sent: 1074.")]
    public void Keys_that_make_no_sense_are_refused(string keys, string words)
    {
        string path = Configure($$"""{ {{Pushed}}, "FilteredMounts": [{ "Mount": "B", {{keys}} }] }""");

        Assert.Contains(words, Assert.Throws<InputException>(() => SettingsFile.Read(path)).Message);
    }

    [Theory]
    [InlineData("msm")]
    [InlineData("legacy")]
    [InlineData("rtcm2")]
    public async Task A_converted_mount_allocates_nothing_per_epoch(string source)
    {
        // The corrector allocates for an orbit that is new to it.
        byte[][] epochs =
            [.. Epochs.Select((epoch, i) => i < 40 ? epoch : NaiveRtcm3.Without(epoch, frame => frame.EphemerisOf() is not null))];
        ConverterBench toLegacy = new(OutputFormat.Legacy);
        byte[][] blocks = source switch
        {
            "msm" => epochs,
            "legacy" => [.. epochs.Select(epoch => toLegacy.Push(epoch))],
            _ => [.. Outside.Bytes(Outside.Rtcm2).Chunk(900)],
        };
        StationPipeline pipeline = new("A", new Corrector(new OrbitStore(), WavyMap(), new()), Clock, NullLogger.Instance);
        ConversionOptions[] conversions =
        [
            ConverterBench.OptionsOf(OutputFormat.Msm4, 5, "GPS", "L1,L2"),
            ConverterBench.OptionsOf(OutputFormat.Msm7),
            ConverterBench.OptionsOf(OutputFormat.Legacy),
        ];
        ConvertedStream[] streams = [.. conversions.Select(options => new ConvertedStream(options, new MessageSet(_ => true), new()))];
        pipeline.Output.Feeds = [.. streams.Select(stream => new MountFeed(new Mount("C", Clock), Converted: stream))];
        long allocated = 0;
        for (int i = 0; i < blocks.Length; i++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            await pipeline.WriteAsync(blocks[i]);
            pipeline.Idle();
            allocated += i < 40 ? 0 : GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal(0, allocated);
        Assert.All(streams, stream => Assert.Contains(stream.Profile.Messages, message => EpochTracker.IsObservation(message.Type)));
    }

    /// <param name="awaited">The table is read until the mount's entry has this.</param>
    private async Task<string[]> EntryOf(string mount, string awaited)
    {
        string entry = "";
        await Poll.Until(
            async () =>
            {
                string table = await Peer.Ask(Port, "GET / HTTP/1.0\r\n\r\n");
                entry = table.Split("\r\n").FirstOrDefault(line => line.StartsWith($"STR;{mount};", StringComparison.Ordinal)) ?? "";
                return entry.Contains(awaited, StringComparison.Ordinal);
            },
            everyMilliseconds: 2);
        return entry.Split(';');
    }
}
