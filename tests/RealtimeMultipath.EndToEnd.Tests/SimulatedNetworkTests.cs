using System.Text.Json.Nodes;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>Two simulated days, written once for all tests.</summary>
public sealed class SimulatedNetwork : IAsyncLifetime
{
    public const string FirstDay = "2024-05-06";
    public const string LastDay = "2024-05-07";

    private readonly Scratch _scratch = new();

    public string this[string name] => _scratch[name];

    public Ecef PositionOf(string station) =>
        File.ReadLines(this["truth/coordinates.csv"])
            .Select(line => line.Split(','))
            .Single(row => row[0] == station)[1..]
            .Select(Rtklib.Number)
            .ToArray()
            is var xyz
            ? new Ecef(xyz[0], xyz[1], xyz[2])
            : default;

    public string Observations(string station, string day) => this[$"{(station == "CHEK" ? "check" : "rinex")}/{day}/{station}_{day}.obs"];

    public string Orbits(string day) => this[$"rinex/{day}/BRDC_{day}.nav"];

    public async ValueTask InitializeAsync() => await Product.Output("simulate", "-o", _scratch.Folder, "--days", "2", "--seed", "11");

    public ValueTask DisposeAsync()
    {
        _scratch.Dispose();
        return default;
    }
}

public sealed class SimulatedNetworkTests(SimulatedNetwork network) : IClassFixture<SimulatedNetwork>, IDisposable
{
    private const string First = SimulatedNetwork.FirstDay;
    private const string Last = SimulatedNetwork.LastDay;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("rinex")]
    [InlineData("rtcm")]
    public async Task All_nine_stations_are_classed_rightly_and_placed_to_millimetres(string format)
    {
        await Product.Output("detect", network[$"{format}/{First}"], "-o", _scratch["out"]);

        JsonNode detection = Results.Read(_scratch["out/detection.json"]);
        Assert.Equal(
            "BITT clean, DESS severe, HALW some, LOBU clean, LUW2 clean, MAGD severe, SAN2 clean, STAF some, WEI2 clean",
            string.Join(", ", detection.All("stations").Select(station => $"{station["name"]} {station["class"]}")));
        Ecef datum = detection.Station("BITT").Position() - network.PositionOf("BITT");
        Assert.All(
            detection.All("stations"),
            station => Assert.InRange((station.Position() - datum).DistanceTo(network.PositionOf((string)station["name"]!)), 0, 0.01));
        Assert.InRange(detection.FixedShare(), 0.98, 1);
    }

    [Fact]
    public async Task The_papers_method_helps_the_combinations_on_a_baseline_that_it_never_saw()
    {
        await Product.Output(
            "calibrate",
            network[$"rinex/{First}"],
            "--method",
            "paper",
            "--coordinates",
            network["truth/coordinates.csv"],
            "-o",
            _scratch["out"]);

        JsonNode evaluation = await Results.Evaluate(_scratch["out"], "DESS,CHEK", network[$"rinex/{Last}"], network[$"check/{Last}"]);

        // Table 2: its uncorrected row, and its gain of 11 to 12 % in widelane and ionosphere-free.
        Assert.All(
            evaluation.Five("before_mm").Zip([3.5, 5.0, 20.2, 10.0, 5.3]),
            pair => Assert.InRange(pair.First / pair.Second, 0.85, 1.15));
        Assert.All(evaluation.Five("change_percent")[2..4], change => Assert.InRange(change, -60, -11));
        Assert.Equal(
            ["DESS", "HALW", "MAGD", "STAF"],
            Directory.GetFiles(_scratch["out"], "*.map.csv").Select(path => Path.GetFileName(path)[..4]).Order());
        Assert.InRange(
            Results.Read(_scratch["out/report.json"]).Station("WEI2").Position().DistanceTo(network.PositionOf("WEI2")),
            0,
            0.001);
    }

    [Fact]
    public async Task A_missing_position_a_wrong_one_and_a_cut_file_do_not_stop_a_run()
    {
        string Edited(string station, Func<string, string> edit) =>
            _scratch.Write($"{station}.obs", edit(File.ReadAllText(network.Observations(station, First))));
        string At(string text, string position) =>
            text.IndexOf("APPROX", StringComparison.Ordinal) is var at
                ? text.Remove(at - 60, 42).Insert(at - 60, position.PadRight(42))
                : "";
        string[] files =
        [
            Edited("DESS", text => At(text, "")), Edited("BITT", text => At(text, "  3876000.0000   846000.0000  4977000.0000")),
            Edited("LOBU", text => text[..((text.Length / 2) + 7)]), network.Observations("LUW2", First), network.Orbits(First),
        ];

        await Product.Output(["detect", .. files, "-o", _scratch["out"]]);

        JsonNode detection = Results.Read(_scratch["out/detection.json"]);
        Assert.Equal("severe", (string)detection.Station("DESS")["class"]!);
        Assert.InRange(
            (detection.Station("DESS").Position() - detection.Station("BITT").Position()).DistanceTo(
                network.PositionOf("DESS") - network.PositionOf("BITT")),
            0,
            0.01);
        Assert.Matches(@"LOBU\.obs, line \d+", (string)Assert.Single(detection.All("warnings"))!);
    }

    [Fact]
    public async Task Unflagged_slips_that_hide_in_one_combination_are_found()
    {
        (int First, int Second)[] slips = [(1, 1), (9, 7), (7, 9), (-4, -5), (0, 1), (77, 60)];
        int epoch = 0;
        string Slip(string line)
        {
            epoch += line[0] == '>' ? 1 : 0;
            if (line[0] != 'G' || epoch == 0)
            {
                return line;
            }

            var sofar = Enumerable.Range(0, (epoch + (7 * (int)Rtklib.Number(line[1..3]))) / 100).Select(i => slips[i % slips.Length]);
            string Add(string text, int at, int cycles) =>
                text.Remove(at, 14).Insert(at, FormattableString.Invariant($"{Rtklib.Number(text.Substring(at, 14)) + cycles,14:F3}"));
            return Add(Add(line, 19, sofar.Sum(slip => slip.First)), 67, sofar.Sum(slip => slip.Second));
        }

        string slipped = _scratch.Write(
            "CHEK.obs",
            string.Concat(File.ReadLines(network.Observations("CHEK", First)).Select(line => Slip(line) + "\n")));
        Task<JsonNode> Evaluate(string check) =>
            Results.Evaluate(network["truth"], "DESS,CHEK", check, network.Observations("DESS", First), network.Orbits(First));

        (JsonNode sound, JsonNode mended) = (await Evaluate(network.Observations("CHEK", First)), await Evaluate(slipped));

        Assert.All(sound.Five("before_mm").Zip(mended.Five("before_mm")), pair => Assert.InRange(pair.Second / pair.First, 0.98, 1.02));
        Assert.InRange((double)mended.All("systems")[0]["samples"]! / (double)sound.All("systems")[0]["samples"]!, 0.97, 1);
    }

    [Theory]
    [InlineData("CHEK", "pos1-navsys=1\n", 0.95)]
    [InlineData("BITT", "pos1-navsys=1\npos1-ionoopt=est-stec\npos1-tropopt=saas\n", 0.7)]
    public async Task RTKLIB_fixes_the_baselines(string rover, string settings, double share)
    {
        var solution = await Rtklib.Relative(
            $"-k {_scratch.Write("rtk.conf", settings)} -p 3 -te 2024/05/06 06:00:00",
            network.PositionOf("DESS").ToString(),
            network.Observations(rover, First),
            network.Observations("DESS", First),
            network.Orbits(First));

        Assert.InRange(solution.Count(epoch => epoch.IsFixed), share * 720, 721);
        double[] last = solution.Last(epoch => epoch.IsFixed).Position;
        Assert.InRange(new Ecef(last[0], last[1], last[2]).DistanceTo(network.PositionOf(rover)), 0, 0.03);
    }

    [Fact]
    public async Task Correcting_RINEX_changes_each_phase_by_the_map_and_nothing_else_and_only_once()
    {
        string text = File.ReadAllText(network.Observations("DESS", First));
        string raw = _scratch.Write("raw.obs", text[..text.IndexOf("> 2024 05 06 00 30", StringComparison.Ordinal)]);
        string[] flags = ["--map", SlopedMap.Write(_scratch), "--nav", network.Orbits(First)];

        await Product.Output(["correct", raw, "-o", _scratch["out.obs"], .. flags]);
        using Child piped = await Product.Start(["correct", "-", "-o", "-", .. flags]).Finish(File.ReadAllBytes(raw));
        using Child again = await Product.Run(["correct", _scratch["out.obs"], "-o", _scratch["twice.obs"], .. flags]);

        var before = Rtklib.Open(raw, network.Orbits(First));
        var (angles, _) = await before.Solve();
        var checks = before
            .RemovedIn(Rtklib.Open(_scratch["out.obs"], ""))
            .Where(phase => angles.ContainsKey((phase.Key.Time, phase.Key.Satellite)))
            .ToArray();
        Assert.Equal("CEGR", string.Concat(checks.Select(phase => phase.Key.Satellite[0]).Distinct().Order()));
        Assert.All(checks, phase =>
        {
            var (azimuth, elevation) = angles[(phase.Key.Time, phase.Key.Satellite)];
            Assert.Equal(SlopedMap.Millimetres(phase.Band, azimuth, elevation), phase.Millimetres, 0.25);
        });
        string[] Header(string path) => [.. File.ReadLines(path).TakeWhile(line => line[0] != '>')];
        Assert.Matches("sloped.map.csv +COMMENT", Assert.Single(Header(_scratch["out.obs"]).Except(Header(raw))));
        Assert.Equal(File.ReadAllText(_scratch["out.obs"]), piped.Output.Text);
        Assert.Equal((1, false), (again.ExitCode, File.Exists(_scratch["twice.obs"])));
        Assert.Contains("already corrected", again.Errors.Text);
    }
}
