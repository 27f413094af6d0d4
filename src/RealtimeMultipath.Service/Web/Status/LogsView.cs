using System.Text.Json.Serialization;
using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Storage.HelperLogs;
using RealtimeMultipath.Service.Unattended;

namespace RealtimeMultipath.Service.Web.Status;

/// <param name="State">copying, reading, usable or unusable.</param>
/// <param name="Found">What is in it; null until it has been read.</param>
/// <param name="Next">What happens to it.</param>
internal sealed record LogRow(
    string Name, long Bytes, string State, string? Format, string? Found, string Next, IReadOnlyList<LogDayRow> Days);

/// <param name="BaseHours">Of those hours, how many the base's recordings have.</param>
internal sealed record LogDayRow(DateOnly Date, double Hours, double BaseHours, int? BaseIntervalSeconds, bool Counts, string Next)
{
    /// <summary>No calibration has had it yet.</summary>
    [JsonIgnore]
    public bool IsNew { get; init; }
}

/// <summary>The logs that a base's helper has handed in: see docs/api.md.</summary>
/// <param name="IsEnough">They can give a map without any neighbour.</param>
/// <param name="Next">What happens next, or what is still needed.</param>
/// <param name="Files">The newest first.</param>
internal sealed record LogsView(string Folder, long MaxUploadBytes, bool IsEnough, string Next, IReadOnlyList<LogRow> Files)
{
    private const int MaxFiles = 200;

    // Of the day that a map is tested on: see docs/unattended.md.
    private const int HeldOutHours = 4;

    /// <summary>Then the last run's outcome says nothing of the next.</summary>
    [JsonIgnore]
    public bool HasNewDay => Files.SelectMany(file => file.Days).Any(day => day.Counts && day.IsNew);

    /// <returns>Null unless the station takes logs.</returns>
    public static LogsView? Of(ServiceSettings settings, Station station, LogWatch watch, ScheduleStatus? schedule, DateTimeOffset now)
    {
        if (LogFolder.Of(settings, station.Settings) is not { } folder)
        {
            return null;
        }

        Judge judge = new(settings, station.Info.Position, MapStore.Find(settings, station.Settings)?.Read().LastRun?.Time, now);
        LogRow[] rows =
        [
            .. folder.List().OrderByDescending(file => file.Written).Take(MaxFiles)
                .Select(file => judge.RowOf(file, watch.Find(folder, file))),
        ];
        double[] hoursByDay =
        [
            .. rows.SelectMany(row => row.Days).Where(day => day.Counts).GroupBy(day => day.Date).OrderBy(day => day.Key)
                .Select(day => day.Sum(part => part.BaseHours > 0 ? part.BaseHours : part.Hours)),
        ];
        bool isEnough = hoursByDay.Skip(1).Any(hours => hours >= HeldOutHours);
        string next = NextStep(settings, hoursByDay.Length, isEnough, schedule);
        return new LogsView(folder.Root, LogUpload.MaxBytes, isEnough, next, rows);
    }

    private static string NextStep(ServiceSettings settings, int days, bool isEnough, ScheduleStatus? schedule)
    {
        if (settings.Calibration is not { } calibration)
        {
            return "calibration is off, so no log is used. Add \"Calibration\": {} to the configuration.";
        }

        if (days == 0)
        {
            return $"let your rover log on a tripod near the base, for {HeldOutHours} hours or more on each of two days, "
                + "and hand in the files.";
        }

        bool hasNeighbours = settings.Stations.Count > 1 || calibration.Inputs.Count + calibration.Downloads.Count > 0;
        if (!isEnough && !hasNeighbours)
        {
            return $"a map is made from one day, and tested on {HeldOutHours} hours of a later one. Hand in such a day too.";
        }

        string run = schedule is null
            ? "calibration runs when you call \"rtmultipath recalibrate\"."
            : FormattableString.Invariant($"the next calibration is at {schedule.NextRun.UtcDateTime:yyyy-MM-dd HH:mm} UTC. ")
                + "\"rtmultipath recalibrate\" runs one now.";
        return days > LogWords.MaxDays ? $"{run} It takes only the latest {LogWords.MaxDays} of these days." : run;
    }

    /// <param name="LastRun">When the latest calibration began.</param>
    private sealed record Judge(ServiceSettings Settings, Ecef? BasePosition, DateTimeOffset? LastRun, DateTimeOffset Now)
    {
        public LogRow RowOf(LogFile file, ReadLog? read)
        {
            if (read is not { Note.Content: var content })
            {
                bool isWhole = LogFolder.IsWhole(file, Now);
                string state = isWhole ? "reading" : "copying";
                string whyNotYet = LogFolder.IsPartialName(file.Name)
                    ? "its name says that it is not whole yet, so it is not read."
                    : $"it is read once it has not changed for {LogFolder.Quiet.TotalSeconds} s.";
                string wait = isWhole ? "it is being read." : whyNotYet;
                return new LogRow(file.Name, file.Bytes, state, null, null, wait, []);
            }

            LogDayRow[] days = [.. content.Days.Zip(read.Overlaps, (day, overlap) => RowOf(day, overlap, read.Note.Read <= LastRun))];
            bool isUsable = content.HasOrbits || Array.Exists(days, day => day.Counts);
            string next = isUsable ? "calibration reads it from here." : "it is not used, and stays in the folder.";
            string found = LogWords.Found(content, BasePosition);
            return new LogRow(file.Name, file.Bytes, isUsable ? "usable" : "unusable", content.Format, found, next, days);
        }

        private LogDayRow RowOf(LoggedDay day, BaseOverlap overlap, bool wasOffered)
        {
            string use = wasOffered ? "the last calibration had it." : "the next calibration takes it.";
            (bool counts, string next) = overlap.Hours switch
            {
                _ when LogWords.IsTooShort(day) => (false, LogWords.TooShort),
                > 0 => (true, LogWords.Obstacle(overlap, Settings) is { } obstacle ? $"{use} Note: {obstacle}" : use),
                _ when LogWords.IsKept(new DataFolder(Settings.DataDirectory!), day.Date) =>
                    (true, "the base's recordings are gone, and the helper's day that calibration has kept goes on counting."),
                _ when Settings.Calibration is { Inputs.Count: > 0 } =>
                    (true, "the base has no recording of that time, so it is used only if Calibration.Inputs has the base's files."),
                _ => (false, LogWords.Obstacle(overlap, Settings)!),
            };
            double hours = Math.Round((double)day.HalfMinutes / Day.EpochsPerHour, 2);
            return new LogDayRow(day.Date, hours, Math.Round(overlap.Hours, 2), overlap.IntervalSeconds, counts, next)
            {
                IsNew = !wasOffered,
            };
        }
    }
}
