using System.Numerics;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>
/// Completes a reflector's offset from the antenna. The spectrum of a window on the sky shows only the part across the line of sight,
/// and only to the nearest bin. The part along that line, the "depth", bends the reflector's wave within the window. So offsets are tried
/// here with their exact waves, and the one that matches the window's residuals best is kept.
/// </summary>
internal sealed class ReflectorFocus
{
    // Six steps either way reach 9 m, as the spectrum does.
    private const float DepthStepMetres = 1.5f;
    private const int DepthSteps = 6;

    // The best depth, and the spectrum's bin, are then refined by these fractions of their steps.
    private static readonly float[] FineFractions = [0.5f, 0.25f];

    private readonly SearchWindow _window;
    private readonly BandResiduals[] _bands;

    public ReflectorFocus(SearchWindow window, ReflectorPass[] passes, Band[] bands)
    {
        _window = window;
        _bands = Array.ConvertAll(bands, band => ResidualsOf(band, window, passes));
    }

    /// <param name="acrossMetres">The offset that the spectrum shows.</param>
    /// <returns>In metres: east, north and up.</returns>
    public Vector3 BestOffsetNear(Vector3 acrossMetres)
    {
        Vector3 best = Enumerable.Range(-DepthSteps, (2 * DepthSteps) + 1)
            .Select(step => acrossMetres + (DepthStepMetres * step * _window.Centre))
            .MaxBy(MatchOf);

        float binMetres = WindowSpectrum.MetresPerBin;
        Vector3[] wholeSteps = [binMetres * _window.Across, binMetres * _window.Up, DepthStepMetres * _window.Centre];
        foreach (float fraction in FineFractions)
        {
            foreach (Vector3 wholeStep in wholeSteps)
            {
                Vector3 step = fraction * wholeStep;
                Vector3[] choices = [best, best + step, best - step];
                best = choices.MaxBy(MatchOf);
            }
        }

        return best;
    }

    private static BandResiduals ResidualsOf(Band band, SearchWindow window, ReflectorPass[] passes)
    {
        List<Residual> residuals = [];
        foreach (WindowPoint point in window.Points)
        {
            ReflectorPass pass = passes[point.Pass];
            if (pass.Pass.Bands.Contains(band))
            {
                // The root of the window's bell is a wider bell, so the rim, where the wave bends most, counts more than in the spectrum.
                float value = MathF.Sqrt(point.Weight) * pass.Weighted(band)[point.Place];
                residuals.Add(new Residual(pass.Points[point.Place].Direction, value));
            }
        }

        // The sum is a divisor, and a band may have no data in this window.
        float squares = 1e-9f + residuals.Sum(residual => residual.Value * residual.Value);
        return new BandResiduals(band, [.. residuals], squares);
    }

    /// <summary>The power of an offset's wave in one band's residuals, whatever its phase. White noise gives about 1.</summary>
    private static float PowerOf(Vector3 offsetMetres, BandResiduals band)
    {
        Vector2 sum = default;
        foreach (Residual residual in band.Residuals)
        {
            float pathMetres = Vector3.Dot(offsetMetres, residual.Direction);
            sum += residual.Value * Reflector.PhasorOf(pathMetres, (int)band.Band);
        }

        return sum.LengthSquared() / band.Squares;
    }

    /// <summary>
    /// A reflector shows both on the upper carriers, at about L1's frequency, and on the lower ones. The product of their powers favours
    /// an offset that suits both. Each factor starts at 1, so that where only one half is observed, that half decides.
    /// </summary>
    private float MatchOf(Vector3 offsetMetres)
    {
        float upper = 1;
        float lower = 1;
        foreach (BandResiduals band in _bands)
        {
            float power = PowerOf(offsetMetres, band);
            if (CarrierPair.IsUpper(band.Band))
            {
                upper += power;
            }
            else
            {
                lower += power;
            }
        }

        return upper * lower;
    }

    /// <param name="Direction">The unit vector to the satellite.</param>
    /// <param name="Value">Weighted by the inverse of the noise's covariance, and by its place in the window.</param>
    private readonly record struct Residual(Vector3 Direction, float Value);

    /// <param name="Squares">The sum of the values' squares.</param>
    private sealed record BandResiduals(Band Band, Residual[] Residuals, float Squares);
}
