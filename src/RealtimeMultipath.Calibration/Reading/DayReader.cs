namespace RealtimeMultipath.Calibration.Reading;

/// <summary>Gathers files of any length into days, and holds only one day at a time.</summary>
/// <param name="everySecond">The stations whose epochs between the half minutes are kept too.</param>
/// <param name="everySignal">Fills <see cref="StationDay.Signals"/>.</param>
/// <param name="signalSeconds">The interval to which those are thinned.</param>
internal sealed class DayReader(
    IEnumerable<Source> sources,
    RunLog log,
    IReadOnlySet<string>? everySecond = null,
    bool everySignal = false,
    int signalSeconds = SignalTable.IntervalSeconds)
    : IDisposable
{
    private const int MinEpochs = 20;

    private readonly Feed[] _feeds =
    [
        .. sources.GroupBy(source => (source.Station, source is RinexSource))
            .Select(group => new Feed([.. group], everySecond?.Contains(group.Key.Station) == true, everySignal, signalSeconds, log)),
    ];

    /// <summary>Null when all is read.</summary>
    public DateOnly? NextDate => _feeds.Min(feed => feed.NextDate);

    /// <summary>Some file goes on past the days taken.</summary>
    public bool HasOpenFiles => _feeds.Any(feed => feed.HasOpenFiles);

    public static IEnumerable<(DateOnly Date, StationDay[] Stations)> Read(
        IEnumerable<Source> sources, RunLog log, bool everySignal = false, int signalSeconds = SignalTable.IntervalSeconds)
    {
        using DayReader reader = new(sources, log, everySignal: everySignal, signalSeconds: signalSeconds);
        while (reader.NextDate is { } date)
        {
            if (reader.Take(date) is [_, ..] stations)
            {
                yield return (date, stations);
            }
        }
    }

    public IEnumerable<Source> SourcesOf(DateOnly date) => _feeds.SelectMany(feed => feed.SourcesOf(date));

    /// <summary>Where a station has both RINEX and a recording, the fuller one is used.</summary>
    public StationDay[] Take(DateOnly date) =>
    [
        .. InParallel.Map(_feeds, feed => feed.Take(date, read: true)).Zip(_feeds)
            .Where(pair => pair.First?.EpochCount >= MinEpochs)
            .OrderByDescending(pair => (pair.First!.EpochCount, pair.Second.IsRinex))
            .Select(pair => pair.First!)
            .DistinctBy(day => day.Name)
            .OrderBy(day => day.Name, StringComparer.Ordinal),
    ];

    /// <param name="endsItsFiles">They then need not be read at all.</param>
    public void Skip(DateOnly date, bool endsItsFiles) => InParallel.ForEach(_feeds, feed => feed.Take(date, read: !endsItsFiles));

    public void Dispose()
    {
        foreach (Feed feed in _feeds)
        {
            feed.Dispose();
        }
    }

    /// <summary>One station's files of one format.</summary>
    private sealed class Feed(Source[] sources, bool everySecond, bool everySignal, int signalSeconds, RunLog log) : IDisposable
    {
        private readonly List<(Source Source, DateOnly Next, IEnumerator<DateOnly>? Steps)> _files =
            [.. sources.Select(source => (source, source.FirstDay, (IEnumerator<DateOnly>?)null))];

        private readonly Dictionary<DateOnly, SiteDays> _days = [];
        private DateOnly _taken;

        public bool IsRinex => sources[0] is RinexSource;

        public DateOnly? NextDate =>
            _files.Select(file => file.Next).Concat(_days.Keys).Where(date => date > _taken).Min(date => (DateOnly?)date);

        public bool HasOpenFiles => _files.Any(file => file.Steps is not null);

        public IEnumerable<Source> SourcesOf(DateOnly date) => _files.Where(file => file.Next <= date).Select(file => file.Source);

        public StationDay? Take(DateOnly date, bool read)
        {
            foreach ((Source Source, DateOnly Next, IEnumerator<DateOnly>? Steps) file in _files.FindAll(file => file.Next <= date))
            {
                _files.Remove(file);
                IEnumerator<DateOnly> steps = file.Steps ?? file.Source.Read(DayOf, log).GetEnumerator();
                if (read && ReadPast(steps, date))
                {
                    _files.Add((file.Source, steps.Current, steps));
                }
                else
                {
                    steps.Dispose();
                }
            }

            _taken = date;
            StationDay? day = read ? _days.GetValueOrDefault(date)?.Choose(log) : null;
            foreach (DateOnly past in _days.Keys.Where(key => key <= date).ToArray())
            {
                _days.Remove(past);
            }

            // A daily file often ends with the next day's first epoch, which is not worth a warning.
            if (day?.EpochCount is < MinEpochs and var count && (count > 1 || sources.Any(source => source.FirstDay == date)))
            {
                log.Warn($"{day.Name}, {date.Text()}: left out, with observations in only {count} half minutes.");
            }

            return day;
        }

        public void Dispose()
        {
            foreach ((_, _, IEnumerator<DateOnly>? steps) in _files)
            {
                steps?.Dispose();
            }
        }

        /// <returns>False if the file has ended.</returns>
        private bool ReadPast(IEnumerator<DateOnly> steps, DateOnly date)
        {
            try
            {
                while (steps.MoveNext())
                {
                    if (steps.Current > date)
                    {
                        return true;
                    }
                }
            }
            catch (InputException e)
            {
                log.Warn(e.Message);
            }

            return false;
        }

        private StationDay DayOf(DateOnly date, Setup setup)
        {
            if (!_days.TryGetValue(date, out SiteDays? sites))
            {
                sites = new SiteDays(sources[0].Station, date, everySecond, sources[0].MayMove);
                _days[date] = sites;
            }

            StationDay day = sites.At(setup);
            day.Signals ??= everySignal ? new SignalTable(signalSeconds) : null;
            return day;
        }
    }
}
