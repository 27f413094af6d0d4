using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Evaluation;

/// <summary>The root mean square of one signal's residuals, without and with a map.</summary>
public readonly record struct SignalScatter(string Name, double BeforeMm, double AfterMm)
{
    /// <summary>Negative if the map helps.</summary>
    public double ChangePercent => BeforeMm > 0 ? 100 * ((AfterMm / BeforeMm) - 1) : 0;
}

/// <summary>One system's residuals in the paper's five signals.</summary>
public sealed class SystemScatter
{
    private readonly Combination[] _signals;
    private readonly (double Before, double After)[] _squares;

    internal SystemScatter(GnssSystem system)
    {
        (Band first, Band second) = Bands.PairOf(system)!.Value;
        (System, _signals) = (system, Combination.FiveOf(first, second));
        _squares = new (double, double)[_signals.Length];
    }

    public GnssSystem System { get; }

    public long Samples { get; private set; }

    public IReadOnlyList<SignalScatter> Signals =>
    [
        .. _signals.Zip(_squares, (signal, squares) =>
            new SignalScatter(signal.Name, Math.Sqrt(squares.Before / Samples), Math.Sqrt(squares.After / Samples))),
    ];

    internal static SystemScatter Pool(IEnumerable<SystemScatter> parts)
    {
        SystemScatter total = new(parts.First().System);
        foreach (SystemScatter part in parts)
        {
            total.Samples += part.Samples;
            for (int i = 0; i < part._squares.Length; i++)
            {
                total._squares[i] = (total._squares[i].Before + part._squares[i].Before, total._squares[i].After + part._squares[i].After);
            }
        }

        return total;
    }

    internal void Add((double FirstMm, double SecondMm) before, (double FirstMm, double SecondMm) after)
    {
        Samples++;
        for (int i = 0; i < _signals.Length; i++)
        {
            (double raw, double mapped) = (_signals[i].Of(before.FirstMm, before.SecondMm), _signals[i].Of(after.FirstMm, after.SecondMm));
            _squares[i] = (_squares[i].Before + (raw * raw), _squares[i].After + (mapped * mapped));
        }
    }
}
