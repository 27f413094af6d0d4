using MathNet.Numerics.Statistics;
using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Ranking;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Reports;
using RealtimeMultipath.Simulation.Network;
using static RealtimeMultipath.Simulation.Network.Site;

namespace RealtimeMultipath.Tests.Calibration;

public sealed class RankingTests(ITestOutputHelper output) : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [Trait("Speed", "Slow")]
    [InlineData(16, 6, 101)]
    [InlineData(60, 24, 102, Explicit = true)]
    [InlineData(60, 24, 103, Explicit = true)]
    public void The_ranking_follows_the_true_multipath(int stations, int hours, int seed)
    {
        Simulate(ProviderNetwork.Of(stations, Scene.Mixed, seed), hours, seed);

        IReadOnlyList<RankedStation> ranking = Rank(new CalibrationOptions()).Ranking.Stations;

        Dictionary<string, double> truthMm = File.ReadLines(_scratch["truth/multipath.csv"]).Skip(1).Select(line => line.Split(','))
            .ToDictionary(cells => cells[0], cells => double.Parse(cells[1], System.Globalization.CultureInfo.InvariantCulture));
        double[] trueMm = [.. ranking.Select(station => truthMm[station.Name])];
        double[] measuredMm = [.. ranking.Select(station => station.Multipath!.Value.Millimetres)];
        double correlation = Correlation.Spearman(ranking.Select(station => -(double)station.Rank!), trueMm);
        double ratio = measuredMm.Zip(trueMm).Where(pair => pair.Second > 1).Select(pair => pair.First / pair.Second).Median();
        output.WriteLine($"rank correlation {correlation:0.000}, measured over true {ratio:0.00}");
        Assert.Equal(Enumerable.Range(1, stations), ranking.Select(station => station.Rank!.Value));
        Assert.InRange(correlation, 0.8, 1);
        Assert.InRange(ratio, 0.75, 1.25);
        Assert.True(File.Exists(_scratch[$"archive/2024/127/S00100SIM/S00100SIM_R_20241270000_{(hours < 24 ? "06H" : "01D")}_30S_MO.rnx"]));
    }

    [Fact]
    public void Of_two_stations_one_holds_the_multipath_of_both_and_the_other_is_never_called_clean()
    {
        Simulate([PaperNetwork[0], PaperNetwork[4]], hours: 3, seed: 1);

        DetectionResult result = Rank(new CalibrationOptions { Stations = ["DESS00SIM"] });

        Assert.Matches(@"^\d\.\d mm with BITT00SIM's$", RankingText.Multipath(result.Ranking.Stations[0]));
        Assert.Equal(
            ",BITT00SIM,,,,,,,,unknown,add_neighbour,Add stations: it takes two neighbours to measure it.",
            File.ReadLines(_scratch["out/ranking.csv"]).Last());
        Assert.Contains("\"class\": \"untested\"", File.ReadAllText(_scratch["out/detection.json"]));
        Assert.DoesNotContain("clean", File.ReadAllText(_scratch["out/detection.html"]));
    }

    [Fact]
    public void A_station_that_no_day_can_use_is_listed_as_not_tested()
    {
        Simulate([.. PaperNetwork.Take(3)], hours: 2, seed: 1);
        Scenario laterDay = new(1) { Sites = [PaperNetwork[4]], Hours = 1, FirstDay = new DateOnly(2024, 6, 1), IsArchive = true };
        new NetworkSimulation(laterDay with { WriteRtcm = false, WriteTruth = false }, _scratch.Folder).Write(1, _ => { });

        NetworkRanking ranking = Rank(new CalibrationOptions()).Ranking;

        Assert.Equal(new RankedStation("BITT00SIM", NextStep.CheckData), ranking.Stations[^1]);
        Assert.EndsWith("BITT00SIM was not tested by itself, and may have multipath too.", RankingText.Verdict(ranking));
    }

    [Theory]
    [InlineData(null, 1, 1, null, null, "add_neighbour")]
    [InlineData(null, 2, 1, null, null, "check_data")]
    [InlineData(0.4, 2, 1, null, null, "little_to_gain")]
    [InlineData(0.4, 2, 1, null, "TooLittleData", "little_to_gain")]
    [InlineData(1.5, 2, 1, null, null, "calibrate")]
    [InlineData(1.5, 2, 1, 20.0, null, "use_map")]
    [InlineData(0.4, 2, 1, 4.6, null, "use_map")]
    [InlineData(1.5, 2, 1, 4.4, null, "little_to_gain")]
    [InlineData(1.5, 2, 1, null, "NothingToGain", "more_days")]
    [InlineData(1.5, 2, 5, null, "NothingToGain", "little_to_gain")]
    [InlineData(1.5, 2, 5, null, "TooLittleData", "more_days")]
    [InlineData(1.5, 2, 5, null, "DoesNotRepeat", "use_helper")]
    public void The_next_step_follows_from_the_figures(double? mm, int neighbours, int days, double? gain, string? refusal, string step)
    {
        StepFacts facts = new()
        {
            MultipathMm = mm,
            Neighbours = neighbours,
            Days = days,
            HasPhaseMap = gain is not null,
            GainPercent = gain,
            Refusal = refusal is null ? null : Enum.Parse<MapRefusal>(refusal),
        };

        Assert.Equal(step, NextSteps.Of(facts).Key());
    }

    [Theory]
    [InlineData(-17.6, "18 % less scatter")]
    [InlineData(3.2, "3 % more scatter")]
    [InlineData(-0.4, "the same scatter")]
    public void A_change_is_told_without_a_sign(double changePercent, string words) =>
        Assert.Equal(words, GainText.OfChange(changePercent));

    private void Simulate(Site[] sites, int hours, int seed)
    {
        Scenario scenario = new(seed) { Sites = sites, IsArchive = true, Systems = [GnssSystem.Gps], Hours = hours, WriteRtcm = false };
        new NetworkSimulation(scenario, _scratch.Folder).Write(1, _ => { });
    }

    private DetectionResult Rank(CalibrationOptions options)
    {
        RunLog log = RunLog.Silent;
        return Calibrator.Rank(new Catalog([_scratch["archive"]], [], [], null, log), options, _scratch["out"], log, "archive");
    }
}
