using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Service.Downloads;

/// <summary>What became of one day's file. With neither a path nor a failure, the server does not have it.</summary>
/// <param name="Path">After a failure, the copy from before, if there is one.</param>
internal sealed record Fetched(DateOnly Day, string? Path, string? Failure = null);

/// <summary>Keeps downloads in a folder, and asks only for what may have changed. A file's time is when it was last asked for.</summary>
/// <param name="minFreeBytes">Nothing is downloaded while the disk has less.</param>
internal sealed class DownloadCache(string folder, ArchiveClient client, long minFreeBytes, TimeProvider time, Action<string> progress)
{
    public static readonly TimeSpan Freshness = TimeSpan.FromHours(1);

    internal static readonly TimeSpan[] RetryPauses = [TimeSpan.FromSeconds(2), TimeSpan.FromSeconds(10)];

    // Archives complete a day's file in the hours after its end.
    private static readonly TimeSpan FinalAfter = TimeSpan.FromHours(24 + 12);

    /// <summary>Deletes all but these days of these addresses.</summary>
    /// <exception cref="IOException">Something cannot be deleted.</exception>
    public static void Keep(string folder, IEnumerable<DailyAddress> addresses, IEnumerable<DateOnly> days)
    {
        HashSet<string> wanted = [.. addresses.SelectMany(_ => days, (address, day) => address.PlaceOn(day).Folder)];
        foreach (DirectoryInfo old in Directory.Exists(folder) ? new DirectoryInfo(folder).GetDirectories() : [])
        {
            if (!wanted.Contains(old.Name))
            {
                old.Delete(recursive: true);
            }
        }
    }

    /// <summary>One file at a time. Once the server itself has failed, the days that are left come from the cache alone.</summary>
    public List<Fetched> Fetch(DailyAddress address, IReadOnlyList<DateOnly> days, CancellationToken stop)
    {
        List<Fetched> results = [];
        string? outage = null;
        foreach (DateOnly day in address.IsDaily ? days : days.Take(1))
        {
            (string place, string name) = address.PlaceOn(day);
            string path = Path.Combine(folder, place, name);
            DateTimeOffset? askedAt = File.Exists(path) ? File.GetLastWriteTimeUtc(path) : null;
            string? failure = null;
            if (!IsCurrent(askedAt, address.IsDaily ? day : null) && (failure = outage) is null)
            {
                try
                {
                    progress($"Asking for {name}{(address.IsDaily ? $", day {results.Count + 1} of {days.Count}" : "")}.");
                    Download(address, day, path, askedAt, stop);
                }
                catch (Exception e) when (e is DownloadException or IOException or UnauthorizedAccessException)
                {
                    failure = e.Message.TrimEnd('.');
                    outage = e is DownloadException { IsOfServer: false } ? null : failure;
                }
            }

            results.Add(new Fetched(day, File.Exists(path) ? path : null, failure));
        }

        return results;
    }

    // A login page or half an archive, once cached, would stand in for the file for good.
    private static void Validate(string path)
    {
        static bool HoldsData(string member)
        {
            using Stream content = Decompression.Open(member);
            byte[] start = new byte[FileKinds.ProbeBytes];
            int count = content.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
            content.CopyTo(Stream.Null);
            return FileKinds.Of(start.AsSpan(0, count)) != FileKind.Other;
        }

        try
        {
            if (!Decompression.Members(path).Any(HoldsData))
            {
                throw new DownloadException("what came is not RINEX, SP3 or ANTEX, but perhaps a login page");
            }
        }
        catch (InvalidDataException e)
        {
            throw new DownloadException("what came is damaged or cut short", e);
        }
        catch (InputException e)
        {
            throw new DownloadException(e.Message.Replace(path, "what came", StringComparison.Ordinal), e);
        }
    }

    // A time in the future is from a clock that was wrong.
    private bool IsCurrent(DateTimeOffset? askedAt, DateOnly? day) => askedAt <= time.GetUtcNow()
        && (time.GetUtcNow() - askedAt < Freshness
            || (day is { } date && askedAt >= new DateTimeOffset(date, default, default) + FinalAfter));

    private void Download(DailyAddress address, DateOnly day, string path, DateTimeOffset? askedAt, CancellationToken stop)
    {
        if (new DriveInfo(Directory.CreateDirectory(Path.GetDirectoryName(path)!).FullName).AvailableFreeSpace < minFreeBytes)
        {
            throw new IOException($"the disk of {folder} has less than {minFreeBytes / 1_000_000} MB free; make room");
        }

        (string fresh, DateTimeOffset now) = ($"{path}.{Environment.ProcessId}.tmp", time.GetUtcNow());
        try
        {
            DownloadResult answer = Ask(address, day, askedAt <= now ? askedAt : null, fresh, stop);
            if (answer == DownloadResult.Received)
            {
                Validate(fresh);
                File.Move(fresh, path, overwrite: true);
            }

            if (answer != DownloadResult.Missing)
            {
                File.SetLastWriteTimeUtc(path, now.UtcDateTime);
            }
        }
        finally
        {
            File.Delete(fresh);
        }
    }

    private DownloadResult Ask(DailyAddress address, DateOnly day, DateTimeOffset? since, string path, CancellationToken stop)
    {
        for (int attempt = 0; ; attempt++)
        {
            try
            {
                DownloadResult answer = default;
                AtomicFile.Write(path, file => answer = client.Get(address.On(day), address.Login, since, file, stop));
                return answer;
            }
            catch (DownloadException e) when (e.IsPassing && attempt < RetryPauses.Length)
            {
                progress($"{address}: {e.Message}. Trying again.");
                Task.Delay(RetryPauses[attempt], time, stop).GetAwaiter().GetResult();
            }
        }
    }
}
