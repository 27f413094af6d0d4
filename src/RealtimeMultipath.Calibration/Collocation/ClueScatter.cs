namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>How widely a station's clues scatter about its model, by channel, elevation and day: the next round's weights.</summary>
internal sealed class ClueScatter
{
    private const int RingDegrees = 4;
    private const int Rings = (90 / RingDegrees) + 1;

    // Nothing is trusted beyond this, however quiet it looks.
    private const double FloorMm = 0.3;

    private readonly (double Squares, double Count)[,] _rings = new (double, double)[Channel.All.Length, Rings];
    private readonly Dictionary<DateOnly, (double Squares, double Count)[]> _days = [];

    /// <param name="ringVariance">What the round before expected there.</param>
    public void Add(DateOnly date, Channel channel, float elevationDegrees, double leftMm, double ringVariance)
    {
        (double Squares, double Count)[] day = _days.GetValueOrDefault(date) ?? (_days[date] = new (double, double)[Channel.All.Length]);
        ref (double Squares, double Count) ring = ref _rings[channel.Index, (int)elevationDegrees / RingDegrees];
        ring = (ring.Squares + (leftMm * leftMm), ring.Count + 1);
        day[channel.Index] = (day[channel.Index].Squares + (leftMm * leftMm / ringVariance), day[channel.Index].Count + 1);
    }

    /// <summary>In mm². Without clues, a guess that is right in shape.</summary>
    public double VarianceAt(Channel channel, float elevationDegrees) =>
        _rings[channel.Index, (int)elevationDegrees / RingDegrees] is { Count: >= 20 } ring
            ? (FloorMm * FloorMm) + (ring.Squares / ring.Count)
            : (channel.Kind == ChannelKind.GeometryFree ? 400 : 25) * (1 + (900 / (elevationDegrees * elevationDegrees)));

    /// <summary>For each channel, how many times noisier a day is than the mean of all days.</summary>
    public double[] FactorsOf(DateOnly date) =>
        [
            .. Channel.All.Select(channel =>
                _days.GetValueOrDefault(date)?[channel.Index] is { Count: >= 100, Squares: > 0 } day
                    ? day.Squares
                        / day.Count
                        * _days.Values.Sum(other => other[channel.Index].Count)
                        / _days.Values.Sum(other => other[channel.Index].Squares)
                    : 1),
        ];
}
