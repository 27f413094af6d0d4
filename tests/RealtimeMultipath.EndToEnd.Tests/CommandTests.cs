using System.IO.Compression;
using System.Text.Json.Nodes;

namespace RealtimeMultipath.EndToEnd.Tests;

public sealed class CommandTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly byte[] _recording = TestReceiver.Recording();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("", "command")]
    [InlineData("frobnicate", "frobnicate")]
    [InlineData("correct in.rtcm3 --map m.csv", "--output")]
    [InlineData("correct in.rtcm3 -o out --map m.csv --position 51.8,12.2,110", "--position.*ECEF")]
    [InlineData("correct in.rtcm3 -o out --map m.csv --date 14.07.2018", "--date.*YYYY-MM-DD")]
    [InlineData("inspect --jsno", "--jsno")]
    [InlineData("serve", "configuration file")]
    [InlineData("serve config.json --mount A", "--mount cannot be combined")]
    [InlineData("serve --source http://me:hunter2@localhost/A --map m.csv --mount A", "ntrip://")]
    [InlineData("serve a.json ntrip://me:hunter2@localhost/A", "ntrip://localhost/A")]
    [InlineData("replay in.rtcm3 --mount a/b", "--mount")]
    [InlineData("replay in.rtcm3 --mount A --speed 0", "--speed")]
    [InlineData("calibrate -o out", "INPUT is missing")]
    [InlineData("calibrate -o out --name roof", "NAME=PATH")]
    [InlineData("inspect me:hunter2@localhost:1/A", "must start with ntrip://")]
    [InlineData("calibrate in -o out --method magic", "--method.*paper")]
    [InlineData("calibrate in -o out --cell-degrees 7", "divide 90")]
    [InlineData("calibrate in -o out --all-cells", "only to --method paper")]
    [InlineData("map show", "map show --help")]
    [InlineData("detect in -o out --correlation 80", "--correlation")]
    [InlineData("evaluate in --maps out --baseline DESS", "--baseline.*two stations")]
    [InlineData("simulate -o out --days 0", "--days")]
    [InlineData("demo --listen 2101", "HOST:PORT")]
    public async Task A_wrong_call_exits_2_and_says_why(string call, string complaint)
    {
        using Child run = await Product.Run(call.Split(' ', StringSplitOptions.RemoveEmptyEntries));

        Assert.Equal(2, run.ExitCode);
        Assert.Matches(complaint, run.Errors.Text);
        Assert.DoesNotContain("hunter2", run.Errors.Text);
        Assert.Empty(run.Output.Text);
    }

    [Theory]
    [InlineData("missing.rtcm3", "good.csv", "missing.rtcm3: no such file")]
    [InlineData("good.csv", "good.csv", "no intact RTCM")]
    [InlineData("cut.gz", "good.csv", "cut.gz: .*cut short")]
    [InlineData("in.rtcm3", "bad.csv", "bad.csv, line 2: .*quarter wavelength")]
    public async Task A_failed_job_exits_1_and_leaves_the_old_output(string input, string map, string complaint)
    {
        _scratch.Write("in.rtcm3", _recording);
        _scratch.Write("cut.gz", Gzip(_recording)[..^100]);
        _scratch.Write("good.csv", "azimuth_deg,elevation_deg,L1_mm\n180,45,4\n");
        _scratch.Write("bad.csv", "azimuth_deg,elevation_deg,L1_mm\n180,45,48\n");
        using Child run = await Product.Run("correct", _scratch[input], "-o", _scratch.Write("out", "precious"), "--map", _scratch[map]);

        Assert.Equal(1, run.ExitCode);
        Assert.Matches(complaint, run.Errors.Text);
        Assert.DoesNotContain("   at ", run.Errors.Text);
        Assert.Equal("precious", File.ReadAllText(_scratch["out"]));
        Assert.Empty(Directory.GetFiles(_scratch.Folder, "*.tmp"));
    }

    [Fact]
    public async Task Correct_gives_one_result_from_a_pipe_an_archive_and_in_place()
    {
        string map = SlopedMap.Write(_scratch), inPlace = _scratch.Write("in.rtcm3", _recording);
        using Child piped = await Product.Start(["correct", "-", "-o", "-", "--map", map]).Finish(_recording);
        using Child unpacked = await Product.Run("correct", _scratch.Write("in.gz", Gzip(_recording)), "-o", _scratch["out"], "--map", map);
        using Child overwritten = await Product.Run("correct", inPlace, "-o", inPlace, "--map", map);

        Assert.Matches(@"corrected (\d+) of \1 phases", piped.Errors.Text);
        Assert.NotEqual(_recording, piped.Output.Bytes);
        Assert.Equal(piped.Output.Bytes, File.ReadAllBytes(_scratch["out"]));
        Assert.Equal(piped.Output.Bytes, File.ReadAllBytes(inPlace));
    }

    [Fact]
    public async Task Correct_asks_for_the_hour_of_an_RTCM_2_recording()
    {
        using Child run = await Product.Run(
            "correct",
            Outside.Data(Outside.Rtcm2),
            "-o",
            _scratch["out"],
            "--map",
            SlopedMap.Write(_scratch),
            "--nav",
            Outside.Data(Outside.Rtcm2Orbits),
            "--date",
            "2009-12-18");

        Assert.Equal(2, run.ExitCode);
        Assert.Contains("--date YYYY-MM-DDTHH:MM", run.Errors.Text);
        Assert.False(File.Exists(_scratch["out"]));
    }

    [Fact]
    public async Task Inspect_names_all_that_is_missing()
    {
        byte[] bare = NaiveRtcm3.Without(_recording, frame => frame.Type < 1070);
        using Child json = await Product.Run("inspect", _scratch.Write("bare.rtcm3", bare), "--json");
        using Child text = await Product.Run("inspect", _scratch["bare.rtcm3"]);

        JsonNode report = JsonNode.Parse(json.Output.Text)!;
        Assert.False((bool)report["correctable"]!);
        Assert.Equal(["no_position", "no_date", "no_orbit"], report["missing"]!.AsArray().Select(reason => (string?)reason));
        Assert.Equal(12, (int)report["messages"]!["1076"]!);
        Assert.Matches("(?s)cannot be corrected.*--position.*--date.*--nav", text.Output.Text);
    }

    [Fact]
    public async Task Inspect_reads_a_replay_over_NTRIP()
    {
        using Child replay = Product.Start(
            ["replay", _scratch.Write("in.rtcm3", _recording), "--mount", "A", "--listen", Product.AnyPort, "--speed", "100"]);
        using Child inspect = await Product.Run("inspect", $"ntrip://127.0.0.1:{await replay.Port()}/A", "--json", "--duration", "80");

        (await replay.Finish()).Succeeded();
        JsonNode report = JsonNode.Parse(inspect.Output.Text)!;
        Assert.True((bool)report["correctable"]!);
        Assert.Equal(_recording.Length, (int)report["bytes"]!);
        Assert.Equal("2024-05-06T07:08:11", (string?)report["last_epoch_gps"]);
    }

    [Fact]
    public async Task A_looping_replay_repeats_until_it_is_stopped()
    {
        using Child replay = Product.Start(
            ["replay", _scratch.Write("in.rtcm3", _recording), "--mount", "A", "--listen", Product.AnyPort, "--speed", "100", "--loop"]);
        using (Peer rover = await Peer.Rover(await replay.Port(), "A"))
        {
            byte[] twice = [.. _recording, .. _recording], received = await rover.Stream(twice.Length);
            Assert.Equal(twice, received[..twice.Length]);
        }

        (await replay.Signal("TERM")).Succeeded();
    }

    [Fact]
    public async Task The_demo_shows_the_gain_and_serves_its_three_mounts()
    {
        using Child demo = Product.Start(["demo", "--listen", Product.AnyPort]);
        int port = (int)Rtklib.Number((await demo.Output.Says(@"ntrip://127\.0\.0\.1:(\d+)/DEMO ")).Groups[1].Value);
        await demo.Output.Says("RMS raw");
        foreach (string mount in new[] { "DEMO", "DEMO_RAW", "DEMO_CLEAN" })
        {
            using Peer rover = await Peer.Rover(port, mount);
            Assert.Equal(0xD3, (await rover.Stream(1))[0]);
        }

        using HttpClient http = new(new SocketsHttpHandler { UseProxy = false });
        string page = (await demo.Output.Says(@"http://[\d.:]+/")).Value;
        Assert.Matches(@"""name"":""GPS L1"",""change_percent"":-\d\d", await http.GetStringAsync($"{page}api/v1/stations/DEMO"));
        (await demo.Signal("TERM")).Succeeded();
        var result = (await demo.Output.Says(@"raw (\d+\.\d) mm, corrected (\d+\.\d) mm")).Groups;

        // One satellite in a deep fade can decide these few live epochs, so ForestTests holds their gain, at fixed times.
        Assert.InRange(Rtklib.Number(result[1].Value), 2, 100);
        Assert.NotEqual(result[1].Value, result[2].Value);
        var fixes = (await demo.Output.Says(@"fixed rightly.* ([\d.]+) % +[\d.]+ % +([\d.]+) %")).Groups;
        Assert.InRange(Rtklib.Number(fixes[2].Value) - Rtklib.Number(fixes[1].Value), 30, 100);
        Assert.Contains("Calibrated from one simulated day", demo.Output.Text);
    }

    private static byte[] Gzip(byte[] data)
    {
        using MemoryStream packed = new();
        using (GZipStream gzip = new(packed, CompressionLevel.Fastest))
        {
            gzip.Write(data);
        }

        return packed.ToArray();
    }
}
