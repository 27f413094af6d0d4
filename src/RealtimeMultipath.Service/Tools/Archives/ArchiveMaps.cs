using System.Collections.Concurrent;
using System.Security.Cryptography;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Tools.Archives;

/// <summary>The maps for an archive's stations. Only those in use are kept in memory.</summary>
internal sealed class ArchiveMaps
{
    private readonly Func<string, MapSchedule?> _scheduleOf;
    private readonly string _lack;
    private readonly Action<string> _warn;
    private readonly ConcurrentDictionary<string, Lazy<MapSchedule?>> _schedules = [];
    private readonly ConcurrentDictionary<string, bool> _warned = [];
    private readonly RecentlyUsed<MapReference, NamedMap> _loaded;

    /// <param name="stations">All that will ask, since a short name may fit several of them.</param>
    /// <exception cref="InputException">The job's folder of maps is missing, or holds neither maps nor journals.</exception>
    public ArchiveMaps(ArchiveJob job, IReadOnlyCollection<string> stations)
    {
        _warn = job.OnWarning;
        _loaded = new RecentlyUsed<MapReference, NamedMap>(Environment.ProcessorCount + 1, Load);
        _lack = job.Maps is null ? "no maps were given" : $"{job.Maps} has no map of its station";
        _scheduleOf = job.Maps switch
        {
            null => _ => null,
            string folder when MapTimeline.IsDataDirectory(folder) => new JournalSchedules(folder, stations, job.Now, WarnOnce).Of,
            string folder => SchedulesIn(folder, stations),
        };
    }

    /// <summary>By the marker's name, or else by the file's.</summary>
    /// <exception cref="InputException">The station's map or journal cannot be read.</exception>
    public MapSchedule ScheduleOf(ObservationPart part) =>
        ScheduleOf(part.Station) ?? ScheduleOf(part.FileStation) ?? new MapSchedule([], _lack);

    /// <summary>For one file, on one thread. It throws <see cref="InputException"/> for a map that cannot be read.</summary>
    public Func<GpsTime, MapInForce> Follow(MapSchedule schedule)
    {
        GpsTime from = default;
        GpsTime until = default;
        MapInForce inForce = default;
        return time =>
        {
            if (time < from || time >= until)
            {
                (MapSpan span, until) = schedule.At(time);
                from = span.From;
                inForce = InForce(span);
            }

            return inForce;
        };
    }

    private static string Sha256Of(string path) => InputException.Guard(path, () =>
    {
        using FileStream file = MapSource.Open(path);
        return Convert.ToHexStringLower(SHA256.HashData(file));
    });

    private Func<string, MapSchedule?> SchedulesIn(string folder, IReadOnlyCollection<string> stations)
    {
        MapDirectory maps = new(folder, stations);
        if (maps.Names.Count == 0)
        {
            throw new InputException(
                $"{folder}: it holds no NAME.map or NAME.map.csv, and no service's journal. "
                + "Give the folder that 'rtmultipath calibrate' wrote, or the service's data directory.");
        }

        return station => InFolder(maps, station);
    }

    private MapInForce InForce(MapSpan span)
    {
        if (span.Map is null)
        {
            return new MapInForce(null, span.WhyNone);
        }

        NamedMap whole = _loaded.Get(span.Map);
        if (span.Withdrawn.IsEmpty)
        {
            return new MapInForce(whole);
        }

        return new MapInForce(whole with { Map = whole.Map.Without(span.Withdrawn), Name = $"{whole.Name}, PART OF THE SKY LEFT OUT" });
    }

    private MapSchedule? ScheduleOf(string station) =>
        _schedules.GetOrAdd(station, name => new Lazy<MapSchedule?>(() => _scheduleOf(name))).Value;

    private MapSchedule? InFolder(MapDirectory maps, string station)
    {
        FoundMap found = maps.Find([station], WarnOnce);
        if (found.Doubt is { } doubt)
        {
            return new MapSchedule([], $"{doubt} Name a copy of the right map after the file's marker, {station}", IsFault: true);
        }

        if (found.Path is not { } path)
        {
            return null;
        }

        MapReference map = new(Path.GetFileName(path), Sha256Of(path), FindFile: () => path);
        return new MapSchedule([new MapSpan(MapSchedule.Always, map)], _lack);
    }

    private NamedMap Load(MapReference reference)
    {
        if (reference.FindFile() is not { } path)
        {
            throw new InputException(
                $"the map that was live, {reference.Name} with the SHA-256 {reference.Sha256}, is gone or has changed. "
                + "Restore it from a backup, or give a folder of maps instead.");
        }

        var map = NamedMap.Read(path, WarnOnce);
        return map.Sha256 == reference.Sha256
            ? map with { Name = reference.Name }
            : throw new InputException($"{path}: the map changed while the archive was being corrected. Run the command again.");
    }

    // A map is read again for each week of an archive.
    private void WarnOnce(string warning)
    {
        if (_warned.TryAdd(warning, true))
        {
            _warn(warning);
        }
    }
}
