using MathNet.Numerics.Interpolation;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Calibration.Reading;

/// <param name="ClockSeconds">Without the periodic effect of relativity.</param>
internal readonly record struct SatelliteState(Ecef Position, Ecef Velocity, double ClockSeconds);

/// <summary>Orbits good enough for ranges: precise where given, else fresh broadcast ones. Add first, then read.</summary>
internal sealed class OrbitArchive
{
    // Galileo sends a new ephemeris every ten minutes, and many days must fit in memory.
    private const long KeptEveryTicks = 30 * TimeSpan.TicksPerMinute;
    private const int PolynomialPoints = 10;

    private readonly Dictionary<Satellite, SortedList<long, Ephemeris>> _broadcast = [];
    private readonly Dictionary<Satellite, SortedList<long, PrecisePoint>> _precise = [];
    private readonly Lock _adding = new();

    public IEnumerable<Ephemeris> Broadcast => _broadcast.Values.SelectMany(orbits => orbits.Values);

    public void Add(IEnumerable<Ephemeris> ephemerides)
    {
        lock (_adding)
        {
            foreach (Ephemeris orbit in ephemerides.Where(orbit => Bands.PairOf(orbit.Satellite.System) is not null))
            {
                SortedList<long, Ephemeris> known = ListOf(_broadcast, orbit.Satellite);
                long key = orbit.ReferenceTime.Ticks / KeptEveryTicks * KeptEveryTicks;
                if (!(known.GetValueOrDefault(key)?.ReferenceTime <= orbit.ReferenceTime) && orbit.IsPlausible())
                {
                    known[key] = orbit;
                }
            }
        }
    }

    public void Add(IEnumerable<PrecisePoint> points)
    {
        lock (_adding)
        {
            foreach (PrecisePoint point in points)
            {
                ListOf(_precise, point.Satellite).TryAdd(point.Time.Ticks, point);
            }
        }
    }

    /// <summary>By the stations' own phases, or else the orbit at noon, or else their headers. It is 0 for the other systems.</summary>
    public int? GlonassChannel(Satellite satellite, DateOnly date, params StationDay[] stations)
    {
        if (satellite.System != GnssSystem.Glonass)
        {
            return 0;
        }

        int? broadcast = (Nearest(satellite, Day.TimeOf(date, Day.Epochs / 2)) as StateEphemeris)?.GlonassChannel;
        int? Commonest(IEnumerable<int?> channels) => channels.Where(channel => channel is not null)
            .GroupBy(channel => channel).MaxBy(same => (same.Key == broadcast, same.Count()))?.Key;
        return Commonest(stations.Select(station => MeasuredChannel.Of(satellite, station)))
            ?? broadcast
            ?? Commonest(stations.Select(station => station.GlonassChannels.TryGetValue(satellite, out int stated) ? stated : (int?)null));
    }

    /// <summary>By the nearest broadcast orbit, if that is within a day.</summary>
    public bool IsUnhealthy(Satellite satellite, GpsTime time) =>
        Nearest(satellite, time) is { IsUnhealthy: true } orbit && orbit.ReferenceTime.DistanceTo(time) <= TimeSpan.FromDays(1);

    /// <summary>Names the satellites that have an orbit then, and marks the precise ones.</summary>
    public string CoverageAt(GpsTime time) => string.Concat(_broadcast.Keys.Union(_precise.Keys).OrderBy(satellite => satellite.Index)
        .Where(satellite => StateAt(satellite, time) is not null)
        .Select(satellite => $"{satellite}{(Interpolate(satellite, time, 0) is null ? ' ' : '+')}"));

    /// <param name="laterSeconds">The state is for this much later, by the orbit that holds at <paramref name="time"/>.</param>
    public SatelliteState? StateAt(Satellite satellite, GpsTime time, double laterSeconds = 0)
    {
        Ephemeris? orbit = Nearest(satellite, time);
        TimeSpan age = orbit is null ? TimeSpan.MaxValue : time - orbit.ReferenceTime;
        double? clock = orbit?.ClockBiasSeconds + (orbit?.ClockDrift * (age.TotalSeconds + laterSeconds));
        return Interpolate(satellite, time, clock, laterSeconds)
            ?? (age.Duration() <= TimeSpan.FromHours(orbit is StateEphemeris ? 1 : 4)
                && orbit!.StateAt(time.AddSeconds(laterSeconds)) is var state
                ? new SatelliteState(state.Position, state.Velocity, clock!.Value)
                : null);
    }

    private static SortedList<long, T> ListOf<T>(Dictionary<Satellite, SortedList<long, T>> lists, Satellite satellite)
    {
        if (!lists.TryGetValue(satellite, out SortedList<long, T>? list))
        {
            list = [];
            lists[satellite] = list;
        }

        return list;
    }

    private static int LastAtOrBefore<T>(SortedList<long, T> list, GpsTime time)
    {
        int low = 0;
        for (int high = list.Count - 1; low < high;)
        {
            int middle = (low + high + 1) / 2;
            (low, high) = list.GetKeyAtIndex(middle) <= time.Ticks ? (middle, high) : (low, middle - 1);
        }

        return low;
    }

    private Ephemeris? Nearest(Satellite satellite, GpsTime time)
    {
        if (_broadcast.GetValueOrDefault(satellite) is not { Count: > 0 } orbits)
        {
            return null;
        }

        int at = LastAtOrBefore(orbits, time);
        Ephemeris before = orbits.GetValueAtIndex(at);
        Ephemeris after = orbits.GetValueAtIndex(Math.Min(at + 1, orbits.Count - 1));
        return before.ReferenceTime.DistanceTo(time) <= after.ReferenceTime.DistanceTo(time) ? before : after;
    }

    private SatelliteState? Interpolate(Satellite satellite, GpsTime time, double? broadcastClock, double later = 0)
    {
        if (_precise.GetValueOrDefault(satellite) is not { Count: >= PolynomialPoints } points)
        {
            return null;
        }

        int at = LastAtOrBefore(points, time);
        int first = Math.Clamp(at + 1 - (PolynomialPoints / 2), 0, points.Count - PolynomialPoints);
        PrecisePoint[] near = [.. Enumerable.Range(first, PolynomialPoints).Select(points.GetValueAtIndex)];
        double[] seconds = Array.ConvertAll(near, point => (point.Time - time).TotalSeconds);

        // Across a gap, or past the end, the polynomial is worse than a broadcast orbit.
        if (seconds[0] > 0 || seconds[^1] < (broadcastClock is null ? -900 : 0) || seconds[^1] - seconds[0] > PolynomialPoints * 900
            || (points.GetValueAtIndex(at).ClockSeconds ?? broadcastClock) is not { } clock)
        {
            return null;
        }

        NevillePolynomialInterpolation Axis(Func<Ecef, double> axis) => new(seconds, Array.ConvertAll(near, point => axis(point.Position)));
        NevillePolynomialInterpolation x = Axis(p => p.X);
        NevillePolynomialInterpolation y = Axis(p => p.Y);
        NevillePolynomialInterpolation z = Axis(p => p.Z);
        int step = Math.Min(at - first, PolynomialPoints - 2);
        double? drift = (near[step + 1].ClockSeconds - near[step].ClockSeconds) / (seconds[step + 1] - seconds[step]);
        return new SatelliteState(
            new Ecef(x.Interpolate(later), y.Interpolate(later), z.Interpolate(later)),
            new Ecef(x.Differentiate(later), y.Differentiate(later), z.Differentiate(later)),
            clock + (near[at - first].ClockSeconds is null ? 0 : drift * later ?? 0));
    }
}
