using System.IO.Compression;

namespace RealtimeMultipath.Service.Unattended.Recordings;

/// <summary>Compresses finished recordings, and deletes the oldest days beyond the limits on age and size.</summary>
internal sealed partial class RecordingCleaner(OpenFiles files, Alarms alarms, TimeProvider time, ILogger logger)
{
    private const string Alarm = "housekeeping";

    /// <returns>False if the recordings stay beyond their size limit.</returns>
    public bool CleanUp(ServiceSettings settings, CancellationToken stop)
    {
        bool fits = true;
        try
        {
            if (settings is { Recording: { } limits, DataDirectory: { } root })
            {
                fits = Delete(new DataFolder(root), limits);
                Compress(new DataFolder(root), stop);
            }

            alarms.Set(Alarm, null);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            alarms.Set(Alarm, $"recordings cannot be compressed or deleted: {e.Message}");
        }

        return fits;
    }

    private bool Delete(DataFolder data, RecordingSettings limits)
    {
        (DateOnly Day, DirectoryInfo Folder)[] days = data.RecordedDays();
        long[] sizes = Array.ConvertAll(days, day => day.Folder.GetFiles().Sum(file => file.Length));
        long total = sizes.Sum();
        for (int i = 0; i < days.Length - 1; i++)
        {
            // Neither a wrong clock nor a wrongly dated stream can age the recordings alone.
            DateOnly newest = new[] { days[^1].Day, DateOnly.FromDateTime(time.GetUtcNow().UtcDateTime) }.Min();
            bool isOld = days[i].Day <= newest.AddDays(-limits.KeepDays);
            if ((isOld || total > limits.MaxBytes) && !days[i].Folder.GetFiles().Any(file => files.Contains(file.FullName)))
            {
                days[i].Folder.Delete(recursive: true);
                total -= sizes[i];
                LogDeleted(isOld ? LogLevel.Debug : LogLevel.Warning, days[i].Folder.Name, isOld ? "KeepDays" : "MaxGB");
            }
        }

        return total <= limits.MaxBytes;
    }

    private void Compress(DataFolder data, CancellationToken stop)
    {
        foreach (FileInfo file in data.RecordedDays().SelectMany(day => day.Folder.GetFiles()))
        {
            if (file.Extension is not (".rtcm" or ".nav" or ".tmp") || files.Contains(file.FullName))
            {
                continue;
            }

            // A calibration must find the files that it has listed.
            using IDisposable? turn = FileLock.Take(data.JobLock);
            if (turn is null || stop.IsCancellationRequested)
            {
                return;
            }

            if (file.Extension != ".tmp")
            {
                AtomicFile.Write(file.FullName + ".gz", output =>
                {
                    using GZipStream packed = new(output, CompressionLevel.Optimal, leaveOpen: true);
                    using FileStream input = file.OpenRead();
                    input.CopyTo(packed);
                });
            }

            file.Delete();
        }
    }

    [LoggerMessage("recording: {Day} is deleted, to keep Recording.{Limit}")]
    private partial void LogDeleted(LogLevel level, string day, string limit);
}
