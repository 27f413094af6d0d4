using System.Collections;
using RealtimeMultipath.Calibration.Reading;

namespace RealtimeMultipath.Service.Web.Status.Forecast;

/// <summary>What the recordings hold of some stations.</summary>
/// <param name="Stations">For each station and day, the half minutes with phases.</param>
/// <param name="IsComplete">If not, some files are still to be read, and the next count goes on with them.</param>
internal sealed record Census(IReadOnlyDictionary<string, Dictionary<DateOnly, BitArray>> Stations, bool IsComplete);

/// <summary>Counts the epochs in the recordings, since a file's size or presence says little of its use. For any thread.</summary>
/// <param name="maxBytesAtOnce">A count stops reading after this much RTCM, so that the page is answered within seconds.</param>
internal sealed class RecordingCensus(long maxBytesAtOnce = 30_000_000)
{
    private readonly Lock _counting = new();
    private readonly Dictionary<string, CountedFile> _files = [];

    /// <param name="days">The folders to look in. What is known of other days is forgotten.</param>
    /// <param name="stations">Their names in the recordings.</param>
    public Census Count(IReadOnlyList<(DateOnly Day, DirectoryInfo Folder)> days, IReadOnlySet<string> stations)
    {
        lock (_counting)
        {
            Dictionary<string, Dictionary<DateOnly, BitArray>> counts =
                stations.ToDictionary(name => name, _ => new Dictionary<DateOnly, BitArray>());
            HashSet<string> seen = [];
            long bytesRead = 0;
            bool isComplete = true;
            foreach ((DateOnly day, DirectoryInfo folder) in days)
            {
                foreach ((FileInfo file, SegmentName name) in RecordingsIn(folder, stations))
                {
                    seen.Add(file.FullName);
                    RecordedEpochs epochs = EpochsOf(file, name, day);
                    if (!epochs.IsUpToDateWith(file) && bytesRead < maxBytesAtOnce)
                    {
                        bytesRead += epochs.CatchUp(file);
                    }

                    isComplete &= epochs.IsUpToDateWith(file);
                    counts[name.Station].TryAdd(day, new BitArray(RecordedEpochs.HalfMinutesPerDay));
                    counts[name.Station][day].Or(epochs.HalfMinutes);
                }
            }

            ForgetAllBut(seen, stations, [.. days.Select(one => one.Day)]);
            return new Census(counts, isComplete);
        }
    }

    // Names are sorted out before any file is looked at, since a folder may hold a thousand stations' files.
    private static List<(FileInfo File, SegmentName Name)> RecordingsIn(DirectoryInfo folder, IReadOnlySet<string> stations)
    {
        List<(FileInfo, SegmentName)> recordings = [];
        try
        {
            foreach (string path in Directory.EnumerateFiles(folder.FullName))
            {
                bool isWanted = stations.Contains(Path.GetFileName(path).Split('@')[0]) && Path.GetExtension(path) != ".tmp";
                if (isWanted && SegmentName.Parse(path) is { } name && new FileInfo(path) is { Exists: true } file)
                {
                    recordings.Add((file, name));
                }
            }
        }
        catch (DirectoryNotFoundException)
        {
            // Housekeeping has just deleted that day.
        }

        return recordings;
    }

    private RecordedEpochs EpochsOf(FileInfo file, SegmentName name, DateOnly day)
    {
        if (!_files.TryGetValue(file.FullName, out CountedFile? counted))
        {
            counted = new CountedFile(name.Station, day, new RecordedEpochs(day, name.Start));
            _files[file.FullName] = counted;
        }

        return counted.Epochs;
    }

    // Other stations' files stay known, for as long as their days are in use.
    private void ForgetAllBut(HashSet<string> seen, IReadOnlySet<string> stations, HashSet<DateOnly> days)
    {
        foreach ((string path, CountedFile file) in _files)
        {
            bool isGone = stations.Contains(file.Station) && !seen.Contains(path);
            if (isGone || !days.Contains(file.Day))
            {
                _files.Remove(path);
            }
        }
    }

    private sealed record CountedFile(string Station, DateOnly Day, RecordedEpochs Epochs);
}
