using System.Globalization;
using System.Security.Cryptography;
using System.Text.RegularExpressions;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>
/// Copies of the configured maps that have been live at one station. Their owner writes each new map over the old one, and an audit
/// or an archive's correction needs the old one later. A copy is named like 3-SHA256.map, and the number tells its age under any clock.
/// </summary>
internal sealed partial class ConfiguredCopies(DataFolder data, string station)
{
    private readonly string _folder = data.ConfiguredMapsOf(station);

    /// <returns>Null if there is no copy.</returns>
    public string? Find(string sha256) => List().FirstOrDefault(copy => copy.Sha256 == sha256)?.Path;

    /// <summary>Copies the map, unless its file has other content by now.</summary>
    /// <exception cref="IOException">The file cannot be read, or the copy cannot be written.</exception>
    public void Add(MapOrigin map)
    {
        int number = List().LastOrDefault()?.Number + 1 ?? 1;
        Directory.CreateDirectory(_folder);
        try
        {
            AtomicFile.Write(Path.Combine(_folder, $"{number}-{map.Sha256}.map"), copy => CopyChecked(map, copy));
        }
        catch (InvalidDataException)
        {
            // The service is about to load the new content, which then gets its own copy.
        }
    }

    /// <returns>The paths of the copies that were deleted.</returns>
    public string[] DeleteAllButLatest(int keep)
    {
        string[] oldest = [.. List().SkipLast(keep).Select(copy => copy.Path)];
        foreach (string path in oldest)
        {
            File.Delete(path);
        }

        return oldest;
    }

    private static void CopyChecked(MapOrigin map, Stream copy)
    {
        using FileStream original = MapSource.Open(map.Path);
        original.CopyTo(copy);
        copy.Position = 0;
        if (Convert.ToHexStringLower(SHA256.HashData(copy)) != map.Sha256)
        {
            throw new InvalidDataException();
        }
    }

    private static Copy? Parse(string path) => Name().Match(Path.GetFileName(path)) is { Success: true } name
        ? new Copy(int.Parse(name.Groups[1].ValueSpan, CultureInfo.InvariantCulture), name.Groups[2].Value, path)
        : null;

    [GeneratedRegex(@"^([0-9]{1,9})-([0-9a-f]{64})\.map$")]
    private static partial Regex Name();

    /// <summary>Oldest first.</summary>
    private Copy[] List()
    {
        string[] files = Directory.Exists(_folder) ? Directory.GetFiles(_folder) : [];
        return [.. files.Select(Parse).OfType<Copy>().OrderBy(copy => copy.Number)];
    }

    private sealed record Copy(int Number, string Sha256, string Path);
}
