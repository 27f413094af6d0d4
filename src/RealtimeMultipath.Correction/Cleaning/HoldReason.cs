namespace RealtimeMultipath.Correction.Cleaning;

/// <summary>Why a clean stream holds a signal back. Several causes add up, and the one that weighs most is named.</summary>
internal enum HoldReason
{
    None,
    Weak,
    CodeMisfit,
    Distrusted,
    Unseen,
    FirstCarrierHeld,
}

internal static class HoldReasons
{
    public static IReadOnlyList<HoldReason> All { get; } = [.. Enum.GetValues<HoldReason>().Where(reason => reason != HoldReason.None)];

    public static string Explain(this HoldReason reason) => reason switch
    {
        HoldReason.Weak => "much weaker or less steady than under an open sky",
        HoldReason.CodeMisfit => "its code misses the known range",
        HoldReason.Distrusted => "the map expects a large error in that direction",
        HoldReason.Unseen => "on a track that the map has not seen, in a disturbed part of the sky",
        HoldReason.FirstCarrierHeld => "the satellite's first carrier is held back",
        _ => "not held back",
    };
}
