using RealtimeMultipath.Calibration.Evaluation;

namespace RealtimeMultipath.Calibration.Rolling;

/// <summary>What a rover made of each epoch of a held-out day, on one stream.</summary>
/// <param name="Seconds">Of the day, for each verdict.</param>
internal sealed record FixSeries(int[] Seconds, FixVerdict[] OfAllSystems, FixVerdict[] OfGps)
{
    /// <summary>Whether a rover of all systems, or one of GPS alone, does worse than on another stream, beyond chance.</summary>
    public bool IsWorseThan(FixSeries other) =>
        FixRules.IsWorse(Seconds, OfAllSystems, than: other.OfAllSystems) || FixRules.IsWorse(Seconds, OfGps, than: other.OfGps);

    /// <summary>One of the two rovers does better beyond chance, and neither does worse.</summary>
    public bool IsBetterThan(FixSeries other) => other.IsWorseThan(this) && !IsWorseThan(other);

    /// <summary>Percent right and wrong.</summary>
    public override string ToString() =>
        OfAllSystems.SequenceEqual(OfGps) ? Percent(OfGps) : $"{Percent(OfAllSystems)} (GPS {Percent(OfGps)})";

    private static string Percent(FixVerdict[] verdicts)
    {
        FixRates rates = FixVerdicts.RatesOf(verdicts);
        return FormattableString.Invariant($"{100 * rates.Right:0.0}/{100 * rates.Wrong:0.0}");
    }
}
