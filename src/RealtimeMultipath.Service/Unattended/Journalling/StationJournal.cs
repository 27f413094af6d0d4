using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Storage.Maps;

namespace RealtimeMultipath.Service.Unattended.Journalling;

/// <summary>Where a station's journal stands.</summary>
/// <param name="Last">Null if there is no journal.</param>
/// <param name="LastChange">The latest decision in it.</param>
internal readonly record struct JournalEnd(JournalEntry? Last, MapChange? LastChange)
{
    public JournalEnd After(JournalEntry entry) => new(entry, entry.Change ?? LastChange);
}

/// <summary>Looks at one running station every few seconds, and turns what has changed into journal entries.</summary>
internal sealed class StationJournal
{
    private readonly string _mount;
    private readonly Alarms _alarms;
    private readonly TimeProvider _time;
    private readonly Action<JournalEntry> _keepEntry;
    private readonly Action<PhaseCount> _keepCount;
    private readonly StreamClock _clock;
    private readonly OutageWatch _outage;
    private readonly PhaseCounter _counter;

    // Where the journal stood at the start. It is null if there was none.
    private readonly JournalEntry? _lastOfEarlierRun;
    private MapChange? _lastChange;
    private Situation _situation;
    private string? _coordinates;
    private long _lastEntryAt;
    private bool _hasLooked;
    private bool _hasJournal;

    public StationJournal(
        Station station,
        JournalEnd earlier,
        Alarms alarms,
        TimeProvider time,
        Action<JournalEntry> keepEntry,
        Action<PhaseCount> keepCount)
    {
        Station = station;
        _mount = station.Settings.Mount;
        _alarms = alarms;
        _time = time;
        _keepEntry = keepEntry;
        _keepCount = keepCount;
        _clock = new StreamClock(time);
        _outage = new OutageWatch(time);
        _counter = new PhaseCounter(_mount, KeepIfJournalled);
        _lastOfEarlierRun = earlier.Last;
        _lastChange = earlier.LastChange;
        _hasJournal = earlier.Last is not null;
    }

    public Station Station { get; }

    /// <summary>Null for a station that has never had anything to say, such as a neighbour.</summary>
    public PhaseCount? OpenCount() => _hasJournal ? _counter.Open : null;

    /// <summary>If the last run did not end its journal, that would go on saying "applied" through all the time since.</summary>
    /// <param name="lastSign">What that run last wrote of this station, if anything.</param>
    public void CloseAfterCrash(PhaseCount? lastSign)
    {
        if (_lastOfEarlierRun is not { State: not MapState.Stopped } last)
        {
            return;
        }

        if (lastSign is { Phases.Count: > 0 })
        {
            _keepCount(lastSign);
        }

        // Without a map nothing is claimed that a crash could make untrue.
        if (last.State == MapState.None)
        {
            return;
        }

        if (lastSign is null || last.Event is null)
        {
            News undated = new(JournalEvent.UndatedCrash, "the service had ended without warning, at an unknown time before this");
            _keepEntry(Stopped(_clock.Now, undated));
            return;
        }

        Moment end = lastSign.Time > last.Time ? new Moment(lastSign.Time, lastSign.StreamTime) : new Moment(last.Time, last.StreamTime);
        _keepEntry(Stopped(end, new News(JournalEvent.Crash, "the service ended without warning, within about a minute after this")));
    }

    public void Note()
    {
        (StationSettings settings, Outcome fit) = Station.Fit;
        Follow(settings);

        SkyPart withdrawn = Station.WithdrawalOf(settings).Changed;
        Situation now = SituationOf(settings, fit, withdrawn);
        BroadcastEntry[] broadcast = BroadcastJournal.EntriesOf(Station);
        string? coordinates = NoteCoordinates(broadcast);
        MapChange[] changes = MapJournal.NotYetJournalled(settings.MapChanges, _lastChange);
        List<News> news = NewsOf(now, settings.MapOrigin, hasNewCoordinates: coordinates is not null, hasChanges: changes.Length > 0);
        _hasLooked = true;
        if (news.Count == 0 && changes.Length == 0)
        {
            return;
        }

        // An outage is noticed only once it has lasted, and is dated back to its beginning.
        bool isOnlyOutage = now.IsOutage && !_situation.IsOutage && news.Count == 1 && changes.Length == 0;
        _lastEntryAt = isOnlyOutage ? Math.Max(_outage.LastPhasesAt!.Value, _lastEntryAt) : _time.GetTimestamp();
        Moment moment = _clock.At(_lastEntryAt);
        MapOrigin? origin = settings.MapOrigin;
        string? reason = Joined(ReasonOf(now, withdrawn) ?? origin?.Stored?.Proof, coordinates);
        bool isNewMap = now.Sha256 != _situation.Sha256;
        JournalEntry entry = new(
            JournalEntry.CurrentVersion, moment.Host, _mount, now.State, origin?.Path, origin?.Stored?.Number, now.Sha256, reason)
        {
            StreamTime = moment.Stream,
            ChangedSky = withdrawn.IsEmpty ? null : withdrawn.ToAreas(),
            Broadcast = broadcast.Length > 0 ? broadcast : null,
            Fallback = now.Fallback,
            MapProblem = now.MapProblem,
            MapFacts = isNewMap && settings.Map is { } map ? MapFacts.Of(map, origin?.Stored) : null,
        };
        Keep(entry, changes, news);
        _situation = now;
    }

    public void End()
    {
        Follow(Station.Settings);
        _counter.Finish();
        _alarms.Set($"{_mount}, coordinates", null);
        if (_situation != default || _coordinates is not null)
        {
            _keepEntry(Stopped(_clock.Now, new News(JournalEvent.Stop, "the service stopped, or dropped the station")));
        }
    }

    private static string? Joined(params IEnumerable<string?> parts) =>
        string.Join("; ", parts.OfType<string>()) is { Length: > 0 } all ? all : null;

    private void Follow(StationSettings settings)
    {
        StationPipeline pipeline = Station.Pipeline;
        OutcomeCounts phases = pipeline.Corrector.Phases;
        _clock.Follow(pipeline.Output.Copier.LatestDated);
        _outage.Follow(phases.Total, pipeline.Output.IsOnline);

        // Until the watchdog has a verdict, its figure is mostly chance.
        double? changePercent = Station.Finding is { Verdict: not Verdict.Undecided } finding ? finding.ChangePercent : null;
        _counter.Follow(phases, _clock.Now, settings.MapOrigin?.Sha256, changePercent);
    }

    private Situation SituationOf(StationSettings settings, Outcome fit, SkyPart withdrawn)
    {
        var basic = Situation.Of(settings.Map, fit, Station.Pipeline.State, _outage.Cause);
        return basic with
        {
            Sha256 = settings.MapOrigin?.Sha256,
            PartOut = basic.State == MapState.Withheld ? default : withdrawn,

            // Between two sources there is none, which must not read as a return to the first.
            Fallback = Station.Pipeline.Output.IsOnline ? Station.Fallback : _situation.Fallback,
            MapProblem = settings.MapProblem,
        };
    }

    private List<News> NewsOf(Situation now, MapOrigin? map, bool hasNewCoordinates, bool hasChanges)
    {
        string mapName = map?.Stored is { } stored ? $"map {stored.Number}" : $"the configured map {Path.GetFileName(map?.Path)}";
        List<News> news = now.Since(_situation, mapName);
        if (hasNewCoordinates)
        {
            news.Add(new News(JournalEvent.Coordinates, "the coordinates that its mounts send changed"));
        }

        // A station that never had a map needs no journal. One that had must say so if it now starts without.
        bool needsStart = news.Count > 0 || hasChanges || _lastOfEarlierRun is { State: not MapState.None };
        if (!_hasLooked && needsStart)
        {
            news.RemoveAll(one => one.Event == JournalEvent.State);
            news.Insert(0, new News(JournalEvent.Start, "the service started, or took the station on"));
        }

        return news;
    }

    /// <summary>Each decision gets an entry of its own. What else is new goes into the first.</summary>
    private void Keep(JournalEntry entry, MapChange[] changes, List<News> news)
    {
        _hasJournal = true;
        if (changes.Length == 0)
        {
            _keepEntry(entry with { Event = news[0].Event, What = Joined(news.Select(one => one.What)) });
            return;
        }

        // The decision itself names the new map.
        IEnumerable<string> besides = news.Where(one => one.Event != JournalEvent.Map).Select(one => one.What);
        foreach (MapChange change in changes)
        {
            bool isOvertaken = change.To != changes[^1].To;
            string decision = ChangeWords.What(change) + (isOvertaken ? ", which a later decision overtook before it took effect" : "");
            string? what = Joined([.. change == changes[0] ? besides : [], decision]);
            _keepEntry(entry with { Event = JournalEvent.Decision, What = what, Change = change });
        }

        _lastChange = changes[^1];
    }

    private void KeepIfJournalled(PhaseCount count)
    {
        if (_hasJournal)
        {
            _keepCount(count);
        }
    }

    private string? ReasonOf(Situation now, SkyPart withdrawn)
    {
        Finding? finding = Station.Finding;
        bool hasVerdict = finding is { Share: not null } or { Changed.IsEmpty: false };
        string? verdict = hasVerdict ? finding!.Explain() : null;

        // Beside an obstacle, the watchdog's figures matter only if it has taken something out.
        return now.Obstacle is not null && withdrawn.IsEmpty ? now.Obstacle : Joined(now.Obstacle, verdict);
    }

    /// <returns>What is new about the coordinates that the station's mounts send; null if nothing is.</returns>
    private string? NoteCoordinates(BroadcastEntry[] broadcast)
    {
        Ecef? stated = Station.Reported.Position;
        string? words = BroadcastJournal.Words(broadcast, stated);

        // The base's first position is news, and its wandering is not.
        string? before = _coordinates;
        _coordinates = words is null ? null : $"{BroadcastJournal.Words(broadcast, null)} {stated is null}";
        if (_coordinates != before)
        {
            bool isRefused = Array.Exists(broadcast, entry => entry.Obstacle is not null);
            _alarms.Set($"{_mount}, coordinates", isRefused ? $"{words}. Rovers get the base's own." : null);
            return words ?? BroadcastJournal.Ended;
        }

        // After a crash, the last entry goes on saying that coordinates are set, though they may since have been removed.
        bool wereLeftSet = !_hasLooked && _lastOfEarlierRun is { Broadcast: not null };
        return wereLeftSet ? BroadcastJournal.Ended : null;
    }

    private JournalEntry Stopped(Moment moment, News news) => new(JournalEntry.CurrentVersion, moment.Host, _mount, MapState.Stopped)
    {
        StreamTime = moment.Stream,
        Event = news.Event,
        What = news.What,
    };
}
