using RealtimeMultipath.Calibration.Collocation.Covariance;
using RealtimeMultipath.Calibration.Collocation.Estimation;
using RealtimeMultipath.Calibration.Collocation.Grid;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Tests.Calibration;

public class GridTests
{
    [Theory]
    [InlineData(0.25f, 0.2, 0.1)]
    [InlineData(1, 0.5, 0.5)]
    [InlineData(4, 2, 2)]
    [Trait("Speed", "Slow")]
    public void The_grid_is_as_fine_as_the_diffuse_field_needs(float scaleDegrees, double azimuthStep, double elevationStep)
    {
        Scale scale = new(scaleDegrees, scaleDegrees);
        Pass[] passes = TestPasses.Of(TestPasses.L1, 30, 300, TestPasses.Field(scale, 3), noiseMm: 1).WithWhiteFilters(1);
        DiffuseCovariance covariance = new([(scale, 9)], [.. Enumerable.Repeat(1f, SkyCells.Count)], [.. Bands.All.Select(_ => 1.0)], 0);

        SkyGrid grid = MapGrid.Choose(new StationModel([], DiffuseFit.Run(passes, covariance, [[Band.L1]], null), [TestPasses.L1]), passes);

        Assert.InRange(grid.Azimuth.StepDegrees, 0.75 * azimuthStep, azimuthStep);
        Assert.InRange(grid.Elevation.StepDegrees, 0.5 * elevationStep, elevationStep);
    }

    // Between samples of a wave, chords keep sinc²(step / period) of it: 91 % at six cells a period.
    [Fact]
    public void Sharpening_puts_back_what_interpolation_takes_from_a_wave()
    {
        static float Wave(double elevationDegrees) => (float)(10 * double.SinPi(elevationDegrees / 3));
        var grid = SkyGrid.Regular(30, 1);
        MapBuilder builder = new(grid, [Band.L1]);
        foreach ((int cell, PerBand<float> mm) in MapGrid.Sharpened(grid, 0, point => OnBands((Band.L1, Wave(point.ElevationDegrees)))))
        {
            builder.Set(cell, Band.L1, mm[(int)Band.L1]);
        }

        MultipathMap map = builder.Build(new());
        double[] elevations = [.. Enumerable.Range(0, 600).Select(step => 12 + (0.1 * step))];
        double kept =
            elevations.Sum(up => Wave(up) * map.MillimetresAt(new LookAngle(100, up), Band.L1)) / elevations.Sum(up => Wave(up) * Wave(up));
        Assert.InRange(kept, 0.98, 1.01);
    }
}
