using System.Numerics.Tensors;
using RealtimeMultipath.Calibration.Collocation.Covariance;
using RealtimeMultipath.Calibration.Collocation.Estimation;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Collocation.Validation;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>A model that was made without some passes, and what those say of it.</summary>
/// <param name="Model">Null if no band is proved.</param>
/// <param name="Variograms">Of what its reflectors leave.</param>
internal sealed record HeldOutFit(Folds Folds, StationModel? Model, BandVerdicts Verdicts, Variogram[] Variograms);

/// <summary>
/// One station through the rounds of a calibration. Its model has two parts: single reflectors, and a diffuse field for what they leave.
/// Each round learns the field's covariance, estimates both parts, and tests them on held-out passes.
/// </summary>
/// <param name="isOwner">Where the data cannot show which antenna some multipath belongs to, it is taken to be this station's.</param>
/// <param name="patternLeaks">
/// The antennas differ, and a pattern is unknown. It would pass for multipath, so nothing as broad as a pattern may enter the map.
/// </param>
internal sealed class StationFit(StationSurvey station, bool isOwner, bool patternLeaks, bool searchesReflectors)
{
    // Residuals whose root mean square is under this can be treated as plain numbers: even at twice this angle, the sine differs from
    // the angle by under 2 %. Larger ones may wrap at half a cycle, so their sines and cosines are estimated instead.
    private const double NarrowRadians = 1 / 6.0;

    private Reflector[] _reflectors = [];

    public StationSurvey Station => station;

    public bool IsOwner => isOwner;

    /// <summary>What the early rounds have proved, for the neighbours to take out; null if nothing.</summary>
    public StationModel? Model { get; set; }

    /// <summary>Estimates from the training passes, and tests on the rest.</summary>
    public HeldOutFit Try(Folds folds)
    {
        _reflectors = searchesReflectors ? ReflectorSet.Fit(folds.Training, _reflectors, search: true) : [];
        Variogram[] variograms = Prepare(folds);
        NoiseModel.Apply(variograms, null, folds.HeldOut);
        DiffuseField? diffuse = LearnDiffuseField(variograms, folds);
        StationModel model = new(_reflectors, diffuse, folds.Signals);
        HeldOutTest test = new(folds, model);

        // Long baselines show no single carrier. If the test finds that one carrier has more of the multipath than was assumed, the
        // field is estimated and tested again with that split.
        if (!folds.HasCarriers && diffuse is not null && CarrierAsymmetry.Into(diffuse.Covariance, test.Shrinkage) is { } asymmetric)
        {
            model = new StationModel(_reflectors, EstimateFromTraining(asymmetric, folds), folds.Signals);
            test = new HeldOutTest(folds, model);
        }

        BandVerdicts verdicts = new(test, folds.Days, isOwner);
        bool isAnyBandProved = verdicts.Factors.Any(factor => factor > 0);
        StationModel? proved = isAnyBandProved ? model with { Shrinkage = test.Shrinkage with { OfBands = verdicts.Factors } } : null;
        return new HeldOutFit(folds, proved, verdicts, variograms);
    }

    /// <summary>Estimates again from all passes, with the covariance and the shrinkage of a held-out fit.</summary>
    /// <param name="tested">Its diffuse field is the starting point and is used up, so its model must not be used afterwards.</param>
    public StationModel Finish(HeldOutFit tested)
    {
        Folds folds = tested.Folds;
        StationModel tried = tested.Model!;
        Variogram[] variograms = tested.Variograms;

        // Where whole days were held out, the other days gave the reflectors enough data. Where satellites of a single day were held
        // out, the reflectors are fitted again with those satellites.
        if (folds.HeldOutDays.Count == 0 && _reflectors.Length > 0)
        {
            _reflectors = ReflectorSet.Fit(folds.All, _reflectors, search: false);
            variograms = Prepare(folds);
        }

        DiffuseField? diffuse = null;
        if (tried.Diffuse is { } start)
        {
            NoiseModel.Apply(variograms, start.Covariance, folds.All);
            diffuse = DiffuseFit.Run(folds.All, start.Covariance, Signal.LinkedBands(folds.Signals), start);
        }

        return new StationModel(_reflectors, diffuse, folds.Signals) { Shrinkage = tried.Shrinkage };
    }

    /// <returns>Null if the variograms give no covariance for a diffuse field.</returns>
    private static DiffuseField? LearnDiffuseField(Variogram[] variograms, Folds folds)
    {
        if (DiffuseScales.Learn(variograms) is not { } learned)
        {
            return null;
        }

        NoiseModel.Apply(variograms, learned, folds.Training);
        DiffuseField bandByBand = EstimateFromTraining(learned, folds);
        if (CovarianceBetweenBands(bandByBand, folds) is not { } joint)
        {
            return bandByBand;
        }

        // The first field is large, so its memory is given back before the second is made.
        bandByBand.Clear();
        return EstimateFromTraining(joint, folds);
    }

    private static DiffuseField EstimateFromTraining(DiffuseCovariance covariance, Folds folds) =>
        DiffuseFit.Run(folds.Training, covariance, Signal.LinkedBands(folds.Signals), start: null);

    /// <param name="diffuse">With each band estimated by itself.</param>
    /// <returns>Null if the bands do not covary.</returns>
    private static DiffuseCovariance? CovarianceBetweenBands(DiffuseField diffuse, Folds folds)
    {
        if (CommonPart.FractionsIn(diffuse, folds.Training) is { } common)
        {
            return diffuse.Covariance with { CommonFractions = common };
        }

        return CarrierSharing.Helps(diffuse, folds.HeldOut) ? diffuse.Covariance with { SharesCarriers = true } : null;
    }

    /// <summary>Whether the root mean square of these residuals, as angles, is over <see cref="NarrowRadians"/>.</summary>
    private static bool MayWrap(Series[] carriers)
    {
        double squaredRadians = carriers.Sum(series => TensorPrimitives.SumOfSquares<float>(series.Left) / Math.Pow(series.RadianMm, 2));
        int samples = carriers.Sum(series => series.Length);
        return squaredRadians > NarrowRadians * NarrowRadians * samples;
    }

    private static void SubtractReflectors(StationModel reflectors, Pass pass)
    {
        PerBand<float>[] predicted = Array.ConvertAll(pass.Points(), point => reflectors.ReflectorsAt(point));
        if (predicted.Length == 0)
        {
            return;
        }

        foreach (Band band in pass.Bands)
        {
            float[] bandMm = Array.ConvertAll(predicted, mm => mm[(int)band]);
            foreach (Series series in pass.Series)
            {
                // A series is a weighted sum of bands. The factor is zero for a band that is not in it.
                float factor = series.Terms.FirstOrDefault(term => term.Band == band).Factor;
                series.Gather(bandMm, -factor, series.Left);
            }
        }
    }

    /// <summary>Leaves in each series what the diffuse field is to explain: the residuals less the reflectors and any trend.</summary>
    private Variogram[] Prepare(Folds folds)
    {
        StationModel reflectors = new(_reflectors, null, folds.Signals);
        foreach (Pass pass in folds.All)
        {
            foreach (Series series in pass.Series)
            {
                series.Reset();
            }

            if (_reflectors.Length > 0)
            {
                SubtractReflectors(reflectors, pass);
            }
        }

        Trend.Remove(folds.All, signal => HasFalseTrend(signal, folds));
        Series[] carriers = [.. folds.All.SelectMany(pass => pass.Series).Where(series => series.Signal.Kind == SignalKind.Carrier)];
        if (MayWrap(carriers))
        {
            foreach (Series series in carriers)
            {
                series.ToPhasor();
            }
        }

        return Variogram.Of(folds.All);
    }

    /// <summary>Whether a signal may hold a broad error that is not multipath, but would pass the held-out test as if it were.</summary>
    private bool HasFalseTrend(Signal signal, Folds folds)
    {
        // A combination of carriers has the errors of the day's position and zenith delay over a long baseline. Another day would
        // show them up, but satellites that are held out of the same day share them.
        bool sharesGeometryErrors = folds.HeldOutDays.Count == 0 && signal.Kind != SignalKind.Carrier;
        return signal.HoldsIonosphere || patternLeaks || sharesGeometryErrors;
    }
}
