using RealtimeMultipath.Calibration.Outcomes;

namespace RealtimeMultipath.Calibration.Collocation.Validation;

/// <summary>Sums the squares of one signal's residuals, in all and by elevation.</summary>
internal sealed class ResidualSums
{
    private const int StepDegrees = 10;

    // Fewer leave a band's scatter uncertain by over an eighth.
    private const int MinSamplesInBand = 30;

    private readonly SquareSums[] _byElevation = new SquareSums[90 / StepDegrees];

    public SquareSums Total { get; private set; }

    public ScatterAtElevation[] ByElevation =>
    [
        .. _byElevation.Index()
            .Where(band => band.Item.Count >= MinSamplesInBand)
            .Select(band => new ScatterAtElevation((band.Index + 0.5) * StepDegrees, Scatter.Of(band.Item))),
    ];

    public void Add(float elevationDegrees, Residual residual)
    {
        SquareSums squares = new(residual.BeforeMm * residual.BeforeMm, residual.AfterMm * residual.AfterMm);
        Total += squares;
        _byElevation[Math.Clamp((int)(elevationDegrees / StepDegrees), 0, _byElevation.Length - 1)] += squares;
    }
}
