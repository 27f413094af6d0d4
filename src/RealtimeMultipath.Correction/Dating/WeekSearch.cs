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

    // The weeks to try are those for which any of the message's first few satellites has an orbit.
    private const int SatellitesThatProposeWeeks = 3;
    private const double ToleranceMetres = 3000;
    private const double TravelSeconds = 0.075;

    public static void Run(StreamDate date, PhaseIndex index, ReadOnlySpan<byte> body, Ecef station, OrbitStore store)
    {
        if (index.Tag.Period != GpsTime.WeekLength || index.Tag.System is not (GnssSystem.Gps or GnssSystem.Galileo))
        {
            return;
        }

        foreach (SatelliteSlots slots in index.Satellites[..Math.Min(SatellitesThatProposeWeeks, index.Satellites.Length)])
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
            if (index.Satellites[i].Satellite is not { } satellite || satellite.System != index.Tag.System)
            {
                continue;
            }

            if (store.Find(satellite, time)?.Ephemeris is { } ephemeris && index.RoughRangeMetres(body, i) is { } observedMetres)
            {
                double computedMetres = ephemeris.PositionAt(time.AddSeconds(-TravelSeconds)).DistanceTo(station);
                residuals[count++] = observedMetres - computedMetres + (ephemeris.ClockBiasSeconds * Physics.LightMetresPerSecond);
            }
        }

        if (count < MinSatellites)
        {
            return null;
        }

        int agreeing = LargestAgreeingGroup(residuals[..count]);
        bool areThreeQuarters = agreeing * 4 >= count * 3;
        return agreeing >= MinSatellites && areThreeQuarters;
    }

    /// <summary>
    /// The receiver's clock error is in every residual, so they need only agree with each other. Some messages leave out a range's
    /// whole milliseconds, so those are ignored.
    /// </summary>
    private static int LargestAgreeingGroup(ReadOnlySpan<double> residualsMetres)
    {
        int best = 0;
        foreach (double anchor in residualsMetres)
        {
            int agreeing = 0;
            foreach (double residual in residualsMetres)
            {
                agreeing += Math.Abs(Math.IEEERemainder(residual - anchor, Physics.LightMillisecondMetres)) < ToleranceMetres ? 1 : 0;
            }

            best = Math.Max(best, agreeing);
        }

        return best;
    }
}
