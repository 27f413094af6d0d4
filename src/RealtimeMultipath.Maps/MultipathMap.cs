using System.Runtime.CompilerServices;

namespace RealtimeMultipath.Maps;

/// <summary>A direction resolved to four cells and their weights, once for all of a satellite's bands.</summary>
public readonly record struct MapPoint(
    int Offset0,
    int Offset1,
    int Offset2,
    int Offset3,
    float Weight0,
    float Weight1,
    float Weight2,
    float Weight3);

/// <summary>
/// The multipath contained in one antenna's carrier phase, in millimetres of range, by direction and band.
/// Immutable, so one instance serves any thread. Made by <see cref="MapBuilder"/>.
/// </summary>
public sealed unsafe class MultipathMap
{
    /// <summary>Values are kept as 16-bit counts, which hold a quarter of the longest wavelength, and a file's 0.01 mm exactly.</summary>
    internal const float CountsPerMillimetre = 500;

    // The address and length of Values, kept here to save each lookup a step. A missing cell holds zeros.
    private readonly short* _counts;
    private readonly int _length;
    private readonly Tiling _tiling;
    private readonly SkyPart _without;
    private readonly float[]? _sigmas;
    private readonly int[]? _samples;
    private readonly bool[]? _present;
    private readonly int[] _columns;
    private readonly int _bandCount;
    private readonly GridAxis _azimuth;
    private readonly GridAxis _elevation;
    private readonly (double Azimuth, double Elevation) _cellsPerDegree;
    private readonly bool _isByCell;

    internal MultipathMap(
        MapHeader header,
        SkyGrid grid,
        Band[] bands,
        MapValues values,
        float[]? sigmas,
        int[]? samples,
        bool[]? present,
        SkyPart without = default)
    {
        Header = header;
        Grid = grid;
        Bands = bands;
        Values = values;
        _counts = values.First;
        _length = values.Length;
        _tiling = new Tiling(grid, bands.Length);
        _without = without;
        _sigmas = sigmas;
        _samples = samples;
        _present = present;
        _azimuth = grid.Azimuth;
        _elevation = grid.Elevation;
        _bandCount = bands.Length;
        _cellsPerDegree = (1 / _azimuth.StepDegrees, 1 / _elevation.StepDegrees);
        _isByCell = header.Lookup == MapLookup.Cell;
        _columns = [.. Gnss.Bands.All.Select(band => Array.IndexOf(bands, band))];
    }

    public MapHeader Header { get; }

    public SkyGrid Grid { get; }

    public IReadOnlyList<Band> Bands { get; }

    internal MapValues Values { get; }

    internal bool HasSigmas => _sigmas is not null;

    internal bool HasSamples => _samples is not null;

    /// <summary>A map with every cell filled from a function that returns millimetres.</summary>
    public static MultipathMap Sample(MapHeader header, SkyGrid grid, IReadOnlyList<Band> bands, Func<LookAngle, Band, double> millimetres)
    {
        var builder = new MapBuilder(grid, bands);
        for (int cell = 0; cell < grid.Cells; cell++)
        {
            foreach (Band band in bands)
            {
                builder.Set(cell, band, millimetres(grid.Centre(cell), band));
            }
        }

        return builder.Build(header);
    }

    /// <summary>The same corrections in a third of the memory: no sigmas, no sample counts, and missing cells as zeros.</summary>
    public MultipathMap WithoutEvidence() => new(Header, Grid, [.. Bands], Values, null, null, null, _without);

    public MultipathMap With(SignalPattern? pattern) =>
        new(Header with { Pattern = pattern }, Grid, [.. Bands], Values, _sigmas, _samples, _present, _without);

    /// <summary>With zeros in the cells whose centres lie in that part, and otherwise as <see cref="WithoutEvidence"/>.</summary>
    /// <returns>This very map if the part is empty.</returns>
    public MultipathMap Without(SkyPart part) =>
        part.IsEmpty ? this : new MultipathMap(Header, Grid, [.. Bands], Values, null, null, null, _without.With(part));

    public bool Has(Band band) => _columns[(int)band] >= 0;

    /// <summary>Zero for a band that the map lacks.</summary>
    public double MillimetresAt(LookAngle direction, Band band) => Has(band) ? MillimetresAt(Locate(direction), band) : 0;

    /// <param name="band">One that the map <see cref="Has"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float MillimetresAt(in MapPoint point, Band band)
    {
        ReadOnlySpan<short> values = new(_counts, _length);
        int column = _columns[(int)band];
        float millimetres = ((values[point.Offset0 + column] * point.Weight0) + (values[point.Offset1 + column] * point.Weight1)
            + (values[point.Offset2 + column] * point.Weight2) + (values[point.Offset3 + column] * point.Weight3))
            / CountsPerMillimetre;

        // The pointer does not keep the values' memory alive, so the map must live until they have been read.
        GC.KeepAlive(this);
        return millimetres;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public MapPoint Locate(LookAngle direction)
    {
        double x = (direction.AzimuthDegrees - _azimuth.FirstDegrees) * _cellsPerDegree.Azimuth;

        // The zenith is no edge of coverage, so the top ring holds up to it.
        double y = double.MinNative(
            (direction.ElevationDegrees - _elevation.FirstDegrees) * _cellsPerDegree.Elevation, _elevation.Count - 1);
        if (_isByCell)
        {
            x = Math.Floor(x + 0.5);
            y = Math.Floor(y + 0.5);
        }

        double floorX = Math.Floor(x);
        double floorY = Math.Floor(y);
        float east = (float)(x - floorX);
        float up = (float)(y - floorY);

        // Sectors wrap at north. The test spares nearly every lookup the two divisions.
        int left = double.ConvertToIntegerNative<int>(floorX);
        left = (uint)left < (uint)_azimuth.Count ? left : ((left % _azimuth.Count) + _azimuth.Count) % _azimuth.Count;
        int right = left + 1 == _azimuth.Count ? 0 : left + 1;

        // Rings below the lowest count as zero.
        int ring = double.ConvertToIntegerNative<int>(floorY);
        float lowerWeight = ring >= 0 ? 1 - up : 0;
        float upperWeight = ring >= -1 ? up : 0;
        int lower = Math.Max(ring, 0);
        int upper = Math.Clamp(ring + 1, 0, _elevation.Count - 1);
        return new MapPoint(
            OffsetOf(left, lower), OffsetOf(right, lower), OffsetOf(left, upper), OffsetOf(right, upper),
            lowerWeight * (1 - east), lowerWeight * east, upperWeight * (1 - east), upperWeight * east);
    }

    /// <summary>A map with no phase grid, such as a lone station's. It has no bands, and changes nothing on an ordinary mount.</summary>
    internal static MultipathMap WithoutPhase(MapHeader header) => new MapBuilder(SkyGrid.Regular(360, 90), []).Build(header);

    /// <summary>Of a map that has no evidence.</summary>
    internal MultipathMap CopyToHeap() => new(Header, Grid, [.. Bands], Values.CopyToHeap(), null, null, null, _without);

    /// <summary>The part of the sky that <see cref="Without"/> took away. The header's layers do not hold there either.</summary>
    internal SkyPart Withdrawn => _without;

    internal MultipathMap With(MapLayers layers) => WithHeader(Header with { Layers = layers });

    internal MultipathMap WithHeader(MapHeader header) => new(header, Grid, [.. Bands], Values, _sigmas, _samples, _present, _without);

    internal bool Holds(LookAngle look) => IsPresent(Grid.CellOf(look));

    internal bool IsPresent(int cell) => _bandCount > 0 && _present?[cell] != false;

    internal float MillimetresOf(int cell, int column)
    {
        short count = Values.Counts[OffsetOf(cell % _azimuth.Count, cell / _azimuth.Count) + column];
        GC.KeepAlive(this);
        return count / CountsPerMillimetre;
    }

    internal float? SigmaOf(int cell, int column) =>
        _sigmas?[(cell * _bandCount) + column] is { } sigma && !float.IsNaN(sigma) ? sigma : null;

    internal int? SamplesOf(int cell) => _samples?[cell] is >= 0 and int samples ? samples : null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int OffsetOf(int sector, int ring) =>
        !_without.IsEmpty && IsLeftOut(sector, ring) ? _tiling.EmptyOffset : _tiling.OfSector(sector) + _tiling.OfRing(ring);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool IsLeftOut(int sector, int ring) =>
        _without.Contains(SkyPart.ZoneOf(new LookAngle(_azimuth.Centre(sector), _elevation.Centre(ring))));
}
