namespace RealtimeMultipath.Correction.Cleaning;

/// <summary>Takes the code filters of one batch through their epoch, and gives each signal its code error.</summary>
internal static class CodeCleaning
{
    // The code of a signal at full strength on a mapped track. It grows tenfold with each 20 dB that the signal loses.
    private static readonly double SigmaMetres = Tune.P("Sigma", 0.4);
    private static readonly double OffTrackFactor = Tune.P("OffTrack", 4);
    private static readonly float Log2PerDb = (float)Tune.P("LossPow", 1) * 0.166f;

    // Carriers closer than this share of a wavelength cannot tell the ionosphere from noise.
    private const double MinWavelengthRatio = 1.15;

    // When all codes miss by more than this to the same side, the receiver has reset its clock.
    private const double ClockJumpMetres = 100;

    /// <param name="signals">In the order of the batch's readings. Null for those that an earlier message of the epoch held.</param>
    public static void Run(SignalBatch batch, ReadOnlySpan<SignalState?> signals, ReceiverClock clock)
    {
        for (int satellite = 0; satellite < batch.SatelliteCount; satellite++)
        {
            (int first, int end) = batch.SignalsOf(satellite);
            Carry(signals[first..end], clock);
        }

        double jumpMetres = ClockJump(signals, clock);
        clock.Jump(jumpMetres);
        foreach (SignalState? signal in signals)
        {
            if (signal is not null)
            {
                Update(signal, clock);
            }
        }
    }

    private static void Carry(ReadOnlySpan<SignalState?> signals, ReceiverClock clock)
    {
        SignalState? shortest = null;
        SignalState? longest = null;
        foreach (SignalState? signal in signals)
        {
            if (signal is not null && !double.IsNaN(signal.Phase.StepMetres))
            {
                shortest = shortest is null || signal.WavelengthMetres < shortest.WavelengthMetres ? signal : shortest;
                longest = longest is null || signal.WavelengthMetres > longest.WavelengthMetres ? signal : longest;
            }
        }

        // The ionosphere shortens a phase and lengthens a code by the same amount, which grows with the square of the wavelength.
        bool hasTwo = longest?.WavelengthMetres > MinWavelengthRatio * shortest?.WavelengthMetres && Tune.Two > 0;
        double delayPerSquareMetre = hasTwo
            ? (shortest!.Phase.StepMetres - longest!.Phase.StepMetres)
                / (Square(longest.WavelengthMetres) - Square(shortest.WavelengthMetres))
            : 0;
        double commonMetres = shortest is null
            ? 0
            : shortest.Phase.StepMetres + (delayPerSquareMetre * Square(shortest.WavelengthMetres)) - clock.StepMetres;
        foreach (SignalState? signal in signals)
        {
            if (signal is null)
            {
                continue;
            }

            double driftMetres = (shortest ?? signal).Phase.DriftMetres(signal.StepSeconds);
            if (signal.HasReturned || shortest is null)
            {
                signal.Code.Carry(Carriage.Range, 0, signal.StepSeconds);
                signal.Code.Doubt(Tune.DoubtRange * driftMetres);
            }
            else if (hasTwo)
            {
                double delayMetres = delayPerSquareMetre * Square(signal.WavelengthMetres);
                signal.Code.Carry(Carriage.TwoCarriers, commonMetres + delayMetres, signal.StepSeconds);
            }
            else
            {
                // If the drift is the ionosphere's, the code goes the other way, and the filter must be loose enough to follow it.
                signal.Code.Carry(Carriage.OneCarrier, commonMetres, signal.StepSeconds);
                signal.Code.Doubt(Tune.DoubtOne * driftMetres * Math.Sqrt(15 / signal.StepSeconds));
            }
        }
    }

    /// <summary>How far the codes have moved together, if the phases could not tell the clock or told another story; else zero.</summary>
    private static double ClockJump(ReadOnlySpan<SignalState?> signals, ReceiverClock clock)
    {
        Span<double> surprises = stackalloc double[64];
        int count = 0;
        int far = 0;
        foreach (SignalState? signal in signals)
        {
            if (signal is { Code.IsRunning: true } && !double.IsNaN(signal.CodeMisfitMetres) && count < surprises.Length)
            {
                surprises[count] = signal.CodeMisfitMetres - clock.Metres - signal.Code.EstimateMetres;
                far += Math.Abs(surprises[count]) > ClockJumpMetres ? 1 : 0;
                count++;
            }
        }

        if (count == 0 || (2 * far <= count && !double.IsNaN(clock.StepMetres)))
        {
            return 0;
        }

        surprises[..count].Sort();
        return surprises[count / 2];
    }

    private static void Update(SignalState signal, ReceiverClock clock)
    {
        if (double.IsNaN(signal.CodeMisfitMetres))
        {
            signal.CodeErrorMetres = 0;
            return;
        }

        float coverage = signal.Mapped.HasCode ? signal.Mapped.Coverage : 0;
        double sigmaMetres = SigmaMetres * float.Exp2(Log2PerDb * signal.Strength.LossDb) * double.Lerp(OffTrackFactor, 1, coverage);
        double misfitMetres = signal.CodeMisfitMetres - clock.Metres;
        signal.Code.Update(misfitMetres, sigmaMetres, signal.StepSeconds);
        signal.CodeErrorMetres = signal.Mapped.CodeMetres + misfitMetres - signal.Code.EstimateMetres;
    }

    private static double Square(double value) => value * value;
}
