using System.Collections;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Web.Status;
using RealtimeMultipath.Service.Web.Status.Forecast;

namespace RealtimeMultipath.Tests.Service;

/// <summary>When the next map is promised, and what is named as lacking. It is 10:00 on the 4th unless a test says otherwise.</summary>
public sealed class MapForecastTests
{
    private static readonly DateOnly Today = new(2026, 11, 4);
    private static readonly Stretch Yesterday = new(DaysAgo: 1, FromHour: 0, ToHour: 24);
    private static readonly Stretch ThisMorning = new(DaysAgo: 0, FromHour: 0, ToHour: 10);

    [Theory]
    [InlineData(10, 18)] // Today is learnt from, and tomorrow's first four hours test it.
    [InlineData(20, 8)]
    [InlineData(21, 31)] // Three hours of today are too few, so tomorrow is learnt from.
    public void With_nothing_recorded_the_data_is_there_at_four_on_the_day_after_the_first_usable_one(int hour, int waitHours)
    {
        ForecastInputs inputs = Inputs(Live("A"), Live("B"), Live("C")) with { Now = At(hour) };

        Assert.Equal(new MapForecast(Outlook.Due, TimeSpan.FromHours(waitHours)), MapForecast.Of(inputs));
        Assert.StartsWith("time: ", Assert.Single(Lacking(inputs)));
    }

    [Fact]
    public void A_few_minutes_of_yesterday_are_no_day_to_learn_from()
    {
        Stretch minutes = new(DaysAgo: 1, FromHour: 23.9, ToHour: 24);
        ForecastInputs inputs = Inputs(Live("A", minutes, ThisMorning), Whole("B"), Whole("C"));

        Assert.Equal(TimeSpan.FromHours(18), MapForecast.Of(inputs).Wait);
        Assert.Equal(1, MapForecast.UsableDaysOf(inputs.Base));
    }

    [Fact]
    public void Only_hours_in_common_count()
    {
        Receiver own = Live("A", new Stretch(1, 0, 12), ThisMorning);
        Receiver Late(string mount) => Live(mount, new Stretch(1, 9, 24), ThisMorning);

        Assert.Equal(TimeSpan.FromHours(18), MapForecast.Of(Inputs(own, Late("B"), Late("C"))).Wait);
        Assert.Equal(TimeSpan.Zero, MapForecast.Of(Inputs(own, Whole("B"), Whole("C"))).Wait);
    }

    [Fact]
    public void A_test_day_that_has_begun_needs_only_its_missing_hours()
    {
        Receiver own = Live("A", Yesterday, new Stretch(0, 9, 10));

        Assert.Equal(TimeSpan.FromHours(3), MapForecast.Of(Inputs(own, Whole("B"), Whole("C"))).Wait);
    }

    [Fact]
    public void An_offline_neighbour_is_named_and_nothing_is_promised()
    {
        ForecastInputs inputs = Inputs(Whole("A"), Live("B") with { Feed = Feed.Offline }) with { AssumeCleanNeighbour = true };

        Assert.Equal(new MapForecast(Outlook.Lacking), MapForecast.Of(inputs));
        Assert.Equal(["observations of the neighbour: B is offline"], Lacking(inputs));
    }

    [Fact]
    public void What_is_recorded_still_gives_a_map_once_the_streams_have_gone_but_only_one()
    {
        Receiver Gone(string mount) => Whole(mount) with { Feed = Feed.Offline };
        ForecastInputs inputs = Inputs(Gone("A"), Gone("B"), Gone("C"));

        Assert.Equal(new MapForecast(Outlook.Due, TimeSpan.Zero), MapForecast.Of(inputs));
        Assert.Equal(Outlook.Lacking, MapForecast.Of(inputs with { LastTestDay = Today }).Outlook);
        Assert.Equal("observations: A is offline", Lacking(inputs with { LastTestDay = Today })[0]);
    }

    [Theory]
    [InlineData(false, false, "or set Calibration.AssumeCleanNeighbour if B stands in the open")]
    [InlineData(false, true, "give it \"Calibrate\": false and set Calibration.AssumeCleanNeighbour")]
    [InlineData(true, true, "give it \"Calibrate\": false")]
    public void One_neighbour_is_too_few_unless_it_is_assumed_clean(bool isAssumed, bool isCalibrated, string advice)
    {
        ForecastInputs pair = Inputs(Whole("A"), Whole("B"));
        ForecastInputs inputs = pair with { AssumeCleanNeighbour = isAssumed, HasCalibratedNeighbour = isCalibrated };

        Assert.Equal(Outlook.Lacking, MapForecast.Of(inputs).Outlook);
        Assert.EndsWith(advice, Assert.Single(Lacking(inputs)));
        Assert.Equal(Outlook.Due, MapForecast.Of(pair with { AssumeCleanNeighbour = true }).Outlook);
    }

    [Fact]
    public void One_helper_is_enough() =>
        Assert.Equal(Outlook.Due, MapForecast.Of(Inputs(Whole("A"), Whole("H") with { IsHelper = true })).Outlook);

    [Theory]
    [InlineData(40, true)]
    [InlineData(366, false)]
    public void One_neighbour_is_enough_beside_a_helpers_stored_day_of_the_last_year(int daysAgo, bool isDue)
    {
        ForecastInputs inputs = Inputs(Whole("A"), Live("B", ThisMorning)) with { StoredHelperDays = [Today.AddDays(-daysAgo)] };

        Assert.Equal(isDue ? new MapForecast(Outlook.Due, TimeSpan.Zero) : new MapForecast(Outlook.Lacking), MapForecast.Of(inputs));
    }

    [Fact]
    public void Beside_a_helpers_stored_day_only_a_receiver_to_test_on_can_be_lacking()
    {
        ForecastInputs alone = Inputs(Whole("A")) with { StoredHelperDays = [Today.AddDays(-40)] };
        ForecastInputs pair = alone with { Partners = [Live("B") with { Feed = Feed.Offline }] };

        Assert.StartsWith("a second receiver", Assert.Single(Lacking(alone)));
        Assert.Equal(["observations of the neighbour: B is offline"], Lacking(pair));
    }

    [Theory]
    [InlineData("code only, for a clean mount; a phase map needs a neighbour or a helper", true)]
    [InlineData("on held-out data, 49 % less scatter in GPS L1", false)]
    public void A_run_that_mapped_only_the_code_counts_as_one_without_a_map(string remark, bool isFruitless)
    {
        LastRun run = new(DateTimeOffset.UnixEpoch, "map 1 goes live");
        StoredMap map = new(1, run.Time, MapStatus.Promoted, Today, ChangePercent: 0, remark);

        Assert.Equal(isFruitless, Forecaster.FruitlessRunOf(new MapHistory(1, [map], [1], Pinned: false, run)) is not null);
    }

    [Theory]
    [InlineData(3, false)]
    [InlineData(5, true)]
    public void A_run_without_a_map_ends_the_promise_only_if_it_had_the_data(int runHour, bool isRefused)
    {
        ForecastInputs inputs = Inputs(Whole("A"), Whole("B"), Whole("C")) with { FruitlessRun = At(runHour) };

        Assert.Equal(isRefused ? Outlook.Refused : Outlook.Due, MapForecast.Of(inputs).Outlook);
    }

    [Fact]
    public void A_day_before_the_window_is_not_learnt_from()
    {
        Receiver Old(string mount) => Live(mount, new Stretch(11, 0, 24), ThisMorning);
        ForecastInputs inputs = Inputs(Old("A"), Old("B"), Old("C"));

        Assert.Equal(TimeSpan.FromHours(18), MapForecast.Of(inputs).Wait);
        Assert.Equal(TimeSpan.Zero, MapForecast.Of(inputs with { WindowDays = 11 }).Wait);
    }

    [Fact]
    public void Nothing_is_promised_from_files_that_only_a_run_reads()
    {
        ForecastInputs inputs = Inputs(Whole("A")) with { HasInputFiles = true };

        Assert.Equal(Outlook.Unknown, MapForecast.Of(inputs).Outlook);
        Assert.Equal(Outlook.Refused, MapForecast.Of(inputs with { FruitlessRun = At(5) }).Outlook);
    }

    private static GpsTime At(int hour) => GpsTime.FromCalendar(Today.ToDateTime(new TimeOnly(hour, 0)));

    private static ForecastInputs Inputs(Receiver own, params Receiver[] partners) => new(At(10), own, partners, WindowDays: 10);

    private static List<string> Lacking(ForecastInputs inputs) => LackingWords.Of(inputs, MapForecast.Of(inputs));

    private static Receiver Whole(string mount) => Live(mount, Yesterday, ThisMorning);

    private static Receiver Live(string mount, params Stretch[] recorded) =>
        new(mount, Feed.Recording, recorded.ToDictionary(stretch => Today.AddDays(-stretch.DaysAgo), stretch => stretch.HalfMinutes));

    private sealed record Stretch(int DaysAgo, double FromHour, double ToHour)
    {
        public BitArray HalfMinutes => new([.. Enumerable.Range(0, 2880).Select(i => i >= 120 * FromHour && i < 120 * ToHour)]);
    }
}
