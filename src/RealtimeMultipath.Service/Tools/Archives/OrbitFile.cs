using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Service.Tools.Archives;

/// <summary>The orbits in a navigation file or an SP3 file.</summary>
internal sealed record OrbitFile(IReadOnlyList<Ephemeris> Broadcast, IReadOnlyList<PrecisePoint> Precise)
{
    /// <summary>A day with this many times fewer orbits than a day beside it is only that one's fringe.</summary>
    private const int FringeRatio = 4;

    public static DateOnly DayOf(GpsTime time) => DateOnly.FromDateTime(time.Calendar);

    /// <param name="warn">Told of the first record that is skipped, if any is.</param>
    /// <exception cref="InputException">The file cannot be read.</exception>
    public static OrbitFile Read(string path, FileKind kind, Action<string>? warn = null)
    {
        if (kind == FileKind.PreciseOrbits)
        {
            var precise = Sp3File.Read(path);
            WarnOfFirst(precise.Problems.Messages, warn);
            return new OrbitFile([], precise.Points);
        }

        var navigation = NavigationFile.Read(path);
        WarnOfFirst(navigation.Problems, warn);
        return new OrbitFile(navigation.Ephemerides, []);
    }

    /// <summary>Those of a file, or of each in a zip archive, that can be read. The survey has reported the others.</summary>
    public static IEnumerable<OrbitFile> AllIn(string path) => Decompression.Members(path).Select(TryRead).OfType<OrbitFile>();

    /// <summary>The days that it is for. A daily file has a few orbits of the days before and after, which do not count.</summary>
    public IEnumerable<DateOnly> MainDays()
    {
        IEnumerable<GpsTime> times = Broadcast.Select(orbit => orbit.ReferenceTime).Concat(Precise.Select(point => point.Time));
        var counts = times.Where(time => time.Ticks > 0).CountBy(DayOf).ToDictionary();
        foreach ((DateOnly day, int count) in counts)
        {
            int beside = Math.Max(counts.GetValueOrDefault(day.AddDays(-1)), counts.GetValueOrDefault(day.AddDays(1)));
            if (count * FringeRatio >= beside)
            {
                yield return day;
            }
        }
    }

    private static OrbitFile? TryRead(string path)
    {
        try
        {
            FileKind kind = FileKinds.Of(InputFiles.StartOf(path));
            return kind is FileKind.Navigation or FileKind.PreciseOrbits ? Read(path, kind) : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static void WarnOfFirst(IEnumerable<string> problems, Action<string>? warn)
    {
        if (problems.FirstOrDefault() is { } problem)
        {
            warn?.Invoke($"{problem} The file's other orbits are used.");
        }
    }
}
