using RealtimeMultipath.Calibration.Evaluation;

namespace RealtimeMultipath.Calibration.Rolling;

/// <summary>Decides whether a rover does worse on one stream than on another, from what it made of the same epochs on both.</summary>
internal static class FixRules
{
    // Neighbouring epochs share their satellites and their errors, so only stretches this long count as independent.
    private const int BlockSeconds = 20 * 60;

    // Chance goes this far about once in forty times.
    private const double ChanceSigmas = 2;

    // Less than half a percent of the epochs is of no account to a user, however certain it is.
    private const double MinShare = 0.005;

    /// <summary>Worse means clearly fewer right fixes, or clearly more wrong ones that also make a fix less trustworthy.</summary>
    /// <param name="seconds">Of the day, for each epoch.</param>
    /// <param name="own">For each epoch: fixed rightly, fixed wrongly, or not fixed.</param>
    /// <param name="than">The same on the other stream.</param>
    public static bool IsWorse(int[] seconds, FixVerdict[] own, FixVerdict[] than)
    {
        bool hasFewerRight = HasClearlyMore(FixVerdict.Right, seconds, than, other: own);
        bool hasMoreWrong = HasClearlyMore(FixVerdict.Wrong, seconds, own, other: than);

        // Ten times the fixes may bring a few more wrong ones. That is worse only if there are no fewer wrong ones for each right one.
        // The two ratios are multiplied out, since either stream may have no right fix.
        FixRates ownRates = FixVerdicts.RatesOf(own);
        FixRates otherRates = FixVerdicts.RatesOf(than);
        bool isNoMoreReliable = ownRates.Wrong * otherRates.Right >= otherRates.Wrong * ownRates.Right;
        return hasFewerRight || (hasMoreWrong && isNoMoreReliable);
    }

    private static bool HasClearlyMore(FixVerdict wanted, int[] seconds, FixVerdict[] verdicts, FixVerdict[] other)
    {
        int[] surplusByBlock =
        [
            .. Enumerable.Range(0, seconds.Length)
                .GroupBy(i => seconds[i] / BlockSeconds)
                .Select(block => block.Count(i => verdicts[i] == wanted) - block.Count(i => other[i] == wanted)),
        ];

        // If the streams were alike, each block's surplus could as well have the other sign. That gives the variance of their sum.
        double sigma = Math.Sqrt(surplusByBlock.Sum(surplus => surplus * surplus));
        int total = surplusByBlock.Sum();
        return total > ChanceSigmas * sigma && total > MinShare * seconds.Length;
    }
}
