using RealtimeMultipath.Calibration.Rolling;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Tests.Calibration;

/// <summary>Days are given by number. Day 30 is held out, and the window is days 25 to 29.</summary>
public sealed class TrainingDaysTests
{
    private static readonly DateTimeOffset Start = new(2026, 1, 1, 0, 0, 0, default);

    [Fact]
    public void A_helpers_day_under_snow_stays_out_when_it_is_older_than_the_window()
    {
        TrainingDays days = Choose(logged: [9, 10], Applied(0, "old"), Withheld(10, "old"), Applied(11, "old"));

        Assert.Equal([true, false], [days.AdmitsHelperDay(DayOf(9)), days.AdmitsHelperDay(DayOf(10))]);
        Assert.Equal([9, 25, 26, 27, 28, 29], Observed(days));
    }

    [Fact]
    public void A_helpers_day_that_showed_a_lasting_change_goes_on_counting()
    {
        TrainingDays days = Choose(logged: [10], Applied(0, "old"), Withheld(8, "old"), Applied(12, "new"));

        Assert.True(days.AdmitsHelperDay(DayOf(10)));
        Assert.Contains(10, Observed(days));
    }

    [Fact]
    public void A_lasting_change_rules_out_a_helpers_earlier_logs_however_many_they_are()
    {
        TrainingDays days = Choose(logged: [5, 6, 7, 8], Applied(0, "old"), Withheld(27, "old"));

        Assert.False(days.AdmitsHelperDay(DayOf(8)));
        Assert.Equal([25, 26, 27, 28, 29], Observed(days));
    }

    [Fact]
    public void A_few_disturbed_days_of_the_window_are_left_out_before_the_map_is_back()
    {
        TrainingDays days = Choose(logged: [8], Applied(0, "old"), Withheld(28, "old"));

        Assert.False(days.AdmitsHelperDay(DayOf(28)));
        Assert.Equal([8, 25, 26, 27], Observed(days));
    }

    private static TrainingDays Choose(int[] logged, params JournalEntry[] journal)
    {
        HashSet<DateOnly> disturbed = MapJournal.DisturbedDays(journal, Start.AddDays(31));
        HashSet<DateOnly> passed = MapJournal.DaysOfPassedDisturbances(journal, Start.AddDays(31));
        RollingOptions options = new()
        {
            Targets = ["A"],
            WindowDays = 5,
            Today = DayOf(31),
            LoggedDays = logged.Select(DayOf).ToHashSet(),
            WasDisturbed = (_, day) => disturbed.Contains(day),
            WasDisturbedInPassing = (_, day) => passed.Contains(day),
        };
        return new TrainingDays("A", Enumerable.Range(0, 32).Select(DayOf), heldOut: DayOf(30), options);
    }

    private static IEnumerable<int> Observed(TrainingDays days) =>
        Enumerable.Range(0, 32).Where(day => days.AdmitsObservations(DayOf(day)));

    private static DateOnly DayOf(int day) => DateOnly.FromDateTime(Start.UtcDateTime).AddDays(day);

    private static JournalEntry Applied(int day, string map) => new(1, Start.AddDays(day), "A", MapState.Applied, Sha256: map);

    private static JournalEntry Withheld(int day, string map) => new(1, Start.AddDays(day), "A", MapState.Withheld, Sha256: map);
}
