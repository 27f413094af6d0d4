using System.Collections.Concurrent;
using RealtimeMultipath.Calibration.Storage;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Calibration.Reading;

/// <summary>Any mix of files and folders, told apart by content. Orbits and antennas are loaded; observations are only listed.</summary>
public sealed class Catalog
{
    private readonly ConcurrentDictionary<string, IReadOnlyList<Antenna>> _antennas = [];

    /// <param name="date">For recordings that nothing else dates.</param>
    /// <exception cref="InputException">A path does not exist.</exception>
    public Catalog(IEnumerable<string> paths, StartDate? date, RunLog log)
    {
        string[] files = [.. paths.SelectMany(InputFiles.In).DistinctBy(Path.GetFullPath)];
        log.Progress($"Sorting {files.Length} files.");
        ConcurrentBag<Source> sources = [];
        ConcurrentBag<string> others = [];
        ConcurrentDictionary<string, DayHeader> stored = [];
        ForEach(files, log, path =>
        {
            byte[] start = InputFiles.StartOf(path);
            switch (FileKinds.Of(start))
            {
                case var _ when DayFile.IsOne(start):
                    stored[path] = DayFile.ReadHeader(path);
                    break;
                case FileKind.Observations:
                    sources.Add(RinexSource.Probe(path, log));
                    break;
                case FileKind.Navigation when NavigationFile.Read(path) is var navigation:
                    Orbits.Add(navigation.Ephemerides);
                    log.Warn(navigation.Problems.Take(5));
                    break;
                case FileKind.PreciseOrbits when Sp3File.Read(path) is var precise:
                    Orbits.Add(precise.Points);
                    log.Warn(precise.Problems.Messages);
                    break;
                case FileKind.Antennas when AntexFile.Read(path) is var antex:
                    _antennas[path] = antex.Antennas;
                    log.Warn(antex.Problems.Messages);
                    break;
                default:
                    others.Add(path);
                    break;
            }
        });

        // A recording joins the RINEX station whose files begin as its name does.
        Source[] rinex = [.. sources.OrderBy(source => source.Path, StringComparer.Ordinal)];
        Lazy<OrbitStore> known = new(BroadcastStore);
        ForEach(others, log, path =>
        {
            var recording = RtcmSource.Probe(path, date, Orbits, known);
            sources.Add(
                recording with
                {
                    Station =
                        rinex.FirstOrDefault(source => Source.CodeOf(source.Path) == recording.Station)?.Station ?? recording.Station,
                });
        });
        Sources = [.. sources.OrderBy(source => source.FirstDay).ThenBy(source => source.Path, StringComparer.Ordinal)];
        StoredDays = stored.OrderBy(pair => pair.Key, StringComparer.Ordinal).DistinctBy(pair => pair.Value.Date)
            .ToDictionary(pair => pair.Value.Date, pair => pair.Key);
        IEnumerable<string> storedNames = stored.Values.SelectMany(day => day.Stations).Select(station => station.Facts.Name);
        Stations = [.. Sources.Select(source => source.Station).Union(storedNames).Order(StringComparer.Ordinal)];
        OrbitsAtNoon = Sources.Select(source => source.FirstDay).Distinct()
            .ToDictionary(day => day, day => Orbits.CoverageAt(Day.TimeOf(day, Day.Epochs / 2)));
    }

    private Catalog(Catalog whole, Func<string, DateOnly, bool> admits)
    {
        (_antennas, Orbits, OrbitsAtNoon, Admits) = (whole._antennas, whole.Orbits, whole.OrbitsAtNoon, admits);
        Sources = [.. whole.Sources.Where(source => admits(source.Station, source.FirstDay))];
        Stations = [.. Sources.Select(source => source.Station).Distinct().Order(StringComparer.Ordinal)];
        StoredDays = new Dictionary<DateOnly, string>();
    }

    public IReadOnlyList<string> Stations { get; }

    /// <summary>Whether a station's day counts. A file may run on into days that do not.</summary>
    internal Func<string, DateOnly, bool> Admits { get; } = (_, _) => true;

    internal IReadOnlyList<Source> Sources { get; }

    internal OrbitArchive Orbits { get; } = new();

    /// <summary>Paths by date.</summary>
    internal IReadOnlyDictionary<DateOnly, string> StoredDays { get; }

    /// <summary>What the orbit files cover, before recordings add their own.</summary>
    internal IReadOnlyDictionary<DateOnly, string> OrbitsAtNoon { get; }

    internal ICollection<string> AntennaFiles => _antennas.Keys;

    /// <summary>The station with that name, or the only one whose files begin with that code; else null.</summary>
    public string? FindStation(string text)
    {
        string name = Source.NameFrom(text);
        return Stations.Contains(name) ? name
            : Sources.Where(source => Source.CodeOf(source.Path) == name).Select(source => source.Station).Distinct().ToArray()
                is [var only]
                ? only
            : null;
    }

    /// <summary>Coordinates under the names that the stations have here. Those of others are dropped.</summary>
    public Dictionary<string, Ecef> Match(IReadOnlyDictionary<string, Ecef> coordinates) =>
        coordinates.Select(pair => (Name: FindStation(pair.Key), pair.Value)).Where(pair => pair.Name is not null)
            .DistinctBy(pair => pair.Name).ToDictionary(pair => pair.Name!, pair => pair.Value);

    /// <summary>Some stations' days, with all orbits and antennas.</summary>
    internal Catalog Only(Func<string, DateOnly, bool> admits) => new(this, admits);

    /// <summary>As the IGS does, an uncalibrated radome counts as none.</summary>
    internal Antenna? FindAntenna(string? type)
    {
        Antenna? With(string model, string radome) =>
            _antennas.OrderBy(pair => pair.Key, StringComparer.Ordinal)
                .SelectMany(pair => pair.Value)
                .FirstOrDefault(antenna =>
                    AntennaName.Split(antenna.Type) is { } name && name.Model == model && (name.Radome ?? "NONE") == radome);
        return AntennaName.Split(type) is var (model, radome) ? With(model, radome ?? "NONE") ?? With(model, "NONE") : null;
    }

    private static void ForEach(IEnumerable<string> paths, RunLog log, Action<string> read) => Cores.ForEach(paths, path =>
    {
        try
        {
            read(path);
        }
        catch (InputException e)
        {
            log.Warn(e.Message);
        }
    });

    private OrbitStore BroadcastStore()
    {
        OrbitStore store = new();
        Orbits.Broadcast.ToList().ForEach(orbit => store.Add(orbit));
        return store;
    }
}
