using System.Text.Json.Nodes;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.EndToEnd.Tests;

public sealed class SimulatedNetworkTests(SimulatedNetwork network, ITestOutputHelper output) : IClassFixture<SimulatedNetwork>, IDisposable
{
    private const string First = SimulatedNetwork.FirstDay;
    private const string Last = SimulatedNetwork.LastDay;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("rinex")]
    [InlineData("rtcm", Explicit = true)]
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

    [Fact(Explicit = true)]
    public async Task Collocation_from_two_days_helps_every_signal_of_every_system_and_leaves_clean_stations_alone()
    {
        string maps = _scratch["maps"];
        await Product.Output("calibrate", network[$"rinex/{First}"], network[$"rinex/{SimulatedNetwork.SecondDay}"], "-o", maps);

        JsonNode evaluation = await Results.Evaluate(maps, "DESS,CHEK", network[$"rinex/{Last}"], network[$"check/{Last}"]);

        JsonNode truth = await Results.Evaluate(network["truth"], "DESS,CHEK", network[$"rinex/{Last}"], network[$"check/{Last}"]);
        foreach (string system in (string[])["GPS", "GLONASS", "Galileo", "BeiDou"])
        {
            double[] gains = evaluation.Five("change_percent", system), limits = truth.Five("change_percent", system);
            Assert.All(gains.Zip(limits), pair => Assert.InRange(pair.First / pair.Second, 0.85, 1.02));
            Assert.All(gains.Zip([15, 15, 40, 40, 40]), pair => Assert.InRange(-pair.First, pair.Second, 70));
        }

        Assert.Equal(
            ["DESS", "HALW", "MAGD", "STAF"],
            Directory.GetFiles(maps, "*.map.csv").Select(path => Path.GetFileName(path)[..4]).Order());
        Assert.Matches("no band gains|theirs", (string)Results.Read(Path.Combine(maps, "report.json")).Station("BITT")["remark"]!);
    }

    [Fact]
    public async Task RTKLIB_scatters_less_on_the_corrected_mount_and_finds_the_rover_in_the_same_place()
    {
        File.Copy(Path.Combine(await network.Maps, "DESS.map.csv"), _scratch["DESS.map.csv"]);
        var (raw, corrected) = await LivePath.Relay(_scratch, network[$"rtcm/{Last}/DESS_{Last}.rtcm3"], "DESS.map.csv", 1_000_000);

        async Task<(Ecef Mean, double ScatterMm, int Fixes)> Rover(string name, byte[] stream)
        {
            Rtklib station = await Rtklib.Decode(_scratch.Write($"{name}.rtcm3", stream), DateTime.Parse(Last, null), _scratch[name]);
            var solution = await Rtklib.Relative(
                $"-k {_scratch.Write("rtk.conf", "pos1-navsys=1\n")} -p 2",
                network.PositionOf("DESS").ToString(),
                network.Observations("CHEK", Last),
                station.ObservationPath,
                network.Orbits(Last));
            Ecef[] fixes =
            [
                .. solution.Where(epoch => epoch.IsFixed)
                    .Select(epoch => new Ecef(epoch.Position[0], epoch.Position[1], epoch.Position[2])),
            ];
            Ecef mean = fixes.Aggregate((sum, fix) => sum + fix) * (1.0 / fixes.Length);
            return (mean, 1000 * Math.Sqrt(fixes.Average(fix => Math.Pow(fix.DistanceTo(mean), 2))), fixes.Length);
        }

        await Product.Output(
            "correct",
            _scratch.Write("in.rtcm3", raw),
            "-o",
            _scratch["true.rtcm3"],
            "--map",
            network["truth/DESS.map.csv"]);
        var (before, after) = (await Rover("raw", raw), await Rover("good", corrected));
        var ideal = await Rover("ideal", File.ReadAllBytes(_scratch["true.rtcm3"]));

        // The day's ionosphere sets how much there is to gain, so the true map is the measure.
        (double gain, double limit) = (1 - (after.ScatterMm / before.ScatterMm), 1 - (ideal.ScatterMm / before.ScatterMm));
        output.WriteLine(
            $"{before.ScatterMm:0.00} mm less {gain:0.0 %}, or {limit:0.0 %} by the true map. Fixes: {before.Fixes}, {after.Fixes}.");
        Assert.InRange(gain, Math.Max(0.1, 0.9 * limit), 0.7);
        Assert.InRange(after.Fixes, Math.Max(before.Fixes, 2700), 2880);
        Assert.InRange(after.Mean.DistanceTo(before.Mean), 0, 0.001);
    }

    [Fact]
    public async Task A_stored_day_in_the_input_is_not_replaced_by_fewer_observations()
    {
        byte[] stored = File.ReadAllBytes(Path.Combine(await network.Maps, "days", $"{First}.day"));
        string kept = _scratch.Write($"out/days/{First}.day", stored);
        string[] few = [network.Observations("DESS", First), network.Observations("BITT", First), network.Orbits(First)];

        await Product.Output(["calibrate", kept, .. few, "--method", "paper", "--station", "LOBU", "-o", _scratch["out"]]);

        Assert.True(stored.AsSpan().SequenceEqual(File.ReadAllBytes(kept)));
        Assert.Equal(3, Results.Read(_scratch["out/report.json"]).All("stations").Length);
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
        Assert.Collection(
            detection.All("warnings"),
            warning => Assert.Matches(@"LOBU\.obs, line \d+", (string)warning!),
            warning => Assert.StartsWith("BITT states a position that is 448 m off", (string)warning!));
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
        var checks = before.RemovedIn(Rtklib.Open(_scratch["out.obs"], ""))
            .Where(phase => angles.ContainsKey((phase.Key.Time, phase.Key.Satellite)))
            .ToArray();
        Assert.Equal("CEGR", string.Concat(checks.Select(phase => phase.Key.Satellite[0]).Distinct().Order()));
        Assert.All(checks, phase =>
        {
            var (azimuth, elevation) = angles[(phase.Key.Time, phase.Key.Satellite)];
            Assert.Equal(SlopedMap.Millimetres(phase.Band, azimuth, elevation), phase.Millimetres, 0.25);
        });
        string[] Header(string path) => [.. File.ReadLines(path).TakeWhile(line => line[0] != '>')];
        Assert.Contains($"{"MAP sloped.map.csv",-60}COMMENT", Header(_scratch["out.obs"]).Except(Header(raw)));
        Assert.Equal(File.ReadAllText(_scratch["out.obs"]), piped.Output.Text);
        Assert.Equal((1, false), (again.ExitCode, File.Exists(_scratch["twice.obs"])));
        Assert.Contains("already corrected", again.Errors.Text);
    }
}
