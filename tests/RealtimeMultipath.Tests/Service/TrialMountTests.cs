using RealtimeMultipath.Correction;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Service;
using RealtimeMultipath.Service.Common;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Tests.Service;

public sealed class TrialMountTests : ServiceRig
{
    private const string Plain = $$"""{ {{Pushed}}, "NoDataTimeoutSeconds": 9999 }""";
    private const string Tried = $$"""{ {{Pushed}}, "NoDataTimeoutSeconds": 9999, "TrialMount": "A_NEXT" }""";
    private const string Folders = """ "Maps": "maps", "TrialMaps": "trial", """;

    private readonly List<Peer> _peers = [];
    private int _epoch;
    private int _heardBytes;

    private MapStore Store => new(new DataFolder(Scratch["data"]), "A");

    [Fact]
    public async Task The_trial_mount_has_the_candidate_and_the_main_mount_the_bytes_that_it_has_without_a_trial()
    {
        Scratch.Write("maps/A.map.csv", MapText(10));
        Scratch.Write("trial/A.map.csv", Written(WavyMap()));
        await Start(Tried, rest: Folders);
        using Peer source = await Peer.Source(Port, "A"), main = await Peer.Rover(Port, "A"), trial = await TrialRover();
        byte[] input = Epochs[..20].Joined();

        await source.Say(input);

        AssertSameBytes(new Corrector(new(), ParseMap(MapText(10)), new()).Run(input), await main.Stream(input.Length));
        byte[] tried = await trial.Stream(input.Length);
        AssertSameBytes(new Corrector(new(), ParseMap(Written(WavyMap())), new()).Run(input), tried);
        Assert.Contains(Removed(input, tried), phase => phase.Millimetres < -20);
    }

    [Fact]
    public async Task A_file_is_tried_changed_made_live_and_cleared_away_without_a_step()
    {
        Scratch.Write("maps/A.map.csv", MapText(10));
        Directory.CreateDirectory(Scratch["trial"]);
        await Start(Tried, rest: Folders);
        await Connect();

        Assert.Equal("10/10", await Play(1));
        await AssertTold("A trial without a candidate map", "no candidate map waits, so it is the same as A");

        Scratch.Write("trial/A.map.csv", MapText(12));
        Assert.Equal("10/11 10/12 10/12", await Play(3));
        await AssertTold("A trial of a candidate map", "corrected with A.map.csv (SHA-256 ");

        Scratch.Write("trial/A.map.csv", MapText(8));
        Assert.Equal("10/11 10/10 10/9 10/8", await Play(4));

        File.Copy(Scratch["trial/A.map.csv"], Scratch["maps/A.map.csv"], overwrite: true);
        Assert.Equal("9/8 8/8", await Play(2));
        await AssertTold("A trial without a candidate map", "A.map.csv is the live map too");

        File.Delete(Scratch["trial/A.map.csv"]);
        Assert.Equal("8/8", await Play(1));
    }

    [Theory]
    [InlineData(MapStatus.Waiting)]
    [InlineData(MapStatus.Shadow)]
    public async Task The_map_that_calibration_has_waiting_is_tried_until_it_goes_live(MapStatus status)
    {
        await Start(Tried, rest: """ "Calibration": { "Mode": "manual" }, """);
        await Connect();
        Assert.Equal("0/0", await Play(1));

        AddStored(2, status);
        AddStored(-5, MapStatus.Rejected);
        Assert.Equal("0/1 0/2 0/2", await Play(3));
        await AssertTold("A trial of a candidate map", "corrected with map 1 ");

        Store.Change(history => history.WithLive(1));
        Assert.Equal("1/2 2/2", await Play(2));
        await AssertTold("A trial without a candidate map", "no candidate map waits");
    }

    [Fact]
    public async Task A_candidate_that_cannot_be_read_is_named_and_stops_nothing_but_a_check()
    {
        Scratch.Write("a.csv", MapText(10));
        Scratch.Write("b.csv", "no map");
        await Start($$"""{ {{Pushed}}, "Map": "a.csv", "TrialMount": "A_NEXT", "TrialMap": "b.csv" }""");
        await Connect();

        Assert.Equal("10/10", await Play(1));
        Assert.Matches("Error A_NEXT: .*b.csv.* It carries the same as A", Log.Lines.Text);
        Assert.Throws<InputException>(() => RelayService.Check(SettingsFile.Read(Scratch["config.json"]), Clock, Log, _ => { }));
    }

    [Fact]
    public async Task A_restart_with_another_candidate_steps_no_phase()
    {
        Scratch.Write("trial/A.map.csv", MapText(20));
        await Start(Tried, rest: Folders);
        await Connect();
        Assert.Equal("0/20 0/20", await Play(2));

        await Stop();
        Scratch.Write("trial/A.map.csv", MapText(-20));
        await Start(Tried, rest: Folders);
        await Connect();

        Assert.Equal("0/19 0/18", await Play(2));
    }

    [Fact]
    public async Task A_trial_mount_comes_and_goes_while_the_main_mount_loses_no_byte()
    {
        Scratch.Write("trial/A.map.csv", MapText(5));
        await Start(Plain, rest: Folders);
        using Peer source = await Peer.Source(Port, "A"), main = await Peer.Rover(Port, "A");
        await source.Say(Epochs[0]);
        await main.Stream(Epochs[0].Length);

        Configure(Tried, rest: Folders);
        await Service.ReloadAsync();
        using Peer trial = await TrialRover();
        await source.Say(Epochs[1]);
        Assert.All(Removed(Epochs[1], await trial.Stream(Epochs[1].Length)), phase => Assert.Equal(5, phase.Millimetres, 0.3));

        Configure(Plain, rest: Folders);
        await Service.ReloadAsync();
        await Clock.RunUntil(trial.Heard.End());
        await source.Say(Epochs[2]);
        AssertSameBytes(Epochs[..3].Joined(), await main.Stream(Epochs[..3].Joined().Length));
    }

    [Fact]
    public async Task A_trial_that_hangs_holds_up_nothing_and_drops_what_it_has_no_room_for()
    {
        using ManualResetEventSlim released = new();
        StationPipeline hanging = new("A_NEXT", new Corrector(new(), null, new()), Clock, Log);
        hanging.Output.Feeds = [new MountFeed(new Mount("A_NEXT", Clock), StreamKind.Trial)];
        hanging.Corrector.Listener = new Waiter(released);
        Counter main = new();
        TrialTap tap = new(main) { Branch = new TrialBranch("A_NEXT", hanging, Log) };
        byte[] block = Epochs.Joined();
        int blocks = 2 * TrialBranch.MaxWaitingBytes / block.Length;

        await tap.ConnectedAsync();
        for (int i = 0; i < blocks; i++)
        {
            await tap.WriteAsync(block);
        }

        Assert.Equal(blocks * block.Length, main.Bytes);
        released.Set();
        await tap.Branch!.EndAsync();
        Assert.InRange(hanging.Corrector.Stream.Bytes, block.Length, TrialBranch.MaxWaitingBytes + block.Length);
        Assert.Single(Log.Lines.Text.Split('\n'), line => line.Contains("A_NEXT: the trial mount has fallen behind"));
    }

    [Theory]
    [InlineData("shadow", """, "Map": "a.csv" """, true)]
    [InlineData("shadow", """, "TrialMount": "T", "TrialMap": "a.csv" """, false)]
    [InlineData("manual", """, "Map": "a.csv" """, false)]
    public void Shadow_mode_warns_of_a_map_that_corrects_the_main_mount(string mode, string keys, bool warns)
    {
        string path = Configure($"{{ {Pushed} {keys} }}", rest: $$""" "Calibration": { "Mode": "{{mode}}" }, """);

        IEnumerable<string> warnings = SettingsReview.Warnings(SettingsFile.Read(path));

        Assert.Equal(warns, warnings.Any(warning => warning.Contains("still corrects the main mount of A.")));
    }

    [Fact]
    public void A_trial_mount_sends_the_coordinates_that_the_main_mount_sends()
    {
        string path = Configure($$"""{ {{Pushed}}, "TrialMount": "T", "BroadcastAntennaHeight": 1.5 }""");

        Assert.Equal(1.5, SettingsFile.Read(path).Stations[0].Broadcast["T"].AntennaHeightMetres);
    }

    // The trial mount learns of its source on a thread of its own.
    private async Task<Peer> TrialRover()
    {
        await Poll.Until(() => Task.FromResult(Service.Stations.Single().TrialPipeline!.Output.IsOnline), everyMilliseconds: 1);
        return await Peer.Rover(Port, "A_NEXT");
    }

    private async Task Connect()
    {
        _peers.Clear();
        _peers.Add(await Peer.Source(Port, "A"));
        _peers.Add(await Peer.Rover(Port, "A"));
        _peers.Add(await TrialRover());
        _heardBytes = 0;
    }

    /// <returns>For each epoch, the millimetres that the main mount and the trial mount took out of all its phases.</returns>
    private async Task<string> Play(int epochs)
    {
        await Service.SettleAsync();
        List<string> corrections = [];
        for (int i = 0; i < epochs; i++)
        {
            byte[] input = Epochs[_epoch++];
            await _peers[0].Say(input);
            corrections.Add($"{await Correction(_peers[1], input)}/{await Correction(_peers[2], input)}");
            _heardBytes += input.Length;
        }

        return string.Join(' ', corrections);
    }

    private async Task<int> Correction(Peer rover, byte[] input)
    {
        byte[] heard = (await rover.Stream(_heardBytes + input.Length))[_heardBytes..];
        return Assert.Single(Removed(input, heard).Select(phase => (int)Math.Round(phase.Millimetres)).Distinct());
    }

    private async Task AssertTold(string inSourcetable, string onPage)
    {
        Assert.Contains($"STR;A_NEXT;{inSourcetable};", await Peer.Ask(Port, "GET / HTTP/1.0\r\n\r\n"));
        Station station = Service.Stations.Single();
        Assert.StartsWith(onPage, TrialState.Describe(station.Settings, station.Info));
    }

    private void AddStored(double millimetres, MapStatus status) => Store.Change(history =>
    {
        int number = Store.Save(ParseMap(MapText(millimetres)), history);
        return history with { Maps = [.. history.Maps, new StoredMap(number, Clock.GetUtcNow(), status, default, -20, "")] };
    });

    private sealed class Counter : IStreamSink
    {
        public int Bytes { get; private set; }

        public ValueTask WriteAsync(ReadOnlyMemory<byte> data)
        {
            Bytes += data.Length;
            return default;
        }
    }

    private sealed class Waiter(ManualResetEventSlim released) : IStreamListener
    {
        public void OnRawObservation(in Message message, GpsTime time, bool isDated) => released.Wait();

        public void OnMessage(in Message message, PhaseIndex? phases, GpsTime? time)
        {
        }

        public void OnRelease(in Message message, GpsTime? time)
        {
        }
    }
}
