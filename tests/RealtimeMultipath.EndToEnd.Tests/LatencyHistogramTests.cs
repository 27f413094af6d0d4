using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace RealtimeMultipath.EndToEnd.Tests;

public sealed class LatencyHistogramTests : WebRig
{
    private const int Epochs = 7;

    [Fact]
    public async Task Each_epoch_is_counted_once_in_buckets_that_add_up()
    {
        string metrics = await MetricsAfterEpochs();
        long[] buckets =
        [
            .. Regex.Matches(metrics, @"rtmultipath_latency_seconds_bucket\{station=""ROOF"",le=""[^""]+""\} (\d+)")
                .Select(match => long.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)),
        ];
        Assert.Equal(13, buckets.Length);
        Assert.Equal(buckets.Order(), buckets);
        Assert.Contains($"rtmultipath_latency_seconds_bucket{{station=\"ROOF\",le=\"+Inf\"}} {Epochs}\n", metrics);
        Assert.Contains("rtmultipath_latency_seconds_count{station=\"GONE\"} 0\n", metrics);
    }

    [Fact]
    public async Task Promtool_accepts_it()
    {
        Outside.Program("promtool");
        string metrics = await MetricsAfterEpochs();
        Assert.Contains("# TYPE rtmultipath_latency_seconds histogram\n", metrics);
        await Child.Run("promtool", ["check", "metrics"], Encoding.UTF8.GetBytes(metrics));
    }

    private async Task<string> MetricsAfterEpochs()
    {
        await Start(UsualStations);
        Peer source = Own(await Peer.Source(Port, "ROOF"));
        Peer rover = Own(await Peer.Rover(Port, "ROOF"));
        int sentBytes = 0;
        for (int i = 0; i < Epochs; i++)
        {
            // One at a time, so that the service reads each by itself.
            byte[] epoch = NextEpoch();
            sentBytes += epoch.Length;
            await source.Say(epoch);
            await rover.Stream(sentBytes);
        }

        string metrics = "";
        await Poll.Until(async () =>
        {
            metrics = await Http.GetStringAsync("metrics");
            return metrics.Contains($"rtmultipath_latency_seconds_count{{station=\"ROOF\"}} {Epochs}\n", StringComparison.Ordinal);
        });
        return metrics;
    }
}
