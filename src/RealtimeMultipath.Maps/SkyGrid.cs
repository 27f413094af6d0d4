namespace RealtimeMultipath.Maps;

/// <summary>Evenly spaced cell centres along azimuth or elevation.</summary>
public readonly record struct GridAxis(double FirstDegrees, double StepDegrees, int Count)
{
    public double Centre(int index) => FirstDegrees + (index * StepDegrees);

    internal int IndexOf(double degrees) => (int)Math.Floor(((degrees - FirstDegrees) / StepDegrees) + 0.5);
}

/// <summary>Cells that cover the sky, numbered ring by ring from the lowest.</summary>
public sealed record SkyGrid(GridAxis Azimuth, GridAxis Elevation)
{
    public int Cells => Azimuth.Count * Elevation.Count;

    /// <summary>The usual grid: cell edges at north and at the horizon.</summary>
    public static SkyGrid Regular(double azimuthStepDegrees, double elevationStepDegrees) => new(
        new GridAxis(azimuthStepDegrees / 2, azimuthStepDegrees, (int)Math.Round(360 / azimuthStepDegrees)),
        new GridAxis(elevationStepDegrees / 2, elevationStepDegrees, (int)Math.Round(90 / elevationStepDegrees)));

    /// <summary>The cell that holds a direction; the nearest ring for one below or above the grid.</summary>
    public int CellOf(LookAngle look) =>
        (Math.Clamp(Elevation.IndexOf(look.ElevationDegrees), 0, Elevation.Count - 1) * Azimuth.Count)
        + ((Azimuth.IndexOf(look.AzimuthDegrees) + Azimuth.Count) % Azimuth.Count);

    public LookAngle Centre(int cell) => new(Azimuth.Centre(cell % Azimuth.Count), Elevation.Centre(cell / Azimuth.Count));
}
