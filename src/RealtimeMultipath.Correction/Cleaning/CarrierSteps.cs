namespace RealtimeMultipath.Correction.Cleaning;

/// <summary>
/// One satellite's phase steps since the epoch before, split into what all carriers share and what the ionosphere adds. The ionosphere
/// shortens a phase and lengthens a code by the same amount, which grows with the square of the wavelength.
/// </summary>
internal readonly struct CarrierSteps
{
    // Carriers that are closer than this cannot tell the ionosphere from noise.
    private const double MinWavelengthRatio = 1.15;

    // A slip or a winding leaves more than half of the step in the shared part.
    private const double MaxSharedShare = 0.35;

    private readonly double _delayPerSquareMetre;

    /// <param name="signals">The satellite's. Those whose step is not known do not count.</param>
    public CarrierSteps(ReadOnlySpan<SignalState?> signals, double clockStepMetres)
    {
        SignalState? longest = null;
        foreach (SignalState? signal in signals)
        {
            if (signal is not null && !double.IsNaN(signal.Phase.StepMetres))
            {
                Shortest = Shortest is null || signal.WavelengthMetres < Shortest.WavelengthMetres ? signal : Shortest;
                longest = longest is null || signal.WavelengthMetres > longest.WavelengthMetres ? signal : longest;
            }
        }

        if (Shortest is null || longest is null)
        {
            return;
        }

        HasTwoCarriers = longest.WavelengthMetres > MinWavelengthRatio * Shortest.WavelengthMetres;
        if (HasTwoCarriers)
        {
            _delayPerSquareMetre = (Shortest.Phase.StepMetres - longest.Phase.StepMetres)
                / (Square(longest.WavelengthMetres) - Square(Shortest.WavelengthMetres));
        }

        SharedMetres = Shortest.Phase.StepMetres + DelayMetres(Shortest) - clockStepMetres;
    }

    /// <summary>The signal of the shortest wavelength that has a step; null if none has.</summary>
    public SignalState? Shortest { get; }

    public bool HasTwoCarriers { get; }

    /// <summary>Without the receiver's clock. With one carrier the ionosphere is still in it.</summary>
    public double SharedMetres { get; }

    /// <summary>The steps stand to each other as the ionosphere's do, which no slip or winding imitates.</summary>
    public bool IsIonospheric => HasTwoCarriers && Math.Abs(SharedMetres) < MaxSharedShare * Math.Abs(DelayMetres(Shortest!));

    /// <summary>What the ionosphere has added to a signal's code. Zero with one carrier.</summary>
    public double DelayMetres(SignalState signal) => _delayPerSquareMetre * Square(signal.WavelengthMetres);

    private static double Square(double value) => value * value;
}
