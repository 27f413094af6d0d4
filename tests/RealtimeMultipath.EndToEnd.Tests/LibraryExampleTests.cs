using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.RegularExpressions;
using RealtimeMultipath.Fuzzing;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Simulation;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>The program in samples/Examples, which sees only public types, and the page that quotes it.</summary>
public sealed class LibraryExampleTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly string _map;

    public LibraryExampleTests() => _map = FlatMap(10);

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_pages_code_stands_in_the_examples_and_each_example_is_shown()
    {
        static string Unindented(string code) => string.Join('\n', code.Split('\n').Select(line => line.Trim()));
        string page = File.ReadAllText(Outside.InRepository("docs/library.md"));
        string[] quoted = [.. Regex.Matches(page, "(?s)```csharp\n(.*?)```").Select(block => Unindented(block.Groups[1].Value))];
        string[] examples =
        [
            .. Directory.GetFiles(Outside.InRepository("samples/Examples"), "*.cs")
                .Where(path => Path.GetFileName(path) != "Program.cs")
                .Select(path => Unindented(File.ReadAllText(path))),
        ];

        Assert.All(quoted, code => Assert.Contains(examples, example => example.Contains(code, StringComparison.Ordinal)));
        Assert.All(examples, example => Assert.Contains(quoted, code => example.Contains(code, StringComparison.Ordinal)));
    }

    [Fact]
    public async Task A_live_stream_is_corrected_and_ramps_over_to_a_new_map_but_not_to_a_bad_one()
    {
        byte[][] epochs = Epochs(20);
        byte[] before = [.. epochs[..10].SelectMany(epoch => epoch)];
        byte[] after = [.. epochs[10..].SelectMany(epoch => epoch)];
        using TcpListener caster = new(IPAddress.Loopback, 0);
        caster.Start();
        using Child example = Start("live", $"ntrip://{caster.LocalEndpoint}/DESS", _map);
        Task<Socket> call = caster.AcceptSocketAsync();
        await Task.WhenAny(call, example.Errors.End());
        Assert.True(call.IsCompleted, example.Errors.Text);
        using Peer client = new(await call);
        await client.Heard.Says(@"(?s)GET /DESS .*\r\n\r\n");

        await client.Say([.. "ICY 200 OK\r\n"u8, .. before]);
        await example.Output.Reaches(before.Length);
        await example.Feed(Encoding.UTF8.GetBytes($"{FlatMap(14)}\n{_scratch.Write("bad.map", "junk")}\n"));
        await example.Errors.Says("(?s)Changed to.*The map stays as it was");
        await client.Say(after);
        byte[] corrected = await example.Output.Holds(before.Length + after.Length);

        // A correction moves by at most 1 mm a second.
        List<double> removed = [];
        int at = 0;
        foreach (byte[] epoch in epochs)
        {
            removed.Add(RemovedMillimetres(epoch, corrected[at..(at + epoch.Length)]));
            at += epoch.Length;
        }

        Assert.Equal([10, 10, 11, 12, 13, 14, 14, 14], removed[8..16]);
    }

    [Theory]
    [InlineData("queue")]
    [InlineData("clean", "--clean")]
    public async Task A_recording_gets_the_bytes_that_the_command_gives(string name, params string[] flags)
    {
        byte[] raw = [.. Epochs(20).SelectMany(epoch => epoch)];
        string recording = _scratch.Write("raw.rtcm3", raw);

        using Child example = await Start(name, recording, _map, _scratch["example.rtcm3"]).Finish();
        await Product.Output(["correct", recording, "-o", _scratch["command.rtcm3"], "--map", _map, .. flags]);

        example.Succeeded();
        Assert.Equal(File.ReadAllBytes(_scratch["command.rtcm3"]), File.ReadAllBytes(_scratch["example.rtcm3"]));
        Assert.NotEqual(raw, File.ReadAllBytes(_scratch["example.rtcm3"]));
    }

    [Fact]
    public async Task RINEX_gets_the_text_that_the_command_gives_but_for_the_maps_hash()
    {
        string observations = _scratch.Write("dess.crx", CompactRinex.Pack(Samples.Rinex()));
        using StringWriter orbits = new();
        NavigationWriter.Write(orbits, Samples.Orbits);
        string navigation = _scratch.Write("dess.nav", orbits.ToString());

        using Child example = await Start("rinex", observations, navigation, _map, _scratch["example.obs"]).Finish();
        await Product.Output("correct", observations, "-o", _scratch["command.obs"], "--map", _map, "--nav", navigation);

        example.Succeeded();
        Assert.Matches(@"Corrected ([1-9]\d*) of \1 phases", example.Errors.Text);
        Assert.Equal(
            File.ReadLines(_scratch["command.obs"]).Where(line => !line.StartsWith("MAP SHA-256", StringComparison.Ordinal)),
            File.ReadLines(_scratch["example.obs"]));
    }

    // From its own output folder, which has packages that the tests get from ASP.NET instead.
    private static Child Start(params string[] arguments)
    {
        string output = Path.GetRelativePath(Outside.InRepository("tests/RealtimeMultipath.EndToEnd.Tests"), AppContext.BaseDirectory);
        string program = Path.Combine(Outside.InRepository("samples/Examples"), output, "Examples.dll");
        return new Child(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", [program, .. arguments]);
    }

    private static byte[][] Epochs(int count)
    {
        var station = SimulatedStation.Example(seed: 1);
        return [.. Enumerable.Range(0, count).Select(second => station.NextEpoch(Samples.Start.AddSeconds(second)).ToArray())];
    }

    /// <summary>The median of an epoch's phases, to the millimetre.</summary>
    private static double RemovedMillimetres(byte[] raw, byte[] corrected)
    {
        double[] removed =
        [
            .. NaiveRtcm3.Frames(raw).SelectMany(frame => frame.Phases())
                .Select(phase => (phase.Raw - NaiveRtcm3.Read(corrected, phase.Bit, phase.Width, signed: true)) * phase.CountMillimetres)
                .Order(),
        ];
        return Math.Round(removed[removed.Length / 2]);
    }

    private string FlatMap(int millimetres)
    {
        string[] bands = [.. Bands.All.Select(band => $"{band}_mm")];
        string values = string.Join(',', bands.Select(_ => millimetres));
        return _scratch.Write(
            $"flat{millimetres}.map.csv",
            $"# grid_deg: 360 90\n# lookup: cell\nazimuth_deg,elevation_deg,{string.Join(',', bands)}\n180,45,{values}\n");
    }
}
