namespace RealtimeMultipath.Calibration.Residuals;

/// <summary>An antenna's reference point, with its zenith delay.</summary>
internal readonly record struct Viewpoint(Horizon Horizon, double ZenithMetres)
{
    public Viewpoint(Ecef position)
        : this(new Horizon(position), Troposphere.ZenithMetres(Geodetic.From(position)))
    {
    }

    /// <summary>For a helper that moves, where it is in each of its <see cref="RangeModel.Occupations"/>.</summary>
    public Viewpoint[]? OfOccupations { get; init; }

    /// <summary>The path of a signal: its length in the turning frame of the Earth, with a standard troposphere.</summary>
    /// <param name="sentSeconds">The moment of sending, less that of the satellite's position.</param>
    public (double Metres, LookAngle Look, Ecef Direction, double SinElevation) PathFrom(Ecef position, Ecef velocity, double sentSeconds)
    {
        Ecef sender = (position + (velocity * sentSeconds)).AsReceivedAt(Horizon.Position);
        double range = sender.DistanceTo(Horizon.Position);
        LookAngle look = Horizon.LookAt(sender);
        double sin = Math.Sin(double.DegreesToRadians(look.ElevationDegrees));
        return (range + (ZenithMetres * Troposphere.Mapping(sin)), look, (sender - Horizon.Position) * (1 / range), sin);
    }
}
