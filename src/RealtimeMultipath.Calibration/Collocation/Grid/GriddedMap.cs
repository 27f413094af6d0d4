using RealtimeMultipath.Calibration.Collocation.Estimation;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Shifts;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Collocation.Grid;

/// <summary>A model made into a map, with what that map does to coordinates.</summary>
/// <param name="Shifts">Those that its header states.</param>
/// <param name="Warnings">At most one, if the map could not be held to the limits.</param>
internal sealed record GriddedMap(MultipathMap Map, RoverShift[] Shifts, string[] Warnings)
{
    /// <summary>The most that any fixed solution moves; null if the data were too few for one.</summary>
    public (double HorizontalMm, double UpMm)? LargestFixedShift =>
        Array.FindAll(Shifts, shift => shift.Processing.IsFixed) is [_, ..] ofFixed
            ? (ofFixed.Max(shift => shift.HorizontalMm), ofFixed.Max(shift => Math.Abs(shift.UpMm)))
            : null;

    /// <param name="passes">Those that the model was made from.</param>
    /// <param name="hasShortBaseline">Some of them are against a receiver nearby.</param>
    public static GriddedMap Of(StationModel model, IReadOnlyList<Pass> passes, bool hasShortBaseline, MapHeader header)
    {
        SystemSky[] skies = PassSkies.Of(passes, MapGrid.BandsOf(model));
        ShiftLimiter limiter = new(skies, look => MapGrid.ValuesAt(model, look), hasShortBaseline);
        double lowestDegrees = passes.Min(pass => pass.Elevations.Min());
        MultipathMap map = MapGrid.Sample(model, limiter, MapGrid.Choose(model, passes), lowestDegrees, header);

        RoverShift[] shifts = MapShifts.Predict(map, skies[0]);
        IEnumerable<RoverShift> tooLarge =
            shifts.Where(shift => shift.IsBeyondLimits && ShiftLimiter.IsLimited(shift.Processing, hasShortBaseline));
        string[] warnings = [.. tooLarge.Take(1).Select(shift => WarningOf(header.Station, shift))];
        return new GriddedMap(map.WithHeader(MapShifts.Stating(header, shifts)), shifts, warnings);
    }

    private static string WarningOf(string? station, RoverShift shift) =>
        $"{station}: the map moves a daily solution of {shift.Signal} ({shift.Processing.Name}) by {shift.HorizontalMm:0.0} mm "
        + $"horizontally and {Math.Abs(shift.UpMm):0.0} mm in height. It could not be held to {MapShifts.PromisedHorizontalMm} and "
        + $"{MapShifts.PromisedUpMm} mm without spoiling it. Run evaluate to see every kind of processing.";
}
