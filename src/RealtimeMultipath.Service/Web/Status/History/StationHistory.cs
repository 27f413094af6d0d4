using RealtimeMultipath.Service.Stations;

namespace RealtimeMultipath.Service.Web.Status.History;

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
    IEnumerable<double?> ObservingShare)
{
    /// <summary>When the service was not running, within the span that was asked for.</summary>
    public IReadOnlyList<ServiceGap> Gaps { get; init; } = [];
}

/// <param name="ObservingSince">Without a break; null while no observations come.</param>
/// <param name="ObservingShare">Of the last <paramref name="SpanSeconds"/>. The service's own outages count against it.</param>
/// <param name="SpanSeconds">A day, or the time since the station was first served.</param>
internal sealed record Uptime(DateTimeOffset? ObservingSince, double? ObservingShare, double SpanSeconds);

/// <summary>A station's counters at one moment.</summary>
/// <param name="IsObserving">Whether observations come; null if it is too early to tell.</param>
/// <param name="Bytes">From its source since the start.</param>
internal sealed record StationSample(string Mount, bool? IsObserving, int Rovers, long Bytes)
{
    public Percentiles? LatencySeconds { get; init; }

    public double? CorrectedShare { get; init; }
}

/// <summary>The last hour and the last day of one station, in 9 kB. For any thread.</summary>
internal sealed class StationHistory
{
    public static readonly TimeSpan Interval = TimeSpan.FromSeconds(10);

    private const int Columns = 6;
    private const int SamplesPerDay = 8640;

    // A series holds small floating-point numbers, so bit rates are kept in kbit/s and latencies in ms.
    private const double Kilo = 1e3;

    // The bit rate spans this many intervals, so that a stream with an epoch every 30 s has a steady one.
    private const int RateIntervals = 3;

    private readonly Lock _lock = new();
    private readonly Series _hour = new(Interval, length: 360, Columns);
    private readonly Series _day = new(TimeSpan.FromMinutes(5), length: 288, Columns);
    private readonly UptimeRing _uptime = new(SamplesPerDay);
    private readonly Queue<ByteCount> _byteCounts = [];
    private DateTimeOffset? _observingSince;

    public Uptime Uptime
    {
        get
        {
            lock (_lock)
            {
                return new Uptime(_observingSince, ToFourDigits(_uptime.Share), _uptime.Samples * Interval.TotalSeconds);
            }
        }
    }

    /// <exception cref="InvalidDataException">It is not what <see cref="WriteTo"/> writes.</exception>
    public static StationHistory ReadFrom(BinaryReader reader)
    {
        StationHistory history = new();
        history._hour.ReadFrom(reader);
        history._day.ReadFrom(reader);
        history._uptime.ReadFrom(reader);
        return history;
    }

    public void WriteTo(BinaryWriter writer)
    {
        lock (_lock)
        {
            _hour.WriteTo(writer);
            _day.WriteTo(writer);
            _uptime.WriteTo(writer);
        }
    }

    public void Add(DateTimeOffset now, StationSample sample)
    {
        lock (_lock)
        {
            bool isObserving = sample.IsObserving == true;
            Percentiles? latency = isObserving ? sample.LatencySeconds : null;
            double? observingShare = null;
            if (sample.IsObserving is not null)
            {
                observingShare = isObserving ? 1 : 0;
                _uptime.Add(isObserving);
            }

            ReadOnlySpan<double?> values =
            [
                sample.Rovers,
                BitsPerSecond(new ByteCount(now, sample.Bytes)) / Kilo,
                latency?.Median * Kilo,
                latency?.P99 * Kilo,
                sample.CorrectedShare,
                observingShare,
            ];
            _hour.Add(now, values);
            _day.Add(now, values);
            _observingSince = isObserving ? _observingSince ?? now : null;
        }
    }

    /// <inheritdoc cref="UptimeRing.AddMissed"/>
    public void AddMissed(long samples)
    {
        lock (_lock)
        {
            _uptime.AddMissed(samples);
        }
    }

    public HistoryView Read(bool wholeDay)
    {
        lock (_lock)
        {
            Series series = wholeDay ? _day : _hour;
            (DateTimeOffset? from, double?[][] columns) = series.Read();
            IEnumerable<double?> Column(int column, double unit = 1) => columns[column].Select(value => ToFourDigits(value * unit));
            return new HistoryView(
                from,
                series.Step.TotalSeconds,
                Rovers: Column(0),
                BitsPerSecond: Column(1, Kilo),
                LatencyMedianSeconds: Column(2, 1 / Kilo),
                LatencyP99Seconds: Column(3, 1 / Kilo),
                CorrectedShare: Column(4),
                ObservingShare: Column(5));
        }
    }

    private static double? ToFourDigits(double? value)
    {
        if (value is not (> 0 and double positive))
        {
            return value;
        }

        int decimals = 3 - (int)Math.Floor(Math.Log10(positive));
        return Math.Round(positive, Math.Clamp(decimals, 0, 15));
    }

    private double? BitsPerSecond(ByteCount latest)
    {
        _byteCounts.Enqueue(latest);
        ByteCount earliest = _byteCounts.Count > RateIntervals ? _byteCounts.Dequeue() : _byteCounts.Peek();

        // A restarted corrector counts from zero.
        if (latest.Time <= earliest.Time || latest.Bytes < earliest.Bytes)
        {
            return null;
        }

        return 8 * (latest.Bytes - earliest.Bytes) / (latest.Time - earliest.Time).TotalSeconds;
    }

    private readonly record struct ByteCount(DateTimeOffset Time, long Bytes);
}
