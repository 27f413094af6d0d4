namespace RealtimeMultipath.Calibration.Outcomes;

/// <summary>A station's map in a folder.</summary>
/// <param name="Path">Null if it has none, or if it is in doubt which is its own.</param>
/// <param name="Doubt">A sentence that names the rivals, if it is in doubt. The caller adds what to do.</param>
internal readonly record struct FoundMap(string? Path, string? Doubt);

/// <summary>A folder of maps as it was when it was listed, in which a station finds its own by the file's name.</summary>
internal sealed class MapDirectory
{
    private readonly string _folder;
    private readonly StationMatcher _matcher;

    /// <param name="allSought">The names and aliases of all stations that will ask.</param>
    /// <exception cref="InputException">The folder is missing, or cannot be listed.</exception>
    public MapDirectory(string folder, IEnumerable<string> allSought)
    {
        _folder = folder;
        Names = NamesIn(folder);
        _matcher = new StationMatcher(Names.Select(name => new NamedThing(name)), allSought);
    }

    /// <summary>The stations that have a NAME.map or a NAME.map.csv here, in order.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>The station that a file is named after, or null if it is not named like a map.</summary>
    public static string? NameOf(string path)
    {
        string file = Path.GetFileName(path);
        string? ending = Array.Find(
            [MapFolder.FileNameOf(""), MapFolder.CsvNameOf("")], known => file.EndsWith(known, StringComparison.Ordinal));

        // Editors and copying programs keep their unfinished files under a leading dot.
        return ending is null || file.StartsWith('.') ? null : file[..^ending.Length];
    }

    /// <param name="namesOfOneStation">Its name and its aliases.</param>
    /// <param name="warn">Told if a CSV file is passed over though it is newer.</param>
    public FoundMap Find(IEnumerable<string> namesOfOneStation, Action<string>? warn = null)
    {
        NameMatch match = _matcher.Find(namesOfOneStation);
        if (match.IsAmbiguous)
        {
            return new FoundMap(null, $"its map in {_folder} is in doubt, since the name fits {string.Join(" and ", match.Rivals)}.");
        }

        return new FoundMap(match.Found is { } name ? MapFolder.Find(_folder, name, warn) : null, null);
    }

    private static string[] NamesIn(string folder)
    {
        if (!Directory.Exists(folder))
        {
            throw new InputException($"{folder}: there is no such folder of maps.");
        }

        string[] files = InputException.Guard(folder, () => Directory.GetFiles(folder));
        return [.. files.Select(NameOf).OfType<string>().Distinct().Order(StringComparer.Ordinal)];
    }
}
