namespace RealtimeMultipath.Calibration.Reading;

/// <summary>
/// Picks from one receiver's epochs, in order, the one that stands for each half minute: the nearest. Some receivers never measure on
/// it, and a file kept in BeiDou time or UTC lies 14 or 18 s beside it.
/// </summary>
public sealed class EpochPicker
{
    // A receiver that has hit a half minute this lately will do so again, and only then is it simultaneous with its neighbours.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    private GpsTime _latest;
    private GpsTime _lastHit;

    // Two steps, so that a missing epoch does not pass for the interval.
    private (double Last, double Before) _stepSeconds = (double.PositiveInfinity, double.PositiveInfinity);

    /// <summary>Whether the watchdog and calibration use the observations of this instant. Ask for each message.</summary>
    public bool Picks(GpsTime time) => HalfMinuteOf(time).IsOnEpoch;

    /// <summary>Whether this instant stands for a multiple of the interval. Ask after <see cref="Picks"/>, for the same tag.</summary>
    internal bool PicksEvery(int intervalSeconds, GpsTime time) => NearestTo(time, intervalSeconds).IsOnEpoch;

    internal NearestEpoch HalfMinuteOf(GpsTime time)
    {
        double step = (time - _latest).TotalSeconds;
        _stepSeconds = step > NearestEpoch.ToleranceSeconds && _latest != default ? (step, _stepSeconds.Last) : _stepSeconds;
        _latest = step is > NearestEpoch.ToleranceSeconds or < -Day.IntervalSeconds ? time : _latest;
        var exact = NearestEpoch.Of(time);
        _lastHit = exact.IsOnEpoch ? time : _lastHit;
        return exact.IsOnEpoch ? exact : NearestTo(time, Day.IntervalSeconds);
    }

    /// <summary>For the tag that was last given to <see cref="HalfMinuteOf"/>.</summary>
    internal NearestEpoch NearestTo(GpsTime time, int intervalSeconds)
    {
        double step = Math.Min(_stepSeconds.Last, _stepSeconds.Before);
        return time.DistanceTo(_lastHit) <= Patience || double.IsInfinity(step)
            ? NearestEpoch.Of(time, intervalSeconds)
            : NearestEpoch.Of(time, intervalSeconds, Math.Max(NearestEpoch.ToleranceSeconds, Math.Min(step, intervalSeconds) / 2));
    }
}
