using RealtimeMultipath.Correction.Cleaning;

namespace RealtimeMultipath.Tests.Correction.Cleaning;

/// <summary>Which signals a clean stream holds back, and how they return.</summary>
public class HoldingTests
{
    [Fact]
    public void Under_an_open_sky_every_signal_stays_and_keeps_its_lock()
    {
        List<Judged> judged = new Bench().Run(600);

        Assert.DoesNotContain(judged, one => one.IsHeld);
        Assert.All(judged, one => Assert.Equal(one.Second, one.Verdict.LockSeconds));
    }

    [Theory]
    [InlineData(50)]
    [InlineData(38)]
    public void A_satellite_behind_trees_goes_once_and_returns_with_a_new_lock_on_any_receiver(double zenithDbHz)
    {
        Bench bench = new()
        {
            ZenithDbHz = zenithDbHz,
            Faults = (number, second) => number == 5 && second is >= 300 and < 900 ? BehindTrees(second) : default,
        };

        List<Judged> judged = bench.Run(1500);

        Judged[] own = [.. judged.Where(one => one is { Number: 5, Band: Band.L1 })];
        int[] switches = [.. Enumerable.Range(1, own.Length - 1).Where(i => own[i].IsHeld != own[i - 1].IsHeld)];
        Assert.Equal(2, switches.Length);
        Assert.InRange(switches[0], 300, 390);
        Assert.InRange(switches[1], 900, 1100);
        Assert.True(own[switches[1]].Verdict.RestartsLock);
        Assert.All(own[switches[1]..], one => Assert.Equal(one.Second - switches[1], one.Verdict.LockSeconds));
        Assert.DoesNotContain(judged, one => one.IsHeld && one.Number != 5);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_doubtful_signal_stays_if_rovers_know_its_ambiguity_and_goes_once_they_have_lost_it(bool slips)
    {
        Bench bench = new()
        {
            Faults = (number, second) => number == 5 && second >= 300
                ? new Fault(2 * Math.Sin(second / 3.0), 0, Bench.Fading(second, 10), IsAbsent: slips && second == 500)
                : default,
        };

        Judged[] own = [.. bench.Run(600).Where(one => one is { Number: 5, Band: Band.L1 })];

        Assert.DoesNotContain(own, one => one.Second < 500 && one.IsHeld);
        Assert.Equal(slips, own[^1].IsHeld);
    }

    [Fact]
    public void A_signal_near_the_limit_does_not_flicker()
    {
        Bench bench = new()
        {
            Faults = (number, second) => number == 5 ? new Fault(Math.Sin(second / 3.0), 0, Bench.Fading(second, 8)) : default,
        };

        Judged[] own = [.. bench.Run(1800).Where(one => one is { Number: 5, Band: Band.L1 })];

        int[] returns = [.. Enumerable.Range(1, own.Length - 1).Where(i => !own[i].IsHeld && own[i - 1].IsHeld)];
        Assert.Contains(own, one => one.IsHeld);
        Assert.InRange(returns.Length, 0, 3);
    }

    [Fact]
    public void Nothing_is_dropped_when_all_signals_fade_at_once()
    {
        // Weaker signals are noisier too.
        Random noise = new(3);
        Bench bench = new() { Faults = (_, second) => second < 300 ? default : new Fault(4 * (noise.NextDouble() - 0.5), 0, LossDb: 15) };

        Assert.DoesNotContain(bench.Run(1200), one => one.IsHeld);
    }

    [Theory]
    [InlineData(5, 5)]
    [InlineData(9, 6)]
    public void However_poor_they_are_enough_satellites_stay_for_a_position(int satellites, int fewest)
    {
        Bench bench = new()
        {
            Satellites = satellites,
            Faults = (number, second) =>
                number > 2 ? BehindTrees(second + (7 * number)) with { LossDb = Bench.Fading(second, 25) } : default,
        };

        IEnumerable<int> kept = bench.Run(600).Where(one => one.Band == Band.L1)
            .GroupBy(one => one.Second, (_, epoch) => epoch.Count(one => !one.IsHeld));

        Assert.InRange(kept.Min(), fewest, satellites);
    }

    [Fact]
    public void A_satellite_does_not_go_on_without_its_first_carrier()
    {
        Bench bench = new() { Faults = (number, second) => number == 5 ? BehindTrees(second) : default };

        Judged[][] pairs = [.. bench.Run(400).Where(one => one.Number == 5).Chunk(2).Where(pair => pair[0].IsHeld)];

        Assert.NotEmpty(pairs);
        Assert.All(pairs, pair => Assert.NotEqual(HoldReason.None, pair[1].Verdict.Held));
    }

    [Fact]
    public void A_signal_that_was_missing_returns_with_a_new_lock_whatever_the_receiver_says()
    {
        Bench bench = new() { Faults = (number, second) => new Fault(IsAbsent: number == 5 && second == 50) };

        IEnumerable<Judged> restarts = bench.Run(100).Where(one => one.Second > 0 && one.Verdict.RestartsLock);

        Assert.Equal([(5, 51), (5, 51)], restarts.Select(one => (one.Number, one.Second)));
    }

    private static Fault BehindTrees(int second) => new(CodeMetres: 6 + (5 * Math.Sin(second / 11.0)), LossDb: Bench.Fading(second, 14));
}
