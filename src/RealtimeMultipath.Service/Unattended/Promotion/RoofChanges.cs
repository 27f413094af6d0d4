namespace RealtimeMultipath.Service.Promotion;

/// <summary>What the journals tell a calibration of the days on which the watchdog had a map out.</summary>
internal sealed class RoofChanges
{
    /// <summary>A parked van is gone by then. A new mast stays, and has given a day to map it from and one to test on.</summary>
    public static readonly TimeSpan Lasting = TimeSpan.FromDays(3);

    private readonly Dictionary<string, HashSet<DateOnly>> _disturbed = [];
    private readonly Dictionary<string, HashSet<DateOnly>> _disturbedInPassing = [];
    private readonly Dictionary<string, DateTimeOffset> _partlyOutSince = [];
    private readonly DateTimeOffset _observedUntil;

    public RoofChanges(ServiceSettings settings, DataFolder data, JobDate date)
    {
        foreach (StationSettings station in settings.Stations)
        {
            IReadOnlyList<JournalEntry> entries = JournalTimes.Repair(new MapJournal(data.Root, station.Mount).Read(), date.Now);
            _disturbed[station.Name] = MapJournal.DisturbedDays(entries, date.Now);
            _disturbedInPassing[station.Name] = MapJournal.DaysOfPassedDisturbances(entries, date.Now);
            if (MapJournal.PartlyOutSince(entries) is { } since)
            {
                _partlyOutSince[station.Name] = since;
            }
        }

        // Only recorded days show that a change lasts. A clock that jumps ahead does not.
        _observedUntil = date.Now;
        if (settings.Recording is not null && data.RecordedDays().Where(one => one.Day <= date.Today).ToArray() is [.., var latest])
        {
            DateTimeOffset end = new(latest.Day.AddDays(1), default, TimeSpan.Zero);
            _observedUntil = end < date.Now ? end : date.Now;
        }
    }

    /// <summary>For each station whose roof has changed for good, the first whole day since.</summary>
    public Dictionary<string, DateOnly> FirstDays => _partlyOutSince
        .Where(change => !IsUndecided(change.Key))
        .ToDictionary(change => change.Key, change => DateOnly.FromDateTime(change.Value.UtcDateTime).AddDays(1));

    /// <summary>A part of the station's sky has changed, and it is too early to tell whether for good.</summary>
    public bool IsUndecided(string station) =>
        _partlyOutSince.TryGetValue(station, out DateTimeOffset since) && _observedUntil - since < Lasting;

    public bool WasDisturbed(string station, DateOnly day) => _disturbed.GetValueOrDefault(station)?.Contains(day) == true;

    /// <summary>The day was disturbed, and the map that was out then has come back since.</summary>
    public bool WasDisturbedInPassing(string station, DateOnly day) =>
        _disturbedInPassing.GetValueOrDefault(station)?.Contains(day) == true;
}
