using RealtimeMultipath.Calibration.Layers;
using RealtimeMultipath.Calibration.Reading;

namespace RealtimeMultipath.Calibration.Rolling;

/// <summary>
/// The folder that keeps the stored days that had a helper, with their tracks. They outlast their recordings and so cannot be made
/// again, unlike the rest of calibration's folder. No date and no clock deletes one: only later days of the same bases do.
/// </summary>
/// <param name="folder">Laid out as calibration's own, with a folder for each neighbourhood.</param>
internal sealed class HelperArchive(string folder, RunLog log)
{
    // Twice as many as are used, since the watchdog may rule some out.
    private const int KeptDays = 2 * HelperDays.MaxDays;

    /// <summary>A damaged day is named, and left where it is.</summary>
    public List<HelperDay> Read() => [.. DayFilesIn(NeighbourhoodsIn(folder)).Select(ReadWhole).OfType<HelperDay>()];

    /// <summary>The days on which a helper stood beside a base. Only their headers are read, so one may yet turn out damaged.</summary>
    /// <exception cref="InputException">The folder or a file cannot be read.</exception>
    public DateOnly[] DatesOf(string station) => InputException.Guard(folder, () => DayFilesIn(NeighbourhoodsIn(folder))
        .Select(path => Attempt(path, DayEnvelope.Peek))
        .OfType<HelperDay>()
        .Where(day => day.Bases.Contains(station))
        .Select(day => day.Date)
        .ToArray());

    /// <summary>Does <see cref="TakeFrom"/> for all of calibration's folder, where earlier releases kept the only copies.</summary>
    public void TakeFromAll(string calibrationFolder) => TakeFrom(NeighbourhoodsIn(calibrationFolder));

    /// <summary>
    /// Copies what is new or fuller there. Each file appears whole or not at all, and the originals stay, so a run that is cut off is
    /// completed by the next.
    /// </summary>
    /// <param name="neighbourhoods">Their folders.</param>
    /// <exception cref="InputException">A file cannot be read or written, so the originals must not be deleted.</exception>
    public void TakeFrom(params string[] neighbourhoods)
    {
        HelperDay[] found = [.. DayFilesIn(neighbourhoods).Where(HasHelper).Select(ReadWhole).OfType<HelperDay>()];
        if (found.Length == 0)
        {
            return;
        }

        List<HelperDay> kept = Read();
        HelperDay[] all = [.. kept, .. found];
        foreach (HelperDay day in found.Where(day => !IsSuperseded(day, all)))
        {
            string target = Path.GetFullPath(Path.Combine(folder, day.Neighbourhood, "days", $"{day.Date.Text()}.day"));
            InputException.Guard(target, () => Keep(day, target, kept.Find(one => one.Path == target)));
        }

        foreach (HelperDay day in kept.Where(day => IsSuperseded(day, all)))
        {
            foreach (string path in StoredTracks.Beside(day.Path, day.Date).Append(day.Path))
            {
                log.Delete(path, $"{KeptDays} later days of a helper are kept");
            }
        }
    }

    private static string[] NeighbourhoodsIn(string parent) => Directory.Exists(parent) ? Directory.GetDirectories(parent) : [];

    private static IEnumerable<string> DayFilesIn(string[] neighbourhoods) => neighbourhoods
        .Select(neighbourhood => Path.GetFullPath(Path.Combine(neighbourhood, "days")))
        .Where(Directory.Exists)
        .SelectMany(days => Directory.GetFiles(days, "*.day"))
        .Order(StringComparer.Ordinal);

    private static bool IsSuperseded(HelperDay day, HelperDay[] all) => day.Bases.Any() && day.Bases.All(name =>
        all.Where(other => other.Date > day.Date && other.Bases.Contains(name)).DistinctBy(other => other.Date).Count() >= KeptDays);

    private void Keep(HelperDay day, string target, HelperDay? kept)
    {
        // Solved again from recordings that are partly gone, a day can be poorer than it was.
        if (kept is not null && kept.Samples > day.Samples)
        {
            return;
        }

        StoredTracks.Copy(day.Date, day.Path, target, log);
        if (kept?.HasSameRecordsAs(day) != true)
        {
            AtomicFile.ClearLeftovers(Directory.CreateDirectory(Path.GetDirectoryName(target)!).FullName);
            DayEnvelope.Copy(day.Path, target);
            log.ReportKept(target, $"a day of the helper {string.Join(" and ", day.Helpers)}, which belongs in every backup");
        }
    }

    // A large network has gigabytes of days without a helper, which need not be read to their ends.
    private bool HasHelper(string path) => Attempt(path, stream => DayEnvelope.Peek(stream))?.Bases.Any() == true;

    private HelperDay? ReadWhole(string path) => Attempt(path, stream => DayEnvelope.Open(stream, path));

    private HelperDay? Attempt(string path, Func<Stream, DayHeader> read)
    {
        try
        {
            return InputException.Guard(path, () =>
            {
                using FileStream stream = File.OpenRead(path);
                return new HelperDay(path, read(stream));
            });
        }
        catch (InputException e) when (e.InnerException is InvalidDataException)
        {
            log.Warn(e.Message);
            return null;
        }
    }
}
