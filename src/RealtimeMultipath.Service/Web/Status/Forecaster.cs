using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Layers;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Rolling;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Status;
using RealtimeMultipath.Service.Unattended;
using RealtimeMultipath.Service.Web.Status.Forecast;

namespace RealtimeMultipath.Service.Web.Status;

/// <summary>Gathers what <see cref="MapForecast"/> needs from the running stations and the data directory. For any thread.</summary>
internal sealed class Forecaster(StationSet stations, UnattendedJobs unattended, TimeProvider time)
{
    // As many as calibration takes for a base: see Neighbourhood.
    private const int MaxNeighbours = 8;

    // A run looks this much further back than its window, since its test day may not be the latest.
    private const int SpareDays = 3;

    private readonly RecordingCensus _census = new();

    /// <param name="logs">Null unless the station takes a helper's logs.</param>
    /// <returns>Null unless the station is calibrated.</returns>
    /// <exception cref="InputException">Its history cannot be read.</exception>
    public CalibrationProgress? ProgressOf(ServiceSettings settings, Station station, LogsView? logs)
    {
        StationSettings own = station.Settings;
        if (settings is not { Calibration: { } calibration, DataDirectory: { } root }
            || MapStore.Find(settings, own)?.Read() is not { } history)
        {
            return null;
        }

        DateTimeOffset now = time.GetUtcNow();
        Station[] partners = PartnersOf(station);
        GpsTime? streamTime = StreamTimeOf([station, .. partners], now);
        Census census = _census.Count(
            DaysToRead(new DataFolder(root), streamTime, calibration.WindowDays),
            partners.Append(station).Select(one => one.Settings.Name).ToHashSet());
        Receiver ReceiverOf(Station one) => new(one.Settings.Mount, FeedOf(one, settings, now), census.Stations[one.Settings.Name])
        {
            IsHelper = one.Settings.Role == StationRole.Helper,
            DistanceMetres = DistanceMetres(station, one),
        };

        GpsTime present = streamTime ?? GpsTime.FromUtc(now);
        TimeSpan? sinceFruitlessRun = logs?.HasNewDay == true ? null : now - FruitlessRunOf(history)?.Time;
        ForecastInputs inputs = new(present, ReceiverOf(station), Array.ConvertAll(partners, ReceiverOf), calibration.WindowDays)
        {
            HasPosition = MayHavePosition(station, calibration),
            AssumeCleanNeighbour = calibration.AssumeCleanNeighbour,
            HasCalibratedNeighbour = Array.Exists(partners, partner => partner.Settings.Calibrate),
            HasInputFiles = calibration.Inputs.Count + calibration.Downloads.Count > 0,
            TakesLogs = own.LogFolder is not null,
            HasEnoughLogs = logs?.IsEnough == true,
            StoredHelperDays = StoredHelperDaysOf(own, new DataFolder(root)),
            LastTestDay = PhaseMapsOf(history).Max(map => (DateOnly?)map.HeldOutDay),

            // A run that the clock dates ahead cannot have had data that is still to come.
            FruitlessRun = sinceFruitlessRun is { } since ? present.AddSeconds(-Math.Max(0, since.TotalSeconds)) : null,
        };
        MapForecast forecast = census.IsComplete ? MapForecast.Of(inputs) : new MapForecast(Outlook.Counting);
        return Describe(settings, own, history.LastRun, inputs, forecast, now);
    }

    /// <summary>The last run, if it made no phase map.</summary>
    internal static LastRun? FruitlessRunOf(MapHistory history) =>
        history.LastRun is { } run && PhaseMapsOf(history).All(map => map.Made != run.Time) ? run : null;

    // The forecast is of the phase. A map of the code alone is what a run makes when it cannot map that, and uses up no test day.
    private static IEnumerable<StoredMap> PhaseMapsOf(MapHistory history) =>
        history.Maps.Where(map => !map.Remark.StartsWith(LayerLearner.CodeOnly, StringComparison.Ordinal));

    private static DateOnly[] StoredHelperDaysOf(StationSettings station, DataFolder data)
    {
        try
        {
            return new HelperArchive(data.HelperDays, RunLog.Silent).DatesOf(station.Name);
        }
        catch (InputException)
        {
            // A run may be deleting one just now. A lasting fault makes the next run fail, which raises an alarm.
            return [];
        }
    }

    // The recordings of a station that is offline now may well state its position.
    private static bool MayHavePosition(Station station, CalibrationSettings calibration) =>
        station.Info.Position is not null || calibration.CoordinatesPath is not null || station.Pipeline.Corrector.Phases.Total == 0;

    private static double? DistanceMetres(Station from, Station to) =>
        from.Info.Position is { } start && to.Info.Position is { } end ? start.DistanceTo(end) : null;

    private static bool IsFlowing(Station station, DateTimeOffset now) => station.Status(GpsTime.FromUtc(now)).State > StationState.Silent;

    /// <returns>Null unless one of them sends dated epochs now.</returns>
    private static GpsTime? StreamTimeOf(Station[] candidates, DateTimeOffset now) => candidates
        .Where(station => IsFlowing(station, now))
        .Select(station => station.Pipeline.Output.Copier.LatestDated)
        .FirstOrDefault(latest => latest is not null);

    // Days are counted back from the latest recording, so the host's clock has no part in it. Only a stream can show a day to be misdated.
    private static (DateOnly Day, DirectoryInfo Folder)[] DaysToRead(DataFolder data, GpsTime? streamTime, int windowDays)
    {
        DateOnly today = streamTime is { } known ? DateOnly.FromDateTime(known.Calendar) : DateOnly.MaxValue;
        (DateOnly Day, DirectoryInfo Folder)[] days = Array.FindAll(data.RecordedDays(), one => one.Day <= today);
        return Array.FindAll(days, one => days[^1].Day.DayNumber - one.Day.DayNumber <= windowDays + SpareDays);
    }

    private static PartnerRow RowOf(Receiver partner, Receiver own) => new(
        partner.Mount,
        partner.IsHelper ? "helper" : "neighbour",
        partner.DistanceMetres is { } metres ? Math.Round(metres / 1000, 2) : null,
        partner.Feed.Key(),
        Math.Round(partner.HoursInCommon(own), 2));

    private CalibrationProgress Describe(
        ServiceSettings settings,
        StationSettings station,
        LastRun? lastRun,
        ForecastInputs inputs,
        MapForecast forecast,
        DateTimeOffset now)
    {
        CalibrationSettings calibration = settings.Calibration!;
        ScheduleStatus? schedule = unattended.ScheduleStatus;
        DateTimeOffset? ready = now + forecast.Wait;
        DateTimeOffset? nextMap = null;
        if (ready is not null && schedule is not null)
        {
            nextMap = CalibrationProgress.FirstRunFrom(ready.Value, now, schedule, calibration);
        }

        List<string> lacking = LackingWords.Of(inputs, forecast);
        if (lastRun?.Report is not null)
        {
            lacking.AddRange(CalibrationProgress.MissingBands(StationViews.ReportPath(settings, station), station.Name));
        }

        bool isRecorded = settings.Recording is not null;
        int daysWanted = calibration.WindowDays + 1;
        int? daysRecorded = isRecorded ? Math.Min(MapForecast.UsableDaysOf(inputs.Base), daysWanted) : null;
        return new CalibrationProgress(calibration.Mode.Key(), schedule, daysRecorded, daysWanted, nextMap, lacking, lastRun)
        {
            TakesLogs = inputs.TakesLogs,
            Outlook = forecast.Outlook.Key(),
            DataReady = ready,
            HoursRecorded = isRecorded ? Math.Round(inputs.Base.HoursInCommon(inputs.Base), 2) : null,
            Partners = [.. inputs.Partners.Select(partner => RowOf(partner, inputs.Base))],
        };
    }

    private Feed FeedOf(Station station, ServiceSettings settings, DateTimeOffset now)
    {
        if (!IsFlowing(station, now))
        {
            return station.Pipeline.Output.IsOnline ? Feed.Silent : Feed.Offline;
        }

        if (settings.Recording is null || unattended.Alarms.Standing.Any(alarm => alarm.Subject == "recording"))
        {
            return Feed.NotRecorded;
        }

        return station.Pipeline.Output.Copier.LatestDated is null ? Feed.Undated : Feed.Recording;
    }

    // Only the data tell where a helper stands, so every base tries it.
    private Station[] PartnersOf(Station station)
    {
        Station[] others = [.. stations.Stations.Where(other => other != station)];
        Station[] helpers = Array.FindAll(others, other => other.Settings.Role == StationRole.Helper);
        Station[] candidates = [.. others.Except(helpers)];
        List<Station> neighbours = [.. NearestTo(station, candidates)];

        // A calibrated neighbour is solved together with the base, and brings its own neighbours along.
        if (neighbours is [{ Settings.Calibrate: true } only])
        {
            neighbours.AddRange(NearestTo(only, candidates));
        }

        // One whose distance is unknown may turn out to be in reach.
        neighbours.AddRange(candidates.Where(other => DistanceMetres(station, other) is null));
        return [.. helpers, .. neighbours.Take(MaxNeighbours)];
    }

    private static IEnumerable<Station> NearestTo(Station station, Station[] candidates)
    {
        if (station.Info.Position is not { } position)
        {
            return [];
        }

        // Each position is read once, since the stations' threads may change them.
        Dictionary<Station, Ecef> placed = [];
        foreach (Station candidate in candidates)
        {
            if (candidate.Info.Position is { } known)
            {
                placed[candidate] = known;
            }
        }

        return Neighbours.Nearest(position, placed.Keys, candidate => placed[candidate], MaxNeighbours);
    }
}
