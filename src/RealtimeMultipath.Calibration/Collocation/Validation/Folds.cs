using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Validation;

/// <summary>
/// Divides a station's passes into those that a model is trained on and those that are held out to test it. About a third is held out:
/// whole days, counted back from the last, or with only one day, satellites.
/// </summary>
internal sealed class Folds
{
    // With more parts, one day leaves too few satellites to judge their disagreement by; with fewer, too few to learn from.
    private const int Parts = 3;

    // The scale factors are then known to a few hundredths, so more would add only time.
    private const int MaxHeldOutPoints = 200_000;

    public Folds(IReadOnlyList<Pass> passes)
    {
        Dictionary<DateOnly, int> pointsByDay =
            passes.GroupBy(pass => pass.Date).ToDictionary(day => day.Key, day => day.Sum(pass => pass.Length));
        HeldOutDays = DaysToHoldOut(pointsByDay);
        All = passes;
        Training = [.. passes.Where(pass => !IsHeldOut(pass, HeldOutDays))];
        HeldOut = [.. passes.Where(pass => IsHeldOut(pass, HeldOutDays))];
        Days = pointsByDay.Count;
        Signals = [.. passes.SelectMany(pass => pass.Series, (_, series) => series.Signal).Distinct()];
    }

    /// <summary>Empty if satellites are held out.</summary>
    public IReadOnlyList<DateOnly> HeldOutDays { get; }

    public int Days { get; }

    public IReadOnlyList<Signal> Signals { get; }

    public bool HasCarriers => Signals.Any(signal => signal.Kind == SignalKind.Carrier);

    public bool CanTest => Training.Count > 0 && HeldOut.Count > 0;

    public IReadOnlyList<Pass> All { get; }

    public IReadOnlyList<Pass> Training { get; }

    public IReadOnlyList<Pass> HeldOut { get; }

    /// <summary>The latest full day, and every third full day before it while there is room.</summary>
    /// <returns>In order. Empty if there are not two full days.</returns>
    internal static DateOnly[] DaysToHoldOut(IReadOnlyDictionary<DateOnly, int> pointsByDay)
    {
        // A day with under half the data of the fullest could be a poor test, or leave too little to learn from.
        DateOnly[] latestFirst = [.. pointsByDay.Keys.Where(day => 2 * pointsByDay[day] >= pointsByDay.Values.Max()).OrderDescending()];
        if (latestFirst.Length < 2)
        {
            return [];
        }

        List<DateOnly> heldOut = [];
        int points = 0;
        for (int age = 0; age < latestFirst.Length; age += Parts)
        {
            points += pointsByDay[latestFirst[age]];
            if (age == 0 || points <= MaxHeldOutPoints)
            {
                heldOut.Add(latestFirst[age]);
            }
        }

        return [.. heldOut.Order()];
    }

    // With no day to hold out, every third satellite is, by its number.
    private static bool IsHeldOut(Pass pass, IReadOnlyList<DateOnly> heldOutDays) =>
        heldOutDays.Count > 0 ? heldOutDays.Contains(pass.Date) : pass.Satellite.Number % Parts == Parts - 1;
}
