using System.Collections.Concurrent;
using RealtimeMultipath.Calibration.Reading;

namespace RealtimeMultipath.Service.Unattended.Recordings;

/// <summary>The recordings that may still grow, which the cleaner must leave alone.</summary>
internal sealed class OpenFiles
{
    private readonly ConcurrentDictionary<string, bool> _paths = [];

    /// <returns>A path that no file has had. It counts as open before it exists.</returns>
    public string Open(DataFolder data, SegmentName name, string extension)
    {
        string stem = Path.GetFullPath(Path.Combine(data.RecordingsOf(DateOnly.FromDateTime(name.Start.Calendar)), name.ToString()));
        return Enumerable.Range(1, int.MaxValue - 1)
            .Select(number => number == 1 ? stem + extension : $"{stem}-{number}{extension}")
            .First(path => !File.Exists(path) && !File.Exists(path + ".gz") && _paths.TryAdd(path, true));
    }

    public bool Contains(string path) => _paths.ContainsKey(path);

    public void Close(string path) => _paths.TryRemove(path, out _);
}
