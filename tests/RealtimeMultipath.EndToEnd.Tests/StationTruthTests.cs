using System.IO.Compression;
using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Service.Common;
using RealtimeMultipath.Service.Web.Status.Forecast;
using RealtimeMultipath.Simulation;
using static RealtimeMultipath.EndToEnd.Tests.SteeredService;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>What the API says of a station's state, gain and next map, against what has really been sent and recorded.</summary>
public sealed class StationTruthTests : IAsyncDisposable
{
    private static readonly DateTimeOffset Begin = new(2026, 11, 4, 10, 20, 0, TimeSpan.Zero);

    // Four hours and a half minute of epochs, from midnight on the 3rd.
    private static readonly Lazy<byte[][]> Epochs = new(() =>
    {
        var receiver = SimulatedStation.Example(seed: 2);
        return [.. Enumerable.Range(0, 481).Select(i => receiver.NextEpoch(GpsTime.FromCalendar(new(2026, 11, 3)).AddSeconds(30 * i)))];
    });

    private readonly Scratch _scratch = new();
    private readonly SteeredService _service;

    public StationTruthTests() => _service = new SteeredService(_scratch, Begin);

    public async ValueTask DisposeAsync()
    {
        await _service.DisposeAsync();
        _scratch.Dispose();
    }

    [Fact]
    public async Task A_stream_of_30_s_epochs_is_never_called_faulty_until_it_stops()
    {
        await _service.Start(Pushed("A"));
        await _service.Connect("A");
        await _service.Pass(25);
        JsonNode waiting = await Status();
        Assert.True((bool)waiting["is_awaiting_epoch"]!);
        Assert.Contains("on its way", (string?)waiting["reason"]);

        // Between its epochs, a receiver sends other messages.
        for (int second = 0; second < 120; second += 5)
        {
            await (second % 30 == 0 ? _service.SendEpoch("A") : _service.Send("A", Rtcm3Frame.Wrap([])));
            await _service.Pass(5);
            Assert.Equal((second, "relaying"), (second, (string?)(await Status())["state"]));
        }

        Assert.Equal(1, (double)(await _service.Get("stations/A"))["uptime"]!["observing_share"]!);
        await _service.Pass(46);
        Assert.Contains("check the receiver's output", (string?)(await Status())["reason"]);
    }

    [Theory]
    [InlineData(0, 76)]
    [InlineData(3, 5)]
    public async Task A_source_that_sends_nothing_or_stops_at_1_Hz_is_still_found_out(int epochs, int seconds)
    {
        await _service.Start(Pushed("A"));
        await _service.Connect("A");

        await _service.Pass(epochs, streaming: "A");
        await _service.Pass(seconds);

        JsonNode status = await Status();
        Assert.Equal(("silent", false), ((string?)status["state"], (bool)status["is_awaiting_epoch"]!));
    }

    [Fact]
    public async Task A_starting_service_asks_for_patience_and_denies_no_station()
    {
        await _service.Start(Pushed("A"));
        await _service.Stop();
        TaskCompletionSource release = new();
        Task starting = _service.Start(Pushed("A"), held: release.Task);
        await Poll.Until(async () => await Record.ExceptionAsync(() => _service.Get("status")) is null);

        Assert.True((bool)(await _service.Get("status"))["is_starting"]!);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await _service.Ask("stations/A")).StatusCode);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await _service.Ask("stations/A/maps")).StatusCode);

        release.SetResult();
        await starting;
        Assert.False((bool)(await _service.Get("status"))["is_starting"]!);
        Assert.Equal(HttpStatusCode.OK, (await _service.Ask("stations/A")).StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, (await _service.Ask("stations/B")).StatusCode);
    }

    [Theory]
    [InlineData("# held_out_change_percent: GPS L0 -18.2, Galileo L0 -9.0\n", "map_header", 18.2)]
    [InlineData("# held_out_change_percent: GPS L0 -0.2, GLONASS L0 -30.0, Galileo L0 -9.0\n", "map_header", 9.0)]
    [InlineData("", "untested", null)]
    public async Task A_configured_map_has_the_gain_that_its_header_states(string header, string basis, double? lessPercent)
    {
        await _service.Start(Pushed("A", $"\"Map\": {JsonSerializer.Serialize(SlopedMap.Write(_scratch, header))},"));

        JsonNode gain = (await Status())["gain"]!;

        Assert.Equal((basis, lessPercent), ((string?)gain["basis"], (double?)gain["less_scatter_percent"]));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-400)]
    [InlineData(400)]
    public async Task Days_count_by_their_epochs_whatever_the_clock_says(int clockErrorDays)
    {
        RecordDay("A", epochs: 480, isCompressed: true);
        _scratch.Write("data/recordings/v1/2026-11-02/A@2026-11-02T000000.rtcm", new byte[500_000]);
        _service.Clock.Error = TimeSpan.FromDays(clockErrorDays);
        await _service.Start(Pushed("A"), """ "Calibration": { "Scheduled": false }, """);

        JsonNode progress = await Progress();

        Assert.Equal((1, 4), ((int)progress["days_recorded"]!, (double)progress["hours_recorded"]!));
    }

    [Theory]
    [InlineData(480, "12:00", "2026-11-05T12")] // Today has its four hours at 14:20.
    [InlineData(480, "15:00", "2026-11-04T15")]
    [InlineData(2, "15:00", "2026-11-05T15")] // Today is learnt from.
    [InlineData(2, "03:00", "2026-11-06T03")] // Tomorrow's run comes an hour too soon.
    public async Task The_map_is_due_at_the_first_run_that_can_have_the_data(int epochsOfYesterday, string at, string due)
    {
        RecordDay("A", epochsOfYesterday);
        RecordDay("H", 480);
        _scratch.Write("data/calibration/schedule.json", """{ "version": 1, "last_success": "2026-11-04T10:00:00Z" }""");
        await _service.Start($"{Pushed("A")}, {Pushed("H", "\"Role\": \"helper\",")}", $$""" "Calibration": { "At": "{{at}}" }, """);
        await _service.Connect("A");
        await _service.Pass(3, streaming: "A");
        Assert.Equal(["observations of the helper: H is offline"], (await Progress())["lacking"]!.AsArray().Select(item => (string?)item));
        Assert.Null((await Progress())["next_map"]);

        var helper = SimulatedStation.Example(seed: 3);
        using Peer source = await Peer.Source(_service.Port, "H");
        for (int second = 0; second < 3; second++)
        {
            await source.Say(helper.NextEpoch(GpsTime.FromUtc(Begin).AddSeconds(second)));
        }

        await Poll.Until(async () => (string?)(await Progress())["outlook"] == "due");
        Assert.StartsWith(due, (string?)(await Progress())["next_map"]);
    }

    [Fact]
    public void A_count_goes_on_where_it_stopped_and_follows_a_growing_file()
    {
        string growing = RecordDay("A", epochs: 100);
        RecordDay("B", epochs: 200);
        RecordingCensus census = new(maxBytesAtOnce: 1);
        Census Count() => census.Count(new DataFolder(_scratch["data"]).RecordedDays(), new HashSet<string> { "A", "B" });
        static int HalfMinutes(Census count, string name) => count.Stations[name].Values.Single().Cast<bool>().Count(isThere => isThere);

        Assert.False(Count().IsComplete);
        Census whole = Count();
        Assert.Equal((true, 100, 200), (whole.IsComplete, HalfMinutes(whole, "A"), HalfMinutes(whole, "B")));

        File.AppendAllBytes(growing, [.. Epochs.Value[150], .. Epochs.Value[151]]);
        Assert.Equal(102, HalfMinutes(Count(), "A"));
    }

    private string RecordDay(string station, int epochs, bool isCompressed = false)
    {
        string name = $"data/recordings/v1/2026-11-03/{station}@2026-11-03T000000.rtcm";
        byte[] stream = [.. Epochs.Value.Take(epochs).SelectMany(epoch => epoch)];
        if (!isCompressed)
        {
            return _scratch.Write(name, stream);
        }

        using MemoryStream packed = new();
        using (GZipStream packer = new(packed, CompressionLevel.Fastest))
        {
            packer.Write(stream);
        }

        return _scratch.Write($"{name}.gz", packed.ToArray());
    }

    private async Task<JsonNode> Status() => (await _service.Get("status"))["stations"]![0]!;

    private async Task<JsonNode> Progress() => (await _service.Get("stations/A/maps"))["calibration"]!;
}
