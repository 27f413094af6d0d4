using RealtimeMultipath.Service.Configuration;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>The commands that join a caster, an archive and a folder of maps.</summary>
public sealed class JoiningTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly HabitCaster _caster = new();

    private string Config => _scratch["c.json"];

    private string CasterUrl => $"ntrip://me:hush@127.0.0.1:{_caster.Port}";

    public void Dispose()
    {
        _caster.Dispose();
        _scratch.Dispose();
    }

    [Fact]
    public async Task Init_writes_a_casters_stations_and_later_adds_its_new_ones()
    {
        List("A", "1077(1)");
        List("EPH", "1019");
        using Child first = await Product.Run("init", Config, "--from", CasterUrl, "--maps", _scratch["maps"]);
        Assert.Contains("no carrier phases for them: EPH.", first.Errors.Text);
        File.AppendAllText(Config, "// My own note.\n");
        string[] before = File.ReadAllLines(Config);
        List("B", "1074(1)");

        using Child refused = await Product.Run("init", Config, "--from", CasterUrl);
        string updated = await Product.Output("init", Config, "--from", CasterUrl, "--update");

        Assert.Contains("give --update", refused.Errors.Text);
        Assert.StartsWith("Added: B.", updated);
        Assert.Equal(before, File.ReadAllLines(Config).Where(line => !line.Contains("\"B\"")));
        Assert.Equal(["A", "B"], SettingsFile.Read(Config).Stations.Select(station => station.Mount));
        Assert.Contains("is up to date", await Product.Output("init", Config, "--from", CasterUrl, "--update"));
        Assert.Equal([Config], Directory.GetFiles(_scratch.Folder));
    }

    [Fact]
    public async Task A_check_prints_what_the_environment_has_set_and_no_password()
    {
        _scratch.Write("c.json", $$"""{ "Stations": [{ "Mount": "A", "Source": "{{CasterUrl}}/A" }] }""");

        using Child check = await Product.Start(["serve", "--check", "--print", Config], ("RTMULTIPATH_MapMemoryMB", "0.5")).Finish();

        check.Succeeded();
        Assert.Contains("MapMemoryMB: 0.5\n", check.Output.Text);
        Assert.Contains($"Source: ntrip://127.0.0.1:{_caster.Port}/A, as me\n", check.Output.Text);
        Assert.DoesNotContain("hush", check.Output.Text + check.Errors.Text);
    }

    [Fact]
    public async Task Recalibrate_names_an_archive_that_matches_no_mount_and_calibrates_it_once_it_does()
    {
        await Product.Output("simulate", "-o", _scratch.Folder, "--network", "3", "--hours", "5", "--gps-only", "--no-rtcm");
        void Configure(string stations) =>
            _scratch.Write("c.json", $$"""{ "Calibration": { "Inputs": "archive" }, "Stations": [{{stations}}] }""");

        Configure("""{ "Mount": "ROOF", "SourcePassword": "pw" }""");
        using Child unmatched = await Product.Run("recalibrate", Config);
        Configure("""{ "Mount": "ROOF", "SourcePassword": "pw", "Aliases": "S00100SIM" }, { "Mount": "S002", "SourcePassword": "pw" }""");
        using Child matched = await Product.Run("recalibrate", Config);

        Assert.Equal(1, unmatched.ExitCode);
        Assert.Contains("there is no data of ROOF, only of S00100SIM, S00200SIM, S00300SIM.", unmatched.Errors.Text);
        matched.Succeeded();
        Assert.Matches("ROOF: .*\n  On 2024-05-07(.|\n)*S002: .*\n  On 2024-05-07", matched.Output.Text);
        Assert.Contains("match no mount and serve only as neighbours: S00300SIM.", matched.Errors.Text);
    }

    private void List(string mount, string messages) => _caster.Add($"STR;{mount};;RTCM 3.3;{messages};2;GPS;N;DEU;51.8;12.2;0;0", []);
}
