using System.Security.Cryptography;
using Microsoft.Extensions.Logging;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Status;

namespace RealtimeMultipath.Tests.Service;

/// <summary>Maps that are too large to wait for. Each earns a warning, at which the log holds its loading until the test lets go.</summary>
public sealed class MapLoadingTests : ServiceRig, ILogger
{
    private const string Mapped = $$"""{ {{Pushed}}, "Map": "a.csv", "NoDataTimeoutSeconds": 9999 }""";
    private const string HeldWarning = "the column 'X_mm' is ignored";

    private readonly TaskCompletionSource _release = new();
    private int _played;

    [Fact]
    public async Task A_stream_flows_while_its_map_loads_and_then_ramps_in()
    {
        WriteLarge("a.csv", 3);
        await using RelayService service = await Begin(Mapped);
        using Peer source = await Peer.Source(service.Addresses[0].Port, "A"), rover = await Peer.Rover(service.Addresses[0].Port, "A");

        Assert.Equal("0", await Corrections(source, rover, 2));
        await Log.Lines.Says("A: relaying uncorrected: its map is still loading");
        Assert.Equal(StationState.NotCorrecting, service.Status[0].State);
        Assert.Contains("still loading", service.Status[0].Reason);

        _release.SetResult();
        await service.WaitForMapsAsync();

        Assert.Equal("1, 2, 3", await Corrections(source, rover, 5));
        Assert.Single(Directory.GetFiles(Scratch["data/compiled"], "*.compiled"));
        Assert.DoesNotContain("no map", Log.Lines.Text);
    }

    [Fact]
    public async Task A_recalled_map_goes_if_its_file_has_gone_bad_under_its_old_size_and_time()
    {
        _release.SetResult();
        new MapCache(Scratch["data/compiled"], Assert.Fail).Compile(WriteLarge("a.csv", 9, "0.5,0.5,9,9,9,0\n"));
        DateTime written = File.GetLastWriteTimeUtc(Scratch["a.csv"]);
        File.SetLastWriteTimeUtc(WriteLarge("a.csv", 9, "0.5,0.5,x,9,9,0\n"), written);

        await using RelayService service = await Begin(Mapped);
        await Log.Lines.Says("is not a number. The station is relayed uncorrected");

        Assert.Null(service.Status[0].Map);
    }

    [Fact]
    public async Task A_file_that_has_changed_under_its_old_size_and_time_replaces_the_map_that_was_recalled()
    {
        _release.SetResult();
        MapCache cache = new(Scratch["data/compiled"], Assert.Fail);
        string old = cache.Compile(WriteLarge("a.csv", 9)).Sha256;
        DateTime written = File.GetLastWriteTimeUtc(Scratch["a.csv"]);
        File.SetLastWriteTimeUtc(WriteLarge("a.csv", 3), written);
        Assert.Equal(old, cache.FindByStamp(Scratch["a.csv"])!.Sha256);

        await using RelayService service = await Begin(Mapped);
        await Log.Lines.Says("A: new map");

        using Peer source = await Peer.Source(service.Addresses[0].Port, "A"), rover = await Peer.Rover(service.Addresses[0].Port, "A");
        Assert.Equal("3", await Corrections(source, rover, 2));
        Assert.Equal(service.Status[0].Map!.Sha256, cache.FindByStamp(Scratch["a.csv"])!.Sha256);
    }

    [Theory]
    [InlineData("", false)]
    [InlineData(""" "MapMemoryMB": 0.01, """, true)]
    public async Task A_map_that_fits_its_share_of_memory_is_not_read_from_the_disk(string setting, bool isOnDisk)
    {
        MapFile.Save(MultipathMap.Sample(new(), SkyGrid.Regular(1, 0.5), Bands.All, (_, _) => 3), Scratch["a.map"]);
        await Start($$"""{ {{Pushed}}, "Map": "a.map" }""", rest: setting);

        MultipathMap map = Service.Stations.Single().Pipeline.Corrector.Map!;

        Assert.Equal(isOnDisk, map.Values.IsOnDisk);
        Assert.Equal(3, map.MillimetresAt(new LookAngle(100, 40), Band.L2), 0.01);
    }

    [Fact]
    public async Task The_old_map_applies_while_a_new_one_loads_and_a_later_change_overtakes_it()
    {
        Scratch.Write("a.csv", MapText(2));
        await using RelayService service = await Begin(Mapped);
        using Peer source = await Peer.Source(service.Addresses[0].Port, "A"), rover = await Peer.Rover(service.Addresses[0].Port, "A");
        WriteLarge("a.csv", 9);
        Task first = service.ReloadAsync();
        await Log.Lines.Says(HeldWarning);
        Assert.Equal("2", await Corrections(source, rover, 2));

        Scratch.Write("a.csv", MapText(-1));
        await Task.WhenAll(first, service.ReloadAsync());
        _release.SetResult();

        Assert.Equal("1, 0, -1", await Corrections(source, rover, 5));
    }

    [Fact]
    public async Task A_map_that_the_watchdog_had_out_stays_out_once_it_is_loaded()
    {
        string sha256 = Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(WriteLarge("a.csv", 3))));
        Scratch.Write(
            "data/journal/A.jsonl",
            $$"""{"version":1,"time":"2026-11-04T10:00:00+00:00","mount":"A","state":"withheld","sha256":"{{sha256}}"}""");
        await using RelayService service = await Begin(Mapped);
        using Peer source = await Peer.Source(service.Addresses[0].Port, "A"), rover = await Peer.Rover(service.Addresses[0].Port, "A");

        _release.SetResult();
        await service.WaitForMapsAsync();

        Assert.Equal("0", await Corrections(source, rover, 3));
        Assert.Equal(Outcome.Withheld, service.Stations.Single().Fit.Fit);
    }

    [Fact]
    public async Task A_source_that_needs_the_position_of_the_map_is_called_with_it()
    {
        using Switchboard caster = new();
        WriteLarge("a.csv", 3, $"# position_ecef_m: {Site}\n");
        await using RelayService service =
            await Begin($$"""{ "Mount": "A", "Source": "ntrip://127.0.0.1:{{caster.Port}}/X", "Map": "a.csv", "SendGga": true }""");
        Assert.Contains("once the map is loaded", service.Status[0].Reason);

        _release.SetResult();
        using Peer source = await caster.Answer();

        await source.Heard.Says("Ntrip-GGA: .*,5150.4");
        Assert.DoesNotContain("SendGga needs", Log.Lines.Text);
    }

    [Fact]
    public async Task It_is_an_error_that_every_map_fails_however_late()
    {
        WriteLarge("a.csv", 99);
        await using RelayService service = await Begin(Mapped + """, { "Mount": "B", "SourcePassword": "pw", "Map": "none.csv" }""");

        _release.SetResult();
        InputException failure = await Assert.ThrowsAsync<InputException>(service.WaitForMapsAsync);

        Assert.Matches("(?s)B: .*none.csv: no such file.*A: .*a.csv, line 3: L1_mm is 99", failure.Message);
    }

    [Fact]
    public async Task A_stop_hangs_up_on_the_rovers_without_waiting_for_a_map()
    {
        WriteLarge("a.csv", 3);
        await using RelayService service = await Begin(Mapped);
        using Peer source = await Peer.Source(service.Addresses[0].Port, "A"), rover = await Peer.Rover(service.Addresses[0].Port, "A");
        await Log.Lines.Says(HeldWarning);

        // The clock stands still, since nothing here may depend on a timeout.
        Task stopping = service.StopAsync(default);
        await service.WaitForMapsAsync().WaitAsync(Transcript.Patience);
        await rover.Heard.End();
        rover.HangUp();
        _release.SetResult();
        await stopping.WaitAsync(Transcript.Patience);

        Assert.Null(service.Stations.Single().Settings.Map);
    }

    IDisposable? ILogger.BeginScope<TState>(TState state) => null;

    bool ILogger.IsEnabled(LogLevel logLevel) => true;

    void ILogger.Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        Log.Log(logLevel, eventId, state, exception, formatter);
        if (formatter(state, exception).Contains(HeldWarning))
        {
            _release.Task.Wait(Transcript.Patience);
        }
    }

    private string WriteLarge(string name, int millimetres, string more = "")
    {
        string rows = string.Concat(
            from azimuth in Enumerable.Range(0, 360)
            from elevation in Enumerable.Range(0, 90)
            select $"{azimuth}.5,{elevation}.5,{millimetres},{millimetres},{millimetres},0\n");
        string padding = string.Concat(Enumerable.Repeat($"# {new string('-', 30_000)}\n", 560));
        return Scratch.Write(name, $"# lookup: cell\nazimuth_deg,elevation_deg,L1_mm,L2_mm,L5_mm,X_mm\n{rows}{more}{padding}");
    }

    private async Task<RelayService> Begin(string stations)
    {
        RelayService service = new(SettingsFile.Read(Configure(stations)), Clock, this);
        await service.StartAsync(default);
        return service;
    }

    // Of one signal, over the next epochs.
    private async Task<string> Corrections(Peer source, Peer rover, int count)
    {
        int start = Epochs[.._played].Joined().Length;
        byte[] input = Epochs[_played..(_played += count)].Joined();
        await source.Say(input);
        return string.Join(", ", Removed(input, (await rover.Stream(start + input.Length))[start..])
            .GroupBy(one => (one.Phase.System, one.Phase.Satellite, one.Phase.Signal)).First()
            .Select(one => (int)Math.Round(one.Millimetres)).Distinct());
    }
}
