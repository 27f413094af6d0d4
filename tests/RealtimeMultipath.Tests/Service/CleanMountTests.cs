using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Cleaning;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Service.Cluster;
using RealtimeMultipath.Service.Common;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Probing;
using RealtimeMultipath.Simulation.Signals;

namespace RealtimeMultipath.Tests.Service;

/// <summary>How the service carries a clean stream. What the cleaner decides is tested elsewhere.</summary>
public sealed class CleanMountTests : ServiceRig
{
    private const string Cleaned = $$""" {{Pushed}}, "CleanMount": "C", "NoDataTimeoutSeconds": 9999 """;

    // From its tenth epoch on, one satellite is so poor that it is held back.
    private byte[][] Obstructed => [.. Epochs[..60].Select((epoch, i) => i < 10 ? epoch : Obstruction.Weakened(epoch, i))];

    [Fact]
    public async Task It_is_the_cleaned_raw_stream_and_the_ordinary_mount_is_as_without_it()
    {
        MultipathMap map = ParseMap(MapText(10));
        Scratch.Write("a.csv", MapText(10));
        await Start($$"""{ {{Cleaned}}, "Map": "a.csv", "FilteredMounts": [{ "Mount": "GAL", "Clean": true, "Keep": "1091-1097" }] }""");
        using Peer source = await Peer.Source(Port, "A");
        using Peer ordinary = await Peer.Rover(Port, "A"), clean = await Peer.Rover(Port, "C"), galileo = await Peer.Rover(Port, "GAL");
        byte[] input = Obstructed.Joined();

        foreach (byte[] piece in input.Chunk(777))
        {
            await source.Say(piece);
        }

        AssertSameBytes(new Corrector(new(), map, new()).Run(input), await ordinary.Stream(input.Length));
        byte[] expected = new StreamCleaner(new(), map, new()).Push(input, Today).ToArray();
        AssertSameBytes(expected, await clean.Stream(expected.Length));
        Assert.True(expected.Length < input.Length);

        // Its only message must end each epoch.
        NaiveRtcm3 last = (await FramesOf(galileo, 60))[^1];
        Assert.Equal(GalileoSatellitesOf(Epochs[59]).Skip(1), GalileoSatellitesOf(last.Bytes));
        Assert.Equal(0, last.Field(54, 1));
    }

    [Fact]
    public async Task No_frame_waits_for_the_next()
    {
        await Start($"{{ {Cleaned} }}");
        using Peer source = await Peer.Source(Port, "A"), rover = await Peer.Rover(Port, "C");
        foreach ((int index, NaiveRtcm3 frame) in NaiveRtcm3.Frames(Epochs[1..3].Joined()).Index())
        {
            await source.Say(frame.Bytes);
            Assert.Equal(frame.Type, (await FramesOf(rover, index + 1))[index].Type);
        }
    }

    [Fact]
    public async Task It_has_the_stations_messages_and_additions_and_the_sourcetable_calls_it_cleaned()
    {
        await Start($$"""{ {{Cleaned}}, "StationMessagesFirst": true, "AddMessages": 1008, "Sourcetable": { "Identifier": "Roof" } }""");
        using Peer source = await Peer.Source(Port, "A"), early = await Peer.Rover(Port, "C");
        await Clock.RunUntil(CleanBranchOfA.Output.Feeds[0].Mount.FirstRover);
        byte[] input = Obstructed.Joined();
        await source.Say(input);

        // The position comes every tenth epoch, and the addition behind it.
        int[] types = [.. (await FramesOf(early, NaiveRtcm3.Frames(input).Count + 6)).Select(frame => frame.Type)];
        Assert.Equal(Enumerable.Repeat(1008, 6), types.Where((_, i) => i > 0 && types[i - 1] == 1005));

        using Peer late = await Peer.Rover(Port, "C");
        Task<List<NaiveRtcm3>> first = FramesOf(late, 3);
        await Clock.RunUntil(first);
        Assert.Equal([1005, 1033, 1008], (await first).Select(frame => frame.Type));
        Assert.Contains("STR;C;Roof cleaned;RTCM 3.2;", await Peer.Ask(Port, "GET / HTTP/1.0\r\n\r\n"));
    }

    [Fact]
    public async Task A_roaming_rover_joins_where_an_epoch_starts_although_messages_have_shrunk()
    {
        await Start($"{{ {Cleaned} }}");
        List<Packet> packets = [];
        CleanBranchOfA.Output.Feeds[0].Packetiser = new(message => packets.Add(Packet.Read([.. message])!.Value));
        byte[] gps = NaiveRtcm3.Frames(Epochs[61])[0].Bytes;

        // The cluster's packets are cut at the same marks at which such a rover joins.
        await Service.Stations.Single().Pipeline.WriteAsync((byte[])[.. Obstructed.Joined(), .. gps]);

        await Poll.Until(() => Task.FromResult(packets.Count == 2));
        Assert.True(packets is [{ EndsClean: true }, { StartsClean: true, EndsClean: false }]);
        NaiveRtcm3 opening = Assert.Single(NaiveRtcm3.Frames(packets[1].Data.ToArray()));
        Assert.Equal(packets[1].Data.Length, opening.Length);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task The_watchdog_withdraws_the_code_with_the_phase(bool isWhole)
    {
        SkyField code = new(90, [0.1f, -0.1f, 0.1f, -0.1f]);
        SignalName[] signals = [.. "CXWL".Select(attribute => new SignalName(GnssSystem.Gps, Band.L1, attribute))];
        MapHeader header = new() { Layers = new MapLayers([], [.. signals.Select(signal => new CodeLayer(signal, code))], []) };
        File.WriteAllBytes(Scratch["a.map"], PackedMap.Write(MultipathMap.Sample(header, SkyGrid.Regular(5, 5), Bands.All, (_, _) => 10)));
        await Start($$"""{ {{Cleaned}}, "Map": "a.map" }""");
        Station station = Service.Stations.Single();
        using Peer source = await Peer.Source(Port, "A"), rover = await Peer.Rover(Port, "C");
        int sent = 0;
        async Task<(double LargestMm, long Codes)> LastOf(int epochs)
        {
            await Send(source, rover, sent, sent + epochs - 1);
            long codesBefore = CleanBranchOfA.Cleaner.Counts.CodesMapped;
            sent += epochs;
            List<NaiveRtcm3> frames = await Send(source, rover, sent - 1, sent);
            return (LargestGpsChangeMm(Epochs[sent - 1], frames), CleanBranchOfA.Cleaner.Counts.CodesMapped - codesBefore);
        }

        Assert.True(await LastOf(5) is ( > 9.5 and < 10.5, > 0));
        station.Judge(station.Settings.Map, isWhole ? new(Verdict.Misfits) : new(Verdict.Fits) { Changed = SkyPart.Whole });
        Assert.Equal((0, 0), await LastOf(50));
        station.Judge(station.Settings.Map, new(Verdict.Fits));
        Assert.True(await LastOf(50) is ( > 9.5 and < 10.5, > 0));
    }

    [Fact]
    public async Task A_reload_adds_it_keeps_it_and_takes_it_away_while_the_ordinary_mount_flows()
    {
        await Start($"{{ {Pushed} }}");
        using Peer source = await Peer.Source(Port, "A"), ordinary = await Peer.Rover(Port, "A");
        byte[] before = Epochs[..2].Joined();
        await source.Say(before);
        await ordinary.Stream(before.Length);

        Configure($$"""{ {{Pushed}}, "CleanMount": "C" }""");
        await Service.ReloadAsync();
        using Peer clean = await Peer.Rover(Port, "C");
        await source.Say(Epochs[2]);
        await FramesOf(clean, NaiveRtcm3.Frames(Epochs[2]).Count);
        StreamCleaner cleaner = CleanBranchOfA.Cleaner;
        Assert.True(cleaner.Counts is { Kept: > 0, Unjudged: 0 }, "It starts with the position and the orbits that the station has sent.");

        Configure($$"""{ {{Pushed}}, "CleanMount": "C", "RawMount": "R" }""");
        await Service.ReloadAsync();
        await source.Say(Epochs[3]);
        await FramesOf(clean, NaiveRtcm3.Frames(Epochs[2..4].Joined()).Count);
        Assert.Same(cleaner, CleanBranchOfA.Cleaner);

        Configure($"{{ {Pushed} }}");
        await Service.ReloadAsync();
        await clean.Heard.End();
        await source.Say(Epochs[4]);
        AssertSameBytes(Epochs[..5].Joined(), await ordinary.Stream(Epochs[..5].Joined().Length));
        Assert.Null(Service.Stations.Single().Pipeline.Clean);
    }

    [Fact]
    public async Task RTCM_2_takes_it_offline_with_an_alarm_until_RTCM_3_comes()
    {
        byte[] rtcm2 = Outside.Bytes(Outside.Rtcm2)[..20_000];
        await Start($"{{ {Cleaned} }}");
        using Peer source = await Peer.Source(Port, "A"), ordinary = await Peer.Rover(Port, "A"), clean = await Peer.Rover(Port, "C");

        await source.Say(rtcm2);

        await Log.Lines.Says("Error A, clean mount: it offers nothing, since a clean stream needs RTCM 3");
        AssertSameBytes(rtcm2[..19_000], (await ordinary.Stream(19_000))[..19_000]);
        Assert.Equal("A, clean mount", Assert.Single(Service.Alarms).Subject);
        Assert.DoesNotContain("STR;C;", await Peer.Ask(Port, "GET / HTTP/1.0\r\n\r\n"));
        Assert.Empty(await clean.Stream(0));

        await source.Say(Epochs[..3].Joined());

        await Log.Lines.Says("A, clean mount: in order again");
        await FramesOf(clean, 1);
        Assert.Empty(Service.Alarms);
    }

    [Fact]
    public async Task A_login_needs_the_right_to_it()
    {
        await Start($"{{ {Cleaned} }}", """ "Users": [{ "Name": "u", "Password": "p", "Mounts": "C" }], """);
        using Peer source = await Peer.Source(Port, "A"), allowed = await Peer.Rover(Port, "C", "u:p");

        Assert.Contains(" 401 ", await Peer.Ask(Port, "GET /C HTTP/1.0\r\n\r\n"));
        Assert.Matches(" 40[13] ", await Peer.Ask(Port, $"GET /A HTTP/1.0\r\n{Peer.Basic("u:p")}\r\n"));
    }

    [Theory]
    [InlineData(""" "CleanMount": "A" """, "CleanMount: the mount 'A' is already in use")]
    [InlineData(""" "CleanMount": "X", "RawMount": "X" """, "the mount 'X' is already in use")]
    [InlineData(""" "CleanMount": "a b" """, "CleanMount: 'a b' cannot name a mount")]
    [InlineData(""" "CleanMount": "C", "Role": "helper" """, "CleanMount: a helper has one source, and is neither served nor mapped")]
    public void A_wrong_name_is_refused(string keys, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => SettingsFile.Read(Configure($"{{ {Pushed}, {keys} }}"))).Message);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_fault_in_the_cleaner_leaves_the_ordinary_mount_alone(bool escapesTheCleaner)
    {
        OrbitStore broken = new();
        foreach (Satellite satellite in Constellation.Of(GnssSystem.Gps).Satellites)
        {
            broken.Add(new Faulty { Satellite = satellite, ReferenceTime = Today });
        }

        MultipathMap map = FlatMap(_ => 10);
        StationPipeline pipeline = new("A", new Corrector(new(), map, new()), Clock, Log)
        {
            Clean = new CleanBranch("A", broken, map, new(), new Alarms(Clock, Log), Log),
        };
        if (escapesTheCleaner)
        {
            pipeline.Clean.Cleaner.OnFault = null;
        }

        Mount mount = new("A", Clock);
        pipeline.Output.Feeds = [new(mount)];
        await using NtripCaster caster = new(Clock, Log);
        await caster.ConfigureAsync(new() { Listen = [new("127.0.0.1", 0)] }, [new(mount)]);
        await pipeline.ConnectedAsync();
        using Peer rover = await Peer.Rover(caster.Addresses[0].Port, "A");
        byte[][] epochs = [NaiveRtcm3.Without(Epochs[0], frame => frame.Type is 1019 or > 1070), .. Epochs[1..5]];

        foreach (byte[] epoch in epochs)
        {
            await pipeline.WriteAsync(epoch);
            pipeline.Idle();
        }

        AssertSameBytes(new Corrector(new(), map, new()).Run(epochs.Joined()), await rover.Stream(epochs.Joined().Length));
        Assert.Contains("Error A: the cleaner failed", Log.Lines.Text);
        Assert.DoesNotContain("the corrector failed", Log.Lines.Text);
    }

    [Fact]
    public void Its_decoder_never_changes_the_shared_orbits_and_still_uses_the_streams_own()
    {
        OrbitStore orbits = new();
        CleanBranch branch = new("A", orbits, null, new(), new Alarms(Clock, Log), Log);

        branch.Process(Epochs[..12].Joined(), Today, isEnd: false, Site);

        Assert.Equal(0, orbits.Revision);
        Assert.True(branch.Cleaner.Counts is { Kept: > 0, Unjudged: 0 });
    }

    [Fact]
    public async Task An_epoch_allocates_nothing()
    {
        OrbitStore orbits = new();
        MultipathMap map = FlatMap(_ => 10);
        StationPipeline pipeline = new("A", new Corrector(orbits, map, new()), Clock, Log)
        {
            Clean = new CleanBranch("A", orbits, map, new(), new Alarms(Clock, Log), Log),
        };
        pipeline.Clean.Output.Feeds = [new(new Mount("C", Clock), StreamKind.Clean)];
        byte[][] epochs = Obstructed;
        long allocated = 0;
        for (int i = 0; i < epochs.Length; i++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            await pipeline.WriteAsync(epochs[i]);
            pipeline.Idle();
            allocated += i < 30 ? 0 : GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal(0, allocated);
        Assert.True(pipeline.Clean.Cleaner.Counts is { Held: > 0, PhasesCorrected: > 0 });
    }

    [Fact]
    public void An_edge_that_changes_nodes_restarts_every_lock_time()
    {
        List<byte> served = [];
        NodeSelector selector = new(packet => served.AddRange(packet.Data.Span), _ => { }, Clock) { IsClean = true };
        Packetiser NodeOf(string name) => new(message => selector.Take(name, Packet.Read([.. message])!.Value));
        Packetiser first = NodeOf("a"), second = NodeOf("b");
        for (int i = 0; i < 8; i++)
        {
            foreach (Packetiser node in i < 4 ? [first, second] : (Packetiser[])[second])
            {
                node.Take(Epochs[i], new(Epochs[i].Length, HasObservations: true), Today.AddSeconds(i));
            }
        }

        long[] locks = [.. NaiveRtcm3.Frames([.. served]).Where(IsGps).Select(frame => Obstruction.LockIndicators(frame).Max())];
        Assert.Equal(8, locks.Length);
        Assert.True(locks[4] == 0 && locks[5] > 0 && locks[7] > locks[5] && locks[3] > locks[7], string.Join(' ', locks));
        Assert.All(Removed(Epochs[..8].Joined(), [.. served]), phase => Assert.Equal(0, phase.Millimetres));
    }

    [Fact]
    public void Probe_pairs_every_epoch_and_counts_what_is_held_back()
    {
        StreamCleaner cleaner = new(new(), null, new());
        EpochPairs pairs = new(Clock);
        EpochReader raw = new(Today, epoch => pairs.Add(true, epoch)), clean = new(Today, epoch => pairs.Add(false, epoch));
        int missing = 0;
        foreach (byte[] epoch in Obstructed)
        {
            byte[] cleaned = cleaner.Push(epoch, Today).ToArray();
            missing += PhaseCount(epoch) - PhaseCount(cleaned);
            raw.Push(epoch, Clock.GetTimestamp());
            clean.Push(cleaned, Clock.GetTimestamp());
        }

        ProbeReport report = pairs.Finish(Clock.GetTimestamp(), 0, [])!;
        Assert.Equal((60, 0, 0), (report.PairedEpochs, report.LostEpochs, report.ExtraEpochs));
        Assert.True(missing > 0);
        Assert.Equal(missing, report.Bands.Sum(band => band.HeldBack));
    }

    private CleanBranch CleanBranchOfA => Service.Stations.Single().Pipeline.Clean!;

    private static bool IsGps(NaiveRtcm3 frame) => frame.Type is >= 1074 and <= 1077;

    private static int PhaseCount(byte[] stream) => NaiveRtcm3.Frames(stream).Sum(frame => frame.Phases().Count);

    private static int[] GalileoSatellitesOf(byte[] epoch) =>
        [.. NaiveRtcm3.Frames(epoch).Single(frame => frame.Type == 1096).Phases().Select(phase => phase.Satellite).Distinct()];

    private static double LargestGpsChangeMm(byte[] epoch, List<NaiveRtcm3> received) => NaiveRtcm3.Frames(epoch).Single(IsGps).Phases()
        .Join(
            received.Last(IsGps).Phases(),
            raw => (raw.Satellite, raw.Signal),
            clean => (clean.Satellite, clean.Signal),
            (raw, clean) => Math.Abs(raw.Raw - clean.Raw) * raw.CountMillimetres)
        .Max();

    private static async Task<List<NaiveRtcm3>> FramesOf(Peer rover, int count)
    {
        while (true)
        {
            byte[] heard = rover.Heard.Bytes;
            if (NaiveRtcm3.Frames(heard) is var frames && frames.Count >= count)
            {
                return frames;
            }

            await rover.Heard.Reaches(heard.Length + 1);
        }
    }

    /// <returns>All that the rover has had, once these epochs have reached it.</returns>
    private async Task<List<NaiveRtcm3>> Send(Peer source, Peer rover, int from, int to)
    {
        await source.Say(Epochs[from..to].Joined());
        return await FramesOf(rover, NaiveRtcm3.Frames(Epochs[..to].Joined()).Count);
    }
}
