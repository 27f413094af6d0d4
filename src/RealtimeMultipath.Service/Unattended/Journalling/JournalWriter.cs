using System.Collections.Concurrent;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Unattended.Journalling;

/// <summary>
/// Keeps the stations' journals and counts. One thread notes what happens, and another writes it, so that a slow disk misdates nothing.
/// </summary>
internal sealed class JournalWriter(Alarms alarms, TimeProvider time)
{
    private const string Alarm = "journal";
    private const int MaxWaiting = 100_000;

    // A crash is dated to within this.
    private static readonly TimeSpan SignOfLifeInterval = TimeSpan.FromMinutes(1);

    private readonly ConcurrentQueue<Action> _waiting = new();
    private readonly Dictionary<string, StationJournal> _journals = [];

    // A station may be dropped and taken on again before its last entries are in the file.
    private readonly Dictionary<string, JournalEnd> _ends = [];
    private string? _root;
    private SignOfLife? _lastRun;
    private long _signedAt;
    private bool _hasSigned;
    private bool _hasNews;

    // Only the latest matters, so it does not queue up behind a full disk.
    private Action? _signing;

    /// <param name="root">The data directory. Without one, nothing is written.</param>
    /// <param name="stations">All that are running; the others have stopped.</param>
    public void Note(string? root, IReadOnlyCollection<Station> stations)
    {
        if (root != _root)
        {
            EndAllBut([]);
            Sign();
            _ends.Clear();
            _root = root;
            _lastRun = root is null ? null : SignOfLife.Read(new DataFolder(root));
        }

        EndAllBut(stations);
        foreach (Station station in stations)
        {
            string mount = station.Settings.Mount;
            if (!_journals.TryGetValue(mount, out StationJournal? journal))
            {
                _ends[mount] = _ends.TryGetValue(mount, out JournalEnd known) ? known : ReadEnd(mount);
                journal = new StationJournal(station, _ends[mount], alarms, time, Keep, Keep);
                _journals[mount] = journal;
                journal.CloseAfterCrash(_lastRun?.Of(mount));
            }

            journal.Note();
        }

        if (_hasNews || time.GetElapsedTime(_signedAt) >= SignOfLifeInterval)
        {
            Sign();
        }
    }

    /// <summary>What cannot be written waits, with its time.</summary>
    public void Write()
    {
        try
        {
            // Taken first, since it must not be written before the entries that were noted before it.
            Action? signing = Volatile.Read(ref _signing);
            while (_waiting.TryPeek(out Action? write))
            {
                write();
                _waiting.TryDequeue(out _);
            }

            signing?.Invoke();
            Interlocked.CompareExchange(ref _signing, null, signing);
            alarms.Set(Alarm, null);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            alarms.Set(Alarm, $"it cannot be written: {e.Message} Its entries wait in memory. Streams are not affected.");
        }
    }

    private void EndAllBut(IReadOnlyCollection<Station> running)
    {
        HashSet<Station> kept = [.. running];
        foreach ((string mount, StationJournal journal) in _journals.Where(pair => !kept.Contains(pair.Value.Station)).ToArray())
        {
            journal.End();
            _journals.Remove(mount);
            _hasNews = true;
        }
    }

    private JournalEnd ReadEnd(string mount)
    {
        try
        {
            IReadOnlyList<JournalEntry> entries = _root is null ? [] : new MapJournal(_root, mount).Read();
            return entries.Aggregate(default(JournalEnd), (end, entry) => end.After(entry));
        }
        catch (InputException)
        {
            // The station's start has told of it.
            return default;
        }
    }

    private void Sign()
    {
        _hasNews = false;
        _signedAt = time.GetTimestamp();
        if (_root is null)
        {
            return;
        }

        DataFolder data = new(_root);
        PhaseCount[] open = [.. _journals.Values.Select(journal => journal.OpenCount()).OfType<PhaseCount>()];
        if (open.Length > 0)
        {
            Volatile.Write(ref _signing, () => new SignOfLife(SignOfLife.CurrentVersion, open).Write(data));
        }
        else if (_hasSigned)
        {
            Volatile.Write(ref _signing, () => SignOfLife.Delete(data));
        }

        _hasSigned = open.Length > 0;
    }

    private void Keep(JournalEntry entry)
    {
        _ends[entry.Mount] = _ends[entry.Mount].After(entry);
        Enqueue(root => new MapJournal(root, entry.Mount).Append(entry));
    }

    private void Keep(PhaseCount count) => Enqueue(root => new PhaseCountFile(new DataFolder(root), count.Mount).Append(count));

    private void Enqueue(Action<string> write)
    {
        _hasNews = true;
        if (_root is { } root && _waiting.Count < MaxWaiting)
        {
            _waiting.Enqueue(() => write(root));
        }
    }
}
