namespace RealtimeMultipath.Correction.Cleaning;

/// <summary>How much one signal has lately lost against the open sky, and how unsteady it has been.</summary>
internal struct StrengthHistory
{
    // Strength is noisy from one second to the next.
    private const float PresentSeconds = 4;
    private const float RecentSeconds = 45;
    private const float RippleSeconds = 90;

    // Until a signal has shown otherwise, its ripple is taken for this share of its loss.
    private const float FirstRippleShare = 0.2f;

    // At the zenith.
    private const float OpenRippleDb = 0.7f;

    private bool _isKnown;

    public float LossDb { get; private set; }

    public float RecentLossDb { get; private set; }

    /// <summary>The mean distance of the loss from its recent mean. Reflections that move the phase move the strength too.</summary>
    public float RippleDb { get; private set; }

    /// <summary>Whether it ripples more than under an open sky, where low signals are noisier too.</summary>
    public readonly bool IsDisturbed(float sinElevation) => RippleDb * RippleDb * sinElevation > OpenRippleDb * OpenRippleDb;

    public void Add(float lossDb, float stepSeconds)
    {
        if (!_isKnown)
        {
            _isKnown = true;
            LossDb = lossDb;
            RecentLossDb = lossDb;
            RippleDb = FirstRippleShare * lossDb;
            return;
        }

        LossDb = float.Lerp(LossDb, lossDb, Math.Min(1, stepSeconds / PresentSeconds));
        RippleDb = float.Lerp(RippleDb, Math.Abs(LossDb - RecentLossDb), stepSeconds / (stepSeconds + RippleSeconds));
        RecentLossDb = float.Lerp(RecentLossDb, LossDb, stepSeconds / (stepSeconds + RecentSeconds));
    }
}
