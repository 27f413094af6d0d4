using RealtimeMultipath.Correction;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Tools.Archives;

/// <summary>Reads from a service's data directory which map was live at each time, and what the watchdog had taken out of it.</summary>
internal sealed class JournalSchedules
{
    private readonly string _folder;
    private readonly DateTimeOffset _now;
    private readonly Action<string> _warn;
    private readonly StationMatcher _mounts;

    /// <param name="stations">All that will ask, since a short name may fit several of them.</param>
    public JournalSchedules(string folder, IEnumerable<string> stations, DateTimeOffset now, Action<string> warn)
    {
        _folder = folder;
        _now = now;
        _warn = warn;
        _mounts = new StationMatcher(MapTimeline.StationsIn(folder).Select(mount => new NamedThing(mount)), stations);
    }

    /// <returns>Null if no mount has that station's name.</returns>
    /// <exception cref="InputException">Its journal cannot be read.</exception>
    public MapSchedule? Of(string station)
    {
        NameMatch match = _mounts.Find(station);
        if (match.IsAmbiguous)
        {
            string doubt = $"its mount in {_folder} is in doubt, since the name fits {string.Join(" and ", match.Rivals)}";
            return new MapSchedule([], $"{doubt}. Correct each station's files in a run of their own", IsFault: true);
        }

        if (match.Found is not { } mount)
        {
            return null;
        }

        var timeline = MapTimeline.Read(_folder, mount, _now, _warn);
        return new MapSchedule(SpansOf(timeline), $"the journal of {mount} has no live map at that time");
    }

    private static List<MapSpan> SpansOf(MapTimeline timeline)
    {
        Dictionary<string, MapReference> references = [];
        List<MapSpan> spans = [];
        LiveMap? before = null;
        foreach (GpsTime start in timeline.Entries.Select(entry => GpsTime.FromUtc(entry.Time)))
        {
            LiveMap? live = timeline.At(start);
            if (live == before)
            {
                continue;
            }

            before = live;
            if (live is null || live.IsWithheld)
            {
                spans.Add(new MapSpan(start, Map: null, WhyNone: live is null ? Outcome.NoMap : Outcome.Withheld));
                continue;
            }

            references.TryAdd(live.Sha256, ReferenceTo(live, timeline));
            spans.Add(new MapSpan(start, references[live.Sha256], live.Withdrawn));
        }

        return spans;
    }

    private static MapReference ReferenceTo(LiveMap map, MapTimeline timeline) =>
        new(Path.GetFileName(map.RecordedPath), map.Sha256, FindFile: () => timeline.FindFile(map));
}
