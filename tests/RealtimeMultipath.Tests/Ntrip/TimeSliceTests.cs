using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Tests.Ntrip;

public sealed class TimeSliceTests
{
    [Fact]
    public void A_thread_gets_its_slice_and_keeps_its_priority_and_one_that_it_starts_has_the_usual_slice()
    {
        TimeSlice.Attributes usual = OnNewThread(() => TimeSlice.Read()).GetValueOrDefault();
        Assert.SkipUnless(usual is { RuntimeNanoseconds: > 0, Policy: 0, Niceness: >= 0 }, "It needs Linux 6.12, and no raised priority.");
        (TimeSlice.Attributes? own, TimeSlice.Attributes? ofChild) = OnNewThread(() =>
        {
            TimeSlice.Request(TimeSlice.Short);
            return (TimeSlice.Read(), OnNewThread(() => TimeSlice.Read()));
        });
        Assert.Equal((100_000ul, usual.Niceness), (own?.RuntimeNanoseconds, own?.Niceness));
        Assert.Equal((usual.RuntimeNanoseconds, usual.Niceness), (ofChild?.RuntimeNanoseconds, ofChild?.Niceness));
    }

    private static T OnNewThread<T>(Func<T> work)
    {
        T result = default!;
        Thread thread = new(() => result = work());
        thread.Start();
        thread.Join();
        return result;
    }
}
