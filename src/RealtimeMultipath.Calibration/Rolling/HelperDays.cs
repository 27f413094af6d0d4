using RealtimeMultipath.Calibration.Layers;
using RealtimeMultipath.Calibration.Reading;

namespace RealtimeMultipath.Calibration.Rolling;

/// <summary>
/// The stored days that had a helper. Far neighbours alone tell the carriers apart poorly, and a test against them could not show
/// that loss, so these days go on counting when their recordings are gone.
/// </summary>
internal sealed class HelperDays
{
    private const int MaxDays = 8;
    private const int MaxAgeDays = 365;

    private readonly List<(string Path, DayHeader Header)> _days = [];

    /// <param name="folder">With a folder for each neighbourhood.</param>
    public HelperDays(string folder, RunLog log)
    {
        foreach (string path in Directory.Exists(folder) ? Directory.GetFiles(folder, "*.day", SearchOption.AllDirectories) : [])
        {
            try
            {
                DayHeader header = DayHeader.Read(path);
                _days.AddRange(HelpersIn(header).Any() ? [(Path.GetFullPath(path), header)] : []);
            }
            catch (InputException e)
            {
                log.Warn(e.Message);
            }
        }
    }

    /// <summary>They stay helpers when the configuration no longer has them.</summary>
    public IEnumerable<string> Helpers => _days.SelectMany(day => HelpersIn(day.Header)).Distinct();

    /// <summary>The latest of some bases' days before <paramref name="end"/>, by date.</summary>
    /// <param name="into">Their neighbourhood's folder of days. A new station can rename it, so they are copied there.</param>
    /// <param name="admits">Whether a base's day may count.</param>
    public Dictionary<DateOnly, string> Collect(string[] bases, DateOnly end, Func<string, DateOnly, bool> admits, string into)
    {
        Dictionary<DateOnly, string> collected = [];
        foreach ((string path, DayHeader header) in _days.Where(day => day.Header.Date < end && File.Exists(day.Path))
            .OrderByDescending(day => (day.Header.Date, day.Path == PathOf(into, day.Header.Date))))
        {
            string[] helped = [.. (header.ShortBaselines ?? []).Select(line => new[] { line.From, line.To })
                .Where(ends => ends.Intersect(HelpersIn(header)).Any()).SelectMany(ends => ends.Intersect(bases))];
            string own = PathOf(into, header.Date);
            if (collected.Count < MaxDays && header.Date >= end.AddDays(-MaxAgeDays)
                && helped.Length > 0 && Array.TrueForAll(helped, name => admits(name, header.Date))
                && collected.TryAdd(header.Date, own) && own != path)
            {
                Directory.CreateDirectory(into);
                AtomicFile.Write(own, file => file.Write(File.ReadAllBytes(path)));
                StoredTracks.Copy(header.Date, path, own);
            }
        }

        return collected;
    }

    private static string PathOf(string folder, DateOnly date) => Path.GetFullPath(Path.Combine(folder, $"{date.Text()}.day"));

    private static IEnumerable<string> HelpersIn(DayHeader header) =>
        header.Stations.Where(station => station.Facts.Occupations is not null).Select(station => station.Facts.Name);
}
