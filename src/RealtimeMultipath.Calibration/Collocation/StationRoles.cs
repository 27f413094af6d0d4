using RealtimeMultipath.Calibration.Detection;
using RealtimeMultipath.Calibration.Network;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>Which stations of a survey can get a map, and which take the multipath whose owner the data cannot show.</summary>
internal sealed class StationRoles(Survey survey, CalibrationOptions options)
{
    /// <summary>The user has named it alone, or has set up all its neighbours to calibrate it.</summary>
    public bool IsOwner(StationSurvey station) => !IsHelper(station)
        && ((options.LoneStationIsOwner && options.Stations is [var only] && only == station.Name) || NeighboursOf(station).All(IsHelper));

    /// <returns>Null if it is to be tried.</returns>
    public string? WhyNoMap(StationSurvey station)
    {
        if (IsHelper(station))
        {
            return "it is a helper";
        }

        if (options.Stations.Count > 0 && !options.Stations.Contains(station.Name))
        {
            return "not asked for";
        }

        return NeighboursOf(station) switch
        {
            [] => "all other input comes from the same antenna, which shows nothing of its multipath; add a receiver with another antenna",
            [var other] when !IsOwner(station) =>
                $"{other.Name} is its only neighbour, and two antennas cannot show whose multipath it is; "
                + $"say so with --station {station.Name} alone, or add a third",
            _ => null,
        };
    }

    /// <summary>What a map against one neighbour really holds; null with more.</summary>
    public string? CaveatOf(StationSurvey station) => NeighboursOf(station) is [var other]
        && !(station.HelperCoverage?.TracksFrom(HelperCoverage.EnoughSpots) > 0.5)
        ? $"Two antennas show only the difference of their multipath. All of it is put on {station.Name}, so its map also holds "
            + $"{other.Name}'s with the sign reversed.{(IsHelper(other) ? $" Moving {other.Name} averages that out." : "")}"
        : null;

    public void WarnOfSharedAntennas(RunLog log) => log.Warn(
        from first in survey.Stations
        from second in survey.Stations
        where string.CompareOrdinal(first.Name, second.Name) < 0 && Neighbours.ShareAntenna(first.Position, second.Position)
        select $"{first.Name} and {second.Name} are within a metre, so they count as one antenna and not as neighbours.");

    private bool IsHelper(StationSurvey station) => station.WasHelper || options.Helpers.Contains(station.Name);

    private StationSurvey[] NeighboursOf(StationSurvey station) =>
        [.. Neighbours.All(station.Position, survey.Stations, other => other.Position)];
}
