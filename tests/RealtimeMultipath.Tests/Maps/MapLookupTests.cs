using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Tests.Maps;

public class MapLookupTests
{
    private const string Rows = "azimuth_deg,elevation_deg,L1_mm\n0.5,10.5,8\n359.5,10.5,4\n0.5,11.5,16\n100.5,0.5,10\n100.5,89.5,6\n";

    [Theory]
    [InlineData("bilinear", 0.5, 10.5, 8)]
    [InlineData("bilinear", 0, 10.5, 6)]
    [InlineData("bilinear", 360, 10.5, 6)]
    [InlineData("bilinear", 359.75, 10.5, 5)]
    [InlineData("bilinear", 0, 11, (8 + 4 + 16 + 0) / 4.0)]
    [InlineData("bilinear", 1.25, 10.5, 2)]
    [InlineData("bilinear", 1.5, 10.5, 0)]
    [InlineData("bilinear", 100.5, 0, 5)]
    [InlineData("bilinear", 100.5, -3, 0)]
    [InlineData("bilinear", 100.5, 90, 6)]
    [InlineData("cell", 0.01, 10.99, 8)]
    [InlineData("cell", 359.99, 10.01, 4)]
    [InlineData("cell", 0.99, 11.01, 16)]
    [InlineData("cell", 1.01, 10.5, 0)]
    [InlineData("cell", 100.5, -0.01, 0)]
    [InlineData("cell", 100.5, 90, 6)]
    public void Lookup_wraps_in_azimuth_and_takes_missing_cells_as_zero(string lookup, double azimuth, double elevation, double expected)
    {
        MultipathMap map = ParseMap($"# grid_deg: 1 1\n# lookup: {lookup}\n{Rows}");

        Assert.Equal(expected, map.MillimetresAt(new LookAngle(azimuth, elevation), Band.L1), 1e-5);
        Assert.Equal(0, map.MillimetresAt(new LookAngle(azimuth, elevation), Band.L2));
    }

    [Theory]
    [InlineData("5 15 25 35 45 205", "1 3 5 7 9", 10, 2)]
    [InlineData("0 10 20 30 40", "0 5 10 15 20", 10, 5)]
    [InlineData("270.5", "15.5", 1, 1)]
    [InlineData("180", "45", 360, 90)]
    [InlineData("90 270", "22.5 67.5", 180, 45)]
    [InlineData("0.5 10.5 200.5", "15.5 17.5", 1, 1)]
    [InlineData("265 275", "5.5 10.5 15.5 20.5 25.5", 10, 5)]
    [InlineData("0.167 0.5 0.833 1.167 1.5 1.833 2.167", "10.125 10.375 10.625 10.875", 1.0 / 3, 0.25)]
    public void Without_a_stated_grid_it_follows_from_the_rows(string azimuths, string elevations, double azimuthStep, double elevationStep)
    {
        string[] cells = [.. azimuths.Split(' ').SelectMany(_ => elevations.Split(' '), (azimuth, elevation) => $"{azimuth},{elevation}")];
        MultipathMap map = ParseMap("azimuth_deg,elevation_deg,L1_mm\n" + string.Concat(cells.Select(cell => $"{cell},10\n")));

        Assert.Equal(azimuthStep, map.Grid.Azimuth.StepDegrees, 1e-9);
        Assert.Equal(elevationStep, map.Grid.Elevation.StepDegrees, 1e-9);
        Assert.All(
            cells.Select(cell => cell.Split(',').Select(Rtklib.Number).ToArray()),
            cell => Assert.Equal(10, map.MillimetresAt(new LookAngle(cell[0], cell[1]), Band.L1), 0.02));
    }
}
