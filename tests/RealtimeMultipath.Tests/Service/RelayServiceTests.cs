using RealtimeMultipath.Correction;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Service;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Simulation.Signals;

namespace RealtimeMultipath.Tests.Service;

public sealed class RelayServiceTests : IDisposable
{
    private static readonly MultipathMap Map = FlatMap(_ => 10);
    private readonly Scratch _scratch = new();
    private readonly TestClock _clock = new();
    private readonly TestLog _log = new();
    private readonly byte[][] _epochs = Simulate(Today, 20);

    private static StationSettings Pushed => new("A") { SourcePassword = Secret.Plain("pw"), Map = Map };

    private static StationSettings Placed => Pushed with { Corrector = new() { Assumed = new(Site) } };

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_restart_corrects_from_its_first_epoch()
    {
        ServiceSettings settings = new() { Stations = [Pushed], DataDirectory = _scratch["data"] };
        await using (RelayService first = await Start(settings))
        {
            await Relay(first, _epochs[0]);
        }

        await using RelayService second = await Start(settings);

        AssertCorrected(_epochs[1], await Relay(second, _epochs[1]));
    }

    [Fact]
    public async Task A_position_is_forgotten_after_a_day()
    {
        ServiceSettings settings = new() { Stations = [Pushed], DataDirectory = _scratch["data"] };
        await using (RelayService first = await Start(settings))
        {
            await Relay(first, _epochs[0]);
        }

        _clock.Advance(TimeSpan.FromHours(24));
        await using RelayService second = await Start(settings);
        byte[] input = Simulate(Today.AddSeconds(86_400), 1)[0].ObservationsOnly();

        Assert.Equal(input, await Relay(second, input));
    }

    // What this release stores must open in every later one, so this text never changes.
    [Fact]
    public async Task State_format_1_opens()
    {
        _scratch.Write(
            "data/state.json",
            """
            {"version":1,
             "stations":[{"mount":"A","seen":"2026-11-04T10:00:00+00:00","position_ecef_m":[3859185.0,837193.0,4991916.0],
                          "antenna":"X NONE"}],
             "orbits":[{"satellite":"G05","time":"2026-11-04T10:00:00","clock_bias_s":0.0001,
                        "kepler":[5153.75,0.01,0.96,0,1,0,2,3,0,0,0,0,0,0,0]},
                       {"satellite":"R03","time":"2026-11-04T10:15:18","clock_bias_s":0,"state":[25500000,0,0,0,-180,3580,0,0,0,-4]}]}
            """);
        await (await Start(new() { Stations = [Pushed], DataDirectory = _scratch["data"] })).DisposeAsync();

        string saved = File.ReadAllText(_scratch["data/state.json"]);
        Assert.Contains("2 restored", _log.Lines.Text);
        Assert.Contains("[5153.75,0.01,0.96,0,1,0,2,3,0,0,0,0,0,0,0]", saved);
        Assert.Contains("[25500000,0,0,0,-180,3580,0,0,0,-4]", saved);
        Assert.Contains("X NONE", saved);
    }

    [Theory]
    [InlineData("{\"version\":1,\"orb", "data/state.json.damaged")]
    [InlineData("{\"version\":1}", "data/state.json.damaged")]
    [InlineData("{\"version\":2}", "data/state.json")]
    public async Task State_that_cannot_be_used_is_kept_and_stops_nothing(string content, string keptAs)
    {
        _scratch.Write("data/state.json", content);
        await using (RelayService service = await Start(new() { Stations = [Pushed], DataDirectory = _scratch["data"] }))
        {
            AssertCorrected(_epochs[0], await Relay(service, _epochs[0]));
        }

        Assert.Matches("Warning .*state.json cannot be used", _log.Lines.Text);
        Assert.Equal(content, File.ReadAllText(_scratch[keptAs]));
    }

    [Fact]
    public async Task A_data_directory_that_cannot_be_written_stops_nothing()
    {
        await using (RelayService service = await Start(new() { Stations = [Pushed], DataDirectory = _scratch.Write("file", "") }))
        {
            AssertCorrected(_epochs[0], await Relay(service, _epochs[0]));
        }

        Assert.Matches("Warning .*cannot be written", _log.Lines.Text);
    }

    [Fact]
    public async Task A_file_that_appears_in_a_watched_folder_supplies_orbits()
    {
        await using RelayService service = await Start(new() { Stations = [Placed], OrbitPaths = [_scratch["nav/"]] });
        _scratch.Write("nav/README", "not orbits");
        AtomicFile.WriteText(_scratch["nav/today.rnx"], text => NavigationWriter.Write(
            text, Constellation.All.SelectMany(system => system.Satellites.Select(satellite => system.EphemerisAt(satellite, Today)))));
        _clock.Advance(RelayService.FolderInterval);
        await _log.Lines.Says("78 read from .*today.rnx");

        AssertCorrected(_epochs[1], await Relay(service, _epochs[1]));
        Assert.Contains("README, line 1: not a RINEX file", _log.Lines.Text);
    }

    [Fact]
    public async Task A_recorded_ephemeris_stream_supplies_orbits()
    {
        await using RelayService service = await Start(
            new() { Stations = [Placed], OrbitPaths = [_scratch.Write("eph.rtcm3", _epochs[0])] });

        AssertCorrected(_epochs[1], await Relay(service, _epochs[1]));
    }

    [Fact]
    public async Task An_ephemeris_mount_supplies_orbits()
    {
        using Switchboard caster = new();
        await using RelayService service = await Start(
            new() { Stations = [Placed], OrbitStreams = [SourceAddress.Parse($"ntrip://127.0.0.1:{caster.Port}/EPH")] });
        using Peer mount = await caster.Grant();
        await mount.Say(NaiveRtcm3.Without(_epochs[0], frame => frame.EphemerisOf() is null));
        mount.HangUp();
        await _log.Lines.Says("orbits: .* ended the stream");

        AssertCorrected(_epochs[1], await Relay(service, _epochs[1]));
    }

    [Fact]
    public async Task A_bad_map_noise_and_a_stalled_source_reach_no_other_station()
    {
        using Switchboard stalled = new();
        await using RelayService service = await Start(new()
        {
            Stations =
                [
                    Pushed,
                    new("BADMAP")
                    {
                        SourcePassword = Secret.Plain("pw"),
                        MapPath = _scratch.Write("bad.csv", "azimuth_deg,elevation_deg,L1_mm\n1,1,99"),
                    },
                    Pushed with { Mount = "NOISE" },
                    new("STALLED") { Source = SourceAddress.Parse($"ntrip://127.0.0.1:{stalled.Port}/X") },
                ],
        });
        byte[] noise = new byte[200_000];
        new Random(1).NextBytes(noise);

        AssertSameBytes(noise, await Relay(service, noise, "NOISE"));
        AssertSameBytes(_epochs[0], await Relay(service, _epochs[0], "BADMAP"));
        AssertCorrected(_epochs.Joined(), await Relay(service, _epochs.Joined()));
        Assert.Matches("Error BADMAP: .*bad.csv, line 2", _log.Lines.Text);
        Assert.Contains("NOISE: the stream is not RTCM", _log.Lines.Text);
    }

    [Fact]
    public void With_no_usable_map_or_a_missing_orbit_file_it_does_not_start()
    {
        Assert.Contains(
            "none.csv",
            Assert.Throws<InputException>(() =>
                    new RelayService(new() { Stations = [Pushed with { MapPath = _scratch["none.csv"] }] }, _clock, _log))
                .Message);
        Assert.Contains(
            "none.nav",
            Assert.Throws<InputException>(() =>
                    new RelayService(new() { Stations = [Pushed], OrbitPaths = [_scratch["none.nav"]] }, _clock, _log))
                .Message);
    }

    [Fact]
    public async Task A_map_of_another_site_is_reported()
    {
        await using RelayService service = await Start(
            new() { Stations = [Pushed with { Map = FlatMap(_ => 10, new() { Position = Site + new Ecef(0, 0, 11) }) }] });

        Assert.Equal(_epochs[0], await Relay(service, _epochs[0]));
        await _log.Lines.Says("Warning A: relaying uncorrected: the station is more than 10 m");
    }

    [Fact]
    public async Task A_rover_that_joins_in_mid_frame_starts_at_a_frame_and_stays_through_a_reconnect()
    {
        await using RelayService service = await Start(new() { Stations = [Pushed with { RawMount = "RAW" }] });
        int port = service.Addresses[0].Port;
        using Peer source = await Peer.Call(port, "SOURCE pw A\r\n\r\n");
        await source.Heard.Says("ICY");
        using Peer early = await Peer.Rover(port, "RAW");
        await source.Say([.. _epochs[0], .. _epochs[1][..20]]);
        await early.Stream(_epochs[0].Length);

        using Peer late = await Peer.Rover(port, "A");
        await source.Say(_epochs[1][20..]);
        source.HangUp();
        await source.Heard.End();
        await Relay(service, _epochs[2]);

        byte[] expected = [.. _epochs[1], .. _epochs[2]];
        AssertCorrected(expected, await late.Stream(expected.Length));
        AssertSameBytes(_epochs[..3].Joined(), await early.Stream(_epochs[..3].Joined().Length));
    }

    // The service would pass over its failure in silence.
    [Fact]
    public void The_warm_up_runs_to_its_end() => Assert.Null(Record.Exception(() => WarmUp.Run(_epochs[..4], () => { }, cleans: true)));

    [Fact]
    public async Task A_prepared_epoch_is_recorded_under_its_own_time()
    {
        StationPipeline pipeline = new("A", new Corrector(new OrbitStore(), Map, new()), _clock, _log);
        CopyQueue copies = new(new CopyBudget());
        pipeline.Output.Copier.Targets = new CopyTargets(Recorder: copies, Everything: true);
        foreach (byte[] epoch in Simulate(Today, 6))
        {
            await pipeline.WriteAsync(epoch);
            pipeline.Idle();
        }

        copies.Collect();
        List<GpsTime> times = [];
        while (copies.HasNext)
        {
            copies.Next(out CopyKind kind, out _, out GpsTime time);
            times.AddRange(kind == CopyKind.Bytes ? [time] : []);
        }

        Assert.True(pipeline.Corrector.PreparedFrames > 6);
        Assert.Equal(Enumerable.Range(0, 6).Select(second => Today.AddSeconds(second)), times);
    }

    [Fact]
    public async Task A_fault_in_the_corrector_loses_no_byte()
    {
        OrbitStore broken = new();
        Constellation.Of(GnssSystem.Gps)
            .Satellites.ToList()
            .ForEach(satellite => broken.Add(new Faulty { Satellite = satellite, ReferenceTime = Today }));
        StationPipeline pipeline = new("A", new Corrector(broken, Map, Placed.Corrector), _clock, _log);
        Mount mount = new("A", _clock);
        pipeline.Output.Feeds = [new(mount)];
        await using NtripCaster caster = new(_clock, _log);
        await caster.ConfigureAsync(new() { Listen = [new("127.0.0.1", 0)] }, [new(mount)]);
        Task running = pipeline.RunAsync();
        await pipeline.ConnectedAsync();
        using Peer rover = await Peer.Rover(caster.Addresses[0].Port, "A");

        await pipeline.WriteAsync(_epochs[1].AsMemory(..9));
        await pipeline.WriteAsync(_epochs[1].AsMemory(9..));
        await pipeline.WriteAsync(_epochs[2]);
        pipeline.Complete();
        await running;

        AssertSameBytes(_epochs[1..3].Joined(), await rover.Stream(_epochs[1..3].Joined().Length));
        Assert.Contains("Error A: the corrector failed", _log.Lines.Text);
    }

    private static void AssertCorrected(byte[] input, byte[] output)
    {
        Assert.NotEmpty(Removed(input, output));
        Assert.All(Removed(input, output), phase => Assert.Equal(10, phase.Millimetres, 0.07));
    }

    private static async Task<byte[]> Relay(RelayService service, byte[] input, string mount = "A")
    {
        using Peer source = await Peer.Call(service.Addresses[0].Port, $"SOURCE pw {mount}\r\n\r\n");
        await source.Heard.Says("ICY");
        using Peer rover = await Peer.Rover(service.Addresses[0].Port, mount);
        await source.Say(input);
        source.HangUp();
        return await rover.Stream(input.Length);
    }

    private async Task<RelayService> Start(ServiceSettings settings)
    {
        RelayService service = new(settings with { Caster = new() { Listen = [new("127.0.0.1", 0)] } }, _clock, _log);
        await service.StartAsync(default);
        return service;
    }
}
