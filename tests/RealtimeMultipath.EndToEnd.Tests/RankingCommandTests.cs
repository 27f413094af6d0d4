using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>The ranking on the terminal, in its files and in the API.</summary>
public sealed class RankingCommandTests : WebRig
{
    [Fact]
    public async Task On_the_Dutch_network_detect_and_calibrate_agree_and_call_no_station_clean()
    {
        string input = Outside.Data("networks/netherlands-2021");

        string detected = await Product.Output("detect", input, "-o", Scratch["detection"]);
        string calibrated = await Product.Output("calibrate", input, "-o", Scratch["maps"]);

        JsonNode[] before = Results.Read(Scratch["detection/detection.json"]).All("ranking");
        JsonNode[] after = Results.Read(Scratch["maps/report.json"]).All("ranking");
        string Standing(JsonNode station) => $"{station["rank"]},{station["name"]},{station["multipath_mm"]},";
        Assert.Equal(before.Select(Standing), after.Select(Standing));
        IEnumerable<string> csv = File.ReadLines(Scratch["maps/ranking.csv"]).Skip(1);
        Assert.All(after.Zip(csv), row => Assert.StartsWith(Standing(row.First), row.Second));
        Assert.All(
            after.Where(station => station["gain_percent"] is not null),
            station => Assert.InRange((double)station["gain_percent"]!, 1, (double)station["best_gain_percent"]!));
        Assert.All(before, station => Assert.Equal("calibrate", (string?)station["next_step"]));
        Assert.Matches(@"ZEGV +1\.\d mm +2\d % less scatter +Evaluate its map", calibrated);
        Assert.DoesNotMatch(@"clean(?! mount)|-\d+ %", detected + calibrated);
        Assert.Matches(@"held out, GPS L0 +2\d % less scatter", await Product.Output("map", "show", Scratch["maps/ZEGV.map"]));
    }

    [Fact]
    public async Task The_suggested_commands_run_and_a_lone_station_is_not_tested()
    {
        await Product.Output("simulate", "-o", Scratch.Folder, "--network", "3", "--hours", "2", "--gps-only", "--no-rtcm");
        string[] lone = [.. Directory.GetFiles(Scratch["archive"], "*.rnx", SearchOption.AllDirectories)
            .Where(path => Regex.IsMatch(Path.GetFileName(path), "^(S001|BRDC)"))];

        string quality = await Product.Output("quality", Scratch["archive"], "-o", Scratch["quality"]);
        string detected = await Product.Output(Suggested(quality));
        string calibrated = await Product.Output(Suggested(detected));
        string alone = await Product.Output(["calibrate", .. lone, "-o", Scratch["lone"]]);

        Assert.StartsWith("Rank  Station    Multipath", calibrated);
        Assert.Matches("S00100SIM +not tested +unknown +Add stations", alone);
    }

    [Fact]
    public async Task The_help_says_which_flags_the_default_method_refuses()
    {
        string help = await Product.Output("calibrate", "--help");

        Assert.All(
            ["--reference-mm <MM>", "--cell-degrees <DEGREES>", "--all-cells"],
            flag => Assert.Matches($@"{flag} +Only with --method paper", help));
    }

    [Fact]
    public async Task The_API_takes_each_station_from_its_own_neighbourhood_and_names_a_report_that_it_cannot_use()
    {
        static string Line(string name, double mm, string step) => FormattableString.Invariant(
            $$"""{ "name": "{{name}}", "multipath_mm": {{mm}}, "gain_text": "", "next_step": "{{step}}", "next_step_text": "" }""");
        void Report(string folder, string lines) => Scratch.Write(
            $"data/calibration/{folder}/report.json", $$"""{ "version": 1, "days": ["2026-01-02"], "ranking": [{{lines}}] }""");
        Report("ROOF", $"{Line("ROOF", 1.2, "more_days")}, {Line("PLAIN", 9, "calibrate")}");
        Report("PLAIN", $"{Line("PLAIN", 2.5, "use_helper")}, {Line("ROOF", 9, "calibrate")}, {Line("ELSE", 5, "use_map")}");
        Report("CUT", """{ "name": 5 }""");
        Scratch.Write("data/calibration/OLD/report.json", """{ "version": 1, "stations": [{ "name": "GONE", "class": "clean" }] }""");
        await Start(UsualStations, rest: "\"DataDirectory\": \"data\",");

        JsonNode ranking = await Get("ranking");

        Assert.Equal(
            ["1 PLAIN 2.5 use_helper", "2 ROOF 1.2 more_days", " GONE  calibrate"],
            ranking.All("stations").Select(row => $"{row["rank"]} {row["mount"]} {row["multipath_mm"]} {row["next_step"]}"));
        Assert.Matches("CUT.*damaged.*OLD.*earlier release", string.Concat(ranking.All("problems").Select(one => $"{one}").Order()));
    }

    // The last line is the command, and its last word the folder for the results.
    private string[] Suggested(string output)
    {
        string[] words = [.. Regex.Matches(output.TrimEnd().Split('\n')[^1], @"""[^""]*""|\S+").Select(word => word.Value.Trim('"'))];
        return [.. words[1..^1], Scratch[words[^1]]];
    }
}
