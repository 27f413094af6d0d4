using System.Collections.Concurrent;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Calibration.Reading;

/// <summary>Any mix of files and folders, told apart by content. Orbits and antennas are loaded; observations are only listed.</summary>
public sealed class Catalog
{
    private readonly ConcurrentDictionary<string, IReadOnlyList<Antenna>> _antennas = [];
    private readonly Dictionary<string, Marker> _markers = [];
    private readonly Dictionary<string, string> _stationsByAlias = [];

    /// <param name="date">For recordings that nothing else dates.</param>
    /// <exception cref="InputException">A path does not exist.</exception>
    public Catalog(IEnumerable<string> paths, StartDate? date, RunLog log)
        : this(paths, [], [], date, log)
    {
    }

    /// <param name="named">Further files and folders, each all from one station.</param>
    /// <param name="helpers">Names of receivers that move, whose files stay together wherever they were logged.</param>
    /// <param name="date">For recordings that nothing else dates.</param>
    /// <exception cref="InputException">A path does not exist, or has two names.</exception>
    public Catalog(
        IEnumerable<string> paths, IReadOnlyList<(string Station, string Path)> named, IReadOnlyList<string> helpers, StartDate? date,
        RunLog log)
    {
        static IEnumerable<string> In(string path) => InputFiles.In(path).SelectMany(Decompression.Members);
        Dictionary<string, string> names = [];
        foreach ((string name, string file) in named.SelectMany(one => In(one.Path), (one, file) => (Source.NameFrom(one.Station), file)))
        {
            if (!names.TryAdd(Path.GetFullPath(file), name) && names[Path.GetFullPath(file)] is var other && other != name)
            {
                throw new InputException($"{file}: it is named both {other} and {name}. Give each file one name.");
            }
        }

        string[] files = [.. paths.Concat(named.Select(one => one.Path)).SelectMany(In).DistinctBy(Path.GetFullPath)];
        log.Progress($"Sorting {files.Length} files.");
        ConcurrentBag<Source> sources = [];
        ConcurrentBag<string> others = [];
        ConcurrentDictionary<string, DayHeader> stored = [];
        ForEach(files, log, path =>
        {
            byte[] start = InputFiles.StartOf(path);
            switch (FileKinds.Of(start))
            {
                case var _ when DayHeader.IsAt(start):
                    stored[path] = DayHeader.Read(path);
                    break;
                case var _ when MapFile.IsPacked(start):
                    // Calibration's own folder is a usual input, for its stored days.
                    break;
                case FileKind.Observations:
                    sources.Add(RinexSource.Probe(path, log));
                    break;
                case FileKind.Navigation when NavigationFile.Read(path) is var navigation:
                    Orbits.Add(navigation.Ephemerides);
                    HoldsOrbits = true;
                    log.Warn(navigation.Problems.Take(5));
                    break;
                case FileKind.PreciseOrbits when Sp3File.Read(path) is var precise:
                    Orbits.Add(precise.Points);
                    HoldsOrbits = true;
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
            string name = rinex.FirstOrDefault(source => FileNames.CodeOf(source.Path) == recording.Station)?.Station ?? recording.Station;
            sources.Add(recording with { Station = name, Label = name });
        });
        Source Named(Source source) => names.GetValueOrDefault(Path.GetFullPath(source.Path)) is { } name
            ? source with { Station = name, Label = name, IsNamed = true }
            : source;
        Sources = StationNames.Separate(
            [
                .. Source.WithHelpers(sources.Select(Named), helpers)
                    .OrderBy(source => source.FirstDay).ThenBy(source => source.Path, StringComparer.Ordinal),
            ],
            log);
        log.Warn(names.Values.Except(Sources.Select(source => source.Station)).Select(name => $"{name}: its files hold no observations."));
        StoredDays = stored.OrderBy(pair => pair.Key, StringComparer.Ordinal).DistinctBy(pair => pair.Value.Date)
            .ToDictionary(pair => pair.Value.Date, pair => pair.Key);
        IEnumerable<string> storedNames = stored.Values.SelectMany(day => day.Stations).Select(station => station.Facts.Name);
        Stations = [.. Sources.Select(source => source.Station).Union(storedNames).Order(StringComparer.Ordinal)];
        OrbitsAtNoon = Sources.Select(source => source.FirstDay).Distinct()
            .ToDictionary(day => day, day => Orbits.CoverageAt(Day.TimeOf(day, Day.Epochs / 2)));
    }

    private Catalog(Catalog whole, Func<string, DateOnly, bool> admits, IReadOnlyDictionary<DateOnly, string>? storedDays)
    {
        _antennas = whole._antennas;
        _markers = whole._markers;
        Orbits = whole.Orbits;
        OrbitsAtNoon = whole.OrbitsAtNoon;
        Admits = admits;
        Sources = [.. whole.Sources.Where(source => admits(source.Station, source.FirstDay))];
        Stations = [.. Sources.Select(source => source.Station).Distinct().Order(StringComparer.Ordinal)];
        StoredDays = storedDays ?? new Dictionary<DateOnly, string>();
    }

    public IReadOnlyList<string> Stations { get; private set; }

    /// <summary>Whether a station's day counts. A file may run on into days that do not.</summary>
    internal Func<string, DateOnly, bool> Admits { get; } = (_, _) => true;

    internal IReadOnlyList<Source> Sources { get; private set; }

    internal Period Period { get; private set; }

    internal OrbitArchive Orbits { get; } = new();

    /// <summary>Paths by date.</summary>
    internal IReadOnlyDictionary<DateOnly, string> StoredDays { get; }

    /// <summary>What the orbit files cover, before recordings add their own.</summary>
    internal IReadOnlyDictionary<DateOnly, string> OrbitsAtNoon { get; }

    /// <summary>The input has files of orbits.</summary>
    internal bool HoldsOrbits { get; private set; }

    internal ICollection<string> AntennaFiles => _antennas.Keys;

    /// <summary>The station with that name, or the only one whose files begin with that code; else null.</summary>
    public string? FindStation(string text)
    {
        string name = Source.NameFrom(text);
        if (Stations.Contains(name))
        {
            return name;
        }

        if (_stationsByAlias.TryGetValue(name, out string? station))
        {
            return station;
        }

        // The code in a file's name also stands for its station, unless the files of several stations bear it.
        string[] withCode = [.. Sources.Where(source => FileNames.CodeOf(source.Path) == name).Select(source => source.Station).Distinct()];
        return withCode is [var only] ? only : null;
    }

    /// <summary>Also all the places of a receiver that has moved, which share its name.</summary>
    public IReadOnlyList<string> FindStations(string text) =>
    [
        .. Sources.Where(source => source.Label == Source.NameFrom(text)).Select(source => source.Station)
            .Append(FindStation(text)).OfType<string>().Distinct(),
    ];

    /// <summary>The days on which a station's files begin.</summary>
    public IEnumerable<DateOnly> DaysOf(string station) => Sources.Where(one => one.Station == station).Select(one => one.FirstDay);

    /// <summary>Coordinates under the names that the stations have here. Those of others are dropped.</summary>
    public Dictionary<string, Ecef> Match(IReadOnlyDictionary<string, Ecef> coordinates) => Match<Ecef>(coordinates);

    /// <summary>Takes marker positions from a table or from SINEX, whose velocities carry them to each day.</summary>
    /// <returns>The stations that the file lacks.</returns>
    /// <exception cref="InputException">The file is unreadable, or a line is wrong.</exception>
    public IReadOnlyList<string> AddCoordinates(string path)
    {
        foreach ((string station, Marker marker) in Match(CoordinateFile.ReadMarkers(path)))
        {
            _markers[station] = marker;
        }

        return [.. Stations.Except(_markers.Keys)];
    }

    /// <param name="overriding">They count before those of <see cref="AddCoordinates"/>.</param>
    internal Dictionary<string, Ecef> CoordinatesOn(DateOnly date, IReadOnlyDictionary<string, Ecef> overriding) =>
        overriding.UnionBy(_markers.Select(pair => KeyValuePair.Create(pair.Key, pair.Value.On(date))), pair => pair.Key).ToDictionary();

    /// <summary>Gives files the names that their stations have elsewhere. Coordinates under the old names still find them.</summary>
    /// <param name="aliases">Further names by which to find a station.</param>
    internal void Rename(Func<Source, string> stationOf, IEnumerable<(string Alias, string Station)> aliases)
    {
        (string Alias, string Station)[] renamed = [.. Sources.Select(source => (source.Station, stationOf(source)))];
        IEnumerable<string> onlyStored = Stations.Except(renamed.Select(one => one.Alias));
        Stations = [.. renamed.Select(one => one.Station).Union(onlyStored).Order(StringComparer.Ordinal)];
        Sources = [.. Sources.Zip(renamed, (source, name) => source with { Station = name.Station })];
        foreach ((string alias, string station) in renamed.Concat(aliases).Where(one => Stations.Contains(one.Station)))
        {
            _stationsByAlias[Source.NameFrom(alias)] = station;
        }
    }

    /// <summary>From now on only the observations of that period are read.</summary>
    /// <exception cref="InputException">The input holds stored days, which cannot be cut.</exception>
    internal void Restrict(Period period)
    {
        if (period.IsLimited && StoredDays.Values.FirstOrDefault() is { } stored)
        {
            throw new InputException($"{stored}: a stored day cannot be cut to a period. Give its observations instead.");
        }

        Period = period;
        Sources = [.. Sources.Select(source => source with { Period = period })];
    }

    /// <summary>Lets a file of several days count as one file for each day that is wanted of it.</summary>
    /// <param name="daysOf">By a file's path; null to leave it as it is.</param>
    internal void SplitByDay(Func<string, IEnumerable<DateOnly>?> daysOf)
    {
        // The epochs after a day's last half minute belong to the next day's first.
        static GpsTime StartOf(DateOnly day) => Day.TimeOf(day, -1).AddSeconds(NearestEpoch.ToleranceSeconds);
        IEnumerable<Source> Split(Source source) => daysOf(source.Path) is { } days
            ? days.Where(day => day >= source.FirstDay)
                .Select(day => source with { FirstDay = day, Period = new Period(StartOf(day), StartOf(day.AddDays(1))) })
            : [source];
        Sources = [.. Sources.SelectMany(Split).OrderBy(source => source.FirstDay).ThenBy(source => source.Path, StringComparer.Ordinal)];
    }

    /// <summary>Some stations' days, with all orbits and antennas.</summary>
    /// <param name="storedDays">To add to them, by date.</param>
    internal Catalog Only(Func<string, DateOnly, bool> admits, IReadOnlyDictionary<DateOnly, string>? storedDays = null) =>
        new(this, admits, storedDays);

    internal Antenna? FindAntenna(Setup setup) =>
        AntennaChoice.Find(_antennas.OrderBy(pair => pair.Key, StringComparer.Ordinal).SelectMany(pair => pair.Value), setup);

    private static void ForEach(IEnumerable<string> paths, RunLog log, Action<string> read) => InParallel.ForEach(paths, path =>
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

    // A station has a name of nine characters, such as DESS00DEU, and a code of their first four. Either side may use either.
    private Dictionary<string, T> Match<T>(IReadOnlyDictionary<string, T> known)
    {
        static string CodeOf(string name) =>
            name is [_, _, _, _, >= '0' and <= '9', >= '0' and <= '9', >= 'A' and <= 'Z', _, _] ? name[..4] : name;
        ILookup<string, string> knownByCode = known.Keys.ToLookup(name => CodeOf(Source.NameFrom(name)));
        ILookup<string, string> oursByCode = Stations.ToLookup(CodeOf);

        string? StationOf(string text)
        {
            if (FindStation(text) is { } station)
            {
                return station;
            }

            // A code that several of the known names share cannot tell which of them is meant.
            string name = Source.NameFrom(text);
            string code = CodeOf(name);
            if (knownByCode[code].Count() != 1)
            {
                return null;
            }

            if (oursByCode[code].ToArray() is not [var only])
            {
                return FindStation(code);
            }

            // Two long names that differ are two stations, even if they share their code.
            bool isEitherShort = only == code || name == code;
            return isEitherShort ? only : null;
        }

        // Where several names lead to one station, the station's exact name wins.
        return known.OrderBy(pair => !Stations.Contains(Source.NameFrom(pair.Key)))
            .Select(pair => (Name: StationOf(pair.Key), pair.Value)).Where(pair => pair.Name is not null)
            .DistinctBy(pair => pair.Name).ToDictionary(pair => pair.Name!, pair => pair.Value);
    }

    private OrbitStore BroadcastStore()
    {
        OrbitStore store = new();
        foreach (Ephemeris orbit in Orbits.Broadcast)
        {
            store.Add(orbit);
        }

        return store;
    }
}
