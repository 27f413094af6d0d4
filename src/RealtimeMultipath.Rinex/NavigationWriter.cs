using System.Globalization;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;

namespace RealtimeMultipath.Rinex;

/// <summary>Writes orbits as RINEX 3.04. Of the health flags it keeps only whether any was set.</summary>
public static class NavigationWriter
{
    // Galileo's word for "from the I/NAV message on E1 and E5b".
    private const int INav = 517;

    public static void Write(TextWriter output, IEnumerable<Ephemeris> orbits)
    {
        output.Write(HeaderLine.Of($"     3.04           N: GNSS NAV DATA    M: MIXED", "RINEX VERSION / TYPE\n"));
        output.Write(HeaderLine.Of($"rtmultipath", "PGM / RUN BY / DATE\n"));
        output.Write(HeaderLine.Of($"", "END OF HEADER\n"));
        Append(output, orbits);
    }

    /// <summary>More records for a file that has its header.</summary>
    public static void Append(TextWriter output, IEnumerable<Ephemeris> orbits)
    {
        foreach (Ephemeris orbit in orbits)
        {
            GnssSystem system = orbit.Satellite.System;
            TimeSpan lagBehindGpsTime = system switch
            {
                GnssSystem.BeiDou => GpsTime.BeiDouLag,
                GnssSystem.Glonass => orbit.ReferenceTime.LeapOffset,
                _ => TimeSpan.Zero,
            };
            GpsTime time = orbit.ReferenceTime - lagBehindGpsTime;
            output.Write(FormattableString.Invariant($"{orbit.Satellite} {time.Calendar:yyyy MM dd HH mm ss}"));
            foreach ((int i, double value) in (
                    orbit is KeplerEphemeris kepler ? ValuesOf(kepler, time) : ValuesOf((StateEphemeris)orbit, time)).Index())
            {
                output.Write(i % 4 == 3 ? "\n    " : "");
                output.Write((value + 0.0).ToString("0.000000000000E+00", CultureInfo.InvariantCulture).PadLeft(19));
            }

            output.Write('\n');
        }
    }

    private static double[] ValuesOf(KeplerEphemeris o, GpsTime time)
    {
        double seconds = time.TimeOfWeek.TotalSeconds;
        int issue = (int)time.TimeOfWeek.TotalHours;
        GnssSystem system = o.Satellite.System;
        return
        [
            o.ClockBiasSeconds, o.ClockDrift, 0,
            issue, o.CrsMetres, o.MeanMotionDelta, o.MeanAnomaly,
            o.Cuc, o.Eccentricity, o.Cus, o.RootSemiMajorAxis,
            seconds, o.Cic, o.Node, o.Cis,
            o.Inclination, o.CrcMetres, o.Perigee, o.NodeRate,
            o.InclinationRate, system == GnssSystem.Galileo ? INav : 0, time.Week - (system == GnssSystem.BeiDou ? 1356 : 0), 0,
            2, o.IsUnhealthy ? 1 : 0, 0, system == GnssSystem.Gps ? issue : 0,
            seconds, 0,
        ];
    }

    private static double[] ValuesOf(StateEphemeris o, GpsTime time)
    {
        Ecef p = o.State.Position * 0.001;
        Ecef v = o.State.Velocity * 0.001;
        Ecef a = o.LunisolarAcceleration * 0.001;
        return
        [
            o.ClockBiasSeconds,
            o.ClockDrift,
            time.TimeOfWeek.TotalSeconds,
            p.X,
            v.X,
            a.X,
            o.IsUnhealthy ? 1 : 0,
            p.Y,
            v.Y,
            a.Y,
            o.GlonassChannel,
            p.Z,
            v.Z,
            a.Z,
            0,
        ];
    }
}
