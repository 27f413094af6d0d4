using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Shifts;

/// <summary>How far the maps of a baseline's ends move its daily solution, on the tracks that were really observed.</summary>
internal static class BaselineShifts
{
    /// <param name="maps">Of the base, of the rover, of both or of neither.</param>
    public static IEnumerable<RoverShift> OfDay(
        SolvedDay day, string baseName, string roverName, IReadOnlyDictionary<string, MultipathMap> maps)
    {
        RoverShift[] Predict(string name, string otherName) =>
            maps.GetValueOrDefault(name) is { Bands.Count: > 0 } map && SystemSky.Shared(day[name]!, day[otherName]!) is { } sky
                ? MapShifts.Predict(map, sky)
                : [];

        // What is taken out of the rover's own phases moves it the other way.
        IEnumerable<RoverShift> byRoversMap = Predict(roverName, baseName)
            .Select(shift => shift with { EastMm = -shift.EastMm, NorthMm = -shift.NorthMm, UpMm = -shift.UpMm });
        return Combine(Predict(baseName, roverName).Concat(byRoversMap), Enumerable.Sum);
    }

    public static RoverShift[] MeanOf(IEnumerable<RoverShift> days) => Combine(days, Enumerable.Average);

    private static RoverShift[] Combine(IEnumerable<RoverShift> shifts, Func<IEnumerable<double>, double> combine) =>
    [
        .. shifts.GroupBy(shift => (shift.Signal, shift.Processing)).Select(alike => alike.First() with
        {
            EastMm = combine(alike.Select(shift => shift.EastMm)),
            NorthMm = combine(alike.Select(shift => shift.NorthMm)),
            UpMm = combine(alike.Select(shift => shift.UpMm)),
        }),
    ];
}
