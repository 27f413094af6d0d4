using RealtimeMultipath.Calibration.Evaluation;

namespace RealtimeMultipath.Calibration.Rolling;

/// <summary>
/// Decides whether a rover does worse on one stream than on another, from what it made of the same epochs on both. A "fix" is an epoch in
/// which the rover has settled on whole numbers of cycles. It is right or wrong by whether it gives the rover's known position.
/// </summary>
internal static class FixRules
{
    // Neighbouring epochs share their satellites and their errors, so only stretches this long count as independent.
    private const int BlockSeconds = 20 * 60;

    // Of two equally good streams, one leads the other by this many standard deviations about once in forty times.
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

        // A stream that gives far more right fixes may also give a few more wrong ones, and still be the better. So more wrong fixes
        // count against it only if its ratio of wrong to right ones is at least the other's. The two ratios are multiplied out, since
        // either stream may have no right fix.
        FixRates ownRates = FixVerdicts.RatesOf(own);
        FixRates otherRates = FixVerdicts.RatesOf(than);
        bool isNoMoreReliable = ownRates.Wrong * otherRates.Right >= otherRates.Wrong * ownRates.Right;
        return hasFewerRight || (hasMoreWrong && isNoMoreReliable);
    }

    /// <summary>
    /// Whether the first stream has more epochs of the wanted kind than the other, beyond chance and by enough to matter.
    /// </summary>
    private static bool HasClearlyMore(FixVerdict wanted, int[] seconds, FixVerdict[] verdicts, FixVerdict[] other)
    {
        int[] surplusByBlock =
        [
            .. Enumerable.Range(0, seconds.Length)
                .GroupBy(i => seconds[i] / BlockSeconds)
                .Select(block => block.Count(i => verdicts[i] == wanted) - block.Count(i => other[i] == wanted)),
        ];

        // A block's surplus is how many more such epochs the first stream has in it. If the streams were equally good, each surplus would
        // be as likely negative as positive. Their sum would then scatter about zero, with the sum of their squares as its variance.
        double sigma = Math.Sqrt(surplusByBlock.Sum(surplus => surplus * surplus));
        int total = surplusByBlock.Sum();
        return total > ChanceSigmas * sigma && total > MinShare * seconds.Length;
    }
}
