using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Tests.Maps;

/// <summary>Lookups among a track layer's points, against the plain sum over all of them.</summary>
public class TrackLayerTests
{
    private static readonly SignalName Signal = new(GnssSystem.Gps, Band.L2, 'L');

    [Theory]
    [InlineData(120, 35)]
    [InlineData(0.05, 20)]
    [InlineData(359.9, 60)]
    [InlineData(200, 0.1)]
    public void The_points_around_a_direction_count_by_a_Gaussian_of_their_distance(double azimuth, double elevation)
    {
        const double WidthDegrees = 0.2;
        Random random = new(5);
        (ushort Azimuth, ushort Elevation)[] points =
        [
            .. Enumerable.Range(0, 400)
                .Select(_ => (
                    Azimuth: (ushort)(int)((azimuth + (4 * (random.NextDouble() - 0.5)) + 360) / 360 * 65536),
                    Elevation: (ushort)(Math.Abs(elevation + (2 * (random.NextDouble() - 0.5))) / 90 * 65536)))
                .OrderBy(point => TrackLayer.SortKey(point.Azimuth, point.Elevation)),
        ];
        TrackColumn column = new(Signal, [.. points.Select(_ => (byte)12)], [], [], [.. points.Select(_ => (short)150)]);
        TrackLayer layer = new(
            GnssSystem.Gps,
            (float)WidthDegrees,
            [.. points.Select(one => one.Azimuth)],
            [.. points.Select(one => one.Elevation)],
            [column]);
        LookAngle look = new(azimuth, elevation);
        var sums = new TrackSums[1];

        layer.SumAround(look, sums);

        double expected = Enumerable.Range(0, points.Length)
            .Select(point => double.RadiansToDegrees((layer.DirectionOf(point).ToVector3() - look.ToVector3()).Length()) / WidthDegrees)
            .Where(widths => widths <= 3)
            .Sum(widths => Math.Exp(-widths * widths / 2));
        Assert.InRange(sums[0].Weight / expected, 0.99, 1.01);
        Assert.Equal(1.5, sums[0].CodeMetres / sums[0].Weight, 3);
    }

    [Theory]
    [InlineData('L', 0)]
    [InlineData('X', 0)]
    [InlineData('W', -1)]
    public void A_code_layer_serves_the_same_modulation_under_another_name_and_no_other(char attribute, int column)
    {
        TrackLayer layer = new(GnssSystem.Gps, 0.06f, [0], [0], [new TrackColumn(Signal, [1], [], [], [1])]);

        Assert.Equal(column, layer.ColumnOf(Signal with { Attribute = attribute }));
    }
}
