using System.Runtime.CompilerServices;

namespace RealtimeMultipath.Maps;

/// <summary>
/// Where a map keeps its values: in tiles of 16 sectors by 8 rings, with a cell's bands side by side. A tile is smaller than a
/// page of memory, so a satellite stays within one or two pages for minutes. A cell is at the sum of its sector's and ring's offsets.
/// </summary>
internal readonly struct Tiling(SkyGrid grid, int bands)
{
    private const int SectorBits = 4;
    private const int RingBits = 3;
    private const int Sectors = 1 << SectorBits;
    private const int Rings = 1 << RingBits;

    private readonly int _cellsAcross = (grid.Azimuth.Count + Sectors - 1) / Sectors * Sectors * Rings;
    private readonly int _tilesUp = (grid.Elevation.Count + Rings - 1) / Rings;

    /// <summary>Of one more cell after the tiles, which holds zeros.</summary>
    public int EmptyOffset => _cellsAcross * _tilesUp * bands;

    public int Length => EmptyOffset + bands;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int OfSector(int sector) => ((sector >> SectorBits << (SectorBits + RingBits)) + (sector & (Sectors - 1))) * bands;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int OfRing(int ring) => (((ring >> RingBits) * _cellsAcross) + ((ring & (Rings - 1)) << SectorBits)) * bands;

    public int OfCell(int cell) => OfSector(cell % grid.Azimuth.Count) + OfRing(cell / grid.Azimuth.Count);
}
