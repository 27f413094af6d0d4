namespace RealtimeMultipath.Service.Web.Status.History;

/// <summary>The means of some quantities over the latest steps of time, to three digits and in constant memory. For one thread.</summary>
/// <param name="length">How many steps it holds.</param>
/// <param name="columns">How many quantities each step has.</param>
internal sealed class Series(TimeSpan step, int length, int columns)
{
    // A ring of rows, one for each step. Not a number stands for an unknown mean.
    private readonly Half[] _means = [.. Enumerable.Repeat(Half.NaN, length * columns)];

    // Of the latest step, which is still being filled.
    private readonly double[] _sums = new double[columns];
    private readonly int[] _counts = new int[columns];
    private DateTimeOffset _latest;

    public TimeSpan Step => step;

    /// <param name="values">Null where one is unknown.</param>
    public void Add(DateTimeOffset now, ReadOnlySpan<double?> values)
    {
        long slot = SlotOf(now);
        long previousSlot = SlotOf(_latest);
        if (slot != previousSlot)
        {
            ClearBetween(previousSlot, slot);
        }

        Span<Half> row = Row(slot);
        for (int column = 0; column < columns; column++)
        {
            if (values[column] is { } value)
            {
                _sums[column] += value;
                _counts[column]++;
            }

            row[column] = _counts[column] == 0 ? Half.NaN : Half.Min((Half)(_sums[column] / _counts[column]), Half.MaxValue);
        }

        // A timer that runs a little late steps over a slot now and then, which is no gap in the data.
        bool hasSteppedOverSlot = slot == previousSlot + 2 && now - _latest < 1.5 * step;
        if (hasSteppedOverSlot)
        {
            row.CopyTo(Row(previousSlot + 1));
        }

        _latest = now;
    }

    /// <summary>From the first step that has a value to the latest.</summary>
    /// <returns>The start of the first, and for each column its values.</returns>
    public (DateTimeOffset? From, double?[][] Columns) Read()
    {
        long last = SlotOf(_latest);
        long first = Math.Max(0, last - length + 1);
        while (first <= last && !Row(first).ContainsAnyExcept(Half.NaN))
        {
            first++;
        }

        int steps = (int)(last - first + 1);
        DateTimeOffset? from = steps > 0 ? new DateTimeOffset(first * step.Ticks, TimeSpan.Zero) : null;
        double?[] ColumnOf(int column) => [.. Enumerable.Range(0, steps).Select(i => MeanAt(first + i, column))];
        return (from, [.. Enumerable.Range(0, columns).Select(ColumnOf)]);
    }

    public void WriteTo(BinaryWriter writer)
    {
        writer.Write(_latest.UtcTicks);
        for (int column = 0; column < columns; column++)
        {
            writer.Write(_sums[column]);
            writer.Write(_counts[column]);
        }

        foreach (Half mean in _means)
        {
            writer.Write(mean);
        }
    }

    /// <summary>Takes over what a series of the same size has written.</summary>
    public void ReadFrom(BinaryReader reader)
    {
        _latest = new DateTimeOffset(reader.ReadInt64(), TimeSpan.Zero);
        for (int column = 0; column < columns; column++)
        {
            _sums[column] = reader.ReadDouble();
            _counts[column] = reader.ReadInt32();
        }

        for (int i = 0; i < _means.Length; i++)
        {
            _means[i] = reader.ReadHalf();
        }
    }

    // Also when the clock was set back: what then lies ahead must not pass for the oldest.
    private void ClearBetween(long previousSlot, long slot)
    {
        long laterSlot = Math.Max(slot, previousSlot);
        long rows = Math.Min(Math.Abs(slot - previousSlot), length);
        for (long i = 0; i < rows; i++)
        {
            Row(laterSlot - i).Fill(Half.NaN);
        }

        Array.Clear(_sums);
        Array.Clear(_counts);
    }

    private double? MeanAt(long slot, int column)
    {
        Half mean = Row(slot)[column];
        return Half.IsFinite(mean) ? (double)mean : null;
    }

    private long SlotOf(DateTimeOffset time) => time.UtcTicks / step.Ticks;

    private Span<Half> Row(long slot) => _means.AsSpan((int)(slot % length) * columns, columns);
}
