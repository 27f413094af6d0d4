using RealtimeMultipath.Service.Probing;

namespace RealtimeMultipath.Tests.Service;

public sealed class LatencyCautionTests
{
    [Fact]
    public void The_probe_warns_of_31_epochs_and_of_one_that_came_85_ms_early()
    {
        ProbeReport report = Probe(epochs: 31, earlyEpoch: 9);
        Assert.Equal(-85_000, report.AddedLatency.MinUs);
        Assert.Collection(
            report.Cautions,
            caution => Assert.StartsWith("31 epochs are too few for the 90th and 99th percentiles", caution),
            caution => Assert.StartsWith("In 1 of 31 epochs the corrected stream came first, by up to 85000 µs", caution));
        Assert.Contains("\"cautions\": [", report.ToJson());
    }

    [Theory, InlineData(499, 1), InlineData(500, 0)]
    public void The_99th_percentile_needs_five_epochs_beyond_it(int epochs, int cautions) =>
        Assert.Equal(cautions, Probe(epochs, earlyEpoch: -1).Cautions.Count);

    [Fact]
    public void Other_programs_share_leaves_out_our_own_time_and_counts_what_the_hypervisor_took()
    {
        // Ten seconds of two cores: 4 s user, 1 s nice, 1 s system, 11 s idle, 0.5 s each for the disk and soft interrupts, 2 s stolen.
        ProcessorTimes before = HostLoad.ParseLinux("cpu  1000 1000 1000 1000 1000 1000 1000 1000 0 0");
        ProcessorTimes after = HostLoad.ParseLinux("cpu  1400 1100 1100 2100 1050 1000 1050 1200 0 0");
        Assert.Equal(0.25, HostLoad.OthersShare(before, after, ownSeconds: 3));
        Assert.Null(LatencyCautions.BusyHost(0.05));
        Assert.Null(LatencyCautions.BusyHost(null));
    }

    private static ProbeReport Probe(int epochs, int earlyEpoch)
    {
        TestClock clock = new();
        EpochPairs pairs = new(clock);
        EpochReader raw = new(Today, epoch => pairs.Add(true, epoch));
        EpochReader corrected = new(Today, epoch => pairs.Add(false, epoch));
        foreach ((int i, byte[] epoch) in Simulate(Today, epochs).Index())
        {
            clock.Advance(TimeSpan.FromSeconds(1));
            int addedMilliseconds = i == earlyEpoch ? -85 : 2;
            raw.Push(epoch, clock.GetTimestamp());
            corrected.Push(epoch, clock.GetTimestamp() + (clock.TimestampFrequency * addedMilliseconds / 1000));
        }

        return pairs.Finish(clock.GetTimestamp(), 0, [])!;
    }
}
