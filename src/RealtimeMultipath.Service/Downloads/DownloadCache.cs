using System.Security.Cryptography;
using static System.FormattableString;

namespace RealtimeMultipath.Service.Downloads;

/// <summary>What became of one day's file. With neither a path nor a failure, the server does not have it.</summary>
/// <param name="Path">After a failure, the copy from before, if there is one.</param>
internal sealed record Fetched(DateOnly Day, string? Path, string? Failure = null)
{
    /// <summary>A sentence for the operator, if the file is used though it lacks something, or if a bad copy was thrown out.</summary>
    public string? Remark { get; init; }
}

/// <summary>Keeps downloads in a folder, and asks only for what may have changed. A file's time is when it was last asked for.</summary>
/// <param name="minFreeBytes">Nothing is downloaded while the disk has less.</param>
internal sealed class DownloadCache(string folder, ArchiveClient client, long minFreeBytes, TimeProvider time, Action<string> progress)
{
    public static readonly TimeSpan Freshness = TimeSpan.FromHours(1);

    /// <summary>After this long, one instance starts no further download, so that a slow server cannot hold up a run for days.</summary>
    internal static readonly TimeSpan Patience = TimeSpan.FromHours(1);

    internal static readonly TimeSpan[] RetryPauses = [TimeSpan.FromSeconds(2), TimeSpan.FromSeconds(10)];

    // A longer Retry-After is left to a later run.
    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(1);

    private readonly long _startedAt = time.GetTimestamp();

    /// <summary>
    /// Deletes the files of other addresses and other days. A day goes only once a later one that is wanted has come, since the
    /// days that a wrong clock wants do not exist yet, or lie before those at hand.
    /// </summary>
    /// <returns>The folders that held a file.</returns>
    /// <exception cref="IOException">Something cannot be deleted.</exception>
    public static List<string> Keep(string folder, IEnumerable<DailyAddress> addresses, IEnumerable<DateOnly> days)
    {
        DirectoryInfo[] present = Directory.Exists(folder) ? new DirectoryInfo(folder).GetDirectories() : [];
        HashSet<string> filled = [.. present.Where(place => place.EnumerateFiles().Any()).Select(place => place.Name)];
        HashSet<string> kept = [];
        foreach (DailyAddress address in addresses)
        {
            // The names start with the date, and so sort by it.
            string[] wanted = [.. days.Select(day => address.PlaceOn(day).Folder)];
            string? newest = wanted.Where(filled.Contains).Max(StringComparer.Ordinal);
            kept.UnionWith(wanted);
            kept.UnionWith(filled.Where(name => address.Owns(name) && string.CompareOrdinal(name, newest) > 0));
        }

        List<string> deleted = [];
        foreach (DirectoryInfo old in present.Where(place => !kept.Contains(place.Name)))
        {
            old.Delete(recursive: true);
            if (filled.Contains(old.Name))
            {
                deleted.Add(old.FullName);
            }
        }

        return deleted;
    }

    /// <summary>One file at a time. Once the server itself has failed, the days that are left come from the cache alone.</summary>
    public List<Fetched> Fetch(DailyAddress address, IReadOnlyList<DateOnly> days, CancellationToken stop)
    {
        List<Fetched> results = [];
        string? outage = null;
        foreach (DateOnly day in address.IsDaily ? days : days.Take(1))
        {
            stop.ThrowIfCancellationRequested();
            (string place, string name) = address.PlaceOn(day);
            Entry entry = new(address, day, Path.Combine(folder, place, name));
            string? failure = null;
            try
            {
                bool isDue = IsDue(entry);
                if (isDue && outage is not null)
                {
                    // The server has failed for an earlier day, so it is not asked again in this round.
                    failure = outage;
                }
                else if (isDue)
                {
                    RefuseIfNotNow(address);
                    progress($"Asking for {name}{(address.IsDaily ? $", day {results.Count + 1} of {days.Count}" : "")}.");
                    Download(entry, stop);
                }
            }
            catch (Exception e) when (e is DownloadException or IOException or UnauthorizedAccessException)
            {
                failure = e.Message.TrimEnd('.');
                outage = e is DownloadException { IsOfServer: false } ? null : failure;
            }

            results.Add(new Fetched(day, File.Exists(entry.Path) ? entry.Path : null, failure) { Remark = RemarkOn(entry) });
        }

        return results;
    }

    private static bool HaveSameBytes(string path, string other)
    {
        using FileStream first = File.OpenRead(path), second = File.OpenRead(other);
        return SHA256.HashData(first).AsSpan().SequenceEqual(SHA256.HashData(second));
    }

    private static DownloadException Paused(DateTimeOffset end) =>
        new(Invariant($"the server asks for fewer requests, and is left alone until {end.UtcDateTime:yyyy-MM-dd HH:mm:ss} UTC"))
        {
            IsOfServer = true,
        };

    private string? RemarkOn(Entry entry)
    {
        string name = Path.GetFileName(entry.Path);
        DateTimeOffset now = time.GetUtcNow();
        if (entry.Copy is { } copy && !copy.IsFinal(now) && copy.Shortfall(now) is { } shortfall)
        {
            return $"{name} {shortfall}. It is used as it is, and will be asked for again";
        }

        return entry.Discarded is { } reason ? $"the earlier copy of {name} was deleted: {reason}" : null;
    }

    // A copy without a final receipt is read anew, so that whatever an older version let through is found out.
    private bool IsDue(Entry entry)
    {
        if (!File.Exists(entry.Path))
        {
            return true;
        }

        Receipt receipt = CacheNotes.ReceiptOf(entry.Path);
        if (receipt == Receipt.Final)
        {
            return false;
        }

        try
        {
            var content = DownloadContent.Read(entry.Path, entry.DayOfContent);
            entry.Copy = new CachedCopy(entry.DayOfContent, content, File.GetLastWriteTimeUtc(entry.Path), receipt == Receipt.Intact);
        }
        catch (DownloadException e)
        {
            File.Delete(entry.Path);
            CacheNotes.SetReceipt(entry.Path, Receipt.None);
            entry.Discarded = e.Message.Replace("what came", "it", StringComparison.Ordinal).TrimEnd('.');
            return true;
        }

        if (entry.Copy.IsFinal(time.GetUtcNow()))
        {
            CacheNotes.SetReceipt(entry.Path, Receipt.Final);
            return false;
        }

        return !entry.Copy.IsFresh(time.GetUtcNow());
    }

    private void RefuseIfNotNow(DailyAddress address)
    {
        if (CacheNotes.PauseEnd(folder, address.Server, time.GetUtcNow()) is { } end)
        {
            throw Paused(end);
        }

        if (time.GetElapsedTime(_startedAt) >= Patience)
        {
            throw new DownloadException("the server is too slow: its other files have taken an hour") { IsOfServer = true };
        }
    }

    private void Download(Entry entry, CancellationToken stop)
    {
        if (new DriveInfo(Directory.CreateDirectory(Path.GetDirectoryName(entry.Path)!).FullName).AvailableFreeSpace < minFreeBytes)
        {
            throw new IOException($"the disk of {folder} has less than {minFreeBytes / 1_000_000} MB free; make room");
        }

        string fresh = $"{entry.Path}.{Environment.ProcessId}.tmp";
        DateTimeOffset now = time.GetUtcNow();
        try
        {
            DownloadResult answer = Ask(entry, entry.Copy?.UnchangedSince(now), fresh, stop);
            if (answer == DownloadResult.Missing)
            {
                return;
            }

            CachedCopy copy = answer == DownloadResult.Unchanged ? entry.Copy! with { AskedAt = now } : Admit(entry, fresh, answer, now);
            entry.Copy = copy;
            File.SetLastWriteTimeUtc(entry.Path, now.UtcDateTime);
            Receipt unlessFinal = copy.HasReceipt ? Receipt.Intact : Receipt.None;
            CacheNotes.SetReceipt(entry.Path, copy.IsFinal(now) ? Receipt.Final : unlessFinal);
        }
        finally
        {
            File.Delete(fresh);
        }
    }

    private static CachedCopy Admit(Entry entry, string fresh, DownloadResult answer, DateTimeOffset now)
    {
        var content = DownloadContent.Read(fresh, entry.DayOfContent);

        // Two transfers hardly break at the same byte.
        bool isIntact = answer == DownloadResult.Received || (entry.Copy is not null && HaveSameBytes(entry.Path, fresh));
        if (entry.Copy?.IsBetterThan(content, isIntact) == true)
        {
            throw new DownloadException("what came is cut short, and holds less than the copy from before");
        }

        // The old receipt goes first, lest a crash leave it to vouch for the new file.
        CacheNotes.SetReceipt(entry.Path, Receipt.None);
        AtomicFile.Replace(entry.Path, with: fresh);
        return new CachedCopy(entry.DayOfContent, content, now, isIntact);
    }

    private DownloadResult Ask(Entry entry, DateTimeOffset? since, string path, CancellationToken stop)
    {
        DailyAddress address = entry.Address;
        for (int attempt = 0; ; attempt++)
        {
            try
            {
                DownloadResult answer = default;
                AtomicFile.Write(path, file => answer = client.Get(address.On(entry.Day), address.Login, since, file, stop));
                return answer;
            }
            catch (DownloadException e) when (e.IsPassing && attempt < RetryPauses.Length && !(e.RetryAfter > LongestWait))
            {
                progress($"{address}: {e.Message}. Trying again.");
                TimeSpan pause = e.RetryAfter > RetryPauses[attempt] ? e.RetryAfter.Value : RetryPauses[attempt];
                Task.Delay(pause, time, stop).GetAwaiter().GetResult();
            }
            catch (DownloadException e) when (e.RetryAfter > TimeSpan.Zero)
            {
                throw Paused(CacheNotes.SetPause(folder, address.Server, time.GetUtcNow(), e.RetryAfter.Value));
            }
        }
    }

    /// <summary>One file's place in the cache, and what this fetch has learnt of it.</summary>
    private sealed record Entry(DailyAddress Address, DateOnly Day, string Path)
    {
        public DateOnly? DayOfContent => Address.IsDaily ? Day : null;

        /// <summary>Null if there is none, or if a final one was not looked into.</summary>
        public CachedCopy? Copy { get; set; }

        /// <summary>Why the copy from before was deleted.</summary>
        public string? Discarded { get; set; }
    }
}
