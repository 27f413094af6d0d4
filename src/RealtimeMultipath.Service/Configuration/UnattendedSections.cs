using System.Globalization;
using RealtimeMultipath.Ntrip.Client;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>The configuration's "Recording" and "Calibration".</summary>
internal static class UnattendedSections
{
    /// <summary>Each is on if its section is there. Calibration brings recording with it.</summary>
    public static (RecordingSettings? Recording, CalibrationSettings? Calibration) Read(Section root, StationSettings[] stations)
    {
        CalibrationSettings? calibration = ReadCalibration(root["Calibration"], root.Has("Calibration"));
        RecordingSettings? recording = ReadRecording(root["Recording"], root.Has("Recording") || calibration is not null, calibration);
        if ((recording is not null || calibration is not null)
            && stations.GroupBy(station => station.Name).FirstOrDefault(group => group.Count() > 1) is { } twins)
        {
            throw root["Stations"].Problem(
                $"{string.Join(" and ", twins.Select(station => station.Mount))} would both be stored as {twins.Key}. Rename one.");
        }

        return (recording, calibration);
    }

    private static RecordingSettings? ReadRecording(Section section, bool isWanted, CalibrationSettings? calibration)
    {
        section.WithKeys("Enabled", "Everything", "WithHelperSeconds", "KeepDays", "MaxGB", "MinFreeMB");
        RecordingSettings usual = new();

        // Calibration needs the days of its window, the held-out day, and one more in case the last is too short to be held out.
        int needed = calibration?.WindowDays + 2 ?? 1;
        RecordingSettings settings = new()
        {
            Everything = section["Everything"].Flag() ?? false,
            WithHelperSeconds = section["WithHelperSeconds"].Count(1, 30) ?? usual.WithHelperSeconds,
            KeepDays = section["KeepDays"].Count(1, 36_500) ?? Math.Max(usual.KeepDays, needed),
            MaxBytes = (long?)(section["MaxGB"].Number(0.001, 1e6) * 1e9) ?? usual.MaxBytes,
            MinFreeBytes = (long?)(section["MinFreeMB"].Number(0, 1e9) * 1e6) ?? usual.MinFreeBytes,
        };
        if (30 % settings.WithHelperSeconds != 0)
        {
            throw section["WithHelperSeconds"].Problem("must divide 30, as 1, 5, 10 and 30 do.");
        }

        if (settings.KeepDays < needed)
        {
            throw section["KeepDays"].Problem($"must be {needed} or more, for Calibration.WindowDays.");
        }

        bool isEnabled = section["Enabled"].Flag() ?? isWanted;
        return isEnabled ? settings : null;
    }

    private static CalibrationSettings? ReadCalibration(Section section, bool isWanted)
    {
        section.WithKeys(
            "Enabled", "Scheduled", "At", "EveryHours", "WindowDays", "Inputs", "Coordinates", "Mode", "AssumeCleanNeighbour", "KeepMaps",
            "MaxMemoryMB", "OnlyWhenIdle");
        CalibrationSettings usual = new();
        ILookup<bool, Section> isRemote = section["Inputs"].Items().ToLookup(item => SourceAddress.LooksLikeOne(item.Text() ?? ""));
        CalibrationSettings settings = new()
        {
            Scheduled = section["Scheduled"].Flag() ?? true,
            At = section["At"].Exists ? section["At"].Parse(ParseTimeOfDay) : usual.At,
            Every = section["EveryHours"].Count(1, 8760) is { } hours ? TimeSpan.FromHours(hours) : usual.Every,
            WindowDays = section["WindowDays"].Count(1, 365) ?? usual.WindowDays,
            Inputs = [.. isRemote[false].Select(item => item.FullPath() ?? throw item.Problem("is not a path."))],
            Downloads = [.. isRemote[true].Select(item => item.Parse(DailyAddress.Parse))],
            CoordinatesPath = section["Coordinates"].FullPath(),
            Mode = section["Mode"].Text()?.ToLowerInvariant() switch
            {
                null or "automatic" => PromotionMode.Automatic,
                "manual" => PromotionMode.Manual,
                "shadow" => PromotionMode.Shadow,
                _ => throw section["Mode"].Problem("must be automatic, manual or shadow."),
            },
            AssumeCleanNeighbour = section["AssumeCleanNeighbour"].Flag() ?? false,
            KeepMaps = section["KeepMaps"].Count(2, 100_000) ?? usual.KeepMaps,
            MaxHeapBytes = section["MaxMemoryMB"].Count(200, 1_000_000) * 1_000_000L ?? usual.MaxHeapBytes,
            OnlyWhenIdle = section["OnlyWhenIdle"].Flag() ?? usual.OnlyWhenIdle,
        };
        bool isEnabled = section["Enabled"].Flag() ?? isWanted;
        return isEnabled ? settings : null;
    }

    private static TimeSpan ParseTimeOfDay(string text) =>
        TimeOnly.TryParseExact(text.Trim(), "H:mm", CultureInfo.InvariantCulture, default, out TimeOnly time)
            ? time.ToTimeSpan()
            : throw new FormatException($"'{text}' is not a time of day. Write HH:MM, in UTC.");
}
