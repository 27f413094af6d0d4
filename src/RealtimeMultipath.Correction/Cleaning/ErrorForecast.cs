namespace RealtimeMultipath.Correction.Cleaning;

/// <summary>How large a signal's phase error is likely to be after correction.</summary>
/// <param name="LogCycles">The natural logarithm of the expected absolute error, in cycles.</param>
/// <param name="Cause">What adds most to it.</param>
internal readonly record struct ErrorForecast(float LogCycles, HoldReason Cause)
{
    public static ErrorForecast Harmless => new(float.NegativeInfinity, HoldReason.None);

    public static ErrorForecast Of(SignalState signal, float sinElevation)
    {
        float loss = signal.Strength.LossDb / 20;
        float recent = signal.Strength.RecentLossDb / 20;
        float surprise = MathF.Log(1 + signal.Code.SurpriseMetres);
        if (!float.IsNaN(signal.Mapped.RemainingMillimetres))
        {
            float trust = MathF.Log(signal.Mapped.RemainingMillimetres / 1000 / (float)signal.WavelengthMetres);
            return new(-1.6f - (0.8f * signal.Mapped.Coverage) + (0.42f * trust)
                + (0.31f * surprise) + (0.44f * loss) - 0.2f, HoldReason.Weak);
        }

        return new(-3.41f + (1.43f * recent) - (0.57f * MathF.Log(Math.Max(sinElevation, 0.1f))) + (0.22f * surprise), HoldReason.Weak);
    }
}
