using System.Numerics;
using System.Security.Cryptography;
using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Storage;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Service.Common;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Downloads;
using RealtimeMultipath.Service.Web.Status;

namespace RealtimeMultipath.Tests;

/// <summary>Opens the files of tests/Released/version-2. The expected values are read off those files with other tools.</summary>
public sealed class SecondReleaseTests : IDisposable
{
    private static readonly DateOnly Day = new(2024, 5, 6);

    private readonly Scratch _scratch = new();

    public SecondReleaseTests() => ReleasedFiles.Expand("version-2", _scratch);

    private string Map => _scratch["DESS.map.csv"];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_stored_day_has_all_its_samples_and_its_short_baseline()
    {
        SolvedDay day = DayFile.Read(_scratch["data/calibration/DESS/days/2024-05-06.day"]);

        Assert.Equal(Day, day.Date);
        Assert.Equal([("DESS", 1010), ("HELP", 1010)], day.Stations.Select(station => (station.Name, station.Samples.Length)));
        Assert.Equal(3493.32, day["HELP"]!.Samples.Sum(sample => SumOfL1AndL2(sample.Mm)), 0.01);

        ShortBaseline baseline = Assert.Single(day.ShortBaselines);
        ShortSample last = baseline.Samples[^1];
        Assert.Equal(("DESS", "HELP", 1071), (baseline.From, baseline.To, baseline.Samples.Length));
        Assert.Equal(3860.17, baseline.Samples.Sum(sample => SumOfL1AndL2(sample.Mm)), 0.01);
        Assert.Equal(("G28", 3570, 227.796875f), ($"{last.Satellite}", last.Second, last.AzimuthDegrees));
        Assert.Equal(47, last.StrengthDbHz[(int)Band.L2]);

        static double SumOfL1AndL2(PerBand<float> mm) => Math.Abs(mm[(int)Band.L1]) + Math.Abs(mm[(int)Band.L2]);
    }

    [Fact]
    public void The_map_has_its_whole_signal_pattern() => AssertWhole(MapFile.Read(Map, Assert.Fail, mustBeWhole: true));

    [Fact]
    public void The_compiled_map_is_found_and_equals_its_map_file()
    {
        CachedMap? found = new MapCache(_scratch["data/compiled"], Assert.Fail).Find(Map);

        Assert.NotNull(found);
        Assert.Equal(Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(Map))), found.Sha256);
        AssertWhole(found.Accept(Assert.Fail, mustBeWhole: true));
    }

    [Fact]
    public void The_quality_file_gives_the_page_its_verdict_and_every_signal()
    {
        ServiceSettings settings = SettingsFile.Read(
            _scratch.Write("config.json", """{ "Stations": [{ "Mount": "DESS", "SourcePassword": "pw" }] }"""));

        QualityView view = new QualityHistory().Read(settings, settings.Stations[0]);

        Assert.Empty(view.Problems);
        QualityDayRow day = Assert.Single(view.Days);
        Assert.Equal((Day, "severe", 8), (day.Date, day.Verdict?.Class, day.Signals.Count));
        Assert.Equal(new QualitySignalRow("G", "1C", 0.2697, 47.45, 1, 1), day.Signals[0]);
        Assert.Equal(new QualitySignalRow("C", "6I", 0.2867, 46.87, 1, 1), day.Signals[^1]);
    }

    [Fact]
    public void The_download_is_found_in_its_cache_and_not_asked_for_again()
    {
        // Git keeps no file times, and the cache reads from them when it last asked.
        DateTimeOffset written = new(2026, 12, 25, 10, 9, 30, default);
        File.SetLastWriteTimeUtc(_scratch["data/downloads/v1/2024-05-06_88d9eaac569c/brdc1270.24n.gz"], written.UtcDateTime);
        TestClock clock = new(written.AddDays(1));
        using ArchiveClient client = new(new Dialler(), clock, Assert.Fail);
        DownloadCache cache = new(new DataFolder(_scratch["data"]).Downloads, client, 0, clock, progress: Assert.Fail);

        Fetched fetched = cache.Fetch(DailyAddress.Parse("http://127.0.0.1:18127/{yyyy}/brdc{ddd}0.{yy}n.gz"), [Day], default).Single();

        Assert.Null(fetched.Failure);
        Assert.Equal(30, NavigationFile.Read(fetched.Path!).Ephemerides.Count);
    }

    private void AssertWhole(MultipathMap map)
    {
        string[] rows = [.. File.ReadLines(Map).Where(line => char.IsAsciiDigit(line[0]))];
        Assert.Equal(1191, rows.Length);
        Assert.All(rows, row =>
        {
            double[] cell = [.. row.Split(',').Select(text => text.Length == 0 ? 0 : Rtklib.Number(text))];
            Assert.Equal(cell[2], map.MillimetresAt(new LookAngle(cell[0], cell[1]), Band.L1), 0.006);
            Assert.Equal(cell[3], map.MillimetresAt(new LookAngle(cell[0], cell[1]), Band.L2), 0.006);
        });

        IReadOnlyList<SignalPass> passes = map.Header.Pattern!.Passes;
        Assert.Equal((18, 5638), (passes.Count, passes.Sum(pass => pass.Length)));
        Assert.InRange(Vector3.Distance(new Vector3(-0.593005f, -0.771203f, 0.231483f), passes[^1].Knots[^1]), 0, 1e-5);
        Assert.Equal([9713, 9816, 1202.4, 1263.2], Enumerable.Range(0, SignalPass.Channels).Select(SumOfChannel));

        double SumOfChannel(int channel) => Math.Round(
            passes.SelectMany(pass => Enumerable.Range(0, pass.Length).Select(sample => (double)pass[sample, channel]))
                .Where(double.IsFinite)
                .Sum(Math.Abs),
            digits: 1);
    }
}
