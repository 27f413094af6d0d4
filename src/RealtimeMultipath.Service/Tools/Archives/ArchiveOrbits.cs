using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Service.Tools.Archives;

/// <summary>
/// An archive's orbits, a day at a time, so that memory does not grow with its length. A day's orbits come from the files of that day
/// and the two beside it, whichever station logged them. They do not depend on the order in which days are asked for.
/// </summary>
internal sealed class ArchiveOrbits
{
    private readonly ILookup<DateOnly, (string Source, FileRecord Record)> _files;
    private readonly RecentlyUsed<DateOnly, OrbitFile> _read;
    private readonly RecentlyUsed<DateOnly, OrbitStore> _stores;

    /// <param name="daysInUse">How many days the work goes round in.</param>
    public ArchiveOrbits(IEnumerable<(string Source, FileRecord Record)> files, int daysInUse)
    {
        _files = files
            .SelectMany(file => file.Record.OrbitDays ?? [], (file, day) => (File: file, Day: day))
            .ToLookup(one => one.Day, one => one.File);
        _read = new RecentlyUsed<DateOnly, OrbitFile>(daysInUse + 2, ReadFilesOf);
        _stores = new RecentlyUsed<DateOnly, OrbitStore>(daysInUse + 1, MakeStore);
    }

    public bool IsEmpty => _files.Count == 0;

    public OrbitStore At(GpsTime time) => _stores.Get(OrbitFile.DayOf(time));

    /// <summary>The files that <see cref="At"/> draws on between two times.</summary>
    public IEnumerable<FileRecord> FilesFor(DateTime first, DateTime last)
    {
        int firstDay = DateOnly.FromDateTime(first).DayNumber - 1;
        int lastDay = DateOnly.FromDateTime(last).DayNumber + 1;
        return Enumerable.Range(firstDay, Math.Max(0, lastDay - firstDay + 1))
            .SelectMany(day => _files[DateOnly.FromDayNumber(day)])
            .Select(file => file.Record);
    }

    /// <summary>The day's own, and each satellite's last before it and first after it. No other can be the nearest to an epoch.</summary>
    private static IEnumerable<Ephemeris> Serving(DateOnly day, IEnumerable<Ephemeris> orbits)
    {
        foreach (IGrouping<Satellite, Ephemeris> satellite in orbits.GroupBy(orbit => orbit.Satellite))
        {
            ILookup<int, Ephemeris> bySide = satellite.ToLookup(orbit => Math.Sign(OrbitFile.DayOf(orbit.ReferenceTime).CompareTo(day)));
            IEnumerable<Ephemeris> before = bySide[-1].OrderByDescending(orbit => orbit.ReferenceTime).Take(1);
            IEnumerable<Ephemeris> after = bySide[1].OrderBy(orbit => orbit.ReferenceTime).Take(1);
            foreach (Ephemeris orbit in before.Concat(bySide[0]).Concat(after))
            {
                yield return orbit;
            }
        }
    }

    private OrbitFile ReadFilesOf(DateOnly day)
    {
        bool IsNear(GpsTime time) => time.Ticks > 0 && Math.Abs(OrbitFile.DayOf(time).DayNumber - day.DayNumber) <= 1;

        // Each station's navigation file repeats the others' orbits.
        HashSet<Ephemeris> broadcast = [];
        List<PrecisePoint> precise = [];
        foreach (OrbitFile file in _files[day].SelectMany(file => OrbitFile.AllIn(file.Source)))
        {
            broadcast.UnionWith(file.Broadcast.Where(orbit => IsNear(orbit.ReferenceTime)));
            precise.AddRange(file.Precise.Where(point => IsNear(point.Time)));
        }

        return new OrbitFile([.. broadcast], precise);
    }

    private OrbitStore MakeStore(DateOnly day)
    {
        OrbitFile[] around = [_read.Get(day.AddDays(-1)), _read.Get(day), _read.Get(day.AddDays(1))];
        OrbitStore store = new();
        foreach (Ephemeris orbit in Serving(day, around.SelectMany(one => one.Broadcast).Distinct()))
        {
            store.Add(orbit, authoritative: true);
        }

        PreciseEphemeris.FillGaps(store, around.SelectMany(one => one.Precise));
        return store;
    }
}
