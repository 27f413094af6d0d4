namespace RealtimeMultipath.Maps;

/// <summary>What a <see cref="MapCache"/> has made of a map file.</summary>
public sealed class CachedMap
{
    private readonly CompiledFile _file;
    private readonly string _name;

    internal CachedMap(CompiledFile file, string name, string? entry, string? stamp = null)
    {
        _file = file;
        _name = name;
        Entry = entry;
        Stamp = stamp;
    }

    /// <summary>Of the map file, in lower-case hex.</summary>
    public string Sha256 => _file.Sha256;

    /// <summary>The path of its compiled form; null if it is held in memory.</summary>
    public string? Entry { get; }

    /// <summary>The path of the note that leads from the map file's name, size and time to its entry.</summary>
    internal string? Stamp { get; }

    internal string Key => _file.Key;

    internal IEnumerable<string> Files => new[] { Entry, Stamp }.OfType<string>();

    /// <summary>The map, as <see cref="MultipathMap.WithoutEvidence"/> of <see cref="MapFile.Read"/>, with the same warnings.</summary>
    /// <exception cref="InputException">It looks cut short, and must be whole.</exception>
    public MultipathMap Accept(Action<string> warn, bool mustBeWhole)
    {
        foreach (string warning in _file.Warnings)
        {
            warn(_name + warning);
        }

        return _file.Parsed.Accept(_name, warn, mustBeWhole);
    }

    /// <summary>Tells every process that the entry is in use, and lets go of the sky that the satellites have left.</summary>
    public void Renew(DateTimeOffset now)
    {
        _file.Parsed.Map.Values.ReleasePages();
        foreach (string path in Files)
        {
            MapCache.Attempt(() => File.SetLastWriteTimeUtc(path, now.UtcDateTime));
        }
    }
}
