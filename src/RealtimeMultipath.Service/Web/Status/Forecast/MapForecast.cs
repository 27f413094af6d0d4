using RealtimeMultipath.Calibration.Common;

namespace RealtimeMultipath.Service.Web.Status.Forecast;

/// <summary>What can be said of a base's next phase map.</summary>
internal enum Outlook
{
    /// <summary>The data is there, or will be if the streams that flow now go on.</summary>
    Due,

    /// <summary>More than time is lacking.</summary>
    Lacking,

    /// <summary>The last run had enough data, and made no phase map of it.</summary>
    Refused,

    /// <summary>It depends on files that only a run reads.</summary>
    Unknown,

    /// <summary>The recordings are still being counted.</summary>
    Counting,
}

/// <summary>When a base will have the data for its next phase map. It reads and stores nothing: see docs/monitoring.md.</summary>
/// <param name="Wait">Until the data is there, which is zero if it is there now; null unless a map is due.</param>
internal sealed record MapForecast(Outlook Outlook, TimeSpan? Wait = null)
{
    /// <summary>
    /// What calibration asks of a test day. The forecast asks the same of a day to learn from, though less may give a map sooner.
    /// </summary>
    public const int HoursOfUsableDay = 4;

    private const int HalfMinutesOfUsableDay = HoursOfUsableDay * Day.EpochsPerHour;

    // If today is too nearly over to learn from, tomorrow is learnt from and the day after it is the test day.
    private const int DaysAhead = 2;

    public static MapForecast Of(ForecastInputs inputs)
    {
        GpsTime? ready = inputs.HasPosition ? WhenRecordingsSuffice(inputs) : null;
        if (ready is { } time)
        {
            bool wasRefused = inputs.FruitlessRun is { } run && time <= run;
            TimeSpan wait = time > inputs.Now ? time - inputs.Now : TimeSpan.Zero;
            return wasRefused ? new MapForecast(Outlook.Refused) : new MapForecast(Outlook.Due, wait);
        }

        if (!inputs.HasInputFiles && !inputs.HasEnoughLogs)
        {
            return new MapForecast(Outlook.Lacking);
        }

        if (inputs.FruitlessRun is not null)
        {
            return new MapForecast(Outlook.Refused);
        }

        return inputs.HasEnoughLogs ? new MapForecast(Outlook.Due, TimeSpan.Zero) : new MapForecast(Outlook.Unknown);
    }

    /// <summary>The days on which the base itself has recorded enough.</summary>
    public static int UsableDaysOf(Receiver receiver) =>
        receiver.Days.Keys.Count(day => receiver.HalfMinutesInCommon(receiver, day).Length >= HalfMinutesOfUsableDay);

    /// <returns>The first moment with a day to learn from and a later one to test on; null if the streams will not bring it.</returns>
    private static GpsTime? WhenRecordingsSuffice(ForecastInputs inputs)
    {
        DateOnly[] days = [.. inputs.Base.Days.Keys.Union(Enumerable.Range(0, DaysAhead + 1).Select(inputs.Today.AddDays)).Order()];
        DateOnly? dayToLearnFrom = null;
        foreach (DateOnly day in days)
        {
            Dictionary<Receiver, GpsTime> usableFrom = [];
            foreach (Receiver partner in inputs.Partners)
            {
                if (WhenUsable(inputs.Base, partner, day, inputs.Now) is { } time)
                {
                    usableFrom[partner] = time;
                }
            }

            // Calibration never tests on the first day of its recordings, even if it has a helper's stored day to learn from.
            bool canUseStoredDay = day > days[0] && inputs.HasStoredDayFor(day);

            // Any one partner can test a map, while it takes enough of them to make one.
            bool hasDayToLearnFrom = canUseStoredDay || dayToLearnFrom >= day.AddDays(-inputs.WindowDays);
            bool isNewDay = inputs.LastTestDay is null || day > inputs.LastTestDay;
            if (hasDayToLearnFrom && isNewDay && usableFrom.Count > 0)
            {
                return usableFrom.Values.MinBy(time => time.Ticks);
            }

            if (inputs.AreEnough(usableFrom.Keys))
            {
                dayToLearnFrom = day;
            }
        }

        return null;
    }

    /// <returns>When two receivers had enough of a day in common, or will have; null if never.</returns>
    private static GpsTime? WhenUsable(Receiver own, Receiver partner, DateOnly day, GpsTime now)
    {
        GpsTime midnight = Day.TimeOf(day, 0);
        int[] common = own.HalfMinutesInCommon(partner, day);
        if (common.Length >= HalfMinutesOfUsableDay)
        {
            return midnight.AddSeconds(common[HalfMinutesOfUsableDay - 1] * Day.IntervalSeconds);
        }

        if (own.Feed != Feed.Recording || partner.Feed != Feed.Recording)
        {
            return null;
        }

        GpsTime from = now > midnight ? now : midnight;
        GpsTime usable = from.AddSeconds((HalfMinutesOfUsableDay - common.Length) * Day.IntervalSeconds);
        return usable <= midnight.AddSeconds(TimeSpan.SecondsPerDay) ? usable : null;
    }
}
