namespace RealtimeMultipath.Calibration.Quality;

/// <summary>A mean in the making.</summary>
internal record struct Mean(double Sum, int Count)
{
    public readonly double? Value => Count > 0 ? Sum / Count : null;

    /// <summary>Of a mean of squares.</summary>
    public readonly double? Root => Count > 0 ? Math.Sqrt(Math.Max(0, Sum / Count)) : null;

    /// <summary>NaN counts for nothing.</summary>
    public static Mean Of(double value) => double.IsNaN(value) ? default : new Mean(value, 1);

    public static Mean operator +(Mean a, Mean b) => new(a.Sum + b.Sum, a.Count + b.Count);
}

/// <summary>What was seen of a signal, in some part of the sky or in all.</summary>
internal struct TrackingStats
{
    /// <summary>Epochs at which a satellite that sends the signal stood there.</summary>
    public int Expected;
    public int Observed;
    public int Slips;
    public int Gaps;
    public Mean SquareMetres;
    public Mean StrengthDbHz;
    public Mean SquareRippleDb;

    public readonly double? Completeness => Expected > 0 ? (double)Observed / Expected : null;

    public static TrackingStats Sum(IEnumerable<TrackingStats> parts)
    {
        TrackingStats total = default;
        foreach (TrackingStats part in parts)
        {
            total.Add(part);
        }

        return total;
    }

    public void Add(in TrackingStats other)
    {
        (Expected, Observed, Slips, Gaps) = (Expected + other.Expected, Observed + other.Observed, Slips + other.Slips, Gaps + other.Gaps);
        SquareMetres += other.SquareMetres;
        StrengthDbHz += other.StrengthDbHz;
        SquareRippleDb += other.SquareRippleDb;
    }
}
