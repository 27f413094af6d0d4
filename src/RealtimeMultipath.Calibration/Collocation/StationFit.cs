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

/// <summary>One station through the rounds of a calibration. Each round learns its covariance, estimates, and validates.</summary>
/// <param name="isOwner">The multipath whose owner the data cannot show is this station's.</param>
/// <param name="patternLeaks">Antenna patterns differ and are unknown, so nothing as broad as one may enter the map.</param>
internal sealed class StationFit(StationSurvey station, bool isOwner, bool patternLeaks, bool searchesReflectors)
{
    // Up to a sixth of a radian, an angle and its sine differ by under 2 %, even at twice that root mean square.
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
        DiffuseField Estimate(DiffuseCovariance covariance) =>
            DiffuseFit.Run(folds.Training, covariance, Signal.LinkedBands(folds.Signals), start: null);
        NoiseModel.Apply(variograms, null, folds.HeldOut);
        DiffuseField? diffuse = null;
        if (DiffuseScales.Learn(variograms) is { } learned)
        {
            NoiseModel.Apply(variograms, learned, folds.Training);
            diffuse = Estimate(learned);
            if (CovarianceBetweenBands(diffuse, folds) is { } joint)
            {
                diffuse.Clear();
                diffuse = Estimate(joint);
            }
        }

        StationModel model = new(_reflectors, diffuse, folds.Signals);
        HeldOutTest test = new(folds, model);
        if (!folds.HasCarriers && diffuse is not null && CarrierAsymmetry.Into(diffuse.Covariance, test.Shrinkage) is { } asymmetric)
        {
            model = new(_reflectors, Estimate(asymmetric), folds.Signals);
            test = new(folds, model);
        }

        BandVerdicts verdicts = new(test, folds.Days, isOwner);
        bool isProved = verdicts.Factors.Any(factor => factor > 0);
        return new HeldOutFit(
            folds, isProved ? model with { Shrinkage = test.Shrinkage with { OfBands = verdicts.Factors } } : null, verdicts, variograms);
    }

    /// <summary>Estimates again from all passes, with the sizes and the shrinkage of a held-out fit. That uses up its model.</summary>
    public StationModel Finish(HeldOutFit tested)
    {
        (Folds folds, StationModel tried, Variogram[] variograms) = (tested.Folds, tested.Model!, tested.Variograms);

        // Of several days, the reflectors have had all that they need.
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

    // Leaves in each series what the diffuse field is to explain.
    private Variogram[] Prepare(Folds folds)
    {
        StationModel reflectors = new(_reflectors, null, folds.Signals);
        foreach (Pass pass in folds.All)
        {
            Array.ForEach(pass.Series, series => series.Reset());
            PerBand<float>[] predicted =
                _reflectors.Length > 0 ? Array.ConvertAll(pass.Points(), point => reflectors.ReflectorsAt(point)) : [];
            foreach (Band band in predicted.Length > 0 ? pass.Bands : [])
            {
                float[] values = Array.ConvertAll(predicted, mm => mm[(int)band]);
                foreach (Series series in pass.Series)
                {
                    series.Gather(values, -series.Terms.FirstOrDefault(term => term.Band == band).Factor, series.Left);
                }
            }
        }

        // Over a long baseline, one day's errors of position and zenith delay are in the held-out satellites too.
        Trend.Remove(
            folds.All,
            signal => signal.HoldsIonosphere || patternLeaks || (folds.HeldOutDays.Count == 0 && signal.Kind != SignalKind.Carrier));

        Series[] carriers = [.. folds.All.SelectMany(pass => pass.Series).Where(series => series.Signal.Kind == SignalKind.Carrier)];
        double squares = carriers.Sum(series => TensorPrimitives.SumOfSquares<float>(series.Left) / Math.Pow(series.RadianMm, 2));
        if (squares > NarrowRadians * NarrowRadians * carriers.Sum(series => series.Length))
        {
            Array.ForEach(carriers, series => series.ToPhasor());
        }

        return Variogram.Of(folds.All);
    }
}
