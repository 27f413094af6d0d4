using System.Globalization;
using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RealtimeMultipath.Maps;

/// <summary>Keeps the rows of a map file until the last has shown the grid, and then puts them into their cells.</summary>
/// <param name="withEvidence">Keep sigmas, sample counts, and which cells are present.</param>
internal sealed class MapRows(string fileName, Band[] bands, bool withEvidence) : IDisposable
{
    public const long MaxValues = 64 << 20;

    private const int NoSamples = -2;

    private readonly AxisCentres _azimuths = new();
    private readonly AxisCentres _elevations = new();
    private readonly ScratchList<Row> _rows = new();
    private readonly ScratchList<short> _counts = new();
    private readonly ScratchList<float> _sigmas = new();
    private bool _hasSigmas;
    private bool _hasSamples;

    public int Count => _rows.Count;

    public static string Show(double value) => value.ToString("0.####", CultureInfo.InvariantCulture);

    // A grid of very few rings or sectors is mostly the padding of its tiles.
    public static bool IsWithinLimit(SkyGrid grid, int bands) =>
        (double)grid.Azimuth.Count * grid.Elevation.Count * bands is > 0 and <= MaxValues
        && (grid.Azimuth.Count + 15.0) * (grid.Elevation.Count + 7.0) * bands < int.MaxValue
        && new Tiling(grid, bands).Length <= 2 * MaxValues;

    /// <param name="values">A value and a sigma for each band. NaN stands for a missing sigma.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int line, double azimuth, double elevation, Span<float> values, int? samples)
    {
        Span<short> counts = _counts.Add(bands.Length);
        Span<float> sigmas = _sigmas.Add(withEvidence ? bands.Length : 0);
        for (int i = 0; i < counts.Length; i++)
        {
            counts[i] = (short)double.ConvertToIntegerNative<int>(Math.Round((double)values[2 * i] * MultipathMap.CountsPerMillimetre));
        }

        for (int i = 0; i < sigmas.Length; i++)
        {
            sigmas[i] = values[(2 * i) + 1];
            _hasSigmas |= !float.IsNaN(sigmas[i]);
        }

        // A row may stand twice if it says the same, and a negative zero says the same as zero.
        foreach (ref float value in values)
        {
            value += 0f;
        }

        _hasSamples |= withEvidence && samples is not null;
        _rows.Add(1)[0] = new Row(
            XxHash3.HashToUInt64(MemoryMarshal.AsBytes(values)),
            line,
            _azimuths.Add((azimuth + 360) % 360),
            _elevations.Add(elevation),
            samples is { } count ? Math.Max(-1, count) : NoSamples);
    }

    /// <param name="header">Asked for once the rows are known to be good.</param>
    /// <param name="allocate">Gives so many zeros.</param>
    public MultipathMap Build((double Azimuth, double Elevation)? stated, Func<MapHeader> header, Func<int, MapValues> allocate)
    {
        var grid = new SkyGrid(GridFit.Azimuth(_azimuths, stated?.Azimuth), GridFit.Elevation(_elevations, stated?.Elevation));
        if (!IsWithinLimit(grid, bands.Length))
        {
            throw new InputException(
                $"{fileName}: a grid of {StepsOf(grid)} is too fine (the limit is {MaxValues} values). "
                + "State the grid in a '# grid_deg:' line.");
        }

        MapValues values = allocate(new Tiling(grid, bands.Length).Length);
        float[]? sigmas = _hasSigmas ? new float[grid.Cells * bands.Length] : null;
        int[]? samples = _hasSamples ? new int[grid.Cells] : null;
        bool[]? present = withEvidence ? new bool[grid.Cells] : null;
        sigmas.AsSpan().Fill(float.NaN);
        samples.AsSpan().Fill(-1);
        Fill(grid, values.Counts, sigmas, samples, present);
        return new MultipathMap(header(), grid, bands, values, sigmas, samples, present);
    }

    public void Dispose()
    {
        _rows.Dispose();
        _counts.Dispose();
        _sigmas.Dispose();
    }

    private static string StepsOf(SkyGrid grid) => $"{Show(grid.Azimuth.StepDegrees)}° x {Show(grid.Elevation.StepDegrees)}°";

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fill(SkyGrid grid, Span<short> counts, float[]? sigmas, int[]? samples, bool[]? present)
    {
        int width = bands.Length;
        Tiling tiling = new(grid, bands.Length);
        int?[] sectors =
            [.. _azimuths.Degrees.Select(centre => (GridFit.IndexOf(grid.Azimuth, centre) + grid.Azimuth.Count) % grid.Azimuth.Count)];
        int?[] rings = [.. _elevations.Degrees.Select(centre => GridFit.IndexOf(grid.Elevation, centre))];

        // For each cell, its first row, counted from 1.
        using ScratchList<int> list = new();
        Span<int> taken = list.Add(grid.Cells);
        ReadOnlySpan<Row> rows = _rows.Items;
        for (int index = 0; index < rows.Length; index++)
        {
            Row row = rows[index];
            if (sectors[row.Azimuth] is not { } sector || rings[row.Elevation] is not { } ring || ring >= grid.Elevation.Count)
            {
                throw InputException.At(
                    fileName,
                    row.Line,
                    $"azimuth {Show(_azimuths[row.Azimuth])}, elevation {Show(_elevations[row.Elevation])} is not a cell centre of the "
                        + $"{StepsOf(grid)} grid. Mend the row, or state the grid in a '# grid_deg:' line.");
            }

            int cell = (ring * grid.Azimuth.Count) + sector;
            if (taken[cell] == 0)
            {
                taken[cell] = index + 1;
            }

            Row first = rows[taken[cell] - 1];
            if (first.Hash != row.Hash)
            {
                throw InputException.At(
                    fileName, row.Line, $"this cell already has other values, on line {first.Line}. Remove one of the rows.");
            }

            _counts.Items.Slice(index * width, width).CopyTo(counts[(tiling.OfSector(sector) + tiling.OfRing(ring))..]);
            present?[cell] = true;
            samples?[cell] = row.Samples == NoSamples ? samples[cell] : row.Samples;
            if (sigmas is not null)
            {
                _sigmas.Items.Slice(index * width, width).CopyTo(sigmas.AsSpan(cell * width));
            }
        }
    }

    /// <param name="Hash">Of its values and sigmas.</param>
    /// <param name="Azimuth">A place among the centres, as is the elevation.</param>
    private readonly record struct Row(ulong Hash, int Line, int Azimuth, int Elevation, int Samples);
}
