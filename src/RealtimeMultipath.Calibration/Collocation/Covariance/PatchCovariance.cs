using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Covariance;

/// <summary>One size of patch, as the spacing of the splines that carry it.</summary>
/// <param name="AcrossDegrees">Along the almucantar, in degrees of a great circle.</param>
internal readonly record struct Scale(float AcrossDegrees, float UpDegrees)
{
    /// <summary>Round patches in octaves, and the arcs of rings that level surfaces make.</summary>
    public static readonly Scale[] All =
    [
        .. ((float[])[0.125f, 0.25f, 0.5f, 1, 2, 4]).Select(degrees => new Scale(degrees, degrees)),
        .. ((float[])[0.25f, 0.5f, 1, 2]).Select(degrees => new Scale(4 * degrees, degrees)),
    ];

    /// <summary>That of a cubic B-spline with itself, which is a Gaussian with a variance of two thirds to within 1 %.</summary>
    public float CorrelationAt(float acrossDegrees, float upDegrees) =>
        0.75f * (((acrossDegrees * acrossDegrees) / (AcrossDegrees * AcrossDegrees)) + ((upDegrees * upDegrees) / (UpDegrees * UpDegrees)))
            is < 8 and float exponent
            ? MathF.Exp(-exponent)
            : 0;
}

/// <summary>The covariance of the multipath that no reflector explains: patches of several sizes.</summary>
/// <param name="Scales">Each with its variance on L1, in mm², where the power is 1.</param>
/// <param name="Power">How that varies over the sky, by <see cref="SkyCells"/>.</param>
/// <param name="OfBands">Each band's variance over L1's.</param>
/// <param name="WhiteFraction">How much of what looks white along a pass is the station's own noise.</param>
internal sealed record PatchCovariance((Scale Scale, double Mm2)[] Scales, float[] Power, double[] OfBands, double WhiteFraction)
{
    /// <summary>How much of what a short baseline shows is this station's, where far neighbours can tell.</summary>
    public double OwnFraction { get; init; } = 1;

    /// <summary>By scale, the fraction of L1's variance that is one length on all bands, as behind an edge. Null if none.</summary>
    public double[]? CommonFractions { get; init; }

    public double FactorOf(Signal signal) => signal.Terms.Sum(term => term.Factor * term.Factor * OfBands[(int)term.Band]);

    /// <summary>What the patches add to a signal's increments.</summary>
    public Func<Increment, double> VariogramOf(Signal signal)
    {
        double factor = FactorOf(signal);
        return increment =>
        {
            double sum = 0;
            foreach ((Scale scale, double mm2) in Scales)
            {
                sum += mm2 * (1 - scale.CorrelationAt(increment.Across, increment.Up));
            }

            return factor * sum * Power[increment.Cell];
        };
    }

    public float Mm2Of(int scale, Band band) => (float)(Scales[scale].Mm2 * OfBands[(int)band]);

    /// <summary>Of a band's own part, or for null, of the part that is common to all.</summary>
    public float SigmaMmOf(int scale, Band? band)
    {
        float common = (float)(CommonFractions?[scale] ?? 0);
        return MathF.Sqrt(band is { } own ? (1 - common) * Mm2Of(scale, own) : common * Mm2Of(scale, Band.L1));
    }
}
