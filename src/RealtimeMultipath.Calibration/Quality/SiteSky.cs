using RealtimeMultipath.Calibration.Signals;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Quality;

/// <summary>An eighth of the sky, at the elevations where multipath arises.</summary>
internal sealed record Sector(string Direction, double AzimuthDegrees, TrackingStats Figures);

/// <summary>A station's sky by the first signal of each system: the strongest, and the one whose power is steady.</summary>
internal sealed class SiteSky
{
    public const double TopDegrees = 50;
    public const int MaskStepDegrees = 10;

    private static readonly SkyGrid Grid = SignalQuality.Grid;

    public SiteSky(SignalQuality[] signals)
    {
        SignalQuality[] first =
        [
            .. signals.Where(signal => signal.HasPhase).GroupBy(signal => signal.Name.System).Select(system =>
                system.MaxBy(signal => (CarrierPair.IsUpper(signal.Name.Band), signal.Figures.Observed))!),
        ];
        HasOrbits = Array.Exists(first, signal => signal.IsMasked);
        Cells = new TrackingStats[Grid.Cells];
        var sectors = new TrackingStats[Compass.Directions.Length];
        foreach (SignalQuality signal in first)
        {
            for (int cell = 0; cell < Cells.Length; cell++)
            {
                Cells[cell] += signal.Sky[cell];
                if (Grid.Centre(cell) is { ElevationDegrees: > SignalQuality.MaskDegrees and < TopDegrees } look)
                {
                    sectors[(int)((look.AzimuthDegrees + 22.5) / 45) % sectors.Length] += signal.Sky[cell];
                }
            }
        }

        Sectors = HasOrbits ? [.. sectors.Select((figures, i) => new Sector(Compass.Directions[i], 45 * i, figures))] : [];
        Figures = TrackingStats.Sum(HasOrbits ? sectors : first.Select(signal => signal.Figures));
        MaskDegrees = HasOrbits ? [.. Enumerable.Range(0, 360 / MaskStepDegrees).Select(MaskAt)] : [];
    }

    public bool HasOrbits { get; }

    public TrackingStats[] Cells { get; }

    /// <summary>None without orbits.</summary>
    public Sector[] Sectors { get; }

    /// <summary>Of all sectors, or without orbits of the whole sky.</summary>
    public TrackingStats Figures { get; }

    /// <summary>Clockwise from north, the elevation below which most is not tracked. Null where no satellite passes that low.</summary>
    public double?[] MaskDegrees { get; }

    // The elevation that parts best what was missed from what was tracked, so that one lost satellite does not raise it.
    private double? MaskAt(int step)
    {
        int lead = 0;
        int best = 0;
        double? mask = null;
        for (int ring = 0; ring < Grid.Elevation.Count; ring++)
        {
            double elevation = Grid.Elevation.Centre(ring), half = Grid.Elevation.StepDegrees / 2;
            TrackingStats both = Cells[Grid.CellOf(new LookAngle((step + 0.25) * MaskStepDegrees, elevation))];
            both += Cells[Grid.CellOf(new LookAngle((step + 0.75) * MaskStepDegrees, elevation))];
            lead += both.Expected - (2 * both.Observed);
            (best, mask) = lead > best ? (lead, elevation + half) : (best, mask ?? (ring == 0 && both.Observed > 0 ? 0 : null));
        }

        return mask;
    }
}
