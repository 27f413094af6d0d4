using RealtimeMultipath.Correction;
using RealtimeMultipath.Rtcm.Logs;

namespace RealtimeMultipath.Calibration.Reading;

/// <summary>A file's observations of one day.</summary>
/// <param name="FromSecond">Of the day in GPS time, as <paramref name="UntilSecond"/> is. Both are half minutes with an epoch.</param>
/// <param name="HalfMinutes">How many have an epoch.</param>
internal sealed record LoggedDay(DateOnly Date, int FromSecond, int UntilSecond, int HalfMinutes);

/// <summary>What calibration finds in one file, read to its end.</summary>
/// <param name="Format">Null if it holds no observations.</param>
/// <param name="Signals">Each system with its carriers, such as "GPS L1 L2".</param>
/// <param name="HasOrbits">It has ephemerides or precise orbits.</param>
/// <param name="Problems">What could not be read, without the file's path.</param>
internal sealed record LogContent(
    string? Format, LoggedDay[] Days, string[] Signals, bool HasOrbits, double[]? PositionEcefM, string[] Problems)
{
    private const int MaxProblems = 5;

    /// <summary>It holds a day or two in memory, at half minutes, however long the file is.</summary>
    /// <param name="orbitFiles">They date a recording that nothing else dates.</param>
    public static LogContent Of(string path, Func<string[]> orbitFiles, CancellationToken stop)
    {
        RunLog log = RunLog.Silent;
        Catalog catalog = new([path], null, log);
        bool hasOrbits = catalog.HoldsOrbits;
        if (catalog.Sources.Count == 0 && !hasOrbits && orbitFiles() is [_, ..] orbits
            && new Catalog([path, .. orbits], null, RunLog.Silent) is { Sources.Count: > 0 } dated)
        {
            catalog = dated;
            log = RunLog.Silent;
        }

        Tally tally = new();
        foreach (Source source in catalog.Sources)
        {
            try
            {
                foreach (DateOnly reached in source.Read(tally.DayOf, log))
                {
                    stop.ThrowIfCancellationRequested();
                    tally.CloseBefore(reached);
                }
            }
            catch (InputException e)
            {
                log.Warn(e.Message);
            }

            tally.CloseBefore(DateOnly.MaxValue);
        }

        return new LogContent(
            catalog.Sources is [var first, ..] ? FormatOf(first) : null,
            tally.Days,
            tally.Signals,
            hasOrbits,
            tally.Position is { } at ? [at.X, at.Y, at.Z] : null,
            [.. log.Warnings.Take(MaxProblems).Select(warning => WithoutPath(warning, path))]);
    }

    private static string FormatOf(Source source)
    {
        if (source is RinexSource)
        {
            return "RINEX";
        }

        var input = RtcmInput.OfFile(source.Path);
        _ = input.Blocks().FirstOrDefault();
        return input.IsLog ? (input.Log?.Format ?? LogFormat.Ubx).ShortName() : "RTCM";
    }

    private static string WithoutPath(string warning, string path) => warning
        .Replace(path, "", StringComparison.Ordinal)
        .Replace(", or give --date", "", StringComparison.Ordinal)
        .TrimStart(':', ',', ' ');

    private sealed class Tally
    {
        private readonly Dictionary<DateOnly, StationDay> _open = [];
        private readonly SortedDictionary<DateOnly, SortedSet<int>> _seconds = [];
        private readonly SortedDictionary<GnssSystem, SortedSet<Band>> _bands = [];

        public Ecef? Position { get; private set; }

        public LoggedDay[] Days => [.. _seconds.Select(day => new LoggedDay(day.Key, day.Value.Min, day.Value.Max, day.Value.Count))];

        public string[] Signals => [.. _bands.Select(system => $"{system.Key.Name()} {string.Join(' ', system.Value)}")];

        public StationDay DayOf(DateOnly date, Setup setup)
        {
            Position ??= setup.Position;
            if (!_open.TryGetValue(date, out StationDay? day))
            {
                day = new StationDay("", setup);
                _open[date] = day;
            }

            return day;
        }

        public void CloseBefore(DateOnly end)
        {
            foreach ((DateOnly date, StationDay day) in _open.Where(one => one.Key < end).ToArray())
            {
                _open.Remove(date);
                int[] seconds = [.. day.Epochs.Select(epoch => epoch.Second)];
                if (seconds.Length > 0)
                {
                    _seconds.TryAdd(date, []);
                    _seconds[date].UnionWith(seconds);
                }

                foreach (Satellite satellite in day.Satellites)
                {
                    Band[] withPhase = Array.FindAll(day.BandsOf(satellite), band => day.Counts.Of(satellite)[(int)band] > 0);
                    if (withPhase.Length > 0)
                    {
                        _bands.TryAdd(satellite.System, []);
                        _bands[satellite.System].UnionWith(withPhase);
                    }
                }
            }
        }
    }
}
