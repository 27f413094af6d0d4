namespace RealtimeMultipath.Maps;

/// <summary>Fills a map cell by cell. Cells that are never set stay missing.</summary>
public sealed class MapBuilder(SkyGrid grid, IReadOnlyList<Band> bands)
{
    private readonly Band[] _bands = [.. bands.Distinct().Order()];
    private readonly short[] _counts = new short[grid.Cells * bands.Distinct().Count()];
    private readonly bool[] _present = new bool[grid.Cells];
    private float[]? _sigmas;
    private int[]? _samples;

    /// <summary>A quarter wavelength: the most that a reflection weaker than the direct signal can shift a phase.</summary>
    public static double LimitMm(Band band) => band.WavelengthMetres(glonassChannel: -7) * 1000 / 4;

    public void Set(int cell, Band band, double millimetres, double? sigmaMm = null)
    {
        int column = Array.IndexOf(_bands, band);
        ArgumentOutOfRangeException.ThrowIfNegative(column, nameof(band));
        if (!(Math.Abs(millimetres) <= LimitMm(band)))
        {
            throw new ArgumentOutOfRangeException(nameof(millimetres), millimetres, "Multipath cannot exceed a quarter wavelength.");
        }

        _present[cell] = true;
        _counts[(cell * _bands.Length) + column] = (short)Math.Round(millimetres * MultipathMap.CountsPerMillimetre);
        if (sigmaMm is { } sigma)
        {
            _sigmas ??= [.. Enumerable.Repeat(float.NaN, _counts.Length)];
            _sigmas[(cell * _bands.Length) + column] = (float)sigma;
        }
    }

    public void SetSamples(int cell, int samples)
    {
        _samples ??= [.. Enumerable.Repeat(-1, grid.Cells)];
        _samples[cell] = samples;
    }

    public MultipathMap Build(MapHeader header)
    {
        Tiling tiling = new(grid, _bands.Length);
        var values = MapValues.OnHeap(tiling.Length);
        for (int cell = 0; cell < _present.Length; cell++)
        {
            _counts.AsSpan(cell * _bands.Length, _bands.Length).CopyTo(values.Counts[tiling.OfCell(cell)..]);
        }

        return new(header, grid, _bands, values, (float[]?)_sigmas?.Clone(), (int[]?)_samples?.Clone(), [.. _present]);
    }
}
