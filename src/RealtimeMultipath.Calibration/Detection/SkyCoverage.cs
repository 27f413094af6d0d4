using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration;

/// <summary>How often satellites were seen in each square degree of a sky.</summary>
public sealed class SkyCoverage
{
    private static readonly SkyGrid Grid = SkyGrid.Regular(1, 1);

    private readonly int[] _samples = new int[Grid.Cells];

    /// <summary>The fraction of cells between 10° and 50° of elevation that were crossed, as the paper counts it.</summary>
    public double Share =>
        Enumerable.Range(0, Grid.Cells)
            .Where(cell => Grid.Centre(cell).ElevationDegrees is > 10 and < 50)
            .Average(cell => Math.Sign(_samples[cell]));

    internal int SamplesAt(LookAngle look) => _samples[Grid.CellOf(look)];

    internal void Add(LookAngle look) => _samples[Grid.CellOf(look)]++;
}
