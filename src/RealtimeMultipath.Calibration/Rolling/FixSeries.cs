using RealtimeMultipath.Calibration.Evaluation;

namespace RealtimeMultipath.Calibration.Rolling;

/// <summary>What a rover made of each epoch of a held-out day, on one stream.</summary>
/// <param name="Seconds">Of the day, for each verdict.</param>
internal sealed record FixSeries(int[] Seconds, FixVerdict[] OfAllSystems, FixVerdict[] OfGps)
{
    // Neighbouring epochs share their satellites and their errors, so only stretches this long count as independent.
    private const int BlockSeconds = 20 * 60;

    // Chance goes this far about once in forty times.
    private const double ChanceSigmas = 2;

    // Less than half a point is of no account to a user, however certain it is.
    private const double MinShare = 0.005;

    /// <summary>Whether a rover of all systems, or one of GPS alone, does worse than on another stream, beyond chance.</summary>
    public bool IsWorseThan(FixSeries other) => IsWorse(OfAllSystems, other.OfAllSystems) || IsWorse(OfGps, other.OfGps);

    public bool IsBetterThan(FixSeries other) => other.IsWorseThan(this) && !IsWorseThan(other);

    /// <summary>Percent right and wrong.</summary>
    public override string ToString() =>
        OfAllSystems.SequenceEqual(OfGps) ? Percent(OfGps) : $"{Percent(OfAllSystems)} (GPS {Percent(OfGps)})";

    private static string Percent(FixVerdict[] verdicts)
    {
        FixRates rates = FixVerdicts.RatesOf(verdicts);
        return FormattableString.Invariant($"{100 * rates.Right:0.0}/{100 * rates.Wrong:0.0}");
    }

    private bool IsWorse(FixVerdict[] own, FixVerdict[] other)
    {
        // Ten times the fixes may bring a few more wrong ones. That is worse only if a fix can then be trusted less.
        FixRates ownRates = FixVerdicts.RatesOf(own);
        FixRates otherRates = FixVerdicts.RatesOf(other);
        bool isLessReliable = ownRates.Wrong * otherRates.Right >= otherRates.Wrong * ownRates.Right;
        return HasMore(FixVerdict.Right, other, than: own) || (isLessReliable && HasMore(FixVerdict.Wrong, own, than: other));
    }

    // If the streams were alike, each block's difference could as well have the other sign. That gives their sum's variance.
    private bool HasMore(FixVerdict verdict, FixVerdict[] verdicts, FixVerdict[] than)
    {
        int[] differences =
        [
            .. Enumerable.Range(0, Seconds.Length).GroupBy(i => Seconds[i] / BlockSeconds)
                .Select(block => block.Count(i => verdicts[i] == verdict) - block.Count(i => than[i] == verdict)),
        ];
        double sigma = Math.Sqrt(differences.Sum(difference => difference * difference));
        return differences.Sum() > Math.Max(ChanceSigmas * sigma, MinShare * Seconds.Length);
    }
}
