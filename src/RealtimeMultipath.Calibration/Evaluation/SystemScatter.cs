using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Evaluation;

/// <summary>The root mean square of one signal's residuals, without and with a map.</summary>
public readonly record struct SignalScatter(string Name, double BeforeMm, double AfterMm)
{
    /// <summary>Negative if the map helps.</summary>
    public double ChangePercent => BeforeMm > 0 ? 100 * ((AfterMm / BeforeMm) - 1) : 0;
}

/// <summary>One system's residuals in the paper's five signals, and on each further carrier.</summary>
public sealed class SystemScatter
{
    private readonly Combination[] _signals;
    private readonly SquareSums[] _ofPair;
    private readonly SquareSums[] _ofBands = new SquareSums[Bands.Count];

    /// <param name="pair">Null if the two stations have none in common.</param>
    internal SystemScatter(GnssSystem system, CarrierPair? pair)
    {
        System = system;
        Pair = pair;
        _signals = pair is var (first, second) ? Combination.FiveOf(first, second) : [];
        _ofPair = new SquareSums[_signals.Length];
    }

    public GnssSystem System { get; }

    public long Samples => Pair is null ? _ofBands.Max(band => band.Count) : _ofPair[0].Count;

    /// <summary>Both carriers and their three combinations. A system with no pair has just its carriers.</summary>
    public IReadOnlyList<SignalScatter> Signals =>
        Pair is null ? [.. Carriers] : [.. _signals.Zip(_ofPair, (signal, squares) => ScatterOf(signal.Name, squares))];

    /// <summary>The carriers that are not among <see cref="Signals"/>.</summary>
    public IReadOnlyList<SignalScatter> FurtherCarriers => Pair is null ? [] : [.. Carriers];

    internal CarrierPair? Pair { get; }

    private IEnumerable<SignalScatter> Carriers => Bands.All
        .Where(band => _ofBands[(int)band].Count > 0 && band != Pair?.First && band != Pair?.Second)
        .Select(band => ScatterOf($"{band}", _ofBands[(int)band]));

    /// <param name="parts">Of one system and pair.</param>
    internal static SystemScatter Pool(IEnumerable<SystemScatter> parts)
    {
        SystemScatter total = new(parts.First().System, parts.First().Pair);
        foreach ((SquareSums[] sums, SquareSums[] more) in parts.SelectMany(
            part => new[] { (total._ofPair, part._ofPair), (total._ofBands, part._ofBands) }))
        {
            for (int i = 0; i < sums.Length; i++)
            {
                sums[i] += more[i];
            }
        }

        return total;
    }

    /// <summary>Adds the double differences of one epoch, each signal against the highest satellite that has it.</summary>
    /// <param name="singles">From the highest down. NaN stands for a missing band.</param>
    internal void Add(List<(PerBand<float> Before, PerBand<float> After)> singles)
    {
        for (int i = 0; i < _signals.Length; i++)
        {
            Combination signal = _signals[i];
            int first = (int)Pair!.Value.First;
            int second = (int)Pair.Value.Second;
            AddTo(ref _ofPair[i], singles, mm => signal.Of(mm[first], mm[second]));
        }

        for (int band = 0; band < Bands.Count; band++)
        {
            AddTo(ref _ofBands[band], singles, mm => mm[band]);
        }
    }

    private static void AddTo(
        ref SquareSums sums, List<(PerBand<float> Before, PerBand<float> After)> singles, Func<PerBand<float>, double> signal)
    {
        (double Before, double After)? highest = null;
        foreach ((PerBand<float> before, PerBand<float> after) in singles)
        {
            if ((signal(before), signal(after)) is var (raw, mapped) && double.IsFinite(raw + mapped))
            {
                sums += highest is { } first ? new(Math.Pow(raw - first.Before, 2), Math.Pow(mapped - first.After, 2)) : default;
                highest ??= (raw, mapped);
            }
        }
    }

    private static SignalScatter ScatterOf(string name, SquareSums sums) =>
        new(name, Math.Sqrt(sums.Before / sums.Count), Math.Sqrt(sums.After / sums.Count));
}
