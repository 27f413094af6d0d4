using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Service.Downloads;

/// <summary>A usable file in the cache, and the rules for when to ask for it again.</summary>
/// <param name="Day">Null for an address that names one file for all days.</param>
/// <param name="HasReceipt">Its transfer is known to have run to the end.</param>
internal sealed record CachedCopy(DateOnly? Day, DownloadContent Content, DateTimeOffset AskedAt, bool HasReceipt)
{
    // Archives complete a day's file in the hours after its end.
    private static readonly TimeSpan CompleteAfter = TimeSpan.FromHours(24 + 12);

    // Orbits are asked for hourly, which must end some time even if the archive's own file stays short.
    private static readonly TimeSpan OrbitsSettledAfter = TimeSpan.FromDays(30);

    private bool IsIntact => HasReceipt || Content.HasChecksum;

    /// <summary>In words, what is missing from it that should be there by now; null if nothing.</summary>
    public string? Shortfall(DateTimeOffset now)
    {
        if (Content.BreaksOff)
        {
            return "is cut short";
        }

        return AgeOfDay(now) >= CompleteAfter ? Content.Lack : null;
    }

    // A time in the future is from a clock that was wrong.
    public bool IsFresh(DateTimeOffset now) => AskedAt <= now && now - AskedAt < DownloadCache.Freshness;

    public bool IsFinal(DateTimeOffset now)
    {
        bool isSettled = Content is { Kind: FileKind.Navigation, HasChecksum: true } && AgeOfDay(AskedAt) >= OrbitsSettledAfter;
        bool isComplete = !Content.BreaksOff && (Content.Lack is null || isSettled);
        return IsIntact && isComplete && AskedAt <= now && AgeOfDay(AskedAt) >= CompleteAfter;
    }

    /// <summary>The time for If-Modified-Since. A doubtful copy has none, since "not modified" would only confirm its fault.</summary>
    public DateTimeOffset? UnchangedSince(DateTimeOffset now) => IsIntact && Shortfall(now) is null && AskedAt <= now ? AskedAt : null;

    /// <summary>Whether this copy should stay, though the server has sent another.</summary>
    public bool IsBetterThan(DownloadContent other, bool isOtherIntact)
    {
        bool isOtherDoubtful = other.BreaksOff || other.Lack is not null || !(isOtherIntact || other.HasChecksum);
        return (isOtherDoubtful && Content.Records > other.Records)
            || (other.BreaksOff && !Content.BreaksOff && Content.Records == other.Records);
    }

    private TimeSpan? AgeOfDay(DateTimeOffset at) => Day is { } day ? at - new DateTimeOffset(day, default, default) : null;
}
