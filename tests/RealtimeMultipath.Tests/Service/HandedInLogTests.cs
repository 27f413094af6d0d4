using System.IO.Compression;
using Microsoft.Extensions.Time.Testing;
using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Storage.HelperLogs;

namespace RealtimeMultipath.Tests.Service;

/// <summary>Calibration of a lone base from the logs in its helper's folder.</summary>
[Trait("Speed", "Slow")]
public sealed class HandedInLogTests(Mornings mornings) : IClassFixture<Mornings>, IDisposable
{
    private const string First = "2024-05-06";
    private const string Second = "2024-05-07";
    private const string Third = "2024-05-08";

    private static readonly DateTimeOffset SecondNoon = new(2024, 5, 7, 12, 0, 0, default);

    private readonly Scratch _scratch = new();
    private readonly List<string> _warnings = [];

    private string Warnings => string.Join('\n', _warnings);

    private ServiceSettings Settings => SettingsFile.Read(_scratch.Write("config.json", """
        { "Calibration": { "WindowDays": 1 }, "Stations": [{ "Mount": "DESS", "SourcePassword": "pw", "HelperLogs": "logs" }] }
        """));

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void One_UBX_log_of_two_days_makes_a_map_weeks_later_and_stays_as_it_is()
    {
        Record(First, Third);
        byte[] both = [.. mornings.Of($"HELP_{First}.ubx"), .. mornings.Of($"HELP_{Third}.ubx")];
        string log = HandIn("COM3.ubx", both);

        // The window has long moved on, and is shorter than the time between the two days.
        Directory.CreateDirectory(_scratch["data/recordings/v1/2024-05-30"]);
        Assert.StartsWith("map 1 goes live", Calibrate(SecondNoon.AddDays(23)));

        MultipathMap map = MapFile.Read(_scratch["data/maps/DESS/1.map"]);
        Assert.Contains(Band.L1, map.Bands);
        Assert.True(File.Exists(_scratch[$"data/helpers/DESS/days/{First}.day"]));
        Assert.Contains("the base was recorded only every 30 s", Warnings);
        AssertSameBytes(both, File.ReadAllBytes(log));
    }

    [Fact]
    public void Packed_RINEX_and_RTCM_serve_too_and_what_is_not_whole_or_no_log_is_named()
    {
        Record(First, Second);
        using MemoryStream packed = new();
        using (GZipStream zip = new(packed, CompressionLevel.Fastest))
        {
            zip.Write(mornings.Of($"HELP_{First}.obs"));
        }

        HandIn("monday.obs.gz", packed.ToArray());
        HandIn("notes.txt", "tripod by the gate"u8.ToArray());
        string partial = HandIn("tuesday.rtcm3.part", mornings.Of($"HELP_{Second}.rtcm3"));

        Assert.Contains("it takes one day to make a map, and four hours of a later one", Calibrate(SecondNoon));
        Assert.Contains("tuesday.rtcm3.part: it is still being copied", Warnings);
        Assert.Matches("notes.txt: .*neither RINEX", Warnings);

        File.Move(partial, _scratch["logs/tuesday.rtcm3"]);
        Assert.StartsWith("map 1 goes live", Calibrate(SecondNoon));
        Assert.Equal(3, Directory.GetFiles(_scratch["logs"]).Length);
    }

    [Fact]
    public void RTCM_without_ephemerides_or_a_date_in_its_name_is_dated_by_the_recorded_orbits()
    {
        HandIn("rover.rtcm3", NaiveRtcm3.Without(mornings.Of($"HELP_{Second}.rtcm3"), frame => frame.EphemerisOf() is not null));
        LogFolder folder = LogFolder.Of(Settings, Settings.Stations[0])!;
        LogContent Read() => folder.Read(folder.List().Single(), SecondNoon, default)!.Content;

        Assert.StartsWith("nothing dates this recording. Put YYYY-MM-DD in its name", Assert.Single(Read().Problems));
        _scratch.Write($"data/recordings/v1/{Second}/orbits.rnx", mornings.Of($"*{Second}.nav"));
        Assert.Equal(new LoggedDay(new DateOnly(2024, 5, 7), 0, (5 * 3600) - 30, 600), Assert.Single(Read().Days));
    }

    [Fact]
    public void A_day_without_the_base_is_named_and_left_out()
    {
        Record(Second);
        HandIn("monday.ubx", mornings.Of($"HELP_{First}.ubx"));

        var logs = HandedInLogs.Gather(Settings, SecondNoon, new FakeTimeProvider(SecondNoon), new RunLog(_ => { }, _warnings.Add));

        Assert.Empty(logs.Named);
        Assert.Contains($"monday.ubx, {First}: not used, since the base has no recording of that time", Warnings);
    }

    [Fact]
    public async Task A_run_waits_for_a_file_that_was_just_written_and_leaves_one_that_still_grows()
    {
        Record(First);
        TestClock clock = new(SecondNoon);
        string done = HandIn("done.ubx", mornings.Of($"HELP_{First}.ubx"));
        string growing = HandIn("second rover/growing.ubx", mornings.Of($"HELP_{First}.ubx"));
        File.SetLastWriteTimeUtc(done, SecondNoon.UtcDateTime);
        File.SetLastWriteTimeUtc(growing, SecondNoon.UtcDateTime);
        ServiceSettings settings = Settings;

        Task<HandedInLogs> run = Task.Run(() => HandedInLogs.Gather(settings, SecondNoon, clock, new RunLog(_ => { }, _warnings.Add)));
        await clock.TimerSet(TimeSpan.FromSeconds(31));
        File.SetLastWriteTimeUtc(growing, SecondNoon.AddSeconds(20).UtcDateTime);
        clock.Advance(TimeSpan.FromSeconds(31));

        Assert.Equal([("DESS-HELPER", done)], (await run).Named);
        Assert.Contains("growing.ubx: it is still being copied", Warnings);
    }

    [Theory]
    [InlineData("COM3___240506_000000.ubx", "COM3___240506_000000.ubx")]
    [InlineData("Feld Süd (2).ubx.gz", "Feld_S_d__2_.ubx.gz")]
    [InlineData(".hidden", "hidden")]
    [InlineData("-rf\n.ubx", "rf_.ubx")]
    [InlineData("com3.ubx", "_com3.ubx")]
    [InlineData("../config.json", null)]
    [InlineData(@"..\config.json", null)]
    [InlineData("..", null)]
    [InlineData("", null)]
    [InlineData("monday.ubx.part", null)]
    public void An_uploads_name_is_made_safe(string given, string? stored) => Assert.Equal(stored, LogUpload.SafeName(given));

    private string HandIn(string name, byte[] content)
    {
        string path = _scratch.Write($"logs/{name}", content);
        File.SetLastWriteTimeUtc(path, SecondNoon.AddHours(-1).UtcDateTime);
        return path;
    }

    private void Record(params string[] days) =>
        Array.ForEach(days, day => _scratch.Write($"data/recordings/v1/{day}/DESS@{day}T000000.rtcm", mornings.Of($"DESS_{day}.rtcm3")));

    private string Calibrate(DateTimeOffset clock)
    {
        List<string> outcomes = [];
        CalibrationJob.Run(Settings, new FakeTimeProvider(clock), new RunLog(_ => { }, _warnings.Add), (_, words) => outcomes.Add(words));
        return Assert.Single(outcomes);
    }
}
