using System.Text.Json.Nodes;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Service;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Web.Status.History;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>What the API tells of the past and of what is due, with a clock that the test moves.</summary>
public sealed class HistoryTests : IAsyncDisposable
{
    private const string Lone = """{ "Mount": "A", "SourcePassword": "pw", "NoDataTimeoutSeconds": 9999 }""";
    private const string Neighbour = """{ "Mount": "B", "SourcePassword": "pw" }""";
    private static readonly DateTimeOffset Begin = new(2026, 11, 4, 10, 20, 0, TimeSpan.Zero);

    private readonly Scratch _scratch = new();
    private readonly TestClock _clock = new(Begin);
    private readonly TestLog _log = new();
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });
    private readonly TestReceiver _receiver = new(1, GpsTime.FromUtc(Begin));
    private RelayService? _service;

    private int Port => _service!.Addresses[0].Port;

    public async ValueTask DisposeAsync()
    {
        await _clock.RunUntil(_service?.DisposeAsync().AsTask() ?? Task.CompletedTask);
        _http.Dispose();
        _scratch.Dispose();
        Assert.DoesNotContain("unexpectedly", _log.Lines.Text);
    }

    [Fact]
    public async Task The_history_has_the_bytes_that_were_sent_and_a_gap_where_none_were()
    {
        await Start(Lone);
        using Peer source = await Peer.Source(Port, "A"), rover = await Peer.Rover(Port, "A");
        List<int> sent = [];
        for (int step = 1; step <= 8; step++)
        {
            await (step <= 4 ? Play(source, rover, 10) : Task.Run(() => _clock.Advance(TimeSpan.FromSeconds(10))));
            await Poll.Until(async () => (await Get("stations/A/history"))["rovers"]!.AsArray().Count == step, 2);
            sent.Add(_receiver.SentBytes);
            Assert.Equal(step <= 4 ? Begin.AddSeconds(10) : null, (DateTimeOffset?)(await Get("stations/A"))["uptime"]!["observing_since"]);
        }

        JsonNode hour = await Get("stations/A/history"), day = await Get("stations/A/history?span=day");
        double?[] Column(string name) => [.. hour[name]!.AsArray().Select(value => (double?)value)];
        Assert.Equal((Begin.AddSeconds(10), 10), ((DateTimeOffset)hour["from"]!, (int)hour["step_seconds"]!));
        Assert.All(Column("rovers"), rovers => Assert.Equal(1, rovers));
        Assert.Equal(1, Column("bits_per_second")[3]!.Value / (8 * (sent[3] - sent[0]) / 30.0), 0.002);
        Assert.Equal(0, Column("bits_per_second")[^1]);
        Assert.Equal([0, 0, 0, 0, null, null, null, null], Column("corrected_share"));
        Assert.Equal(4, Column("latency_median_seconds").Count(value => value is not null));
        Assert.Equal(0.5, (double)Assert.Single(day["observing_share"]!.AsArray())!);
        Assert.Equal(0.5, (double)(await Get("stations/A"))["uptime"]!["observing_share"]!);
        Assert.Equal(80, (int)(await Get("status"))["uptime_seconds"]!);
        Assert.Contains("hour or day", (string?)(await Get("stations/A/history?span=year"))["error"]);
    }

    [Fact]
    public void A_series_keeps_its_length_through_late_timers_and_steps_of_the_clock()
    {
        Series series = new(TimeSpan.FromSeconds(10), length: 4, columns: 1);
        double?[] After(double seconds, double? value)
        {
            series.Add(Begin.AddSeconds(seconds), [value]);
            return series.Read().Columns[0];
        }

        Assert.Empty(series.Read().Columns[0]);
        Assert.Equal([1], After(0, 1));
        Assert.Equal([2], After(9.9, 3));
        Assert.Equal([2, 5, 5], After(20.1, 5));
        Assert.Equal([5, 5, null, 7], After(40.2, 7));
        Assert.Equal([5, 8], After(25, 8));
        Assert.Equal(Begin.AddSeconds(10), series.Read().From);
        Assert.Equal([9], After(1e9, 9));
    }

    [Fact]
    public async Task Strengths_are_those_of_the_stream_and_are_gathered_only_while_they_are_asked_for()
    {
        await Start(Lone);
        using Peer source = await Peer.Source(Port, "A"), rover = await Peer.Rover(Port, "A");
        await Play(source, rover, 2);
        Assert.Empty((await Get("stations/A/signals")).AsArray());

        await Play(source, rover, 1);
        JsonArray rows = (await Get("stations/A/signals")).AsArray(), satellites = (await Get("stations/A"))["satellites"]!.AsArray();
        Assert.Equal(satellites.Select(one => (string?)one!["name"]), rows.Select(one => (string?)one!["name"]));
        Assert.InRange(rows.Count, 12, 60);
        Assert.All(rows.Zip(satellites), pair =>
        {
            JsonObject strengths = pair.First!["strengths_dbhz"]!.AsObject();
            Assert.Equal(pair.Second!["corrections_mm"]!.AsObject().Select(band => band.Key), strengths.Select(band => band.Key));

            // The simulated receiver's formula.
            Assert.All(strengths, band => Assert.Equal(38 + ((double)pair.Second["elevation_deg"]! / 7), (double)band.Value!, 0.15));
        });

        _clock.Advance(TimeSpan.FromSeconds(61));
        await _service!.SettleAsync();
        await Play(source, rover, 2);
        Assert.Empty((await Get("stations/A/signals")).AsArray());
    }

    [Fact]
    public async Task A_run_shows_its_step_then_its_failure_and_when_the_next_is_due()
    {
        // It stands in for the calibration, and goes on when a line comes through the pipe.
        Directory.CreateDirectory(_scratch["data/calibration"]);
        await Child.Run(Outside.Program("mkfifo"), [_scratch["pipe"]]);
        string[] job = [Outside.Program("sh"), "-c", "echo Sorting. >&2; read code <\"$0\"; echo error: No room. >&2; exit $code"];
        await Start($"{Lone}, {Neighbour}", """ "Calibration": {}, """, [.. job, _scratch["pipe"]]);
        async Task<JsonNode> Schedule() => (await Get("status"))["schedule"]!;
        async Task<JsonNode> Run(TimeSpan after, int code)
        {
            _clock.Advance(after);
            await Poll.Until(async () => (string?)(await Schedule())["step"] == "Sorting.");
            Assert.Equal(_clock.GetUtcNow(), (DateTimeOffset)(await Schedule())["running_since"]!);
            await Child.Run("sh", ["-c", $"echo {code} >\"$0\"", _scratch["pipe"]]);
            await Poll.Until(async () => (await Schedule())["running_since"] is null);
            return await Schedule();
        }

        JsonNode failed = await Run(TimeSpan.FromSeconds(5), 1);
        Assert.Equal(("No room.", Begin.AddSeconds(3605)), ((string?)failed["failure"], (DateTimeOffset)failed["next_run"]!));
        await _service!.SettleAsync();
        _clock.AdjustTime(Begin.AddSeconds(3600));
        JsonNode done = await Run(TimeSpan.FromSeconds(5), 0);
        Assert.Equal((null, Begin.AddMinutes(100)), ((string?)done["failure"], (DateTimeOffset)done["next_run"]!));
    }

    [Theory]
    [InlineData(""" "Tls": { "Certificate": "c.pem" } """, "Web.Tls.Listen: is missing")]
    [InlineData(""" "Tls": { "Listen": "127.0.0.1:8443" } """, "Web.Tls.Certificate: is missing")]
    [InlineData(""" "Listen": "127.0.0.1:8443", "Tls": { "Listen": "127.0.0.1:8443", "Certificate": "c.pem" } """, "a port of its own")]
    [InlineData(""" "Tls": { "Listen": "https://127.0.0.1:8443/", "Certificate": "c.pem" } """, "c.pem: no such file")]
    public void A_check_names_what_TLS_for_the_page_lacks(string web, string complaint)
    {
        string path = _scratch.Write("config.json", $$"""{ "Web": { {{web}} }, "Stations": [{{Lone}}] }""");

        var refusal = Assert.Throws<InputException>(() => RelayService.Check(SettingsFile.Read(path), _clock, _log, _ => { }));

        Assert.Contains(complaint, refusal.Message);
    }

    private async Task Start(string stations, string rest = "", string[]? command = null)
    {
        string path = _scratch.Write("config.json", $$"""
            { {{rest}} "Web": { "Listen": "127.0.0.1:0" }, "Caster": { "Listen": "127.0.0.1:0" }, "Stations": [{{stations}}] }
            """);
        _service = new RelayService(SettingsFile.Read(path), _clock, _log) { OwnCommand = command ?? [] };
        await _service.StartAsync(default);
    }

    private async Task<JsonNode> Get(string path) =>
        JsonNode.Parse(await (await _http.GetAsync($"http://{_service!.WebAddress}/api/v1/{path}")).Content.ReadAsStringAsync())!;

    private async Task Play(Peer source, Peer rover, int seconds)
    {
        for (int i = 0; i < seconds; i++)
        {
            await source.Say(_receiver.NextEpoch());
            await rover.Stream(_receiver.SentBytes);
            _clock.Advance(TimeSpan.FromSeconds(1));
        }
    }
}
