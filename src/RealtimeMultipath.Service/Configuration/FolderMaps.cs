using RealtimeMultipath.Calibration.Outcomes;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>Gives each station that names no map the one that bears its name, from the folders Maps and TrialMaps.</summary>
internal sealed class FolderMaps
{
    private readonly string _key;
    private readonly ILookup<string, string> _mountsByName;
    private readonly MapDirectory? _directory;
    private readonly HashSet<string?> _taken = [];
    private readonly List<string> _warnings = [];
    private readonly List<string> _doubts = [];

    /// <param name="key">The folder's key in the configuration.</param>
    private FolderMaps(string key, string folder, IReadOnlyList<StationSettings> stations)
    {
        _key = key;
        _mountsByName = stations.SelectMany(station => station.AllNames, (station, name) => (station.Mount, Name: name))
            .ToLookup(one => StationMatcher.Normalise(one.Name), one => one.Mount);
        try
        {
            _directory = new MapDirectory(folder, stations.SelectMany(station => station.AllNames));
        }
        catch (InputException e)
        {
            _warnings.Add($"{key}: {e.Message} Its maps are taken up once it can be read.");
        }
    }

    /// <summary>Lists the folders as they are now.</summary>
    /// <param name="running">Its stations keep their maps while a folder cannot be listed, as when a network drive is away.</param>
    public static ServiceSettings Assign(ServiceSettings settings, ServiceSettings? running = null)
    {
        FolderMaps? live = settings.MapsFolder is { } maps ? new FolderMaps("Maps", maps, settings.Stations) : null;
        FolderMaps? trial = settings.TrialMapsFolder is { } trials ? new FolderMaps("TrialMaps", trials, settings.Stations) : null;
        if (live is null && trial is null)
        {
            return settings;
        }

        Dictionary<string, StationSettings> before = running?.Stations.ToDictionary(station => station.Mount) ?? [];
        List<StationSettings> stations = [];
        foreach (StationSettings station in settings.Stations)
        {
            StationSettings? earlier = before.GetValueOrDefault(station.Mount);
            StationSettings mapped = live?.WithMap(station, earlier) ?? station;
            stations.Add(trial?.WithTrialMap(mapped, earlier?.Trial) ?? mapped);
        }

        FolderMaps[] folders = [.. new[] { live, trial }.OfType<FolderMaps>()];
        return settings with
        {
            Stations = stations,
            FolderWarnings = [.. folders.SelectMany(folder => folder.Warnings())],
            MapsInDoubt = [.. folders.SelectMany(folder => folder._doubts)],
        };
    }

    private StationSettings WithMap(StationSettings station, StationSettings? earlier)
    {
        if (!station.IsServed || station is { MapPath: not null, IsMapFromFolder: false })
        {
            _taken.Add(MapDirectory.NameOf(station.MapPath ?? ""));
            return station;
        }

        string? kept = earlier is { IsMapFromFolder: true } ? earlier.MapPath : null;
        FoundMap found = _directory is null ? new FoundMap(kept, null) : Find(station, "Map");
        return station with { MapPath = found.Path, MapDoubt = found.Doubt?.TrimEnd('.'), IsMapFromFolder = true };
    }

    private StationSettings WithTrialMap(StationSettings station, TrialSettings? earlier)
    {
        if (station.Trial is not { } trial || trial is { MapPath: not null, IsMapFromFolder: false })
        {
            _taken.Add(MapDirectory.NameOf(station.Trial?.MapPath ?? ""));
            return station;
        }

        string? kept = earlier is { IsMapFromFolder: true } ? earlier.MapPath : null;
        string? path = _directory is null ? kept : Find(station, "TrialMap").Path;
        return station with { Trial = trial with { MapPath = path, IsMapFromFolder = true } };
    }

    /// <param name="ownKey">The station's key that would settle a doubt.</param>
    private FoundMap Find(StationSettings station, string ownKey)
    {
        (string? path, string? doubt) = _directory!.Find(station.AllNames, _warnings.Add);
        string? name = path is null ? null : MapDirectory.NameOf(path);
        string[] owners = [.. _mountsByName[StationMatcher.Normalise(name ?? "")]];
        if (owners.Length > 0 && !owners.Contains(station.Mount))
        {
            doubt = $"its name fits {path}, but that bears the name of the station {owners[0]}.";
        }

        if (doubt is not null)
        {
            _doubts.Add($"{station.Mount}: {doubt} It takes none from {_key}. "
                + $"Give it a {ownKey}, or its name in the folder as one of its Aliases.");
            return new FoundMap(null, doubt);
        }

        _taken.Add(name);
        return new FoundMap(path, null);
    }

    private List<string> Warnings()
    {
        string[] unused = [.. _directory?.Names.Where(name => !_taken.Contains(name)) ?? []];
        string advice = _key == "Maps" ? "A station takes the map that bears its Mount or one of its Aliases."
            : "A station with a TrialMount takes the map that bears its Mount or one of its Aliases.";
        return unused.Length == 0 ? _warnings : [.. _warnings, $"{_key}: no station takes the maps of {NameList.Of(unused)}. {advice}"];
    }
}
