using RealtimeMultipath.Calibration.Evaluation;

namespace RealtimeMultipath.Tests.Calibration;

public sealed class FirstFixTests
{
    private const int Epochs = 20;

    private static readonly int[] Seconds = [.. Enumerable.Range(0, Epochs).Select(epoch => 30 * epoch)];

    [Fact]
    public void One_epoch_gathered_gives_what_the_epoch_gives_alone()
    {
        Random random = new(3);
        int fixes = 0;
        for (int trial = 0; trial < 40; trial++)
        {
            RoverEpoch epoch = EpochAt(0, _ => 4 * (random.NextDouble() - 0.5));
            FloatAmbiguities ambiguities = new();
            ambiguities.Add(epoch);

            Ecef? alone = epoch.Fix();
            Ecef? gathered = ambiguities.Fix();

            Assert.Equal(alone is null, gathered is null);
            Assert.InRange((alone - gathered)?.Length() ?? 0, 0, 1e-6);
            fixes += alone is null ? 0 : 1;
        }

        Assert.InRange(fixes, 3, 37);
    }

    [Fact]
    public void Code_errors_that_defeat_one_epoch_average_out_while_the_locks_hold()
    {
        FirstFix first = Assert.Single(FirstFixes.Run(Seconds, Alternating(arcOf: _ => 0)));

        Assert.Equal(new FirstFix(FixVerdict.Right, 30), first);
    }

    [Fact]
    public void Nothing_is_carried_over_a_new_lock()
    {
        FirstFix first = Assert.Single(FirstFixes.Run(Seconds, Alternating(arcOf: epoch => epoch)));

        Assert.NotEqual(FixVerdict.Right, first.Verdict);
    }

    [Fact]
    public void The_median_counts_the_starts_that_never_fix()
    {
        FirstFix never = new(FixVerdict.None, 0);
        FirstFix[] starts = [new(FixVerdict.Right, 30), new(FixVerdict.Right, 90), new(FixVerdict.Wrong, 0)];

        Assert.Equal(new FirstFixes(4, 0.5, 0.25, 90), FirstFixes.Of([.. starts, never]));
        Assert.Null(FirstFixes.Of([.. starts, never, never]).MedianSeconds);
    }

    // Each code is metres off, to one side in one epoch and to the other in the next.
    private static RoverEpoch?[] Alternating(Func<int, int> arcOf) =>
    [
        .. Enumerable.Range(0, Epochs).Select(epoch =>
            EpochAt(epoch, satellite => (epoch % 2 == 0 ? 1 : -1) * 9 * Math.Sin(2.1 * satellite), arcOf(epoch))),
    ];

    /// <summary>Six satellites on two carriers, whose phases hold whole cycles, a drifting clock and 2 mm of error.</summary>
    private static RoverEpoch EpochAt(int epoch, Func<int, double> codeErrorMetres, int arc = 0)
    {
        List<RoverSignal> signals = [];
        double clockMetres = 1234.567 * epoch;
        for (int number = 1; number <= 6; number++)
        {
            foreach (Band band in (Band[])[Band.L1, Band.L2])
            {
                double wavelength = band.WavelengthMetres();
                signals.Add(new RoverSignal(
                    new Satellite(GnssSystem.Gps, (byte)number),
                    (int)band,
                    RoverSignals.Toward(new LookAngle(137 * number, 10 + (12 * number))),
                    wavelength,
                    clockMetres + codeErrorMetres(number),
                    clockMetres + (1000 * number * wavelength) + (0.002 * Math.Sin(number * (3 + (int)band))),
                    arc));
            }
        }

        return RoverEpoch.Of(RoverSignals.Ordered(signals))!;
    }
}
