using System.Text.RegularExpressions;
using Microsoft.Extensions.Time.Testing;
using RealtimeMultipath.Calibration;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Common;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Unattended;

namespace RealtimeMultipath.Tests.Service;

/// <summary>The daily jobs of a base with a helper, on its data directory.</summary>
[Trait("Speed", "Slow")]
public sealed class HelpedBaseTests(Mornings mornings) : IClassFixture<Mornings>, IDisposable
{
    private static readonly DateTimeOffset SecondNoon = new(2024, 5, 7, 12, 0, 0, default);

    private readonly Scratch _scratch = new();
    private readonly List<string> _warnings = [];

    private MapHistory History => new MapStore(new DataFolder(_scratch["data"]), "DESS").Read();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task The_manuals_backup_brings_back_all_that_cannot_be_made_again()
    {
        Array.ForEach(["sh", "tar", "flock"], name => Outside.Program(name));
        Record("2024-05-06", SecondNoon.AddDays(-1));
        Record("2024-05-07", SecondNoon);
        Assert.StartsWith("map 1 goes live", RunJobs(SecondNoon));
        new MapJournal(_scratch["data"], "DESS").Append(new JournalEntry(1, SecondNoon, "DESS", MapState.Applied));
        _scratch.Write("data/state.json", "a cache");
        _scratch.Write("data/corrections.0", "true only of the running host");

        // The first day's recordings expire, so its stored day is all that is left of it.
        Directory.Delete(_scratch["data/recordings/v1/2024-05-06"], recursive: true);
        Dictionary<string, byte[]> before = FilesIn("maps", "helpers", "journal", "quality", "recordings");
        await Follow("Backing up");
        Directory.Delete(_scratch["data"], recursive: true);
        await Follow("Restoring");

        Assert.Equal(before, FilesIn(""));
        Record("2024-05-08", SecondNoon.AddDays(1));
        RunJobs(SecondNoon.AddDays(1));
        MultipathMap next = MapFile.Read(_scratch["data/maps/DESS/2.map"]);
        Assert.Contains(new("days", "2024-05-06 2024-05-07"), next.Header.Notes);
        Assert.Empty(_warnings.FindAll(warning => warning.Contains(".day", StringComparison.Ordinal)));
    }

    [Fact]
    public void A_clock_that_is_behind_hides_no_recording_and_changes_no_map_without_one()
    {
        DateTimeOffset behind = SecondNoon.AddYears(-1);
        Record("2024-05-06", behind.AddDays(-1));
        Record("2024-05-07", behind);

        Assert.StartsWith("map 1 goes live", RunJobs(behind));
        Assert.Contains(
            "The host's clock says 2023-05-07T12:00:00, and the streams 2024-05-07. Their date is used. Set the clock.", _warnings);

        // As after a start without a clock, before any stream is dated.
        Assert.Matches("clock says 2024-05-06, but the live map was tested on 2024-05-07", RunJobs(SecondNoon.AddDays(-1)));
        Assert.Equal((1, 1), (History.Live, History.Maps.Count));
    }

    [Fact]
    public void A_journal_from_under_a_clock_that_ran_ahead_holds_no_map_back()
    {
        Record("2024-05-06", SecondNoon.AddDays(-1));
        Record("2024-05-07", SecondNoon);
        MapJournal journal = new(_scratch["data"], "DESS");
        journal.Append(new JournalEntry(1, SecondNoon.AddDays(-9), "DESS", MapState.Applied, Sha256: "ab"));
        JournalEntry ahead = new(1, SecondNoon.AddYears(1), "DESS", MapState.Applied, Sha256: "ab");
        journal.Append(ahead with { ChangedSky = [new(0, 30, 0, 30)] });

        Assert.DoesNotContain("new maps wait", RunJobs(SecondNoon));
        Assert.Single(History.Maps);
    }

    private void Record(string day, DateTimeOffset written)
    {
        foreach (string name in (string[])["DESS", "HELP"])
        {
            string path = _scratch.Write($"data/recordings/v1/{day}/{name}@{day}T000000.rtcm", mornings.Of($"{name}_{day}.rtcm3"));
            File.SetLastWriteTimeUtc(path, written.UtcDateTime);
        }
    }

    /// <returns>The base's outcome.</returns>
    private string RunJobs(DateTimeOffset clock)
    {
        ServiceSettings settings = SettingsFile.Read(_scratch.Write("config.json", """
            { "Calibration": {},
              "Stations": [{ "Mount": "DESS", "SourcePassword": "pw" }, { "Mount": "HELP", "Role": "helper", "SourcePassword": "pw" }] }
            """));
        List<string> outcomes = [];
        QualityJob.Run(settings, new FakeTimeProvider(clock), new RunLog(_ => { }, _warnings.Add));
        CalibrationJob.Run(
            settings, new FakeTimeProvider(clock), new RunLog(_ => { }, _warnings.Add), (_, outcome) => outcomes.Add(outcome));
        return Assert.Single(outcomes);
    }

    /// <summary>Runs the commands under a heading of the manual.</summary>
    private async Task Follow(string heading)
    {
        string page = File.ReadAllText(Outside.InRepository("docs/data-directory.md"));
        string commands = Regex.Match(page, $"(?s)## {heading}\n.*?```sh\n(.*?)```").Groups[1].Value;
        using Child shell = new("sh", ["-ec", commands], ("DATA", _scratch["data"]), ("BACKUP", _scratch["backup.tar.gz"]));
        await shell.Finish();
        Assert.True(shell.ExitCode == 0, shell.Errors.Text);
    }

    private Dictionary<string, byte[]> FilesIn(params string[] folders) => folders
        .SelectMany(folder => Directory.GetFiles(Path.Combine(_scratch["data"], folder), "*", SearchOption.AllDirectories))
        .ToDictionary(path => path, File.ReadAllBytes);
}
