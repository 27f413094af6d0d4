namespace RealtimeMultipath.Calibration.Reading;

/// <summary>What a file says about its station.</summary>
/// <param name="Position">The marker's, as stated.</param>
/// <param name="Eccentricity">From the marker to the antenna, in metres.</param>
internal readonly record struct Setup(Ecef? Position, (double Up, double East, double North) Eccentricity, string? Antenna)
{
    public string? AntennaSerial { get; init; }

    /// <summary>Where the antenna's north mark points.</summary>
    public double AzimuthDegrees { get; init; }

    /// <summary>A bit for each system whose phases are already free of the antenna's variations.</summary>
    public int VariationsRemoved { get; init; }

    /// <summary>A direction as the antenna's calibration counts it.</summary>
    public LookAngle FromNorthMark(LookAngle look) =>
        AzimuthDegrees == 0 ? look : new LookAngle((look.AzimuthDegrees - AzimuthDegrees + 360) % 360, look.ElevationDegrees);

    public Ecef? AntennaOver(Ecef? marker) =>
        marker is { } at ? at + new Horizon(at).ToEcef(Eccentricity.East, Eccentricity.North, Eccentricity.Up) : null;
}
