using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Service;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Simulation;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>The real service and its page in this process, on a clock that only the test moves. It can be restarted.</summary>
internal sealed class SteeredService(Scratch scratch, DateTimeOffset begin) : IAsyncDisposable
{
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });
    private readonly TestLog _log = new();
    private readonly SimulatedStation _receiver = SimulatedStation.Example(seed: 1);
    private readonly Dictionary<string, Feed> _feeds = [];
    private readonly int _webPort = Switchboard.FreePort();
    private RelayService? _service;

    public SteppedClock Clock { get; } = new(begin);

    public string Url => $"http://127.0.0.1:{_webPort}/";

    public int Port => _service!.Addresses[0].Port;

    public Station this[string mount] => _service!.Stations.Single(station => station.Settings.Mount == mount);

    /// <summary>A station whose source pushes, and is never hung up on.</summary>
    /// <param name="keys">Further keys, each with its comma.</param>
    public static string Pushed(string mount, string keys = "") =>
        $$"""{ {{keys}} "Mount": "{{mount}}", "SourcePassword": "pw", "NoDataTimeoutSeconds": 86400 }""";

    /// <summary>A second start takes the page's port again. A calibration that is due fails, since it has no real program.</summary>
    /// <param name="rest">Keys beside Web, Caster and Stations, each with its comma.</param>
    /// <param name="held">The start goes no further than opening the page's port until this has completed.</param>
    public async Task Start(string stations, string rest = "", Task? held = null)
    {
        string path = scratch.Write("config.json", $$"""
            { {{rest}} "Web": { "Listen": "127.0.0.1:{{_webPort}}" }, "Caster": { "Listen": "127.0.0.1:0" }, "Stations": [{{stations}}] }
            """);
        _service = new RelayService(SettingsFile.Read(path), Clock, new HoldingLog(_log, held)) { OwnCommand = ["never-run"] };
        await Task.Run(() => _service.StartAsync(default));
    }

    /// <summary>No time passes meanwhile, since the rovers have hung up first.</summary>
    public async Task Stop()
    {
        foreach (Feed feed in _feeds.Values)
        {
            feed.Source.Dispose();
            feed.Rover.Dispose();
        }

        _feeds.Clear();
        if (_service is not null)
        {
            await _service.DisposeAsync();
        }

        _service = null;
    }

    public async Task Connect(string mount)
    {
        _feeds[mount] = new Feed(await Peer.Source(Port, mount), await Peer.Rover(Port, mount));
    }

    /// <summary>Sends the epoch of this second, and waits until a rover has it.</summary>
    public Task SendEpoch(string mount) => Send(mount, _receiver.NextEpoch(GpsTime.FromUtc(Clock.Passing.GetUtcNow())));

    public async Task Send(string mount, byte[] data)
    {
        Feed feed = _feeds[mount];
        feed.SentBytes += data.Length;
        await feed.Source.Say(data);
        await feed.Rover.Stream(feed.SentBytes);
        this[mount].Pipeline.Idle();
    }

    /// <summary>Lets the seconds pass one by one, with an epoch in each of the streaming mount, if there is one.</summary>
    public async Task Pass(int seconds, string? streaming = null)
    {
        for (int second = 0; second < seconds; second++)
        {
            if (streaming is not null)
            {
                await SendEpoch(streaming);
            }

            Clock.Passing.Advance(TimeSpan.FromSeconds(1));
            await _service!.SampledAsync();
        }
    }

    public Task<HttpResponseMessage> Ask(string path) => _http.GetAsync($"{Url}api/v1/{path}");

    public async Task<JsonNode> Get(string path) => JsonNode.Parse(await _http.GetStringAsync($"{Url}api/v1/{path}"))!;

    public async ValueTask DisposeAsync()
    {
        await Clock.Passing.RunUntil(Stop());
        _http.Dispose();
        Assert.DoesNotContain("unexpectedly", _log.Lines.Text);
    }

    private sealed record Feed(Peer Source, Peer Rover)
    {
        public int SentBytes { get; set; }
    }

    // The page's address is logged once its port is open, and before any station is set up.
    private sealed class HoldingLog(ILogger inner, Task? held) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(
            LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
        {
            inner.Log(logLevel, eventId, state, exception, formatter);
            if (formatter(state, exception).Contains("the page is at", StringComparison.Ordinal))
            {
                held?.Wait(Transcript.Patience);
            }
        }
    }
}
