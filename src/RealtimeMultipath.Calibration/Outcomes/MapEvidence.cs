namespace RealtimeMultipath.Calibration.Outcomes;

/// <summary>Why a band that a station tracks has no column.</summary>
/// <param name="Reason">With what would help.</param>
internal sealed record MissingBand(Band Band, string Reason);

/// <summary>Why a station that was tried has no map.</summary>
internal enum MapRefusal
{
    /// <summary>The data are too few to prove a map, and more would likely do.</summary>
    TooLittleData,

    /// <summary>A map would gain next to nothing, or what repeats is a neighbour's.</summary>
    NothingToGain,

    /// <summary>Several days against these neighbours show nothing that repeats.</summary>
    DoesNotRepeat,
}

/// <summary>What speaks for a station's map, or against one.</summary>
/// <param name="HeldOutDays">Empty if there was one day, of which a third of the satellites was held out.</param>
/// <param name="Changes">On the held-out data, by a map made without it.</param>
/// <param name="BandsAtZero">Observed, but not shown to gain.</param>
/// <param name="DaysLeftOut">Their multipath disagrees with that of the others.</param>
/// <param name="Shift">The most that the map moves any fixed daily solution; null without a map.</param>
internal sealed record MapEvidence(
    IReadOnlyList<DateOnly> HeldOutDays,
    IReadOnlyList<(string Name, double Percent)> Changes,
    IReadOnlyList<Band> BandsAtZero,
    IReadOnlyList<DateOnly> DaysLeftOut,
    (double HorizontalMm, double UpMm)? Shift)
{
    public IReadOnlyList<MissingBand> MissingBands { get; init; } = [];

    /// <summary>Of the signal whose gain stands for the map's; null without a map.</summary>
    public HeldOutResiduals? Residuals { get; init; }

    /// <summary>Null if there is a map.</summary>
    public MapRefusal? Refusal { get; init; }
}
