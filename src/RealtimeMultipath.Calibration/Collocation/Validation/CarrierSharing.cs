using RealtimeMultipath.Calibration.Collocation.Covariance;
using RealtimeMultipath.Calibration.Collocation.Estimation;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Collocation.Validation;

/// <summary>
/// Tests whether carriers of nearly one frequency have like fields. They do where echoes are barely later than the signal, as behind
/// branches, and each band can then learn from the other systems' tracks. Among echoes that are metres late, that would harm.
/// </summary>
internal static class CarrierSharing
{
    // Above one half, the other bands' prediction helps. The data must be this sure of it.
    private const double MinScaleFactor = 0.5;
    private const double Sigmas = 2;

    /// <param name="diffuse">With each band estimated by itself.</param>
    /// <param name="heldOut">Passes that it has not seen, with filters that count the diffuse field as noise.</param>
    public static bool Helps(DiffuseField diffuse, IEnumerable<Pass> heldOut)
    {
        HeldOutSums sums = new();
        Band[] estimated = [.. diffuse.Sines[0].Select(layer => (Band)layer.Band)];
        foreach (Pass pass in heldOut)
        {
            Series[] carriers = Array.FindAll(pass.Series, series => series.Signal.Kind == SignalKind.Carrier);
            float[][][] byScale = carriers.Length > 0 ? Along(pass, diffuse, estimated) : [];
            foreach (Series series in carriers)
            {
                Band band = series.Signal.Band;
                foreach (Band other in estimated.Where(other => other != band && CarrierPair.IsUpper(other) == CarrierPair.IsUpper(band)))
                {
                    sums.Add(pass.Satellite, series, [.. series.Left], [Predict(series, other, byScale, diffuse.Covariance)]);
                }
            }
        }

        return ClearlyHelps(sums.Regress((_, _, _, factor) => factor));
    }

    /// <param name="ofOtherBands">How much of what the other bands predict for a band its held-out data contain, where 1 is all.</param>
    private static bool ClearlyHelps(ScaleFactor ofOtherBands) => ofOtherBands.Value - (Sigmas * ofOtherBands.Sigma) > MinScaleFactor;

    /// <returns>The estimates by scale, band and place in the pass.</returns>
    private static float[][][] Along(Pass pass, DiffuseField diffuse, Band[] bands)
    {
        float[][][] byScale = Array.ConvertAll(diffuse.Sines, _ => new float[Bands.Count][]);
        foreach (float[][] byBand in byScale)
        {
            foreach (Band band in bands)
            {
                byBand[(int)band] = new float[pass.Length];
            }
        }

        for (int place = 0; place < pass.Length; place++)
        {
            diffuse.ReadScales(new SkyPoint(pass.Azimuths[place], pass.Elevations[place]), byScale, place);
        }

        return byScale;
    }

    /// <summary>What another band's diffuse field would say of a series, if the carriers were alike.</summary>
    private static float[] Predict(Series series, Band other, float[][][] byScale, DiffuseCovariance covariance)
    {
        DiffuseCovariance shared = covariance with { SharesCarriers = true };
        float[] predicted = new float[series.Length];
        for (int scale = 0; scale < byScale.Length; scale++)
        {
            double slope = shared.Between(scale, series.Signal.Band, other) / shared.Between(scale, other, other);
            series.Gather(byScale[scale][(int)other], (float)slope, predicted);
        }

        return predicted;
    }
}
