namespace RealtimeMultipath.Gnss.Orbits;

/// <summary>The orbit of a GPS, Galileo, BeiDou, QZSS or NavIC satellite. Angles are radians, and rates are per second.</summary>
public sealed record KeplerEphemeris : Ephemeris
{
    public required double RootSemiMajorAxis { get; init; }

    public double Eccentricity { get; init; }

    public double Inclination { get; init; }

    public double InclinationRate { get; init; }

    /// <summary>The longitude of the ascending node at the start of the system's week.</summary>
    public double Node { get; init; }

    public double NodeRate { get; init; }

    public double Perigee { get; init; }

    public double MeanAnomaly { get; init; }

    public double MeanMotionDelta { get; init; }

    public double Cuc { get; init; }

    public double Cus { get; init; }

    public double Cic { get; init; }

    public double Cis { get; init; }

    public double CrcMetres { get; init; }

    public double CrsMetres { get; init; }

    /// <summary>The corrected mean motion, in radians per second.</summary>
    public double MeanMotion =>
        (Math.Sqrt(Satellite.System is GnssSystem.BeiDou or GnssSystem.Galileo ? 3.986004418e14 : 3.986005e14)
            / (RootSemiMajorAxis * RootSemiMajorAxis * RootSemiMajorAxis)) + MeanMotionDelta;

    public override bool IsPlausible() => Eccentricity is >= 0 and < 0.3 && base.IsPlausible();

    public override Ecef PositionAt(GpsTime time)
    {
        bool beiDou = Satellite.System == GnssSystem.BeiDou;
        double earthRate = Physics.EarthRadiansPerSecondOf(Satellite.System);
        double age = (time - ReferenceTime).TotalSeconds;

        double axis = RootSemiMajorAxis * RootSemiMajorAxis;
        (double sinE, double cosE) = Math.SinCos(EccentricAnomaly(MeanAnomaly + (MeanMotion * age)));
        double latitude = Perigee + Math.Atan2(Math.Sqrt(1 - (Eccentricity * Eccentricity)) * sinE, cosE - Eccentricity);
        (double sin2, double cos2) = Math.SinCos(2 * latitude);
        double radius = (axis * (1 - (Eccentricity * cosE))) + (CrsMetres * sin2) + (CrcMetres * cos2);
        (double sinU, double cosU) = Math.SinCos(latitude + (Cus * sin2) + (Cuc * cos2));
        (double sinI, double cosI) = Math.SinCos(Inclination + (InclinationRate * age) + (Cis * sin2) + (Cic * cos2));

        double weekSeconds = (beiDou ? ReferenceTime - GpsTime.BeiDouLag : ReferenceTime).TimeOfWeek.TotalSeconds;
        Ecef position = (new Ecef(cosU, sinU * cosI, sinU * sinI) * radius)
            .InFrameTurnedBy((earthRate * weekSeconds) - Node - (NodeRate * age));

        // BeiDou describes its geostationary orbits in a frame tilted by 5°. Inclination, unlike the PRN, always tells them.
        if (beiDou && Inclination < double.DegreesToRadians(10))
        {
            (double sin, double cos) = Math.SinCos(double.DegreesToRadians(-5));
            position = new Ecef(position.X, (position.Y * cos) + (position.Z * sin), (position.Z * cos) - (position.Y * sin));
        }

        return position.InFrameTurnedBy(earthRate * age);
    }

    private double EccentricAnomaly(double mean)
    {
        double anomaly = mean;
        double step = 1;
        for (int i = 0; i < 12 && Math.Abs(step) > 1e-12; i++)
        {
            (double sin, double cos) = Math.SinCos(anomaly);
            step = (anomaly - (Eccentricity * sin) - mean) / (1 - (Eccentricity * cos));
            anomaly -= step;
        }

        return anomaly;
    }
}
