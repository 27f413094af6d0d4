using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Dating;

/// <summary>
/// Dates a recording that has brought no ephemeris, by testing the weeks that the store has orbits for against the
/// observed ranges. A wrong week puts ranges off by hundreds of kilometres.
/// </summary>
internal static class WeekSearch
{
    private const int MinSatellites = 5;
    private const double ToleranceMetres = 3000;
    private const double TravelSeconds = 0.075;

    public static void Run(StreamDate date, PhaseIndex index, ReadOnlySpan<byte> body, Ecef station, OrbitStore store)
    {
        if (index.Tag.Period != GpsTime.WeekLength || index.Tag.System is not (GnssSystem.Gps or GnssSystem.Galileo))
        {
            return;
        }

        foreach (SatelliteSlots slots in index.Satellites[..Math.Min(3, index.Satellites.Length)])
        {
            GpsTime tried = default;
            foreach (Orbit orbit in slots.Satellite is { } satellite ? store.Of(satellite) : [])
            {
                GpsTime time = index.Tag.Near(orbit.Ephemeris.ReferenceTime);
                if (time == tried || !orbit.IsUsableAt(time))
                {
                    continue;
                }

                tried = time;
                bool? fits = Fits(time, index, body, station, store);
                if (fits == true)
                {
                    date.Settle(time, DateSource.Ranges);
                    return;
                }

                if (fits == false && time == index.Tag.Near(date.Now))
                {
                    date.Doubt();
                }
            }
        }
    }

    /// <returns>Null if too few satellites have orbits to tell.</returns>
    private static bool? Fits(GpsTime time, PhaseIndex index, ReadOnlySpan<byte> body, Ecef station, OrbitStore store)
    {
        Span<double> residuals = stackalloc double[index.Satellites.Length];
        int count = 0;
        for (int i = 0; i < index.Satellites.Length; i++)
        {
            if (index.Satellites[i].Satellite is { } satellite && satellite.System == index.Tag.System
                && store.Find(satellite, time)?.Ephemeris is { } ephemeris && index.RoughRangeMetres(body, i) is { } range)
            {
                residuals[count++] = range - ephemeris.PositionAt(time.AddSeconds(-TravelSeconds)).DistanceTo(station)
                    + (ephemeris.ClockBiasSeconds * Physics.LightMetresPerSecond);
            }
        }

        // The receiver's clock is common to all, so the residuals need only agree with each other.
        int best = 0;
        foreach (double anchor in residuals[..count])
        {
            int agreeing = 0;
            foreach (double residual in residuals[..count])
            {
                agreeing += Math.Abs(Math.IEEERemainder(residual - anchor, Physics.LightMillisecondMetres)) < ToleranceMetres ? 1 : 0;
            }

            best = Math.Max(best, agreeing);
        }

        return count < MinSatellites ? null : best >= MinSatellites && best * 4 >= count * 3;
    }
}
