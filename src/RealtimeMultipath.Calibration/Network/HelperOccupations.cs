using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Baselines.ShortBaselines;
using RealtimeMultipath.Calibration.Residuals;

namespace RealtimeMultipath.Calibration.Network;

/// <summary>Models each helper at the spots where it stood, so that all later stages see one antenna at rest.</summary>
internal static class HelperOccupations
{
    // Setting a tripod up and taking it down costs this much, and needs no warning.
    private const int UsualLossSeconds = 1800;

    /// <returns>The stations in their order, less helpers that are out of every base's reach.</returns>
    public static PlacedStation[] Place(DateOnly date, PlacedStation[] stations, IReadOnlyList<string> helpers, RunLog log)
    {
        PlacedStation[] bases = Array.FindAll(stations, station => !helpers.Contains(station.Residuals.Name));
        bool StaysAsItIs(PlacedStation station) => bases.Length == 0 || bases.Contains(station);
        PlacedStation?[] placed = InParallel.Map(stations, station => StaysAsItIs(station) ? station : Place(date, station, bases, log));
        return [.. placed.OfType<PlacedStation>()];
    }

    private static PlacedStation? Place(DateOnly date, PlacedStation helper, PlacedStation[] bases, RunLog log)
    {
        Ecef rough = helper.Residuals.Position;
        string which = $"{helper.Residuals.Name}, {date.Text()}";
        StationResiduals nearest = bases.Select(one => one.Residuals).MinBy(one => one.Position.DistanceTo(rough))!;
        double metres = nearest.Position.DistanceTo(rough);
        if (metres > ShortBaseline.MaxMetres)
        {
            bool isUsed = metres <= Neighbours.ReachMetres;
            log.Warn(FormattableString.Invariant($"{which}: it is {metres / 1000:0.0} km from {nearest.Name}, ")
                + (isUsed ? "so it counts as a neighbour that never moves. " : "so it is left out. ")
                + $"A helper belongs within {ShortBaseline.MaxMetres / 1000} km.");
            return isUsed ? helper : null;
        }

        OccupationFinder finder = new(nearest, helper.Model, rough);
        List<Occupation> occupations = finder.Find();
        IEnumerable<int> unplacedSeconds = finder.Seconds.Where(second => !occupations.Exists(one => one.Holds(second)));
        int lostSeconds = 60 * unplacedSeconds.DistinctBy(second => second / 60).Count();
        if (occupations.Count == 0 || lostSeconds > UsualLossSeconds * occupations.Count)
        {
            log.Warn(FormattableString.Invariant($"{which}: {lostSeconds / 3600.0:0.0} h are left out, in which it did not stand still ")
                + $"for {OccupationFinder.MinSeconds / 60} minutes beside {nearest.Name}, or saw too little of the sky.");
        }

        // The spot with the most data becomes the helper's position, and the other spots become offsets from it.
        if (occupations.MaxBy(occupation => finder.Seconds.Count(occupation.Holds))?.Offset is not { } longest)
        {
            return null;
        }

        RangeModel model = helper.Model.Over([.. occupations.Select(one => one with { Offset = one.Offset - longest })]);
        bool isGiven = helper.IsGiven && occupations.Count == 1;
        return new PlacedStation(model, model.At(isGiven ? rough : longest), isGiven, default);
    }
}
