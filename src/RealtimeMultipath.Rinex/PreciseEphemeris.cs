using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;

namespace RealtimeMultipath.Rinex;

/// <summary>A stretch of an SP3 orbit, in the form that corrections use. It tells no GLONASS channel.</summary>
internal sealed record PreciseEphemeris : Ephemeris
{
    private const int PolynomialPoints = 10;

    // The usual step of SP3. Finer files are thinned to it, which still gives centimetres.
    private static readonly TimeSpan Step = TimeSpan.FromMinutes(15);

    // Across a longer gap a polynomial swings wildly.
    private static readonly TimeSpan LongestWindow = Step * 2 * PolynomialPoints;

    // Within this span a broadcast orbit is fresh.
    private static readonly TimeSpan BroadcastReach = TimeSpan.FromHours(4);

    /// <summary>The points around the reference time.</summary>
    private ArraySegment<PrecisePoint> Window { get; init; }

    /// <summary>
    /// Adds precise orbits wherever the store has no fresh broadcast one. A direction needs no more than a broadcast orbit gives,
    /// and only that tells a GLONASS satellite's channel.
    /// </summary>
    public static void FillGaps(OrbitStore store, IEnumerable<PrecisePoint> points)
    {
        foreach (IGrouping<Satellite, PrecisePoint> satellite in points.GroupBy(point => point.Satellite))
        {
            GpsTime[] broadcast = [.. store.Of(satellite.Key).ToArray().Select(orbit => orbit.ReferenceTime)];
            foreach (PreciseEphemeris orbit in Along(satellite))
            {
                if (!Array.Exists(broadcast, time => time.DistanceTo(orbit.ReferenceTime) <= BroadcastReach))
                {
                    store.Add(orbit);
                }
            }
        }
    }

    /// <summary>Further away, as past the end of a file, the orbit is carried on by the Earth's gravity.</summary>
    public override Ecef PositionAt(GpsTime time)
    {
        if (time.DistanceTo(ReferenceTime) <= Step)
        {
            return Interpolate(time);
        }

        Ecef metresPerSecond = Interpolate(ReferenceTime.AddSeconds(0.5)) - Interpolate(ReferenceTime.AddSeconds(-0.5));
        StateVector state = new(Interpolate(ReferenceTime), metresPerSecond);
        return new StateEphemeris { Satellite = Satellite, ReferenceTime = ReferenceTime, State = state }.PositionAt(time);
    }

    public override bool IsPlausible() => PositionAt(ReferenceTime).Length() is > 2.0e7 and < 5.0e7;

    private static IEnumerable<PreciseEphemeris> Along(IEnumerable<PrecisePoint> ofOneSatellite)
    {
        PrecisePoint[] points = [.. ofOneSatellite.OrderBy(point => point.Time).DistinctBy(point => point.Time.Ticks / Step.Ticks)];
        for (int i = 0; points.Length >= PolynomialPoints && i < points.Length; i++)
        {
            int first = Math.Clamp(i - (PolynomialPoints / 2), 0, points.Length - PolynomialPoints);
            ArraySegment<PrecisePoint> window = new(points, first, PolynomialPoints);
            if (window[^1].Time - window[0].Time > LongestWindow)
            {
                continue;
            }

            PrecisePoint point = points[i];
            PrecisePoint neighbour = points[i + 1 < points.Length ? i + 1 : i - 1];
            double? drift = (neighbour.ClockSeconds - point.ClockSeconds) / (neighbour.Time - point.Time).TotalSeconds;
            yield return new PreciseEphemeris
            {
                Satellite = point.Satellite,
                ReferenceTime = point.Time,
                ClockBiasSeconds = point.ClockSeconds ?? 0,
                ClockDrift = drift ?? 0,
                Window = window,
            };
        }
    }

    // Lagrange's formula.
    private Ecef Interpolate(GpsTime time)
    {
        ReadOnlySpan<PrecisePoint> points = Window;
        Ecef position = default;
        for (int i = 0; i < points.Length; i++)
        {
            double numerator = 1;
            double denominator = 1;
            for (int other = 0; other < points.Length; other++)
            {
                if (other != i)
                {
                    numerator *= time.Ticks - points[other].Time.Ticks;
                    denominator *= points[i].Time.Ticks - points[other].Time.Ticks;
                }
            }

            position += points[i].Position * (numerator / denominator);
        }

        return position;
    }
}
