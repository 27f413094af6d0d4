using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using MathNet.Numerics.Statistics;
using RealtimeMultipath.Cli.Bench.Load;
using RealtimeMultipath.Cli.Bench.Measuring;
using RealtimeMultipath.Service.Probing;

namespace RealtimeMultipath.Cli.Bench.Reports;

/// <param name="Capture">Null for a simulated station.</param>
/// <param name="Map">Null for the generated maps.</param>
/// <param name="Epochs">Timed in each round, for each relay.</param>
/// <param name="StreamEpochs">How many the stream has before it starts again.</param>
internal sealed record BenchLoad(
    int Stations, int RoversEach, double RateHz, int Epochs, string? Capture, string? Map, int StreamEpochs, int EpochBytes)
{
    public static BenchLoad Of(Shape shape, Script script, string? capture, string? map) => new(
        shape.Stations,
        shape.RoversEach,
        shape.EpochsPerSecond,
        shape.Epochs,
        capture,
        map,
        script.Epochs.Length,
        (int)script.Epochs.Average(epoch => epoch.Bytes.Length));
}

/// <param name="OthersShare">Of all cores, the most that other programs took in any turn. Null where the system does not tell.</param>
internal sealed record BenchHost(string System, int Cores, bool IsNative, double? OthersShare);

/// <summary>The service's latency over the bare relay's.</summary>
internal sealed record LatencyRatio(double Median, double P99);

internal sealed record BenchRound(AddedLatency AddedLatency, AddedLatency Baseline, LatencyRatio Ratio);

internal sealed record DistributionPoint(double Percentile, double AddedLatencyUs, double BaselineUs);

/// <inheritdoc cref="Measuring.Stages"/>
internal sealed record StageLatencies(AddedLatency ToService, AddedLatency Correcting, AddedLatency Sending, AddedLatency ToRover);

/// <summary>What a relay has delivered over all rounds, and what it took in the median round.</summary>
/// <param name="LateEpochs">The sender could not keep the rate.</param>
/// <param name="StartS">Seconds from its start until the stations began to connect.</param>
/// <param name="ProcessorShare">Of one core.</param>
internal sealed record RelayAccount(
    long Samples,
    long ReceivedBytes,
    long LostBytes,
    long WrongBytes,
    double CorrectedShare,
    int LateEpochs,
    double StartS,
    double ProcessorShare,
    double PrivateMb,
    double ResidentMb,
    long? CompiledMethods,
    long? GarbageCollections)
{
    public static RelayAccount Of(Series series)
    {
        double Usual(Func<Turn, double> figure, int digits) => Math.Round(series.Turns.Select(figure).Median(), digits);
        bool isSeenInside = series.Turns.All(turn => turn.Inside is not null);
        return new RelayAccount(
            series.SortedMicroseconds.Length,
            series.Turns.Sum(turn => turn.Load.ReceivedBytes),
            series.Turns.Sum(turn => turn.Load.LostBytes),
            series.Turns.Sum(turn => turn.Load.WrongBytes),
            Math.Round(series.CorrectedShare, 4),
            series.Turns.Sum(turn => turn.Load.LateEpochs),
            Usual(turn => turn.StartSeconds, 1),
            Usual(turn => turn.ProcessorShare, 4),
            Usual(turn => turn.PrivateMegabytes, 1),
            Usual(turn => turn.ResidentMegabytes, 1),
            isSeenInside ? (long)Usual(turn => turn.Inside!.CompiledMethods, 0) : null,
            isSeenInside ? (long)Usual(turn => turn.Inside!.GarbageCollections, 0) : null);
    }
}

/// <summary>What <c>bench</c> has found: see docs/bench.md.</summary>
/// <param name="AddedLatency">Through the service, over all rounds. <paramref name="Baseline"/> is through the bare relay.</param>
/// <param name="Ratio">The median of the rounds' ratios.</param>
internal sealed record BenchReport(
    int Version,
    BenchLoad Load,
    BenchHost Host,
    AddedLatency AddedLatency,
    AddedLatency Baseline,
    LatencyRatio Ratio,
    IReadOnlyList<BenchRound> Rounds,
    IReadOnlyList<DistributionPoint> Distribution,
    StageLatencies? Stages,
    RelayAccount Service,
    RelayAccount BareRelay)
{
    public const int CurrentVersion = 1;

    private static readonly double[] Percentiles = [0, 1, 10, 25, 50, 75, 90, 95, 99, 99.9, 100];

    public IReadOnlyList<string> Cautions => BenchCautions.Of(this);

    public static BenchReport Of(BenchLoad load, Series baseline, Series service)
    {
        double[] medianRatios = service.RatiosTo(baseline, 50);
        double[] tailRatios = service.RatiosTo(baseline, 99);
        BenchRound Round(int round) => new(
            Percentile.Summary(service.Turns[round].SortedMicroseconds),
            Percentile.Summary(baseline.Turns[round].SortedMicroseconds),
            new LatencyRatio(medianRatios[round], tailRatios[round]));
        DistributionPoint Point(double percent) =>
            new(percent, Percentile.Of(service.SortedMicroseconds, percent), Percentile.Of(baseline.SortedMicroseconds, percent));
        return new BenchReport(
            CurrentVersion,
            load,
            ThisHost([.. baseline.Turns, .. service.Turns]),
            Percentile.Summary(service.SortedMicroseconds),
            Percentile.Summary(baseline.SortedMicroseconds),
            new LatencyRatio(Math.Round(medianRatios.Median(), 3), Math.Round(tailRatios.Median(), 3)),
            [.. Enumerable.Range(0, service.Turns.Count).Select(Round)],
            [.. Percentiles.Select(Point)],
            StagesOf(service),
            RelayAccount.Of(service),
            RelayAccount.Of(baseline));
    }

    public string ToJson() => JsonSerializer.Serialize(this, BenchJson.Default.BenchReport) + "\n";

    private static BenchHost ThisHost(Turn[] turns) => new(
        RuntimeInformation.RuntimeIdentifier,
        Environment.ProcessorCount,
        IsNative: !RuntimeFeature.IsDynamicCodeCompiled,
        turns.Max(turn => turn.OthersShare));

    private static StageLatencies? StagesOf(Series service)
    {
        Stages[] all = [.. service.Turns.SelectMany(turn => turn.Load.Deliveries.Select(turn.StagesOf)).OfType<Stages>()];
        if (all.Length == 0)
        {
            return null;
        }

        AddedLatency Summary(Func<Stages, double> stage) => Percentile.Summary([.. all.Select(stage).Order()]);
        return new StageLatencies(
            Summary(one => one.ToService), Summary(one => one.Correcting), Summary(one => one.Sending), Summary(one => one.ToRover));
    }
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, WriteIndented = true)]
[JsonSerializable(typeof(BenchReport))]
internal sealed partial class BenchJson : JsonSerializerContext;
