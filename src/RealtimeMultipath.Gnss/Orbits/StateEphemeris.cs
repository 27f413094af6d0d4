namespace RealtimeMultipath.Gnss.Orbits;

/// <summary>The orbit of a GLONASS or SBAS satellite: one state, carried to other times by integration.</summary>
public sealed record StateEphemeris : Ephemeris
{
    private const double Gm = 3.9860044e14;
    private const double OblatenessFactor = 1.5 * 1.0826257e-3 * 6_378_136.0 * 6_378_136.0;
    private const double EarthRate = 7.292115e-5;
    private const double MaxStepSeconds = 180;

    // The broadcast pull of Sun and Moon turns with the orbit. Held constant for longer, it does more harm than good.
    private const double LunisolarSeconds = 7200;

    public required StateVector State { get; init; }

    /// <summary>The pull of Sun and Moon, in m/s².</summary>
    public Ecef LunisolarAcceleration { get; init; }

    public int GlonassChannel { get; init; }

    public override Ecef PositionAt(GpsTime time) => StateAt(time).Position;

    public override StateVector StateAt(GpsTime time)
    {
        double seconds = (time - ReferenceTime).TotalSeconds;
        double pulled = Math.Clamp(seconds, -LunisolarSeconds, LunisolarSeconds);
        return Integrate(Integrate(State, pulled, LunisolarAcceleration), seconds - pulled, default);
    }

    // Classical Runge-Kutta.
    private static StateVector Integrate(StateVector state, double seconds, Ecef pull)
    {
        int steps = (int)Math.Ceiling(Math.Abs(seconds) / MaxStepSeconds);
        (Ecef position, Ecef velocity) = state;
        for (int i = 0; i < steps; i++)
        {
            double h = seconds / steps;
            Ecef a1 = Acceleration(position, velocity) + pull;
            Ecef v2 = velocity + (a1 * (h / 2));
            Ecef a2 = Acceleration(position + (velocity * (h / 2)), v2) + pull;
            Ecef v3 = velocity + (a2 * (h / 2));
            Ecef a3 = Acceleration(position + (v2 * (h / 2)), v3) + pull;
            Ecef v4 = velocity + (a3 * h);
            Ecef a4 = Acceleration(position + (v3 * h), v4) + pull;
            position += (velocity + ((v2 + v3) * 2) + v4) * (h / 6);
            velocity += (a1 + ((a2 + a3) * 2) + a4) * (h / 6);
        }

        return new StateVector(position, velocity);
    }

    private static Ecef Acceleration(Ecef position, Ecef velocity)
    {
        double radiusSquared = position.Dot(position);
        double central = -Gm / (radiusSquared * Math.Sqrt(radiusSquared));
        double oblate = central * OblatenessFactor / radiusSquared;
        Ecef gravity = (position * (central + (oblate * (1 - (5 * position.Z * position.Z / radiusSquared)))))
            + new Ecef(0, 0, 2 * oblate * position.Z);
        Ecef centrifugal = new Ecef(position.X, position.Y, 0) * (EarthRate * EarthRate);
        Ecef coriolis = new Ecef(velocity.Y, -velocity.X, 0) * (2 * EarthRate);
        return gravity + centrifugal + coriolis;
    }
}
