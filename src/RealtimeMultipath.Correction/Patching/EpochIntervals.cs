namespace RealtimeMultipath.Correction.Patching;

/// <summary>
/// Learns how far apart a stream's epochs are. Each satellite system has its own interval, since a receiver may send them at different
/// rates. The interval is the shortest step between two tags so far, because any longer step may have been a gap.
/// </summary>
internal sealed class EpochIntervals
{
    // An interval is stored in 16 bits. Streams are not slower than that in practice.
    private const int LongestMilliseconds = ushort.MaxValue;

    private readonly int?[] _lastTagMilliseconds = new int?[GnssSystems.Count];
    private readonly int[] _intervalMilliseconds = new int[GnssSystems.Count];

    /// <returns>The interval in milliseconds; 0 until two epochs have come.</returns>
    public int Of(GnssSystem system) => _intervalMilliseconds[(int)system];

    public void NoteTag(GnssSystem system, int tagMilliseconds)
    {
        if (_lastTagMilliseconds[(int)system] is { } last)
        {
            NoteStep(system, Math.Abs(tagMilliseconds - last));
        }

        _lastTagMilliseconds[(int)system] = tagMilliseconds;
    }

    /// <summary>Takes a step between two tags, or the interval that an earlier run had learned. A step of 0 tells nothing.</summary>
    public void NoteStep(GnssSystem system, int milliseconds)
    {
        int known = Of(system);
        if (milliseconds > 0 && (known == 0 || milliseconds < known))
        {
            _intervalMilliseconds[(int)system] = Math.Min(milliseconds, LongestMilliseconds);
        }
    }
}
