using RealtimeMultipath.Correction.Cleaning;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Correction;

/// <summary>
/// Does to one station's RTCM 3 what a clean mount does: it corrects phase and code, and holds back the signals that cannot be
/// trusted. Observation messages are written anew, and all other bytes pass as they are. Use it from one thread at a time.
/// </summary>
/// <param name="map">Null to clean by what the station itself shows.</param>
public sealed class RtcmCleaner(OrbitStore orbits, MultipathMap? map, CorrectorOptions options)
{
    private readonly StreamCleaner _cleaner = new(orbits, map, options);

    /// <summary>May be replaced from any thread. Flowing phases fade over to the new one.</summary>
    public MultipathMap? Map
    {
        get => _cleaner.Map;
        set => _cleaner.Map = value;
    }

    /// <summary>The latest frame was RTCM 2, which cannot be cleaned. Nothing comes out while that lasts.</summary>
    public bool IsRtcm2 => _cleaner.IsRefusing;

    /// <summary>Signals that were sent on. Each is counted once an epoch.</summary>
    public long SignalsKept => _cleaner.Counts.Kept;

    public long SignalsHeldBack => _cleaner.Counts.Held;

    /// <summary>Those of <see cref="SignalsKept"/> that could not be judged, for want of an orbit, a date or a position.</summary>
    public long SignalsUnjudged => _cleaner.Counts.Unjudged;

    /// <param name="clock">The present. It only ever chooses a week, a day or an hour.</param>
    /// <returns>All that is ready to leave. It never ends inside a frame, and is valid until the next call.</returns>
    public ReadOnlySpan<byte> Push(ReadOnlySpan<byte> input, GpsTime clock) => _cleaner.Push(input, new ClockReading(clock));

    /// <summary>Releases the unfinished frame at the end of a file or a connection. More input may follow.</summary>
    public ReadOnlySpan<byte> Flush() => _cleaner.Flush();
}
