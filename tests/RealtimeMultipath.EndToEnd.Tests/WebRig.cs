using System.Text.Json;
using System.Text.Json.Nodes;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>The built command with its web page, and simulated receivers that push to it.</summary>
public abstract class WebRig : IDisposable
{
    protected const string Html = "<img src=x onerror=alert(1)>";

    /// <summary>The keys of a station whose source pushes, and is not hung up on while a slow host opens the page.</summary>
    protected const string Pushing = """ "SourcePassword": "pw", "NoDataTimeoutSeconds": 3600 """;

    private readonly Belongings _owned = new();
    private readonly TestReceiver _receiver = TestReceiver.Live(seed: 1);
    private string _configuration = "";

    protected string Url { get; private set; } = "";

    protected int Port { get; private set; }

    protected HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false });

    private protected Scratch Scratch { get; } = new();

    private protected Child Service { get; private set; } = null!;

    /// <summary>A station with a map, one without, and one that never connects.</summary>
    protected string UsualStations => $$"""
        { "Mount": "ROOF", {{Pushing}}, "RawMount": "ROOF_RAW", "Map": {{JsonSerializer.Serialize(SlopedMap.Write(Scratch))}} },
        { "Mount": "PLAIN", {{Pushing}} },
        { "Mount": "GONE", "SourcePassword": "pw", "Position": [3851000.1, 793000.2, 5006000.3] }
        """;

    public void Dispose()
    {
        _owned.Dispose();
        Http.Dispose();
        Scratch.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <param name="web">Keys beside Listen, each with its comma; <paramref name="rest"/> is the same for the top level.</param>
    protected Task Start(string stations, string web = "", string rest = "", string host = "127.0.0.1")
    {
        _configuration = $$"""
            { {{rest}} "Web": { {{web}} "Listen": "{{host}}:{{Switchboard.FreePort()}}" },
              "Caster": { "Listen": "127.0.0.1:0" }, "Stations": [{{stations}}] }
            """;
        return Launch();
    }

    /// <summary>Stops the service as its host would.</summary>
    protected Task Stop() => Service.Signal("TERM");

    /// <summary>Starts a stopped service again. The page keeps its port, so that an open one finds the service.</summary>
    protected Task StartAgain() => Launch();

    protected async Task<JsonNode> Get(string path) => JsonNode.Parse(await Http.GetStringAsync($"api/v1/{path}"))!;

    /// <summary>Keeps the sources sending, so that none falls silent on a slow machine, until something has happened.</summary>
    private protected async Task Streaming(Task happened, params Peer[] sources)
    {
        await Poll.Until(async () =>
        {
            byte[] epoch = NextEpoch();
            await Task.WhenAll(sources.Select(source => source.Say(epoch)));
            return happened.IsCompleted;
        });
        await happened;
    }

    private protected byte[] NextEpoch() => _receiver.NextEpoch();

    private protected T Own<T>(T thing)
        where T : IDisposable => _owned.Add(thing);

    /// <summary>Two maps from calibration: the first live, and the second waiting.</summary>
    protected void StoreMaps()
    {
        string map = "# held_out_change_percent: GPS L1 -31.4, Galileo L5 -28.0, BeiDou L0 -12.2\n"
            + File.ReadAllText(SlopedMap.Write(Scratch));
        Scratch.Write("data/maps/ROOF/1.map.csv", map);
        Scratch.Write("data/maps/ROOF/2.map.csv", $"# note: another\n{map}");
        Scratch.Write("data/calibration/ROOF/report.html", "<title>Report</title><script>document.title = 'ran'</script>");
        Scratch.Write("data/calibration/ROOF/report.json", """
            { "stations": [{ "name": "PLAIN", "missing_bands": [{ "band": "L1", "reason": "clean" }] },
                { "name": "ROOF", "missing_bands": [{ "band": "G1", "reason": "unproved" }, { "band": "G2", "reason": "unproved" }] }] }
            """);
        Scratch.Write("data/maps/ROOF/history.json", """
            { "version": 1, "applied": [1], "pinned": false,
              "last_run": { "time": "2026-01-03T12:00:00Z", "outcome": "map 2 waits", "report": "ROOF" },
              "maps": [{ "number": 1, "made": "2026-01-02T12:00:00Z", "status": "promoted",
                         "held_out_day": "2026-01-02", "change_percent": -20, "remark": "" },
                       { "number": 2, "made": "2026-01-03T12:00:00Z", "status": "waiting",
                         "held_out_day": "2026-01-03", "change_percent": -25, "remark": "" }] }
            """);
    }

    /// <summary>Two days of quality with one missing between them, and two files that cannot be used.</summary>
    protected void StoreQuality()
    {
        foreach ((string day, string verdict, string metres) in ((string, string, string)[])[("01", "clean", "0.21"),
            ("03", "severe", "0.87")])
        {
            Scratch.Write($"data/quality/ROOF/2026-01-{day}.json", $$"""
                { "version": 1, "stations": [{ "name": "ROOF", "more": 1, "verdict": { "class": "{{verdict}}", "text": "see {{Html}}" },
                  "signals": [
                    { "system": "G", "code": "1C", "code_multipath_m": {{metres}}, "signal_strength_dbhz": 44.2, "slips": 3,
                      "completeness": 0.99 },
                    { "system": "E", "code": "5Q", "code_multipath_m": null, "signal_strength_dbhz": 47.5, "slips": null }] }] }
                """);
        }

        Scratch.Write("data/quality/ROOF/2026-01-04.json", """{ "version": 1, "stations": [{ "name": "ROOF", "sig""");
        Scratch.Write("data/quality/ROOF/2026-01-05.json", """{ "version": 2 }""");
        Scratch.Write("data/quality/ROOF/latest.html", "<title>Quality</title><script>document.title = 'ran'</script>");
    }

    private async Task Launch()
    {
        Service = Own(Product.Start(["serve", Scratch.Write("config.json", _configuration)]));
        Url = $"http://127.0.0.1:{(await Service.Errors.Says(@"the page is at http://.*:(\d+)/")).Groups[1]}/";
        Port = await Service.Port();
        Http.BaseAddress ??= new Uri(Url);
        await Poll.Until(async () => (await Http.GetAsync("health/ready")).IsSuccessStatusCode);
    }
}
