using System.Numerics;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Residuals;

/// <summary>Observed minus modelled, in metres, for one satellite at one epoch. Clocks and ambiguities are still in it.</summary>
internal struct Residual
{
    public double First;
    public double Second;

    /// <summary>See <see cref="Wavelengths.NarrowCode"/>.</summary>
    public double NarrowCode;
    public double IonosphereFreeCode;

    /// <summary>Toward the satellite, Earth-fixed.</summary>
    public Vector3 Direction;
    public float AzimuthDegrees;
    public float ElevationDegrees;
    public float SinElevation;

    /// <summary>What <see cref="IonosphereModel"/> expects along the path.</summary>
    public float SlantTecu;
    public short Epoch;

    /// <summary>Counts the satellite's flagged slips and changes of signal.</summary>
    public short Lock;
    public Satellite Satellite;
}

/// <summary>One station's day, ordered by epoch and then by satellite.</summary>
/// <param name="Position">Of the antenna's reference point, as modelled.</param>
internal sealed record StationResiduals(string Name, Ecef Position, Residual[] Residuals);
