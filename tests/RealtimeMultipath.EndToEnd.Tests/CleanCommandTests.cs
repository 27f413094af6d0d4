using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary><c>--clean</c>, on a simulated receiver one of whose satellites goes behind a tree.</summary>
public sealed class CleanCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly byte[] _recording;

    public CleanCommandTests()
    {
        TestReceiver receiver = new(3, GpsTime.FromCalendar(new DateTime(2024, 5, 6, 7, 8, 0)));
        byte[][] epochs = [.. Enumerable.Range(0, 60).Select(_ => receiver.NextEpoch())];
        _recording = [.. epochs.SelectMany((epoch, i) => i < 10 ? epoch : Obstruction.Weakened(epoch, i))];
    }

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Str2str_receives_what_correct_writes_and_every_report_counts_what_is_missing_from_it()
    {
        string str2str = Outside.Program("str2str");
        using Child offline = await Product.Start(["correct", "-", "-o", "-", "--clean"]).Finish(_recording);
        using Child inspect = await Product.Start(["inspect", "-", "--json"]).Finish(_recording);

        // The service gives up a call that is not answered soon, so nothing slow may come between its start and the answer.
        using Switchboard receiver = new();
        using Child serve = Product.Start(
        [
            "serve", "--source", $"ntrip://127.0.0.1:{receiver.Port}/A", "--mount", "OUT", "--clean",
            "--listen", Product.AnyPort, "--web", Product.AnyPort,
        ]);
        using Peer source = await receiver.Grant();
        await serve.Errors.Says("OUT: connected");
        using Child rover = new(str2str, ["-in", $"ntrip://127.0.0.1:{await serve.Port()}/OUT_CLEAN", "-s", "0"]);
        await serve.Errors.Says("OUT_CLEAN: rover .* connected");
        using Peer ordinary = await Peer.Rover(await serve.Port(), "OUT");

        await source.Say(_recording);

        // str2str passes on the empty line behind ICY 200 OK.
        byte[] cleaned = (await rover.Output.Holds(offline.Output.Bytes.Length + 2))[2..];
        Assert.Equal(offline.Output.Bytes, cleaned);
        Assert.Equal(_recording, await ordinary.Stream(_recording.Length));
        int kept = PhaseCount(cleaned), held = PhaseCount(_recording) - kept;
        Assert.True(held > 0);

        Assert.Contains($"kept {kept} of {kept + held} signals", offline.Errors.Text);
        Assert.Matches(@"\d+ held back: \w+", offline.Errors.Text);
        Assert.Equal(held, (int)JsonNode.Parse(inspect.Output.Text)!["clean"]!["held"]!);

        using HttpClient http = new(new SocketsHttpHandler { UseProxy = false });
        string page = (await serve.Errors.Says(@"http://[\d.:]+/")).Value;
        JsonNode detail = JsonNode.Parse(await http.GetStringAsync($"{page}api/v1/stations/OUT"))!;
        Assert.Equal("clean", (string?)detail["mounts"]![1]!["kind"]);
        Assert.Equal(held, detail["clean"]!["reasons"]!.AsArray().Sum(reason => (int)reason!["total"]!));
        MatchCollection series = Regex.Matches(await http.GetStringAsync($"{page}metrics"), @"(?m)^rtmultipath_clean_held_total\S+ (\d+)");
        Assert.Equal(held, series.Sum(match => int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)));
    }

    [Fact]
    public async Task RTCM_2_is_refused_and_leaves_no_output()
    {
        using Child correct = await Product.Run("correct", Outside.Data(Outside.Rtcm2), "-o", _scratch["out"], "--clean");

        Assert.Equal(1, correct.ExitCode);
        Assert.Contains("a clean stream needs RTCM 3, and this is RTCM 2", correct.Errors.Text);
        Assert.Empty(Directory.GetFileSystemEntries(_scratch.Folder));
    }

    [Fact]
    public async Task Without_a_position_it_says_that_neither_the_map_nor_anything_else_was_used()
    {
        byte[] input = NaiveRtcm3.Without(_recording, frame => frame.Type == 1005);

        using Child correct = await Product.Start(["correct", "-", "-o", "-", "--clean", "--map", SlopedMap.Write(_scratch)]).Finish(input);

        correct.Succeeded();
        Assert.Contains("the map was not used: no station position", correct.Errors.Text);
        Assert.Contains("nothing could be judged", correct.Errors.Text);
        Assert.Equal(PhaseCount(input), PhaseCount(correct.Output.Bytes));
    }

    private static int PhaseCount(byte[] stream) => NaiveRtcm3.Frames(stream).Sum(frame => frame.Phases().Count);
}
