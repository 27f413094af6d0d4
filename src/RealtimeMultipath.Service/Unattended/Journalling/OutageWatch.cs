namespace RealtimeMultipath.Service.Unattended.Journalling;

/// <summary>Tells whether a station that has sent observations has ceased to, and since when.</summary>
internal sealed class OutageWatch(TimeProvider time)
{
    // A source that is back sooner has only reconnected. Entries for each such break would bury the rest of the journal.
    private static readonly TimeSpan LongestReconnection = TimeSpan.FromSeconds(10);

    // Several epochs of the slowest stream.
    private static readonly TimeSpan LongestSilence = TimeSpan.FromMinutes(2);

    private long _phases;
    private long _onlineAt;

    /// <summary>The timestamp at which new phases were last seen. Null before the first.</summary>
    public long? LastPhasesAt { get; private set; }

    /// <summary>Why no observations come, as found when the outage began. Null while they do.</summary>
    public string? Cause { get; private set; }

    /// <param name="phases">The station's total so far.</param>
    public void Follow(long phases, bool isOnline)
    {
        long now = time.GetTimestamp();
        bool hasNewPhases = phases != _phases;
        _phases = phases;
        if (isOnline || hasNewPhases)
        {
            _onlineAt = now;
        }

        if (hasNewPhases)
        {
            LastPhasesAt = now;
            Cause = null;
        }
        else if (LastPhasesAt is { } last)
        {
            Cause ??= CauseOf(offlineFor: time.GetElapsedTime(_onlineAt, now), silentFor: time.GetElapsedTime(last, now), isOnline);
        }
    }

    private static string? CauseOf(TimeSpan offlineFor, TimeSpan silentFor, bool isOnline)
    {
        if (offlineFor < LongestReconnection && silentFor < LongestSilence)
        {
            return null;
        }

        return isOnline ? "no observations come, though the source is connected" : "no observations come: no source is connected";
    }
}
