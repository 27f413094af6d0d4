using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace RealtimeMultipath.Calibration.Shifts;

/// <summary>
/// Finds the smallest broad pattern that must be taken out of a map, so that no fixed daily solution moves by more than the limits.
/// </summary>
/// <remarks>
/// Most of what a map moves a position by is an error of the raw data that it removes. But the broad part of a map also takes in what
/// the antennas' calibrations and the troposphere's model leave, and no data can tell the two apart. So a shift within the limits stays
/// whole, and only the excess goes. Limiting more kinds of processing than <see cref="IsLimited"/> names would put errors back.
/// </remarks>
internal sealed class ShiftLimiter
{
    // Other days have other gaps, and other software other weights, so these keep a margin to what MapShifts promises.
    private const double MaxEastOrNorthMm = 0.6;
    private const double MaxUpMm = 1.5;

    // The cost of a pattern is its mean square, and that of an excess which remains is its square over this. Without such give, two
    // nearly equal solutions that move apart would call for a huge pattern. Other systems' tracks change daily, and so get more.
    private const double GiveOfGps = 0.2;
    private const double GiveOfOthers = 10;

    // As a fraction of all samples. It keeps the pattern small where no satellite passes.
    private const double PriorShare = 1e-3;

    private const int Sweeps = 1000;

    private static readonly Processing[] Candidates =
    [
        .. Processing.Named,
        .. from mask in (int[])[10, 15]
           from minutes in (int?[])[null, Processing.SlowDelayMinutes]
           select new Processing(IsFixed: true, mask, minutes, Weighting.Sine),
    ];

    // For each band, the millimetres of each term of the broad pattern.
    private readonly double[][] _patterns = [.. Bands.All.Select(_ => new double[BroadPattern.Terms])];

    /// <param name="skies">One day of each system. Only the carriers that the map has may be named.</param>
    /// <param name="millimetresAt">The map's values, or null in a direction where it will have no cell.</param>
    /// <param name="hasShortBaseline">The map was made against a receiver nearby.</param>
    public ShiftLimiter(IReadOnlyList<SystemSky> skies, Func<LookAngle, PerBand<float>?> millimetresAt, bool hasShortBaseline)
    {
        Processing[] limited = Array.FindAll(Candidates, processing => IsLimited(processing, hasShortBaseline));
        SampledSky[] sampled = [.. skies.Select(sky => Sample(sky, millimetresAt))];
        Matrix<double> inverseCost = CostOfTerms(sampled).Inverse();
        Limit[] limits = [.. sampled.SelectMany(sky => LimitsOf(sky, limited, inverseCost))];

        // Hildreth's method: each limit in turn pulls on the pattern just as hard as it must, given the pull of all others.
        double[] pulls = new double[limits.Length];
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            for (int i = 0; i < limits.Length; i++)
            {
                double pull = PullOf(limits[i], pulls[i]);
                Apply(limits[i], pull - pulls[i]);
                pulls[i] = pull;
            }
        }
    }

    /// <summary>Whether a map is held to the limits for a processing.</summary>
    /// <param name="hasShortBaseline">The map was made against a receiver nearby.</param>
    public static bool IsLimited(Processing processing, bool hasShortBaseline)
    {
        // Beyond a fixed solution's shift, a float one moves with the map's detail along each arc, which held-out data prove.
        if (!processing.IsFixed)
        {
            return false;
        }

        // Estimating the troposphere magnifies any pattern along the elevation. A long baseline puts such a pattern into the map from
        // the troposphere itself. A short one does not, so there the pattern is the station's error, and the move a gain.
        bool estimatesTroposphere = processing.ZenithDelayMinutes is not null;
        return !(estimatesTroposphere && hasShortBaseline);
    }

    /// <summary>What to subtract from the map in one direction.</summary>
    public PerBand<float> ExcessAt(LookAngle look)
    {
        Span<double> terms = stackalloc double[BroadPattern.Terms];
        BroadPattern.TermsAt(look, terms);
        PerBand<float> mm = default;
        for (int band = 0; band < Bands.Count; band++)
        {
            mm[band] = (float)TensorPrimitives.Dot<double>(_patterns[band], terms);
        }

        return mm;
    }

    private static SampledSky Sample(SystemSky sky, Func<LookAngle, PerBand<float>?> millimetresAt)
    {
        var mapMm = new PerBand<float>[sky.Points.Length];
        float[][] byTerm = [.. Enumerable.Range(0, BroadPattern.Terms).Select(_ => new float[sky.Points.Length])];
        double[] terms = new double[BroadPattern.Terms];
        foreach ((int i, TrackPoint point) in sky.Points.Index())
        {
            if (millimetresAt(point.Look) is not { } mm)
            {
                continue;
            }

            mapMm[i] = mm;
            BroadPattern.TermsAt(point.Look, terms);
            for (int term = 0; term < terms.Length; term++)
            {
                byTerm[term][i] = (float)terms[term];
            }
        }

        return new SampledSky(sky, mapMm, byTerm);
    }

    /// <summary>The matrix that gives a pattern's mean square along all tracks.</summary>
    private static Matrix<double> CostOfTerms(SampledSky[] skies)
    {
        int samples = Math.Max(1, skies.Sum(sky => sky.MapMm.Length));
        double MeanProduct(int one, int other) => skies.Sum(sky => TensorPrimitives.Dot(sky.Terms[one], sky.Terms[other])) / samples;
        return Matrix<double>.Build.Dense(BroadPattern.Terms, BroadPattern.Terms, MeanProduct)
            + Matrix<double>.Build.DenseDiagonal(BroadPattern.Terms, PriorShare);
    }

    private static IEnumerable<Limit> LimitsOf(SampledSky sampled, Processing[] limited, Matrix<double> inverseCost)
    {
        const int Up = 2;
        SystemSky sky = sampled.Sky;
        double give = sky.System == GnssSystem.Gps ? GiveOfGps : GiveOfOthers;
        Dictionary<Band, float[]> mapMm =
            sky.Carriers.ToDictionary(band => band, band => Array.ConvertAll(sampled.MapMm, mm => mm[(int)band]));
        foreach (DailySolution solution in limited.Select(processing => DailySolution.Of(sky.Points, processing)).OfType<DailySolution>())
        {
            Dictionary<Band, Vector3> ofMap = mapMm.ToDictionary(band => band.Key, band => solution.RoverShiftMm(band.Value));
            Vector3[] ofTerms = Array.ConvertAll(sampled.Terms, term => solution.RoverShiftMm(term));
            for (int axis = 0; axis <= Up; axis++)
            {
                double[] effects = Array.ConvertAll(ofTerms, shift => (double)shift[axis]);
                double[] cheapest = (inverseCost * MathNet.Numerics.LinearAlgebra.Vector<double>.Build.Dense(effects)).AsArray();
                foreach (PositioningSignal signal in sky.AllSignals)
                {
                    double shiftMm = signal.Terms.Sum(term => term.Factor * ofMap[term.Band][axis]);
                    double mmPerPull =
                        signal.Terms.Sum(term => term.Factor * term.Factor) * TensorPrimitives.Dot<double>(effects, cheapest);
                    yield return new Limit(signal, shiftMm, axis == Up ? MaxUpMm : MaxEastOrNorthMm, effects, cheapest, mmPerPull, give);
                }
            }
        }
    }

    /// <summary>Zero if the shift is within its limit without this limit's own pull.</summary>
    private double PullOf(Limit limit, double presentPull)
    {
        double shiftMm = limit.ShiftMm + (presentPull * limit.MmPerPull);
        foreach ((Band band, double factor) in limit.Signal.Terms)
        {
            shiftMm -= factor * TensorPrimitives.Dot<double>(limit.Effects, _patterns[(int)band]);
        }

        double excessMm = shiftMm - Math.Clamp(shiftMm, -limit.MaxMm, limit.MaxMm);
        return excessMm / (limit.MmPerPull + limit.Give);
    }

    private void Apply(Limit limit, double pull)
    {
        foreach ((Band band, double factor) in limit.Signal.Terms)
        {
            TensorPrimitives.MultiplyAdd<double>(limit.Cheapest, pull * factor, _patterns[(int)band], _patterns[(int)band]);
        }
    }

    /// <param name="MapMm">At each point of the sky.</param>
    /// <param name="Terms">Each term of the broad pattern at each point; zero where the map has no cell.</param>
    private sealed record SampledSky(SystemSky Sky, PerBand<float>[] MapMm, float[][] Terms);

    /// <summary>The limit on one axis of one signal's solution by one processing.</summary>
    /// <param name="ShiftMm">What the map gives as it is.</param>
    /// <param name="Effects">What one millimetre of each term of the broad pattern gives.</param>
    /// <param name="Cheapest">The pattern that changes this shift at the least cost. A pull of 1 takes that much out of the map.</param>
    /// <param name="MmPerPull">By how much a pull of 1 lowers the shift.</param>
    private sealed record Limit(
        PositioningSignal Signal, double ShiftMm, double MaxMm, double[] Effects, double[] Cheapest, double MmPerPull, double Give);
}
