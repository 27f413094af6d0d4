namespace RealtimeMultipath.Correction.Cleaning;

/// <summary>
/// How large a signal's phase error is likely to be after correction. The causes multiply. Their weights were fitted to the true errors
/// of a base under trees, and each is measured against the station's own data, not in dB-Hz: see docs/clean-mounts.md.
/// </summary>
/// <param name="LogCycles">The natural logarithm of the expected absolute error, in cycles.</param>
/// <param name="Cause">What adds most to it.</param>
internal readonly record struct ErrorForecast(float LogCycles, HoldReason Cause)
{
    // Of a signal at full strength, with a steady code, in an unmapped direction under trees: 0.04 cycles.
    private const float LogBaseCycles = -3.24f;

    private const float PerLossDb = 0.03f;
    private const float SurpriseExponent = 0.17f;
    private const float ScatterExponent = 0.16f;
    private const float SteadyScatterMetres = 0.1f;

    // What the map expects counts against this, the usual error where nothing is known.
    private const float UnmappedCycles = 0.1f;
    private const float TrustExponent = 0.35f;

    // Obstacles can appear after the map was made, so its word lowers the forecast only so far.
    private const float MinTrustedCycles = 0.02f;

    // Being on a track of the map says more than the error that is usual there: the errors that repeat are the ones it has caught.
    private const float OnTrack = 0.45f;

    // Whatever moves the phase also moves the strength or the code. If both are steady, a weak signal is a good one all the same.
    private const float CyclesPerRippleDb = 0.055f;
    private const float CyclesPerScatterMetre = 0.035f;

    public static ErrorForecast Harmless => new(float.NegativeInfinity, HoldReason.None);

    public static ErrorForecast Of(SignalState signal)
    {
        ref readonly StrengthHistory strength = ref signal.Strength;
        ref readonly CodeFilter code = ref signal.Code;
        float ofStrength = PerLossDb * (strength.LossDb + strength.RecentLossDb) / 2;
        float ofCode = (SurpriseExponent * MathF.Log(1 + code.SurpriseMetres))
            + (ScatterExponent * MathF.Log(1 + (code.ScatterMetres / SteadyScatterMetres)));
        float ofMap = OfMap(signal);
        float ceilingCycles = Math.Max(CyclesPerRippleDb * strength.RippleDb, CyclesPerScatterMetre * code.ScatterMetres);
        float logCycles = Math.Min(LogBaseCycles + ofStrength + ofCode + ofMap, MathF.Log(ceilingCycles));
        return new ErrorForecast(logCycles, CauseOf(signal, ofStrength, ofCode, ofMap));
    }

    private static float OfMap(SignalState signal)
    {
        float remainingCycles = signal.Mapped.RemainingMillimetres / 1000 / (float)signal.WavelengthMetres;
        return float.IsNaN(remainingCycles)
            ? 0
            : (TrustExponent * MathF.Log(Math.Max(remainingCycles, MinTrustedCycles) / UnmappedCycles))
                - (OnTrack * signal.Mapped.Coverage);
    }

    private static HoldReason CauseOf(SignalState signal, float ofStrength, float ofCode, float ofMap)
    {
        // Against a signal on a mapped track, lacking one costs this much.
        float ofTrack = float.IsNaN(signal.Mapped.RemainingMillimetres) ? 0 : OnTrack * (1 - signal.Mapped.Coverage);
        float most = Math.Max(Math.Max(ofStrength, ofCode), Math.Max(ofMap, ofTrack));
        if (most == ofStrength)
        {
            return HoldReason.Weak;
        }

        if (most == ofCode)
        {
            return HoldReason.CodeMisfit;
        }

        return most == ofMap ? HoldReason.Distrusted : HoldReason.Unseen;
    }
}
