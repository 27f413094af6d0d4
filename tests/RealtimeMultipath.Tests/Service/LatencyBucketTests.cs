using RealtimeMultipath.Service.Live.Stations;

namespace RealtimeMultipath.Tests.Service;

public sealed class LatencyBucketTests
{
    [Fact]
    public void A_bucket_includes_its_upper_bound_and_keeps_the_sum()
    {
        LatencyBuckets buckets = new();
        foreach (double microseconds in (double[])[10, 25, 25.1, 100, 100, 100, 3e6])
        {
            buckets.Record(new TimeSpan((long)Math.Round(microseconds * TimeSpan.TicksPerMicrosecond)));
        }

        Assert.Equal([(17.5e-6, 2), (25.1e-6, 1), (100e-6, 3), (3, 1)], buckets.Read());
        Assert.Equal([25e-6, 50e-6, 100e-6], LatencyBuckets.UpperBoundsSeconds[..3]);
    }

    [Fact]
    public void Recording_allocates_nothing()
    {
        LatencyBuckets buckets = new();
        buckets.Record(TimeSpan.Zero);
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int i = 0; i < 500; i++)
        {
            buckets.Record(new TimeSpan(i * i * i));
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }
}
