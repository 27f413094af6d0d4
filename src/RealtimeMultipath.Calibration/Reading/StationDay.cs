using MathNet.Numerics.Statistics;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Reading;

/// <summary>Where the signals of one time tag go.</summary>
/// <param name="Row">For their values; negative if the epoch is not kept.</param>
/// <param name="LockRow">For their flags: that of the next half minute, so that a slip between two is not forgotten.</param>
internal readonly record struct EpochRows(int Row, int LockRow, double OffsetSeconds, string File);

/// <summary>One station's observations of one day, filled in any order from any number of files. Each epoch has a row.</summary>
/// <param name="everySecond">Keeps the epochs on all full seconds, and not only those on half minutes.</param>
internal sealed class StationDay(string name, Setup setup, bool everySecond = false)
{
    // Two copies of one pseudorange agree to their resolution.
    private const double SameCodeMetres = 0.5;
    private const int MinContradictions = 20;

    private readonly Dictionary<int, int> _rows = [];

    // The first to fill each row; null while it has no epoch.
    private readonly List<string?> _files = [];
    private readonly Dictionary<(string, string), int> _contradictions = [];

    // A system's tags may differ from another's by milliseconds.
    private readonly List<double> _offsetsSeconds = [];
    private readonly SparseRows<Carrier>?[] _carriers = new SparseRows<Carrier>?[Satellite.IndexCount * Bands.Count];
    private readonly SortedList<int, Satellite> _satellites = [];
    private readonly Band[]?[] _bands = new Band[]?[Satellite.IndexCount];
    private PhaseCounts? _counts;

    public string Name => name;

    public Setup Setup { get; set; } = setup;

    public Dictionary<Satellite, int> GlonassChannels { get; } = [];

    /// <summary>Every signal, and not only the best of each carrier. Null unless the reader was asked for them.</summary>
    public SignalTable? Signals { get; set; }

    public IList<Satellite> Satellites => _satellites.Values;

    /// <summary>In order of time.</summary>
    public IEnumerable<(int Second, int Row)> Epochs =>
        _rows.Where(entry => _files[entry.Value] is not null).Select(entry => (entry.Key, entry.Value)).Order();

    /// <summary>Of those on half minutes.</summary>
    public int EpochCount => Epochs.Count(epoch => epoch.Second % Day.IntervalSeconds == 0);

    public string? FirstFile => _files.Find(file => file is not null);

    /// <summary>Two files that mostly disagree where they cover the same epochs.</summary>
    public (string, string)? Contradiction =>
        _contradictions.Where(pair => pair.Value >= MinContradictions).Select(pair => ((string, string)?)pair.Key).FirstOrDefault();

    /// <summary>How far the epochs that stand for the half minutes typically lie from them.</summary>
    public double TypicalOffsetSeconds => Epochs.Where(epoch => epoch.Second % Day.IntervalSeconds == 0)
        .SelectMany(epoch => _offsetsSeconds.GetRange(epoch.Row * GnssSystems.Count, GnssSystems.Count)).Where(double.IsFinite).Median();

    /// <summary>Once all is read.</summary>
    public PhaseCounts Counts => _counts ??= CountPhases();

    /// <param name="halfMinute">What <paramref name="picker"/> has just given for <paramref name="time"/>. It is on this day.</param>
    public EpochRows RowsAt(GpsTime time, NearestEpoch halfMinute, EpochPicker picker, string file)
    {
        if (Signals is not null && !halfMinute.IsOnEpoch && NearestEpoch.Of(time, Signals.KeptEverySeconds) is var between
            && between.Date == halfMinute.Date && between.Second % Day.IntervalSeconds != 0)
        {
            return new EpochRows(between.IsOnEpoch ? Row(between.Second) : -1, Row(between.Second), between.OffsetSeconds, file);
        }

        NearestEpoch nearest = everySecond && !halfMinute.IsOnEpoch ? picker.NearestTo(time, 1) : halfMinute;
        bool isKept = nearest.IsOnEpoch && nearest.Date == halfMinute.Date
            && (halfMinute.IsOnEpoch || nearest.Second % Day.IntervalSeconds != 0);
        return new EpochRows(isKept ? Row(nearest.Second) : -1, Row(halfMinute.Second), nearest.OffsetSeconds, file);
    }

    public void OfferCode(Satellite satellite, Band band, EpochRows epoch, int rank, double metres)
    {
        if (epoch.Row >= 0 && _files[epoch.Row] is { } first && first != epoch.File
            && Math.Abs(OffsetSecondsOf(satellite.System, epoch.Row) - epoch.OffsetSeconds) <= NearestEpoch.ToleranceSeconds
            && Read(satellite, band, epoch.Row) is var known && known.CodeRank == rank)
        {
            _contradictions[(first, epoch.File)] =
                _contradictions.GetValueOrDefault((first, epoch.File)) + (Math.Abs(known.CodeMetres - metres) > SameCodeMetres ? 1 : -1);
        }

        if (Admits(satellite.System, epoch))
        {
            CarrierAt(satellite, band, epoch.Row).OfferCode(rank, metres);
        }
    }

    public void OfferPhase(Satellite satellite, Band band, EpochRows epoch, int rank, double phase, bool inCycles, double strengthDbHz)
    {
        if (Admits(satellite.System, epoch))
        {
            CarrierAt(satellite, band, epoch.Row).OfferPhase(rank, phase, inCycles, strengthDbHz);
        }
    }

    public void NoteLostLock(Satellite satellite, Band band, EpochRows epoch, int rank) =>
        CarrierAt(satellite, band, epoch.LockRow).NoteLostLock(rank);

    /// <summary>Whether the row holds this instant of the system, once its observations have been offered.</summary>
    public bool Holds(GnssSystem system, EpochRows epoch) =>
        epoch.Row >= 0 && Math.Abs(OffsetSecondsOf(system, epoch.Row) - epoch.OffsetSeconds) < 1e-6;

    /// <returns>Negative if there is none.</returns>
    public int RowOf(int second) => _rows.GetValueOrDefault(second, -1);

    /// <summary>The time tag minus the epoch.</summary>
    public double OffsetSecondsOf(GnssSystem system, int row) => _offsetsSeconds[(row * GnssSystems.Count) + (int)system];

    /// <summary>In rising order.</summary>
    public Band[] BandsOf(Satellite satellite) => _bands[satellite.Index] ?? [];

    public Carrier Read(Satellite satellite, Band band, int row) =>
        _carriers[(satellite.Index * Bands.Count) + (int)band]?.Read(row) ?? default;

    private int Row(int second)
    {
        if (_rows.TryAdd(second, _rows.Count))
        {
            _files.Add(null);
            _offsetsSeconds.AddRange(Enumerable.Repeat(double.NaN, GnssSystems.Count));
        }

        return _rows[second];
    }

    // A row holds one instant of each system, though a fast receiver or a second file may offer another.
    private bool Admits(GnssSystem system, EpochRows epoch)
    {
        if (epoch.Row < 0)
        {
            return false;
        }

        int at = (epoch.Row * GnssSystems.Count) + (int)system;
        _files[epoch.Row] ??= epoch.File;
        _offsetsSeconds[at] = double.IsNaN(_offsetsSeconds[at]) ? epoch.OffsetSeconds : _offsetsSeconds[at];
        return Holds(system, epoch);
    }

    private ref Carrier CarrierAt(Satellite satellite, Band band, int row)
    {
        ref SparseRows<Carrier>? rows = ref _carriers[(satellite.Index * Bands.Count) + (int)band];
        if (rows is null)
        {
            rows = new();
            _bands[satellite.Index] = [.. BandsOf(satellite).Append(band).Order()];
            _satellites[satellite.Index] = satellite;
        }

        return ref rows.At(row);
    }

    private PhaseCounts CountPhases()
    {
        PhaseCounts counts = new();
        int[] rows = [.. Epochs.Where(epoch => epoch.Second % Day.IntervalSeconds == 0).Select(epoch => epoch.Row)];
        foreach (Satellite satellite in Satellites)
        {
            foreach (Band band in BandsOf(satellite))
            {
                counts.Of(satellite)[(int)band] = rows.Count(row => Read(satellite, band, row).HasPhase);
            }
        }

        return counts;
    }
}
