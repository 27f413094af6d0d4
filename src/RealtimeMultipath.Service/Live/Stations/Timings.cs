using HdrHistogram;
using RealtimeMultipath.Service.Stations;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>A histogram of recent durations. One thread records, and any may read; a reader may miss the latest value.</summary>
/// <param name="unit">The finest that it tells apart.</param>
internal sealed class Timings(TimeSpan unit)
{
    private const long MaxUnits = 4_000_000;
    private const long WindowTicks = 5 * TimeSpan.TicksPerMinute;

    private static readonly TimeSpan Freshness = TimeSpan.FromSeconds(10);

    [ThreadStatic]
    private static IntHistogram? _scratch;

    private readonly IntHistogram[] _windows = [Create(), Create()];
    private long _window;
    private long _count;
    private Reading? _reading;

    public void Record(TimeSpan duration, GpsTime now)
    {
        long window = now.Ticks / WindowTicks, ticks = Math.Clamp(duration.Ticks, 0, MaxUnits * unit.Ticks);
        if (window != _window)
        {
            _windows[window & 1].Reset();
            if (window != _window + 1)
            {
                _windows[(window + 1) & 1].Reset();
            }

            _window = window;
        }

        _windows[window & 1].RecordValue((ticks + (unit.Ticks / 2)) / unit.Ticks);
        _count++;
    }

    /// <returns>Null if nothing is recent.</returns>
    public Percentiles? Read(GpsTime now)
    {
        // Adding up takes longer than correcting an epoch, and a page may ask for a thousand stations every two seconds.
        if (_reading is not { } known || _count - known.Count > known.Count / 16 || now.DistanceTo(known.At) > Freshness)
        {
            _reading = known = new Reading(_count, now, AddUp(now));
        }

        return known.Percentiles;
    }

    private Percentiles? AddUp(GpsTime now)
    {
        IntHistogram both = _scratch ??= Create();
        both.Reset();
        both.Add(_windows[0]);
        both.Add(_windows[1]);
        double At(double percentile) => both.GetValueAtPercentile(percentile) * unit.Ticks / (double)TimeSpan.TicksPerSecond;
        return both.TotalCount == 0 || (now.Ticks / WindowTicks) - _window > 1
            ? null
            : new Percentiles(At(50), At(90), At(99), At(100));
    }

    private static IntHistogram Create() => new(MaxUnits, numberOfSignificantValueDigits: 2);

    private sealed record Reading(long Count, GpsTime At, Percentiles? Percentiles);
}
