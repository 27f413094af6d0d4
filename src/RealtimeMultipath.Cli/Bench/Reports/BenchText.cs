using System.Text;
using RealtimeMultipath.Cli.Bench.Measuring;
using RealtimeMultipath.Service.Probing;

namespace RealtimeMultipath.Cli.Bench.Reports;

/// <summary>A benchmark's report for the terminal.</summary>
internal static class BenchText
{
    /// <param name="table">Lays out headings and rows.</param>
    public static string Of(BenchReport report, Func<string[], IEnumerable<string[]>, string> table)
    {
        StringBuilder text = new(Summary(report));
        void Add(string[] headings, IEnumerable<string[]> rows) => text.Append('\n').Append(table(headings, rows));
        Add(["Latency", Comparison.ServiceName, Comparison.BaselineName], report.Distribution.Select(DistributionRow));
        if (report.Rounds.Count > 1)
        {
            Add(["Round", "Median", "Bare", "Ratio", "99 %", "Bare", "Ratio"], report.Rounds.Select(RoundRow));
        }

        if (report.Stages is { } stages)
        {
            Add(
                ["Stage", "Median", "90 %", "99 %", "Most"],
                [
                    StageRow("To the service", stages.ToService),
                    StageRow("Correcting", stages.Correcting),
                    StageRow("Sending", stages.Sending),
                    StageRow("To the rover", stages.ToRover),
                ]);
        }

        Add(["", Comparison.ServiceName, Comparison.BaselineName], AccountRows(report.Service, report.BareRelay));
        return text.ToString();
    }

    private static string Summary(BenchReport report)
    {
        BenchLoad load = report.Load;
        string ofRounds = report.Rounds.Count > 1 ? $" Each ratio is the median of {report.Rounds.Count} rounds." : "";
        return $"An epoch takes {Time(report.AddedLatency.MedianUs)} through rtmultipath, and {Time(report.Baseline.MedianUs)} "
            + "through a relay that only copies bytes (medians).\n"
            + $"That is {report.Ratio.Median:0.00} times as long at the median, and {report.Ratio.P99:0.00} times at the 99th "
            + $"percentile.{ofRounds}\n\n"
            + $"Load:   {Count(load.Stations, "station")} with {Count(load.RoversEach, "rover")} each, at {load.RateHz} Hz; "
            + $"{Count(report.Rounds.Count, "round")} of {Count(load.Epochs, "epoch")}\n"
            + $"Stream: {load.Capture ?? "simulated"}, {load.EpochBytes} bytes an epoch\n"
            + $"Map:    {load.Map ?? "generated, ten bands at 0.25°"}\n"
            + $"Host:   {report.Host.System}, {Count(report.Host.Cores, "core")}{(report.Host.IsNative ? ", native build" : "")}\n";
    }

    private static string[] DistributionRow(DistributionPoint point)
    {
        string name = point.Percentile switch
        {
            0 => "Least",
            50 => "Median",
            100 => "Most",
            _ => $"{point.Percentile} %",
        };
        return [name, Time(point.AddedLatencyUs), Time(point.BaselineUs)];
    }

    private static string[] RoundRow(BenchRound round, int index) =>
    [
        $"{index + 1}",
        Time(round.AddedLatency.MedianUs),
        Time(round.Baseline.MedianUs),
        $"{round.Ratio.Median:0.00}",
        Time(round.AddedLatency.P99Us),
        Time(round.Baseline.P99Us),
        $"{round.Ratio.P99:0.00}",
    ];

    private static string[] StageRow(string name, AddedLatency stage) =>
        [name, Time(stage.MedianUs), Time(stage.P90Us), Time(stage.P99Us), Time(stage.MaxUs)];

    private static string[][] AccountRows(RelayAccount service, RelayAccount bare)
    {
        string[] Row(string name, Func<RelayAccount, string> cell) => [name, cell(service), cell(bare)];
        return
        [
            Row("Samples", relay => $"{relay.Samples}"),
            Row("Epochs corrected", relay => $"{relay.CorrectedShare:0 %}"),
            Row("Bytes received", relay => $"{relay.ReceivedBytes}"),
            Row("Bytes lost", relay => $"{relay.LostBytes}"),
            Row("Bytes wrong", relay => $"{relay.WrongBytes}"),
            Row("Stations connected after", relay => $"{relay.StartS:0.0} s"),
            Row("Processor, of one core", relay => $"{relay.ProcessorShare:0.0 %}"),
            Row("Private memory", relay => $"{relay.PrivateMb:0} MB"),
            Row("Resident memory", relay => $"{relay.ResidentMb:0} MB"),
        ];
    }

    private static string Time(double microseconds) => microseconds < 10_000 ? $"{microseconds:0} µs" : $"{microseconds / 1000:0.0} ms";

    private static string Count(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";
}
