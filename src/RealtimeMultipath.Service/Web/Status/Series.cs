namespace RealtimeMultipath.Service.Web.Status;

/// <summary>The means of some quantities over the latest steps of time, to three digits and in constant memory. For one thread.</summary>
internal sealed class Series(TimeSpan step, int length, int columns)
{
    private readonly Half[] _means = [.. Enumerable.Repeat(Half.NaN, length * columns)];
    private readonly (double Sum, int Count)[] _open = new (double, int)[columns];
    private DateTimeOffset _latest;

    public TimeSpan Step => step;

    /// <param name="values">Null where one is unknown.</param>
    public void Add(DateTimeOffset now, ReadOnlySpan<double?> values)
    {
        (long slot, long last) = (SlotOf(now), SlotOf(_latest));
        if (slot != last)
        {
            // Also when the clock was set back: what then lies ahead must not pass for the oldest.
            for (long i = 0; i < Math.Min(Math.Abs(slot - last), length); i++)
            {
                Row(Math.Max(slot, last) - i).Fill(Half.NaN);
            }

            Array.Clear(_open);
        }

        Span<Half> row = Row(slot);
        for (int i = 0; i < columns; i++)
        {
            _open[i] = values[i] is { } value ? (_open[i].Sum + value, _open[i].Count + 1) : _open[i];
            row[i] = Half.Min((Half)(_open[i].Sum / _open[i].Count), Half.MaxValue);
        }

        // A timer that runs a little late steps over a slot now and then, which is no gap in the data.
        if (slot == last + 2 && now - _latest < 1.5 * step)
        {
            row.CopyTo(Row(last + 1));
        }

        _latest = now;
    }

    /// <summary>From the first step that has a value to the latest.</summary>
    /// <returns>The start of the first, and for each column its values.</returns>
    public (DateTimeOffset? From, double?[][] Columns) Read()
    {
        long last = SlotOf(_latest), first = Math.Max(0, last - length + 1);
        while (first <= last && !Row(first).ContainsAnyExcept(Half.NaN))
        {
            first++;
        }

        double?[] Column(int column) =>
        [
            .. Enumerable.Range(0, (int)(last - first + 1)).Select(i => Row(first + i)[column])
                .Select(mean => Half.IsNaN(mean) ? null : (double?)mean),
        ];
        return (
            first <= last ? new DateTimeOffset(first * step.Ticks, TimeSpan.Zero) : null, [.. Enumerable.Range(0, columns).Select(Column)]);
    }

    private long SlotOf(DateTimeOffset time) => time.UtcTicks / step.Ticks;

    private Span<Half> Row(long slot) => _means.AsSpan((int)(slot % length) * columns, columns);
}
