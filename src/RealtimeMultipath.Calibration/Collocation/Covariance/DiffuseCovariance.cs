using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Covariance;

/// <summary>One size of detail in the diffuse field, as the spacing of the splines that carry it.</summary>
/// <param name="AcrossDegrees">Along the almucantar, in degrees of a great circle.</param>
internal readonly record struct Scale(float AcrossDegrees, float UpDegrees)
{
    /// <summary>Round scales in octaves, and the arcs of rings that level surfaces make.</summary>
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

    /// <summary>Of two bands' fields where carriers share them. A finer scale comes from a later echo, and is less alike.</summary>
    public double CorrelationOf(Band one, Band other)
    {
        // The scale of 1° keeps 37 % of its correlation over this fraction of the frequency. It was tuned under Rosalia's trees.
        const double BandwidthPerDegree = 1 / 15.0;

        // Some of each band is always its own.
        const double MaxCorrelation = 0.95;
        double apart = Math.Log(one.WavelengthMetres() / other.WavelengthMetres()) / (BandwidthPerDegree * UpDegrees);
        return MaxCorrelation * Math.Exp(-apart * apart);
    }
}

/// <summary>The covariance of the multipath that no reflector explains: a diffuse field with detail of several sizes.</summary>
/// <param name="Scales">Each with its variance on L1, in mm², where the power is 1.</param>
/// <param name="Power">How that varies over the sky, by <see cref="SkyCells"/>.</param>
/// <param name="OfBands">Each band's variance over L1's.</param>
/// <param name="WhiteFraction">How much of what looks white along a pass is the station's own noise.</param>
internal sealed record DiffuseCovariance((Scale Scale, double Mm2)[] Scales, float[] Power, double[] OfBands, double WhiteFraction)
{
    /// <summary>How much of what a short baseline shows is this station's, where far neighbours can tell.</summary>
    public double OwnFraction { get; init; } = 1;

    /// <summary>By scale, the fraction of L1's variance that is one length on all bands, as behind an edge. Null if none.</summary>
    public double[]? CommonFractions { get; init; }

    /// <summary>Carriers of nearly one frequency have like fields, so each learns from the others' tracks too.</summary>
    public bool SharesCarriers { get; init; }

    public double FactorOf(Signal signal) => signal.Terms.Sum(term => term.Factor * term.Factor * OfBands[(int)term.Band]);

    /// <summary>What the diffuse field adds to a signal's increments.</summary>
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

    /// <summary>The covariance of two bands in one direction, in mm² where the power is 1.</summary>
    public double Between(int scale, Band one, Band other)
    {
        double common = CommonFractions?[scale] ?? 0;
        double correlation = 1;
        if (one != other)
        {
            correlation = SharesCarriers ? Scales[scale].Scale.CorrelationOf(one, other) : 0;
        }

        double own = correlation * Math.Sqrt((double)Mm2Of(scale, one) * Mm2Of(scale, other));
        return ((1 - common) * own) + (common * Mm2Of(scale, Band.L1));
    }
}
