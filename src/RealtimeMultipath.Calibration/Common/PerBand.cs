using System.Runtime.CompilerServices;

namespace RealtimeMultipath.Calibration.Common;

/// <summary>One value for each band, indexed by the band's number.</summary>
[InlineArray(Bands.Count)]
internal struct PerBand<T>
{
    private T _first;
}

internal static class PerBand
{
    public static PerBand<float> Missing { get; } = Filled(float.NaN);

    /// <summary>Less the nearest whole cycles.</summary>
    public static float Wrap(Band band, float mm) => MathF.IEEERemainder(mm, 1000 * (float)band.WavelengthMetres());

    private static PerBand<float> Filled(float value)
    {
        PerBand<float> values = default;
        ((Span<float>)values).Fill(value);
        return values;
    }
}
