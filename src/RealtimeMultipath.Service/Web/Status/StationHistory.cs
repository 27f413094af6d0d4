using RealtimeMultipath.Service.Stations;
using RealtimeMultipath.Service.Status;

namespace RealtimeMultipath.Service.Web.Status;

/// <summary>A station's recent past, oldest first and null where unknown: see docs/api.md.</summary>
/// <param name="From">The start of the first step; null before the first sample.</param>
internal sealed record HistoryView(
    DateTimeOffset? From,
    double StepSeconds,
    IEnumerable<double?> Rovers,
    IEnumerable<double?> BitsPerSecond,
    IEnumerable<double?> LatencyMedianSeconds,
    IEnumerable<double?> LatencyP99Seconds,
    IEnumerable<double?> CorrectedShare,
    IEnumerable<double?> ObservingShare);

/// <param name="ObservingSince">Without a break; null while no observations come.</param>
/// <param name="ObservingShare">Of the last <paramref name="SpanSeconds"/>: a day, or the time since the start.</param>
internal sealed record Uptime(DateTimeOffset? ObservingSince, double? ObservingShare, double SpanSeconds);

/// <summary>The last hour and the last day of one station, in 8 kB. For any thread.</summary>
internal sealed class StationHistory
{
    public static readonly TimeSpan Interval = TimeSpan.FromSeconds(10);

    private const int Columns = 6;

    // The bit rate spans this many intervals, so that a stream with an epoch every 30 s has a steady one.
    private const int RateIntervals = 3;

    private readonly Lock _reading = new();
    private readonly Series _hour = new(Interval, 360, Columns);
    private readonly Series _day = new(TimeSpan.FromMinutes(5), 288, Columns);
    private readonly Queue<(DateTimeOffset Time, long Bytes)> _counts = [];
    private DateTimeOffset? _observingSince;
    private long _samples;

    public Uptime Uptime
    {
        get
        {
            lock (_reading)
            {
                double seconds = Math.Min(_samples * Interval.TotalSeconds, TimeSpan.SecondsPerDay);

                // The finer steps while they hold it all, since a coarse one that has only begun counts as a whole one.
                Series series = seconds <= TimeSpan.SecondsPerHour ? _hour : _day;
                return new Uptime(_observingSince, Shown(series.Read().Columns[^1].Average()), seconds);
            }
        }
    }

    /// <param name="bytes">From the source since the start.</param>
    public void Add(DateTimeOffset now, StationStatus status, long bytes)
    {
        lock (_reading)
        {
            bool isObserving = status.State > StationState.Silent;
            Percentiles? latency = isObserving ? status.LatencySeconds : null;

            // In kbit/s and ms, which a Half can hold.
            ReadOnlySpan<double?> values =
            [
                status.Rovers, BitsPerSecond(now, bytes) / 1e3, latency?.Median * 1e3, latency?.P99 * 1e3, status.CorrectedShare,
                isObserving ? 1 : 0,
            ];
            _hour.Add(now, values);
            _day.Add(now, values);
            (_observingSince, _samples) = (isObserving ? _observingSince ?? now : null, _samples + 1);
        }
    }

    public HistoryView Read(bool wholeDay)
    {
        lock (_reading)
        {
            Series series = wholeDay ? _day : _hour;
            (DateTimeOffset? from, double?[][] columns) = series.Read();
            IEnumerable<double?> Column(int column, double unit = 1) => columns[column].Select(value => Shown(value * unit));
            return new HistoryView(
                from, series.Step.TotalSeconds, Column(0), Column(1, 1e3), Column(2, 1e-3), Column(3, 1e-3), Column(4), Column(5));
        }
    }

    private static double? Shown(double? value) =>
        value is > 0 and double known ? Math.Round(known, Math.Clamp(3 - (int)Math.Floor(Math.Log10(known)), 0, 15)) : value;

    private double? BitsPerSecond(DateTimeOffset now, long bytes)
    {
        _counts.Enqueue((now, bytes));
        (DateTimeOffset then, long before) = _counts.Count > RateIntervals ? _counts.Dequeue() : _counts.Peek();

        // A restarted corrector counts from zero.
        return now > then && bytes >= before ? 8 * (bytes - before) / (now - then).TotalSeconds : null;
    }
}
