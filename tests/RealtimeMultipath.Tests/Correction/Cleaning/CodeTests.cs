namespace RealtimeMultipath.Tests.Correction.Cleaning;

/// <summary>A clean stream takes multipath off the code, and leaves all that a rover shares: ionosphere, clocks and orbit errors.</summary>
public class CodeTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(15)]
    public void A_reflection_shows_against_the_known_range_without_a_map(int intervalSeconds)
    {
        Bench bench = new()
        {
            IntervalSeconds = intervalSeconds,
            Faults = (number, second) => number == 3 && second is > 600 and < 660 ? new Fault(CodeMetres: 8) : default,
        };

        Judged[] reflected = [.. bench.Run(900).Where(one => one.Fault.CodeMetres > 0)];

        Assert.NotEmpty(reflected);
        Assert.All(reflected, one => Assert.InRange(one.CodeLeftMetres, -0.4, 1));
    }

    [Theory]
    [InlineData(1, true, 0.4)]
    [InlineData(30, true, 0.4)]
    [InlineData(1, false, 1.0)]
    [InlineData(30, false, 1.0)]
    public void An_ionospheric_storm_stays_in_the_code(int intervalSeconds, bool hasTwoCarriers, double maxChangeMetres)
    {
        // Up to 6 mm a second, which is ten times a quiet day's rate. One carrier cannot measure it, so there the code lags.
        Bench bench = new()
        {
            IntervalSeconds = intervalSeconds,
            Carriers = hasTwoCarriers ? [Band.L1, Band.L2] : [Band.L1],
            IonosphereMetres = (number, second) => 5 + (1.5 * Math.Sin(number + (second / 250.0))),
        };

        List<Judged> judged = bench.Run(2400);

        Assert.All(judged, one => Assert.InRange(one.Verdict.CodeErrorMetres, -maxChangeMetres, maxChangeMetres));
        Assert.DoesNotContain(judged, one => one.IsHeld || (one.Second > 0 && one.Verdict.RestartsLock));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_jump_of_the_receivers_clock_changes_nothing(bool movesThePhases)
    {
        double Jump(int second) => second >= 100 ? Physics.LightMillisecondMetres : 0;
        Bench bench = new() { Clock = second => ((30.0 * second) + Jump(second), (30.0 * second) + (movesThePhases ? Jump(second) : 0)) };

        List<Judged> judged = bench.Run(200);

        Assert.All(judged, one => Assert.InRange(one.Verdict.CodeErrorMetres, -0.6, 0.6));
        Assert.DoesNotContain(judged, one => one.IsHeld || (one.Second > 0 && one.Verdict.RestartsLock));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(30)]
    public void The_drift_of_an_old_orbit_stays_in_the_code(int intervalSeconds)
    {
        Bench bench = new() { IntervalSeconds = intervalSeconds, OrbitErrorMetres = (number, second) => 0.01 * (number - 7) * second };

        Assert.All(bench.Run(1200), one => Assert.InRange(one.Verdict.CodeErrorMetres, -0.6, 0.6));
    }

    [Fact]
    public void A_lasting_step_of_one_code_is_let_through_in_the_end()
    {
        Bench bench = new()
        {
            IntervalSeconds = 5,
            Faults = (number, second) => new Fault(CodeMetres: number == 3 && second > 300 ? 60 : 0),
        };

        Assert.All(bench.Run(1000).Where(one => one.Second > 700), one => Assert.InRange(one.Verdict.CodeErrorMetres, -0.6, 0.6));
    }
}
