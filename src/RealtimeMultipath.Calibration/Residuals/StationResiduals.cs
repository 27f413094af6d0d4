using System.Numerics;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Residuals;

/// <summary>One satellite as one station sees it at one epoch.</summary>
internal struct Sighting
{
    /// <summary>As modelled: geometry, the satellite's clock and a standard troposphere.</summary>
    public double RangeMetres;

    /// <summary>Toward the satellite, Earth-fixed.</summary>
    public Vector3 Direction;
    public float AzimuthDegrees;
    public float ElevationDegrees;
    public float SinElevation;

    /// <summary>What the large-scale ionosphere puts along the path, once that is fitted.</summary>
    public float SlantTecu;
    public int Second;

    /// <summary>In the station's <see cref="StationDay"/>.</summary>
    public int Row;
    public Satellite Satellite;

    public readonly int Epoch => Second / Day.IntervalSeconds;

    public readonly LookAngle Look => new(AzimuthDegrees, ElevationDegrees);
}

/// <summary>One station's day, modelled at one position. Clocks and ambiguities are still in its residuals.</summary>
/// <param name="Position">Of the antenna's reference point, as modelled.</param>
/// <param name="Sightings">On half minutes and above the mask, ordered by epoch and then by satellite.</param>
internal sealed record StationResiduals(RangeModel Model, Ecef Position, Sighting[] Sightings)
{
    public string Name => Model.Observed.Name;

    public PhaseCounts Counts => Model.Observed.Counts;
}
