using System.Diagnostics;
using System.Text.Json.Nodes;
using HdrHistogram;
using RealtimeMultipath.Cli.Bench.Load;
using RealtimeMultipath.Cli.Bench.Measuring;
using RealtimeMultipath.Cli.Bench.Reports;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Probing;

namespace RealtimeMultipath.Tests.Bench;

/// <summary>The benchmark's arithmetic, on times that are made up.</summary>
public sealed class BenchReportTests
{
    private static readonly BenchLoad Load = new(1, 1, RateHz: 50, Epochs: 200, null, null, StreamEpochs: 200, EpochBytes: 800);

    [Fact]
    public void Percentiles_are_of_all_rounds_and_the_ratio_is_that_of_the_middle_round()
    {
        // Each turn takes 1 to 200 times its step.
        BenchReport report = BenchReport.Of(Load, SeriesOf(1, 1, 1), SeriesOf(2, 30, 3));
        Assert.Equal(new AddedLatency(1, 100, 180, 198, 200), report.Baseline);
        Assert.Equal((2, 5820, 6000), (report.AddedLatency.MinUs, report.AddedLatency.P99Us, report.AddedLatency.MaxUs));
        Assert.Equal([2, 30, 3], report.Rounds.Select(round => round.Ratio.P99));
        Assert.Equal(new LatencyRatio(3, 3), report.Ratio);
        Assert.Empty(report.Cautions);
    }

    [Fact]
    public void Both_latencies_have_the_fields_of_the_probe()
    {
        JsonNode json = JsonNode.Parse(BenchReport.Of(Load, SeriesOf(1), SeriesOf(2)).ToJson())!;
        string[] fields = ["min_us", "median_us", "p90_us", "p99_us", "max_us"];
        Assert.Equal(fields, json["added_latency"]!.AsObject().Select(field => field.Key));
        Assert.Equal(fields, json["baseline"]!.AsObject().Select(field => field.Key));
        Assert.Equal((200, 100), ((double)json["added_latency"]!["median_us"]!, (double)json["baseline"]!["median_us"]!));
    }

    [Theory]
    [InlineData(100, 20, 10)]
    [InlineData(80, 10, 0)]
    public void Stages_add_up_to_the_latency_even_if_the_rover_reads_before_the_last_write(int receivedUs, double sending, double toRover)
    {
        // The epoch ends inside the second block.
        BlockTimes[] blocks = [new(700, Ticks(1), Ticks(2), Ticks(3)), new(1700, Ticks(60), Ticks(70), Ticks(90))];
        Delivery delivery = new(0, 0, 0, StreamBytes: 1600, WrittenAt: Ticks(10), ReceivedAt: Ticks(receivedUs));
        Assert.Equal(new Stages(50, 10, sending, toRover), Stages.Of(delivery, blocks));
        Assert.Null(Stages.Of(delivery with { StreamBytes = 1701 }, blocks));
    }

    [Fact]
    public void Each_reason_for_doubt_is_named()
    {
        BenchReport sound = BenchReport.Of(Load, SeriesOf(1, 1, 1), SeriesOf(2, 2, 2));
        static string Only(BenchReport report) => Assert.Single(report.Cautions);
        Assert.Contains("400 epochs are too few for the 99th", Only(BenchReport.Of(Load, SeriesOf(1, 1), SeriesOf(2, 2))));
        Assert.Contains("from 100 to 200 µs", Only(BenchReport.Of(Load, SeriesOf(1, 2, 1), SeriesOf(2, 2, 2))));
        Assert.Contains("other programs took 40 %", Only(sound with { Host = sound.Host with { OthersShare = 0.4 } }));
        Assert.Contains("60 of 600 epochs were sent", Only(sound with { Service = sound.Service with { LateEpochs = 60 } }));
        Assert.Contains("Only 0 % of the epochs", Only(sound with { Service = sound.Service with { CorrectedShare = 0 } }));
        Assert.Contains("jumps back 9 times", Only(sound with { Load = Load with { StreamEpochs = 20 } }));
    }

    [Fact]
    public void Many_rovers_do_not_make_up_for_few_epochs()
    {
        BenchReport report = BenchReport.Of(Load with { RoversEach = 1000, Epochs = 31 }, SeriesOf(1), SeriesOf(2));
        Assert.StartsWith("31 epochs are too few for the 90th and 99th", Assert.Single(report.Cautions));
    }

    private static long Ticks(int microseconds) => microseconds * (Stopwatch.Frequency / 1_000_000);

    private static Series SeriesOf(params int[] stepsUs) => new("relay", Array.ConvertAll(stepsUs, TurnOf));

    private static Turn TurnOf(int stepUs) => new(new LoadResult(new LongHistogram(1000, 1), 0, 0, 0, ChangedShare: 1)
    {
        Deliveries = [.. Enumerable.Range(0, 200).Select(epoch => new Delivery(epoch, 0, 0, 0, 0, Ticks((200 - epoch) * stepUs)))],
    });
}
