using System.Numerics;
using RealtimeMultipath.Calibration.SignalStrength;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>What one satellite's latest half hour says of the pattern.</summary>
/// <param name="Mismatch">From 1 up, it differs. Below a half, it is clearly the same.</param>
/// <param name="Factors">For each channel, how much of the learnt waves the live ones contain. Null off the learnt tracks.</param>
internal sealed record PatternComparison(Satellite Satellite, Vector3 Direction, float Mismatch, ScaleFactor[]? Factors)
{
    // An echo of 0.13 of the direct signal, which shifts the phase on L1 by 2.8 mm. Both are root mean squares.
    private const float ChangeDb = 0.8f;
    private const float ChangeCodeMetres = 0.4f;

    // Of the two powers together, the difference may hold this much: an echo may be twice as strong, or half, when wet. It may hold more
    // beside the learnt track.
    private const float WeatherLoss = 0.25f;
    private const float MaxLoss = 0.3f;

    // Fainter waves may be those of a receiver's rounding or smoothing.
    private const float DistinctDb = 0.5f;
    private const float DistinctCodeMetres = 0.15f;

    // Noise alone reaches this correlation between neighbouring samples once in a thousand windows.
    private const float WaveCorrelation = 0.4f;

    // No roof repeats itself exactly.
    private const double LeastSigma = 0.3;

    /// <summary>Otherwise it rests on code multipath.</summary>
    public bool HasStrength { get; init; } = true;

    public bool Differs => Mismatch >= 1;

    public bool IsSame => Mismatch < 0.5 && Factors is not null;

    public int Zone => SkyPart.ZoneOf(ArcWindow.LookOf(Direction));

    /// <param name="offsetSteps">From the learnt track, in steps from one sample to the next.</param>
    /// <returns>Null if the two have too little in common, or if the pattern is too fine to hold that far from its track.</returns>
    public static PatternComparison? OnTrack(Satellite satellite, Vector3 direction, Ripple?[] ripples, float offsetSteps)
    {
        int upper = ripples[0] is null ? 2 : 0;
        if (ripples[upper] is not { } first || LossAt(offsetSteps, first) is not (<= MaxLoss and float loss))
        {
            return null;
        }

        // A GLONASS track was learnt from another satellite on another channel. Low down, where far reflectors count, that shows.
        bool isRough = satellite.System == GnssSystem.Glonass && ArcWindow.LookOf(direction).ElevationDegrees < 22;
        float least = (upper == 0 ? ChangeDb : ChangeCodeMetres) * (isRough ? 1.5f : 1);
        float MismatchOf(Ripple ripple)
        {
            float left = ripple.Left + ripple.LeftTrend;
            float allowed = Math.Max(least * least, (WeatherLoss + loss) * (ripple.Live + ripple.Learnt));
            return float.MinNumber(left / allowed, left / (ripple.LeftVariance + ripple.LeftTrend) / WaveCorrelation);
        }

        return new PatternComparison(
            satellite,
            direction,
            OfBoth(MismatchOf(first), ripples[upper + 1] is { } second ? MismatchOf(second) : float.NaN),
            [.. FactorsOf(ripples[0], ripples[1], DistinctDb), .. FactorsOf(ripples[2], ripples[3], DistinctCodeMetres)])
        {
            HasStrength = upper == 0,
        };
    }

    /// <summary>Off the learnt tracks, only waves that are clearly stronger than any before show a change.</summary>
    public static PatternComparison? OffTrack(Satellite satellite, ArcWindow window, Vector2 ceiling)
    {
        float MismatchOf(int channel) => window.Alone(channel) is { } ripple && ripple.Live + ripple.LiveTrend is var power
            ? Math.Min(
                power / ((ChangeDb * ChangeDb) + (1.5f * ceiling[channel])),
                power / (ripple.LiveVariance + ripple.LiveTrend) / WaveCorrelation)
            : float.NaN;
        float upper = MismatchOf(0);
        return float.IsNaN(upper) ? null : new PatternComparison(satellite, window.Middle, OfBoth(upper, MismatchOf(1)), null);
    }

    // A reflection shows on both carriers. A radar, or a satellite that shifts its power, shows mostly on one.
    private static float OfBoth(float upper, float lower) => float.IsNaN(lower) ? upper / 1.5f : Math.Min(upper, lower);

    // The pattern is taken to be as fine across the track as along it, with a bell-shaped correlation. A track that runs along the
    // rings of a plane does not show how fine they are, so some loss is always assumed.
    private static float LossAt(float offsetSteps, Ripple ripple)
    {
        const float RingsCorrelation = 0.6f;
        float correlation = ripple.Learnt < ChangeDb * ChangeDb / 2 ? 1 : ripple.LearntAtTwo / ripple.Learnt;
        return 1 - MathF.Pow(Math.Clamp(correlation, 0.05f, RingsCorrelation), offsetSteps * offsetSteps / 3);
    }

    // Waves on one carrier are not the roof's: two real stations 28 km apart share those of up to 1 dB on L1 C/A.
    private static ScaleFactor[] FactorsOf(Ripple? upper, Ripple? lower, float distinct)
    {
        static bool HasWaves(Ripple? ripple, float least) =>
            ripple is { } waves && waves.Learnt > Math.Max(least * least, WaveCorrelation * waves.LearntVariance);
        static ScaleFactor FactorOf(Ripple? ripple) => ripple is { } waves
            ? new ScaleFactor(
                Math.Clamp(waves.Shared / waves.Learnt, -0.5, 1.5),
                Math.Sqrt((LeastSigma * LeastSigma) + (2 * waves.LiveVariance / waves.Learnt / waves.Count)))
            : ScaleFactor.Unknown;
        return (lower is null ? HasWaves(upper, 2 * distinct) : HasWaves(upper, distinct) && HasWaves(lower, distinct))
            ? [FactorOf(upper), FactorOf(lower)]
            : [ScaleFactor.Unknown, ScaleFactor.Unknown];
    }
}
