namespace RealtimeMultipath.Gnss.Orbits;

/// <summary>
/// An ephemeris with a cache that all stations share. The orbit is evaluated once per half minute and followed in a
/// straight line between, which is off by less than 100 m, or 0.0003°. Safe on any thread, without locks or allocation.
/// </summary>
public sealed class Orbit(Ephemeris ephemeris)
{
    private const long SegmentTicks = 30 * TimeSpan.TicksPerSecond;

    private readonly long _usableTicks = ephemeris.UsableAge.Ticks;

    // A sequence lock: odd while a writer is at work. A reader that loses the race computes the same state for itself.
    private int _sequence;
    private long _segment = long.MinValue;
    private StateVector _state;

    public Ephemeris Ephemeris { get; } = ephemeris;

    /// <summary>0 for other systems.</summary>
    public int GlonassChannel { get; } = (ephemeris as StateEphemeris)?.GlonassChannel ?? 0;

    internal GpsTime ReferenceTime { get; } = ephemeris.ReferenceTime;

    internal long ArrivalOrder { get; init; }

    internal bool WasCurrent { get; set; }

    public bool IsUsableAt(GpsTime time) => Math.Abs(time.Ticks - ReferenceTime.Ticks) <= _usableTicks;

    public Ecef PositionAt(GpsTime time)
    {
        long segment = time.Ticks / SegmentTicks;
        long middleTicks = (segment * SegmentTicks) + (SegmentTicks / 2);

        int sequence = Volatile.Read(ref _sequence);
        bool cached = _segment == segment;
        StateVector state = _state;
        Volatile.ReadBarrier();
        if (!cached || (sequence & 1) != 0 || sequence != Volatile.Read(ref _sequence))
        {
            state = Ephemeris.StateAt(new GpsTime(middleTicks));
            if ((sequence & 1) == 0 && Interlocked.CompareExchange(ref _sequence, sequence + 1, sequence) == sequence)
            {
                _segment = segment;
                _state = state;
                Volatile.Write(ref _sequence, sequence + 2);
            }
        }

        return state.Position + (state.Velocity * ((time.Ticks - middleTicks) * (1.0 / TimeSpan.TicksPerSecond)));
    }
}
