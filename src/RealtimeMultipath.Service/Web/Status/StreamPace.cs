namespace RealtimeMultipath.Service.Web.Status;

/// <summary>How a connected source keeps time.</summary>
internal enum Pace
{
    /// <summary>It has just connected, and its first epoch is not overdue yet.</summary>
    AwaitingFirstEpoch,
    Steady,
    Overdue,
}

/// <summary>
/// Tells a slow stream from one that has stopped. Rovers are moved away from a stream after 5 s of silence until it has proved to be slow,
/// which takes two intervals. The page gives it the benefit of the doubt instead, so that nobody looks for a fault that is not there.
/// </summary>
internal static class StreamPace
{
    // One epoch may be lost, and the next be late.
    private const double IntervalsOfPatience = 2.5;

    private static readonly TimeSpan LeastPatience = TimeSpan.FromSeconds(5);

    // Reference stations send an epoch at least this often. A longer step between two epochs is more likely a gap than the pace.
    private static readonly TimeSpan SlowestUsualInterval = TimeSpan.FromSeconds(30);

    /// <summary>How long a source of unknown pace may take over an epoch.</summary>
    public static TimeSpan LongestPatience => IntervalsOfPatience * SlowestUsualInterval;

    /// <param name="sinceConnection">Since the source connected.</param>
    /// <param name="sinceEpoch">Since the latest epoch came, on any connection; null before the first.</param>
    /// <param name="interval">Between the stream's epochs, by their own times; null before the second.</param>
    public static Pace Judge(TimeSpan sinceConnection, TimeSpan? sinceEpoch, TimeSpan? interval)
    {
        TimeSpan patience = PatienceFor(interval);
        if (sinceEpoch <= sinceConnection)
        {
            return sinceEpoch <= patience ? Pace.Steady : Pace.Overdue;
        }

        return sinceConnection <= patience ? Pace.AwaitingFirstEpoch : Pace.Overdue;
    }

    private static TimeSpan PatienceFor(TimeSpan? interval)
    {
        if (interval is not { } known || known >= SlowestUsualInterval)
        {
            return LongestPatience;
        }

        TimeSpan patience = IntervalsOfPatience * known;
        return patience > LeastPatience ? patience : LeastPatience;
    }
}
