using System.Numerics;
using RealtimeMultipath.Calibration.SignalStrength;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>
/// What one satellite's latest half hour says of a map's pattern: the waves that reflections put into signal strength and code when the
/// map was made. The stored waves are called learnt, and the present ones live. A power is the mean square of a wave, without noise.
/// </summary>
/// <param name="Mismatch">The power of the difference, over what is allowed. From 1 up, it differs. Below a half, it is the same.</param>
/// <param name="Factors">For each channel, how much of the learnt waves the live ones contain. Null off the learnt tracks.</param>
internal sealed record PatternComparison(Satellite Satellite, Vector3 Direction, float Mismatch, ScaleFactor[]? Factors)
{
    // The channels of a pattern. The upper carrier is the one near 1.6 GHz, and the lower one is near 1.2 GHz.
    public const int UpperStrength = 0;
    public const int LowerStrength = 1;
    public const int UpperCode = 2;
    public const int LowerCode = 3;

    // The least difference that counts, as a root mean square. It is that of an echo with 0.13 of the direct signal's amplitude,
    // which shifts the phase on L1 by 2.8 mm.
    private const float ChangeDb = 0.8f;
    private const float ChangeCodeMetres = 0.4f;

    // When wet, an echo may be twice as strong, or half. So the difference may hold this share of the live and learnt powers together.
    private const float WeatherLoss = 0.25f;

    // Beside the learnt track the waves differ anyway. Where that would explain more than this share, nothing is compared.
    private const float MaxOffsetLoss = 0.3f;

    // A GLONASS track was learnt from another satellite on another frequency. Low down, where far reflectors count, that shows.
    private const double GlonassRoughBelowDegrees = 22;
    private const float GlonassAllowance = 1.5f;

    // Off the learnt tracks, waves may have this many times the greatest power that was learnt nearby.
    private const float CeilingAllowance = 1.5f;

    // With no second carrier to agree, a mismatch must be this much larger.
    private const float OneCarrierAllowance = 1.5f;

    // Fainter waves may be those of a receiver's rounding or smoothing.
    private const float DistinctDb = 0.5f;
    private const float DistinctCodeMetres = 0.15f;

    // Noise alone reaches this correlation between neighbouring samples once in a thousand windows.
    private const float WaveCorrelation = 0.4f;

    // No roof repeats itself exactly, so no one scale factor may count as surer than this.
    private const double LeastSigma = 0.3;

    /// <summary>Otherwise it rests on code multipath.</summary>
    public bool HasStrength { get; init; } = true;

    public bool Differs => Mismatch >= 1;

    /// <summary>Only a learnt track can show that. Off them, a reflector could be gone unseen.</summary>
    public bool IsSame => Mismatch < 0.5 && Factors is not null;

    public int Zone => SkyPart.ZoneOf(ArcWindow.LookOf(Direction));

    /// <summary>Compares a satellite with a learnt track: by signal strength if the upper carrier has it, and else by code.</summary>
    /// <param name="ripples">For each channel; null where it has too few samples.</param>
    /// <param name="offsetSteps">From the learnt track, in steps from one sample to the next.</param>
    /// <returns>Null if the two have too little in common, or if the pattern is too fine to hold that far from its track.</returns>
    public static PatternComparison? OnTrack(Satellite satellite, Vector3 direction, Ripple?[] ripples, float offsetSteps)
    {
        bool hasStrength = ripples[UpperStrength] is not null;
        if (ripples[hasStrength ? UpperStrength : UpperCode] is not { } upper)
        {
            return null;
        }

        float offsetLoss = LossAt(offsetSteps, upper);
        if (float.IsNaN(offsetLoss) || offsetLoss > MaxOffsetLoss)
        {
            return null;
        }

        float leastChange = hasStrength ? ChangeDb : ChangeCodeMetres;
        if (satellite.System == GnssSystem.Glonass && ArcWindow.LookOf(direction).ElevationDegrees < GlonassRoughBelowDegrees)
        {
            leastChange *= GlonassAllowance;
        }

        float ofUpper = MismatchOnTrack(upper, leastChange, offsetLoss);
        float ofLower = ripples[hasStrength ? LowerStrength : LowerCode] is { } lower
            ? MismatchOnTrack(lower, leastChange, offsetLoss)
            : float.NaN;
        ScaleFactor[] factors =
        [
            .. FactorsOf(ripples[UpperStrength], ripples[LowerStrength], DistinctDb),
            .. FactorsOf(ripples[UpperCode], ripples[LowerCode], DistinctCodeMetres),
        ];
        return new PatternComparison(satellite, direction, OfBothCarriers(ofUpper, ofLower), factors) { HasStrength = hasStrength };
    }

    /// <summary>Off the learnt tracks, only waves of signal strength that are clearly stronger than any before show a change.</summary>
    /// <param name="ceiling">The greatest power learnt near this direction, on the upper and the lower carrier; NaN if unknown.</param>
    /// <returns>Null if the upper carrier cannot be judged.</returns>
    public static PatternComparison? OffTrack(Satellite satellite, ArcWindow window, Vector2 ceiling)
    {
        float ofUpper = MismatchOffTrack(window.Alone(UpperStrength), ceiling[UpperStrength]);
        if (float.IsNaN(ofUpper))
        {
            return null;
        }

        float ofLower = MismatchOffTrack(window.Alone(LowerStrength), ceiling[LowerStrength]);
        return new PatternComparison(satellite, window.Middle, OfBothCarriers(ofUpper, ofLower), Factors: null);
    }

    // A difference must be both large and a wave. Noise can be large, but is not alike from one sample to the next.
    private static float MismatchOnTrack(Ripple ripple, float leastChange, float offsetLoss)
    {
        float power = ripple.Left + ripple.LeftTrend;
        float allowed = Math.Max(leastChange * leastChange, (WeatherLoss + offsetLoss) * (ripple.Live + ripple.Learnt));
        float correlation = power / (ripple.LeftVariance + ripple.LeftTrend);
        return float.MinNumber(power / allowed, correlation / WaveCorrelation);
    }

    /// <returns>NaN without a ripple or a ceiling.</returns>
    private static float MismatchOffTrack(Ripple? live, float ceiling)
    {
        if (live is not { } ripple)
        {
            return float.NaN;
        }

        float power = ripple.Live + ripple.LiveTrend;
        float allowed = (ChangeDb * ChangeDb) + (CeilingAllowance * ceiling);
        float correlation = power / (ripple.LiveVariance + ripple.LiveTrend);
        return Math.Min(power / allowed, correlation / WaveCorrelation);
    }

    // A reflection shows on both carriers. A radar, or a satellite that shifts its power, shows mostly on one.
    private static float OfBothCarriers(float upper, float lower) =>
        float.IsNaN(lower) ? upper / OneCarrierAllowance : Math.Min(upper, lower);

    /// <summary>The share of the learnt waves' correlation that is lost at a distance from their track.</summary>
    private static float LossAt(float offsetSteps, Ripple ripple)
    {
        // The pattern is taken to be as fine across the track as along it, with a bell-shaped correlation. A track that runs along the
        // rings of a plane does not show how fine they are, so the correlation is never taken to be higher than this.
        const float MaxCorrelation = 0.6f;
        const float MinCorrelation = 0.05f;

        // Under a bell, the exponent grows with the square of the distance: by 3 from one step apart to two steps apart.
        bool isTooFaintToTell = ripple.Learnt < ChangeDb * ChangeDb / 2;
        float fromOneStepToTwo = isTooFaintToTell ? 1 : ripple.LearntAtTwo / ripple.Learnt;
        return 1 - MathF.Pow(Math.Clamp(fromOneStepToTwo, MinCorrelation, MaxCorrelation), offsetSteps * offsetSteps / 3);
    }

    /// <summary>The scale factors of the upper and the lower carrier; unknown unless the learnt waves are the roof's.</summary>
    private static ScaleFactor[] FactorsOf(Ripple? upper, Ripple? lower, float distinct)
    {
        // Waves on one carrier alone need not be the roof's: two real stations 28 km apart share those of up to 1 dB on L1 C/A.
        // So both carriers must have them, or the only one must have them twice as high.
        bool areTheRoofs = lower is null
            ? HasLearntWaves(upper, 2 * distinct)
            : HasLearntWaves(upper, distinct) && HasLearntWaves(lower, distinct);
        return areTheRoofs ? [FactorOf(upper), FactorOf(lower)] : [ScaleFactor.Unknown, ScaleFactor.Unknown];
    }

    private static bool HasLearntWaves(Ripple? ripple, float leastHeight) =>
        ripple is { } waves && waves.Learnt > Math.Max(leastHeight * leastHeight, WaveCorrelation * waves.LearntVariance);

    private static ScaleFactor FactorOf(Ripple? ripple)
    {
        if (ripple is not { } waves)
        {
            return ScaleFactor.Unknown;
        }

        // The bounds keep one wild satellite from outweighing the others.
        double factor = Math.Clamp(waves.Shared / waves.Learnt, -0.5, 1.5);
        double noiseVariance = 2 * waves.LiveVariance / waves.Learnt / waves.Count;
        return new ScaleFactor(factor, Math.Sqrt((LeastSigma * LeastSigma) + noiseVariance));
    }
}
