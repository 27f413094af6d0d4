using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Correction;

/// <summary>When a map may be applied.</summary>
public static class MapFit
{
    private const double MaxDistanceMetres = 10;

    // A mountain top sees a few degrees below the level.
    private const double LowestElevationDegrees = -5;

    /// <returns>Why the map does not apply to the station, or <see cref="Outcome.Corrected"/> if it does.</returns>
    public static Outcome Judge(MultipathMap? map, StationInfo station)
    {
        if (map is null)
        {
            return Outcome.NoMap;
        }

        if (station.Position is not { } position)
        {
            return Outcome.NoPosition;
        }

        if (DistanceMetres(map.Header, position) > MaxDistanceMetres)
        {
            return Outcome.WrongPosition;
        }

        return AntennaName.Conflict(map.Header.Antenna, station.Antenna) ? Outcome.WrongAntenna : Outcome.Corrected;
    }

    /// <summary>The reason in words, with the positions or antennas that differ.</summary>
    public static string Explain(Outcome outcome, MultipathMap? map, StationInfo station) =>
        outcome.ExplainFor(map) + (outcome != Judge(map, station) ? "" : outcome switch
        {
            Outcome.WrongAntenna => $" (the map has '{map!.Header.Antenna}', and the station '{station.Antenna}')",
            Outcome.WrongPosition =>
                FormattableString.Invariant($" (it is {DistanceMetres(map!.Header, station.Position!.Value):0} m away)"),
            _ => "",
        });

    /// <summary>Where the antenna is. A base may state a rough position, and its map knows the true one.</summary>
    public static Ecef? TruePosition(MultipathMap? map, StationInfo station) =>
        map?.Header is { Position: { } solved, StatedPosition: { } rough } && station.Position?.DistanceTo(rough) <= MaxDistanceMetres
            ? solved
            : station.Position;

    /// <summary>The reason in words. No band is mapped if the map has no phase at all, and that is no mistake.</summary>
    internal static string ExplainFor(this Outcome outcome, MultipathMap? map) =>
        outcome == Outcome.BandNotMapped && map is { Bands.Count: 0 }
            ? "the map has no phase grid, as a lone station's has none; only a clean mount or --clean uses its other layers"
            : outcome.Explain();

    internal static bool IsHidden(LookAngle look) => !(look.ElevationDegrees >= LowestElevationDegrees);

    /// <summary>One hidden satellite has a bad orbit. Several mean a wrong date or position, and then the others are wrong too.</summary>
    internal static bool IsWrongSky(int hidden, int located) => hidden >= 2 && hidden * 4 >= located;

    private static double? DistanceMetres(MapHeader header, Ecef position) => header.Position is { } solved
        ? Math.Min(solved.DistanceTo(position), (header.StatedPosition ?? solved).DistanceTo(position))
        : null;
}
