using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Reading;

/// <summary>Gathers files of any length into days, and holds only one day at a time.</summary>
internal static class DayReader
{
    private const int MinEpochs = 20;

    public static IEnumerable<(DateOnly Date, StationDay[] Stations)> Read(IEnumerable<Source> sources, Journal journal)
    {
        Feed[] feeds =
        [
            .. sources.GroupBy(source => (source.Station, source is RinexSource)).Select(group => new Feed([.. group], journal)),
        ];
        try
        {
            while (feeds.Min(feed => feed.NextDate) is { } date)
            {
                // Where a station has both RINEX and a recording, the fuller one is used.
                StationDay[] stations =
                [
                    .. Cores.Map(feeds, feed => feed.Take(date)).Zip(feeds)
                        .Where(pair => pair.First?.EpochCount >= MinEpochs)
                        .OrderByDescending(pair => (pair.First!.EpochCount, pair.Second.IsRinex))
                        .Select(pair => pair.First!)
                        .DistinctBy(day => day.Name)
                        .OrderBy(day => day.Name, StringComparer.Ordinal),
                ];
                if (stations.Length > 0)
                {
                    yield return (date, stations);
                }
            }
        }
        finally
        {
            Array.ForEach(feeds, feed => feed.Dispose());
        }
    }

    /// <summary>One station's files of one format.</summary>
    private sealed class Feed(Source[] sources, Journal journal) : IDisposable
    {
        private readonly List<(Source Source, DateOnly Next, IEnumerator<DateOnly>? Steps)> _files =
            [.. sources.Select(source => (source, source.FirstDay, (IEnumerator<DateOnly>?)null))];

        private readonly Dictionary<DateOnly, StationDay> _days = [];
        private DateOnly _taken;

        public bool IsRinex => sources[0] is RinexSource;

        public DateOnly? NextDate =>
            _files.Select(file => file.Next).Concat(_days.Keys).Where(date => date > _taken).Min(date => (DateOnly?)date);

        public StationDay? Take(DateOnly date)
        {
            foreach ((Source Source, DateOnly Next, IEnumerator<DateOnly>? Steps) file in _files.FindAll(file => file.Next <= date))
            {
                _files.Remove(file);
                IEnumerator<DateOnly> steps = file.Steps ?? file.Source.Read(DayOf, journal).GetEnumerator();
                if (ReadPast(steps, date))
                {
                    _files.Add((file.Source, steps.Current, steps));
                }
            }

            _taken = date;
            StationDay? day = _days.GetValueOrDefault(date);
            _days.Keys.Where(key => key <= date).ToList().ForEach(key => _days.Remove(key));

            // A daily file often ends with the next day's first epoch, which is not worth a warning.
            if (day?.EpochCount is < MinEpochs and var count && (count > 1 || sources.Any(source => source.FirstDay == date)))
            {
                journal.Warn($"{day.Name}, {date.Text()}: left out, with only {count} epochs on full half minutes.");
            }

            return day;
        }

        public void Dispose() => _files.ForEach(file => file.Steps?.Dispose());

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
                journal.Warn(e.Message);
            }

            steps.Dispose();
            return false;
        }

        // A stream tells its position only after a while, and the last epoch of a daily file must not speak for the next day.
        private StationDay DayOf(DateOnly date, Setup setup)
        {
            StationDay day = _days.GetValueOrDefault(date) ?? (_days[date] = new StationDay(sources[0].Station, setup));
            day.Setup = setup.Position is null && day.Setup.Position is not null ? day.Setup : setup;
            return day;
        }
    }
}
