using System.Numerics;

namespace RealtimeMultipath.Maps;

/// <summary>A stretch of one ring of the sky, clockwise. It runs through north if it ends at a lower azimuth than it starts.</summary>
public sealed record SkyArea(int AzimuthFromDeg, int AzimuthToDeg, int ElevationFromDeg, int ElevationToDeg)
{
    internal bool Contains(LookAngle look) =>
        look.ElevationDegrees >= ElevationFromDeg && look.ElevationDegrees <= ElevationToDeg
        && (AzimuthFromDeg < AzimuthToDeg
            ? look.AzimuthDegrees >= AzimuthFromDeg && look.AzimuthDegrees <= AzimuthToDeg
            : look.AzimuthDegrees >= AzimuthFromDeg || look.AzimuthDegrees <= AzimuthToDeg);
}

/// <summary>Some of the sky's 36 zones, which are 30° wide and 30° high. The default is none.</summary>
public readonly record struct SkyPart
{
    public const int ZoneCount = Sectors * Rings;

    private const int Degrees = 30;
    private const int Sectors = 360 / Degrees;
    private const int Rings = 90 / Degrees;

    private static readonly SkyGrid Grid = SkyGrid.Regular(Degrees, Degrees);

    private readonly ulong _zones;

    private SkyPart(ulong zones) => _zones = zones;

    public static SkyPart Whole { get; } = new((1UL << ZoneCount) - 1);

    public bool IsEmpty => _zones == 0;

    public int Count => BitOperations.PopCount(_zones);

    public static int ZoneOf(LookAngle look) => Grid.CellOf(look);

    /// <summary>The zones whose centres lie in these areas.</summary>
    public static SkyPart Of(IEnumerable<SkyArea> areas) =>
        Enumerable.Range(0, ZoneCount).Where(zone => areas.Any(area => area?.Contains(Grid.Centre(zone)) == true))
            .Aggregate(default(SkyPart), (part, zone) => part.With(zone));

    public bool Contains(int zone) => ((_zones >> zone) & 1) != 0;

    public SkyPart With(int zone) => new(_zones | (1UL << zone));

    internal SkyPart With(SkyPart other) => new(_zones | other._zones);

    public SkyPart Without(int zone) => new(_zones & ~(1UL << zone));

    public SkyPart Except(SkyPart other) => new(_zones & ~other._zones);

    /// <summary>Neighbouring zones of a ring are joined.</summary>
    public IReadOnlyList<SkyArea> ToAreas()
    {
        List<SkyArea> areas = [];
        for (int ring = 0; ring < Rings; ring++)
        {
            for (int sector = 0; sector < Sectors; sector++)
            {
                int width = WidthFrom(ring, sector);

                // A ring that is whole has no gap to start after, so it starts at north.
                bool startsArea = width == Sectors ? sector == 0 : width > 0 && !Contains(ring, sector - 1);
                if (startsArea)
                {
                    int end = ((sector + width - 1) % Sectors) + 1;
                    areas.Add(new SkyArea(sector * Degrees, end * Degrees, ring * Degrees, (ring + 1) * Degrees));
                }
            }
        }

        return areas;
    }

    public override string ToString()
    {
        if (IsEmpty)
        {
            return "no part of the sky";
        }

        IEnumerable<string> areas = ToAreas().Select(area =>
            $"azimuth {area.AzimuthFromDeg}° to {area.AzimuthToDeg}° at elevation {area.ElevationFromDeg}° to {area.ElevationToDeg}°");
        return this == Whole ? "the whole sky" : string.Join(" and ", areas);
    }

    private bool Contains(int ring, int sector) => Contains((ring * Sectors) + ((sector + Sectors) % Sectors));

    /// <summary>How many zones of a ring follow each other clockwise, from this one on.</summary>
    private int WidthFrom(int ring, int sector)
    {
        int width = 0;
        while (width < Sectors && Contains(ring, sector + width))
        {
            width++;
        }

        return width;
    }
}
