using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Residuals;

namespace RealtimeMultipath.Calibration.Layers;

/// <summary>The survey of a station with no neighbour: its days, its antenna and where it stands. Its phases cannot be tested.</summary>
internal static class LoneSurvey
{
    /// <exception cref="InputException">No day has orbits, code and phase.</exception>
    public static Survey Of(Catalog catalog, CalibrationOptions options, RunLog log)
    {
        Positions positions = new(date => catalog.CoordinatesOn(date, options.Coordinates), [], log);
        List<SolvedDay> days = [];
        foreach ((DateOnly date, StationDay[] stations) in DayReader.Read(catalog.Sources, log))
        {
            StationDay day = stations[0];
            RangeModel model = new(day, new DayOrbits(date, [day], catalog.Orbits, log), catalog.FindAntenna(day.Setup), null);
            if (catalog.Admits(day.Name, date) && positions.Place(date, [model]) is [var placed])
            {
                Band[] tracked = [.. day.Satellites.SelectMany(day.BandsOf).Distinct()];
                days.Add(new SolvedDay(date, [new SolvedStation(positions.Settle(placed, shift: default), [], tracked)], [], []));
            }
        }

        return days.Count > 0
            ? Survey.Of(days, options, log)
            : throw new InputException(
                $"{catalog.Stations[0]} has no day with orbits, code and phase. "
                + "If the input lacks navigation or SP3 files for its days, add them. Otherwise see the warnings above.");
    }
}
