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
/// <param name="Expected">Epochs at which a satellite that sends the signal stood there.</param>
internal record struct TrackingStats(
    int Expected, int Observed, int Slips, int Gaps, Mean SquareMetres, Mean StrengthDbHz, Mean SquareRippleDb)
{
    public readonly double? Completeness => Expected > 0 ? (double)Observed / Expected : null;

    public static TrackingStats Sum(IEnumerable<TrackingStats> parts) => parts.Aggregate(default(TrackingStats), (sum, part) => sum + part);

    public static TrackingStats operator +(TrackingStats a, TrackingStats b) => new(
        a.Expected + b.Expected, a.Observed + b.Observed, a.Slips + b.Slips, a.Gaps + b.Gaps,
        a.SquareMetres + b.SquareMetres, a.StrengthDbHz + b.StrengthDbHz, a.SquareRippleDb + b.SquareRippleDb);
}
