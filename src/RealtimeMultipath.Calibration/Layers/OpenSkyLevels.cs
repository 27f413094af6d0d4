using MathNet.Numerics.Statistics;
using RealtimeMultipath.Correction.Cleaning;

namespace RealtimeMultipath.Calibration.Layers;

/// <summary>Tells how sound a signal is from its strength, against the best that the same receiver shows in a day.</summary>
internal static class OpenSkyLevels
{
    // Even a base under trees has a tenth of its high satellites in the clear.
    private const double OpenQuantile = 0.9;
    private const float MinSinElevation = 0.5f;

    /// <returns>For each sample, a weight that falls tenfold with each 5 dB lost. All are 1 if the strengths are unknown.</returns>
    public static float[] SoundnessOf(SignalName signal, IReadOnlyList<(float StrengthDbHz, float SinElevation)> samples)
    {
        float lossPerDb = OpenSky.LossPerDbOf(signal);
        float[] levels =
            [.. samples.Select(one => one.StrengthDbHz > 0 ? OpenSky.AtZenith(one.StrengthDbHz, one.SinElevation, lossPerDb) : float.NaN)];
        float open = levels.Where((level, i) => !float.IsNaN(level) && samples[i].SinElevation >= MinSinElevation).Quantile(OpenQuantile);
        return Array.ConvertAll(levels, level => open > level ? float.Exp10(lossPerDb * (level - open) / 5) : 1);
    }
}
