using RealtimeMultipath.Gnss;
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
    public static Outcome Judge(MultipathMap? map, StationInfo station) =>
        map is null ? Outcome.NoMap
        : station.Position is not { } position ? Outcome.NoPosition
        : map.Header.Position?.DistanceTo(position) > MaxDistanceMetres ? Outcome.WrongPosition
        : AntennaName.Conflict(map.Header.Antenna, station.Antenna) ? Outcome.WrongAntenna
        : Outcome.Corrected;

    internal static bool IsHidden(LookAngle look) => !(look.ElevationDegrees >= LowestElevationDegrees);

    /// <summary>One hidden satellite has a bad orbit. Several mean a wrong date or position, and then the others are wrong too.</summary>
    internal static bool IsWrongSky(int hidden, int located) => hidden >= 2 && hidden * 4 >= located;
}
