using System.Numerics;
using System.Runtime.CompilerServices;
using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>
/// The error from one weak echo: a wave over the sky, whose length on each band follows from where the echo comes from. That is
/// how the ionosphere-free phase alone can tell the carriers apart.
/// </summary>
/// <param name="OffsetMetres">From the antenna to the object, or to the antenna's image in a plane: east, north and up.</param>
/// <param name="Envelope">How strongly each of <see cref="SkyCells"/> lights it, up to 1.</param>
/// <param name="AmplitudesMm">The size and phase of its wave on each band.</param>
internal sealed record Reflector(Vector3 OffsetMetres, float[] Envelope, Complex[] AmplitudesMm)
{
    // Good to 0.003 rad.
    private const int Steps = 1024;

    private static readonly Vector2[] Phasors =
        [.. Enumerable.Range(0, Steps).Select(step => new Vector2(float.CosPi(2f * step / Steps), float.SinPi(2f * step / Steps)))];

    private static readonly float[] StepsPerMetre = [.. Bands.All.Select(band => (float)(Steps / band.WavelengthMetres()))];

    /// <summary>The cosine and sine of a path's phase.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector2 PhasorOf(float pathMetres, int band) =>
        Phasors[float.ConvertToIntegerNative<int>(MathF.Round(pathMetres * StepsPerMetre[band])) & (Steps - 1)];

    /// <summary>Where the envelope is 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float MillimetresAt(float pathMetres, int band) =>
        PhasorOf(pathMetres, band) is var phasor
            ? (float)((AmplitudesMm[band].Real * phasor.X) - (AmplitudesMm[band].Imaginary * phasor.Y))
            : 0;

    public float MeanSquareMm2(int band) => (float)((AmplitudesMm[band] * Complex.Conjugate(AmplitudesMm[band])).Real / 2);

    /// <summary>The cells within so many of a lit one. Within 1 are all where it is not zero.</summary>
    public bool[] Reach(int cells) =>
        Array.ConvertAll(SkyCells.Blur(Envelope, (cells + 0.1f) / SkyCells.BellSigmas), strength => strength > 0);

    public void AddTo(ref PerBand<float> millimetres, in SkyPoint point)
    {
        float strength = point.Read(Envelope);
        float path = Vector3.Dot(OffsetMetres, point.Direction);
        for (int band = 0; band < Bands.Count && strength != 0; band++)
        {
            millimetres[band] += strength * MillimetresAt(path, band);
        }
    }
}
