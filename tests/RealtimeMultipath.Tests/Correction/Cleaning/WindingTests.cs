using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Tests.Correction.Cleaning;

/// <summary>A phase on a clean stream never ends a whole cycle off, and never steps, unless its lock time says so.</summary>
public class WindingTests
{
    [Theory]
    [InlineData(1, 10)]
    [InlineData(1, 90)]
    [InlineData(15, 45)]
    [InlineData(15, 90)]
    public void A_winding_that_no_map_knows_restarts_the_lock_before_a_cycle_is_lost(int intervalSeconds, int secondsPerCycle)
    {
        // With so few satellites none is held back, so only the lock time can tell.
        Bench bench = new()
        {
            Satellites = 6,
            IntervalSeconds = intervalSeconds,
            Faults = (number, second) => number == 3
                ? new Fault(PhaseCycles: Math.Clamp((second - 600.0) / secondsPerCycle, 0, 2), LossDb: Bench.Fading(second, 8))
                : default,
        };

        List<Judged> judged = bench.Run(1000);

        Assert.InRange(LargestWanderCycles(judged), 0, 0.8);
        Assert.DoesNotContain(judged, one => one.Second > 0 && one.Number != 3 && one.Verdict.RestartsLock);
    }

    [Fact]
    public void A_mapped_winding_is_taken_off_beyond_a_quarter_cycle()
    {
        static double Cycles(int second) => 0.65 * Math.Sin(second / 100.0);
        Bench bench = new() { Carriers = [Band.L1], Faults = (number, second) => new Fault(PhaseCycles: number == 3 ? Cycles(second) : 0) };
        bench.Cleaner.Map = AlongTrack(3, second => new Fault(PhaseCycles: Cycles(second)));

        Judged[] own = [.. bench.Run(900).Where(one => one.Number == 3 && one.Second > 20)];

        Assert.All(own, one => Assert.InRange(one.PhaseLeftCycles, -0.03, 0.03));
        Assert.DoesNotContain(own, one => one.Verdict.RestartsLock);
    }

    [Fact]
    public void A_map_that_winds_while_the_signal_does_not_cannot_add_a_cycle_in_silence()
    {
        Bench bench = new() { Satellites = 6, Carriers = [Band.L1] };
        bench.Cleaner.Map = AlongTrack(3, second => new Fault(PhaseCycles: second / 300.0));

        List<Judged> judged = bench.Run(900);

        Assert.All(judged, one => Assert.InRange(one.PhaseLeftCycles, -0.76, 0.76));
        Assert.Contains(judged, one => one.Second > 0 && one.Verdict.RestartsLock);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_withdrawn_map_fades_from_the_phase_at_a_millimetre_a_second_and_leaves_the_code(bool isWhole)
    {
        Bench bench = new() { Carriers = [Band.L1] };
        MultipathMap map = AlongTrack(3, _ => new Fault(CodeMetres: 2, PhaseCycles: 0.3));
        bench.Cleaner.Map = map;
        Judged before = bench.Run(60).Last(one => one.Number == 3);

        bench.Cleaner.Map = isWhole ? null : map.Without(default(SkyPart).With(SkyPart.ZoneOf(Bench.LookAt(3, 60))));
        Judged[] after = [before, .. bench.Run(600).Where(one => one.Number == 3)];

        Assert.InRange(before.Verdict.PhaseErrorMetres, 0.054, 0.058);
        Assert.InRange(before.Verdict.CodeErrorMetres, 1.5, 2.4);
        Assert.All(after.Zip(after.Skip(1)), step =>
            Assert.InRange(step.First.Verdict.PhaseErrorMetres - step.Second.Verdict.PhaseErrorMetres, 0, 0.001001));
        Assert.Equal(0, after[^1].Verdict.PhaseErrorMetres);
        Assert.InRange(after[^1].Verdict.CodeErrorMetres, -0.4, 0.4);
        Assert.DoesNotContain(after, one => one.Verdict.RestartsLock);
    }

    [Fact]
    public void A_legacy_rollover_is_no_slip()
    {
        Bench bench = new()
        {
            IsLegacy = true,
            Satellites = 6,
            Faults = (number, second) =>
                number == 3 ? new Fault(PhaseCycles: second >= 200 ? 1500 : 0, LossDb: Bench.Fading(second, 8)) : default,
        };

        List<Judged> judged = bench.Run(300);

        Assert.DoesNotContain(judged, one => one.Second > 0 && one.Verdict.RestartsLock);
        Assert.All(judged, one => Assert.InRange(one.Verdict.CodeErrorMetres, -0.5, 0.5));
    }

    [Fact]
    public void An_old_orbit_stops_restarting_a_disturbed_signal_within_minutes()
    {
        Bench bench = new()
        {
            Satellites = 6,
            Faults = (number, second) => new Fault(LossDb: number == 3 ? Bench.Fading(second, 8) : 0),
            OrbitErrorMetres = (number, second) => number == 3 ? 0.02 * second : 0,
        };

        Assert.DoesNotContain(bench.Run(1500), one => one.Second > 600 && one.Verdict.RestartsLock);
    }

    /// <summary>The furthest that any corrected phase gets from where its lock began.</summary>
    private static double LargestWanderCycles(List<Judged> judged)
    {
        Dictionary<(int, Band), double> atLock = [];
        double largest = 0;
        foreach (Judged one in judged.Where(one => !one.IsHeld))
        {
            atLock[(one.Number, one.Band)] = one.Verdict.RestartsLock ? one.PhaseLeftCycles : atLock[(one.Number, one.Band)];
            largest = Math.Max(largest, Math.Abs(one.PhaseLeftCycles - atLock[(one.Number, one.Band)]));
        }

        return largest;
    }

    /// <summary>A map of L1 that has seen one satellite's track.</summary>
    private static MultipathMap AlongTrack(int number, Func<int, Fault> errors)
    {
        int[] seconds = [.. Enumerable.Range(-20, 250).Select(point => 5 * point)];
        sbyte[] Phasor(Func<double, double> part) =>
            [.. seconds.Select(second => (sbyte)Math.Round(127 * part(Math.Tau * errors(second).PhaseCycles)))];
        TrackColumn column = new(
            new SignalName(GnssSystem.Gps, Band.L1, 'C'),
            [.. seconds.Select(_ => (byte)12)],
            Phasor(Math.Cos),
            Phasor(Math.Sin),
            [.. seconds.Select(second => (short)(100 * errors(second).CodeMetres))]);
        TrackLayer layer = new(
            GnssSystem.Gps,
            widthDegrees: 0.06f,
            [.. seconds.Select(second => (ushort)Math.Round(Bench.LookAt(number, second).AzimuthDegrees / 360 * 65536))],
            [.. seconds.Select(second => (ushort)Math.Round(Bench.LookAt(number, second).ElevationDegrees / 90 * 65536))],
            [column]);
        return MultipathMap.WithoutPhase(new MapHeader { Layers = new MapLayers([layer], [], []) });
    }
}
