using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>Reflectors and detail together on one grid, band by band, while they can still be changed.</summary>
internal sealed class Draft
{
    // Smaller values are left out of the file.
    private const float NegligibleMm = 0.1f;
    private const float MinGain = 0.01f;

    // With ten cells to a wave, interpolation loses 3 % of it.
    private const double CellsPerWave = 10;

    private readonly Dictionary<Band, (Raster Millimetres, float[] Variances)> _bands;

    /// <param name="reach">See <see cref="StationFit.Reach"/>.</param>
    public Draft(IEnumerable<Band> bands, RoofModel roof, float[] reach, IReadOnlyList<Detail> details)
    {
        double waveDegrees = double.RadiansToDegrees(Band.L1.WavelengthMetres() / (2 * roof.DeepestMetres));
        int up = Math.Clamp((int)Math.Log2(Math.Min(8, waveDegrees / CellsPerWave / 0.125)), 0, DetailScale.Coarsest);
        Grid = new DetailScale(
            details.Select(detail => detail.Scale.Across).Append(2).Min(),
            details.Select(detail => detail.Scale.Up).Append(up).Min(),
            1).Grid;
        _bands = bands.Order().ToDictionary(band => band, _ => (new Raster(Grid), new float[Grid.Cells]));
        BandSplit split = new([.. _bands.Keys], details.Select(detail => detail.Channel.Terms));
        (Band Band, float[] Values, float[] Variances, float Scale)[] columns =
            [.. _bands.Select(pair => (pair.Key, pair.Value.Millimetres.Values, pair.Value.Variances, (float)pair.Key.WavelengthOverL1()))];
        for (int cell = Grid.CellOf(new LookAngle(0, RangeModel.MaskDegrees - 1)); cell < Grid.Cells; cell++)
        {
            LookAngle look = Grid.Centre(cell);
            SectorPoint point = new(look);
            (float fade, float variance, float power) = (point.Read(reach), point.Read(roof.Variances), 0);
            split.Reset();
            for (int i = 0; i < details.Count; i++)
            {
                power = Math.Max(power, details[i].Power.At(look) / split.PriorOf(i));
                if (details[i].Gains.At(look) is > MinGain and float gain)
                {
                    split.Observe(i, details[i].Millimetres.At(look) / gain, gain);
                }
            }

            for (int i = 0; i < columns.Length; i++)
            {
                columns[i].Values[cell] = (fade * roof.At(point, columns[i].Band)) + split.MillimetresOf(i);
                columns[i].Variances[cell] = (variance * columns[i].Scale * columns[i].Scale) + (power * Math.Max(0, split.VarianceOf(i)));
            }
        }
    }

    public SkyGrid Grid { get; }

    public IReadOnlyCollection<Band> Bands => _bands.Keys;

    public Raster this[Band band] => _bands[band].Millimetres;

    public MultipathMap ToMap(MapHeader header)
    {
        MapBuilder map = new(Grid, [.. Bands]);
        (Band Band, float[] Values, float[] Variances, double Limit)[] columns =
        [
            .. _bands.Select(pair =>
                (pair.Key, pair.Value.Millimetres.Values, pair.Value.Variances, MapBuilder.LimitMm(pair.Key))),
        ];
        bool Matters(int cell) => columns.Any(column => Math.Abs(column.Values[cell]) >= NegligibleMm);
        foreach (int cell in Enumerable.Range(0, Grid.Cells).Where(Matters))
        {
            foreach ((Band band, float[] values, float[] variances, double limit) in columns)
            {
                map.Set(cell, band, Math.Clamp(values[cell], -limit, limit), Math.Sqrt(variances[cell]));
            }
        }

        return map.Build(header);
    }
}
