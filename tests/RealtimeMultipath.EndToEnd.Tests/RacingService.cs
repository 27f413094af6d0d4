using System.Collections.Concurrent;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Service;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Status;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>The real service with a clock that races. Each station that is named has a rover throughout.</summary>
internal sealed class RacingService(Scratch scratch, DateTimeOffset start, params string[] names) : IAsyncDisposable
{
    private readonly Dictionary<string, (Peer Source, Peer Rover, int Sent)> _peers = [];
    private readonly ConcurrentDictionary<string, long> _published = [];

    public TestClock Clock { get; } = new(start);

    public TestLog Log { get; } = new();

    public RelayService Service { get; private set; } = null!;

    public string Configuration => scratch["config.json"];

    public StationStatus this[string name] => Service.Status.Single(station => station.Mount == name);

    /// <summary>A day's recording, in pieces of ten minutes.</summary>
    public static byte[][] Pieces(string path)
    {
        byte[] stream = File.ReadAllBytes(path);
        List<int> ends = [];
        for (int at = 0; at < stream.Length;)
        {
            NaiveRtcm3 frame = new(stream, at, 6 + (((stream[at + 1] & 3) << 8) | stream[at + 2]));
            at += frame.Length;
            ends.AddRange(frame.Type > 1070 && frame.Field(54, 1) == 0 ? [at] : []);
        }

        int[] cuts = [0, .. ends.Chunk(20).Select(epochs => epochs[^1])];
        return [.. cuts.Zip(cuts.Skip(1), (from, to) => stream[from..to])];
    }

    /// <param name="rest">Keys beside Caster and Stations, each with its comma.</param>
    /// <param name="first">More keys of the first station, each with its comma.</param>
    public void Configure(string rest, string first = "")
    {
        IEnumerable<string> stations = names.Select(name =>
            $$"""{ {{(name == names[0] ? first : "")}} "Mount": "{{name}}", "SourcePassword": "pw", "NoDataTimeoutSeconds": 86400 }""");
        scratch.Write(
            "config.json", $$"""{ {{rest}} "Caster": { "Listen": "127.0.0.1:0" }, "Stations": [{{string.Join(',', stations)}}] }""");
    }

    /// <param name="receiver">Where the stations are pulled from, if they do not push.</param>
    public async Task Start(Switchboard? receiver = null)
    {
        Service = new RelayService(SettingsFile.Read(Configuration), Clock, Log) { OwnCommand = Product.Command };
        await Service.StartAsync(default);
        int port = Service.Addresses[0].Port;
        foreach (string name in names)
        {
            Peer source = await (receiver?.Grant() ?? Peer.Source(port, name));
            await (receiver is null ? Task.CompletedTask : Log.Lines.Says($"{name}: connected"));
            _peers[name] = (source, await Peer.Rover(port, name), 14);
        }
    }

    /// <summary>Sends a piece of a neighbour, which has no rover to show when the service is through with it.</summary>
    public async Task Publish(PublicCaster caster, string name, byte[] piece)
    {
        // Bytes count as they go in, so it is the empty frame's turn that shows the piece to be done.
        RtcmRewriter stream = Service.Stations.Single(station => station.Settings.Mount == name).Pipeline.Corrector.Stream;
        foreach (byte[] data in (byte[][])[piece, Rtcm3Frame.Wrap([])])
        {
            long expected = _published[name] = _published.GetValueOrDefault(name) + data.Length;
            caster[name].Publish(data);
            await Poll.Until(() => Task.FromResult(stream.Bytes == expected), everyMilliseconds: 1);
        }
    }

    /// <summary>Sends a piece for each station, and lets its ten minutes pass.</summary>
    /// <returns>What the rovers got.</returns>
    public async Task<byte[][]> Play(byte[][] pieces)
    {
        byte[][] heard = await Send(pieces);

        // Without firing each timer hundreds of times.
        Clock.AdjustTime(Clock.GetUtcNow().AddMinutes(10));
        await Service.SettleAsync();
        return heard;
    }

    /// <summary>Sends a piece for each station, while the clock stands still.</summary>
    /// <returns>What the rovers got.</returns>
    public async Task<byte[][]> Send(byte[][] pieces)
    {
        List<byte[]> heard = [];
        foreach ((string name, byte[] piece) in names.Zip(pieces))
        {
            (Peer source, Peer rover, int sent) = _peers[name];
            await source.Say(piece);
            await rover.Heard.Reaches(sent + piece.Length);
            heard.Add(rover.Heard.From(sent));
            _peers[name] = (source, rover, sent + piece.Length);
        }

        return [.. heard];
    }

    public async ValueTask DisposeAsync()
    {
        await Clock.RunUntil(Service.DisposeAsync().AsTask());
        _peers.Values.SelectMany(peers => new[] { peers.Source, peers.Rover }).ToList().ForEach(peer => peer.Dispose());
        Assert.DoesNotContain("unexpectedly", Log.Lines.Text);
    }
}
