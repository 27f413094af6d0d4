using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Dating;

namespace RealtimeMultipath.Tests.Correction;

/// <summary>
/// A clock that is set by whole weeks agrees with the time tags both before and after, so the tags cannot show which reading is right.
/// The service passes an uptime with the clock, and a library's user does not.
/// </summary>
public sealed class ClockWeekTests
{
    private const double WeekSeconds = 7 * 86_400;

    private readonly OrbitStore _store = new();

    [Theory]
    [InlineData(true, 1)]
    [InlineData(true, -3)]
    [InlineData(false, 1)]
    [InlineData(false, -3)]
    public void A_date_that_ephemerides_agree_with_stays_although_no_orbit_has_fitted(bool hasUptime, int weeks)
    {
        // Without a position no orbit can fit. The first epoch takes the clock's date, and the ephemerides come after it.
        byte[][] epochs = [.. Simulate(Today, 3).Select(epoch => NaiveRtcm3.Without(epoch, frame => frame.Type == 1005))];
        Corrector corrector = new(_store, null, new());
        corrector.Push(epochs[0].ObservationsOnly(), Reading(second: 0, weeksOff: 0, hasUptime));
        corrector.Push(epochs[0], Reading(second: 0, weeksOff: 0, hasUptime));
        Assert.Equal(DateSource.Clock, corrector.DateSource);

        corrector.Push(epochs[1].ObservationsOnly(), Reading(second: 1, weeks, hasUptime));
        Assert.Equal(Today.AddSeconds(1), corrector.DatedTime);

        corrector.Push(epochs[2].ObservationsOnly(), Reading(second: 2, 2 * weeks, hasUptime));
        Assert.Equal(Today.AddSeconds(2), corrector.DatedTime);
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(-1, false)]
    [InlineData(52, false)]
    [InlineData(1, true)]
    public void A_library_corrects_the_same_bytes_whether_or_not_its_clock_is_set(int weeks, bool isDateGiven)
    {
        byte[][] epochs = Simulate(Today, 25);
        CorrectorOptions options = new() { Date = isDateGiven ? new StartDate(Today, HasHour: true) : null };
        Corrector steady = new(new OrbitStore(), WavyMap(), options);
        Corrector stepped = new(_store, WavyMap(), options);

        for (int second = 0; second < epochs.Length; second++)
        {
            GpsTime now = Today.AddSeconds(second);
            GpsTime clock = second < 5 ? now : now.AddSeconds(weeks * WeekSeconds);

            AssertSameBytes(steady.Run(epochs[second], clock: now), stepped.Run(epochs[second], clock: clock));
            Assert.Equal(now, stepped.DatedTime);
            stepped.Prepare();
        }
    }

    [Fact]
    public void Real_RTCM_2_keeps_the_week_that_its_ranges_have_borne_out_without_an_uptime()
    {
        byte[] capture = Outside.Bytes(Outside.Rtcm2);
        GpsTime start = StartOf(Outside.Rtcm2);
        new Corrector(_store, null, new() { Date = new(start, true) }).Run(Outside.Bytes(Outside.Legacy));
        Corrector corrector = new(_store, null, new());

        corrector.Push(capture.AsSpan(..(capture.Length / 2)), start);
        corrector.Push(capture.AsSpan((capture.Length / 2)..), start.AddSeconds(WeekSeconds));

        Assert.Equal("2009-12-18 23", $"{corrector.DatedTime?.Calendar:yyyy-MM-dd HH}");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_date_that_rests_on_the_clock_alone_follows_it(bool hasUptime)
    {
        byte[][] epochs = Simulate(Today, 2);
        Corrector corrector = new(_store, null, new());
        corrector.Push(epochs[0].ObservationsOnly(), Reading(second: 0, weeksOff: -2, hasUptime));

        corrector.Push(epochs[1].ObservationsOnly(), Reading(second: 1, weeksOff: 0, hasUptime));

        Assert.Equal(Today.AddSeconds(1), corrector.DatedTime);
    }

    // With an uptime, this is a host that has slept for the week. Either way it looks just like a clock that was set.
    [Theory]
    [InlineData(true, true)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(false, false)]
    public void After_a_true_silence_of_a_whole_week_the_ephemerides_or_the_ranges_find_the_new_week(bool hasUptime, bool hasEphemerides)
    {
        byte[][] before = Simulate(Today, 2);
        Corrector corrector = new(_store, null, new());
        corrector.Push(before.Joined(), Reading(second: 1, weeksOff: 0, hasUptime));

        // The stream's ephemerides come with its first epoch. Without them, a neighbour's orbits are searched after a minute.
        GpsTime resumed = Today.AddSeconds(WeekSeconds + 2);
        byte[][] after = Simulate(resumed, hasEphemerides ? 12 : 63);
        if (!hasEphemerides)
        {
            new Corrector(_store, null, new()).Run(after[..2].Joined(), clock: resumed);
        }

        for (int i = 0; i < after.Length; i++)
        {
            corrector.Push(hasEphemerides ? after[i] : after[i].ObservationsOnly(), Reading(second: 2 + i, weeksOff: 1, hasUptime));
        }

        Assert.Equal(resumed.AddSeconds(after.Length - 1), corrector.DatedTime);
    }

    [Fact]
    public void A_library_leaves_the_era_that_a_very_old_clock_chose_once_the_clock_is_set()
    {
        GpsTime now = At("2031-03-05 10:00");
        byte[][] epochs = Simulate(now, 2);
        Corrector corrector = new(_store, null, new());
        corrector.Push(epochs[0], At("1999-01-01"));
        Assert.Equal(now - (1024 * GpsTime.WeekLength), corrector.DatedTime);

        corrector.Push(epochs[1].ObservationsOnly(), now.AddSeconds(1));

        Assert.Equal(now.AddSeconds(1), corrector.DatedTime);
    }

    private static ClockReading Reading(int second, int weeksOff, bool hasUptime) =>
        new(Today.AddSeconds(second + (weeksOff * WeekSeconds)), hasUptime ? TimeSpan.FromSeconds(second) : null);
}
