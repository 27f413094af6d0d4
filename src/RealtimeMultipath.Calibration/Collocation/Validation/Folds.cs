using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Validation;

/// <summary>Up to a third of a station's passes is held out: whole days, counted back from the last, or with one day, satellites.</summary>
internal sealed class Folds
{
    // With more parts, one day leaves too few satellites to judge their disagreement by; with fewer, too few to learn from.
    private const int Parts = 3;

    // The scale factors are then known to a few hundredths, so more would add only time.
    private const int MaxHeldOutPoints = 200_000;

    public Folds(IReadOnlyList<Pass> passes)
    {
        // A day with under half the data of the fullest could be a poor test, or leave too little to learn from.
        Dictionary<DateOnly, int> points =
            passes.GroupBy(pass => pass.Date).ToDictionary(day => day.Key, day => day.Sum(pass => pass.Length));
        DateOnly[] full = [.. points.Keys.Where(day => 2 * points[day] >= points.Values.Max()).OrderDescending()];
        int total = 0;
        HeldOutDays =
            [.. full.Where((day, age) => full.Length > 1 && age % Parts == 0 && ((total += points[day]) <= MaxHeldOutPoints || age == 0))
                .Order()];
        ILookup<bool, Pass> folds =
            passes.ToLookup(pass => HeldOutDays.Count > 0 ? HeldOutDays.Contains(pass.Date) : pass.Satellite.Number % Parts == Parts - 1);
        (Training, HeldOut) = ([.. folds[false]], [.. folds[true]]);
        (All, Days, Signals) = (passes, points.Count, [.. passes.SelectMany(pass => pass.Series, (_, series) => series.Signal).Distinct()]);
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
}
