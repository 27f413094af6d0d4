using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Simulation.Signals;

/// <summary>Made-up satellites on evenly spaced circular orbits, with the height and inclination of the real system.</summary>
/// <param name="SignalIds">The MSM signals that they send, in rising order.</param>
internal sealed record Constellation(
    GnssSystem System,
    int Planes,
    int PerPlane,
    double RootSemiMajorAxis,
    double InclinationDegrees,
    int[] SignalIds)
{
    public static readonly Constellation[] All =
    [
        new(GnssSystem.Gps, 6, 5, 5153.75, 55, [2, 10, 23]),
        new(GnssSystem.Galileo, 3, 8, 5440.625, 56, [2, 15, 23]),
        new(GnssSystem.BeiDou, 3, 8, 5282.625, 55, [2, 8]),
    ];

    // BeiDou's first numbers are geostationary, and rovers treat them so.
    private int FirstNumber => System == GnssSystem.BeiDou ? 19 : 1;

    public IEnumerable<Satellite> Satellites =>
        Enumerable.Range(FirstNumber, Planes * PerPlane).Select(number => new Satellite(System, (byte)number));

    public IEnumerable<Band> Bands => SignalIds.Select(id => MsmSignals.BandOf(System, id)!.Value);

    public static Constellation Of(GnssSystem system) => All.First(constellation => constellation.System == system);

    /// <summary>The ephemeris of the hour that has begun. Successive ones describe the same circle.</summary>
    public KeplerEphemeris EphemerisAt(Satellite satellite, GpsTime time)
    {
        TimeSpan lag = System == GnssSystem.BeiDou ? GpsTime.BeiDouLag : default;
        GpsTime hour = new((time - lag).Ticks / TimeSpan.TicksPerHour * TimeSpan.TicksPerHour);
        double seconds = hour.Ticks / (double)TimeSpan.TicksPerSecond;
        double gm = System == GnssSystem.Gps ? 3.986005e14 : 3.986004418e14;
        double earthRate = Physics.EarthRadiansPerSecondOf(System);
        (int plane, int slot) = Math.DivRem(satellite.Number - FirstNumber, PerPlane);
        return new KeplerEphemeris
        {
            Satellite = satellite,
            ReferenceTime = hour + lag,
            RootSemiMajorAxis = RootSemiMajorAxis,
            Inclination = double.DegreesToRadians(InclinationDegrees),
            Node = Math.IEEERemainder(
                (int)System + (Math.Tau * plane / Planes) - (earthRate * (seconds - hour.TimeOfWeek.TotalSeconds)),
                Math.Tau),
            MeanAnomaly = Math.IEEERemainder(
                (Math.Tau * (slot + ((double)plane / Planes)) / PerPlane) + (Math.Sqrt(gm) / Math.Pow(RootSemiMajorAxis, 3) * seconds),
                Math.Tau),
        };
    }
}
