namespace RealtimeMultipath.Calibration.Layers;

/// <summary>One signal's errors at one epoch, in the station's own sky.</summary>
internal struct ErrorSample
{
    public Satellite Satellite;
    public int Second;
    public float AzimuthDegrees;
    public float ElevationDegrees;
    public float CodeMetres;

    /// <summary>Within half a cycle of zero. NaN if it is not known.</summary>
    public float PhaseCycles;

    /// <summary>From 1 for a signal at full strength towards 0 for a faint one, whose code may be tens of metres off.</summary>
    public float Soundness;

    public readonly LookAngle Look => new(AzimuthDegrees, ElevationDegrees);
}

/// <summary>A station's errors of one day.</summary>
/// <param name="IntervalSeconds">The usual time between a signal's samples.</param>
internal sealed record DayErrors(IReadOnlyDictionary<SignalName, ErrorSample[]> Signals, int IntervalSeconds)
{
    public static int IntervalOf(IEnumerable<int> seconds)
    {
        int[] sorted = [.. seconds.Distinct().Order()];
        int[] steps = [.. sorted.Skip(1).Zip(sorted, (later, earlier) => later - earlier)];
        return Math.Max(1, Medians.Upper<int>(steps));
    }
}
