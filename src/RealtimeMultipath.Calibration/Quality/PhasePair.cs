using System.Numerics.Tensors;
using RealtimeMultipath.Calibration.Signals;
using RealtimeMultipath.Calibration.Slips;

namespace RealtimeMultipath.Calibration.Quality;

/// <summary>The phase on a signal's own carrier and that on a distant one, which together measure range and ionosphere.</summary>
internal sealed class PhasePair
{
    // A chip of the C/A code, which no echo reaches. Like steps of both phases show only here.
    private const double CodeJumpMetres = 293;

    // The usual signal serves unless it is hardly tracked, so that MP1 is what other programs call so.
    private const double MinFraction = 0.25;

    private readonly SignalTrack _own;
    private readonly SignalTrack _other;
    private readonly bool _isSlow;

    private PhasePair(SignalTrack own, SignalTrack other, bool isSlow)
    {
        _own = own;
        _other = other;
        _isSlow = isSlow;
    }

    /// <param name="tracks">All of its satellite's.</param>
    /// <returns>Null with one carrier alone.</returns>
    public static PhasePair? For(SignalTrack signal, SignalTrack[] tracks, int intervalSeconds)
    {
        SignalName name = signal.Name;
        SignalTrack? Best(Predicate<Band> fits)
        {
            SignalTrack[] all = Array.FindAll(tracks, track => track.Phases > 0 && fits(track.Name.Band));
            return all.Where(track => track.Phases >= MinFraction * all.Max(one => one.Phases))
                .MinBy(track => CarrierPair.OrderOf(name.System, track.Name.Band, track.Name.Rank));
        }

        return (signal.Phases > 0 ? signal : Best(band => band == name.Band)) is { } own
            && Best(band => CarrierPair.IsUpper(band) != CarrierPair.IsUpper(name.Band)) is { } other
                ? new PhasePair(own, other, intervalSeconds > Day.IntervalSeconds)
                : null;
    }

    /// <summary>The phases part by whole cycles since the epoch before, though the receiver flags neither.</summary>
    public bool JumpsAt(int epoch) =>
        SlipLimit.ForQuality.EndsArc(StepAt(epoch)) && !LostLockAt(epoch) && StepOutliers.StandsAlone(StepAt, epoch);

    /// <summary><see cref="CodeMultipath"/>, less the mean of each arc.</summary>
    /// <param name="counts">The epochs to take; null for all.</param>
    /// <returns>NaN where there is no value.</returns>
    public double[] MultipathMetres(double[] codeMetres, bool[]? counts)
    {
        CodeMultipath multipath = new(_own.WavelengthMetres, _other.WavelengthMetres);
        double[] values = new double[codeMetres.Length];
        int start = 0;
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = counts?[i] == false ? double.NaN : multipath.Metres(codeMetres[i], _own.PhaseMetres[i], _other.PhaseMetres[i]);

            // Some receivers step their code by a millisecond, and not their phase.
            double step = i > 0 ? values[i] - values[i - 1] : double.NaN;
            double clock = Math.Round(step / Physics.LightMillisecondMetres) * Physics.LightMillisecondMetres;
            if (Math.Abs(step - clock) < CodeJumpMetres && !EndsArc(i))
            {
                values[i] -= clock;
                continue;
            }

            Centre(values.AsSpan(start..i));
            start = i;
        }

        Centre(values.AsSpan(start));
        return values;
    }

    // A lone epoch is all mean.
    private static void Centre(Span<double> arc) =>
        TensorPrimitives.Subtract(arc, arc.Length > 1 ? TensorPrimitives.Average<double>(arc) : double.NaN, arc);

    // A step that may be a slip ends an arc even where it is not counted as one. In slow data the ionosphere makes too many such.
    private bool EndsArc(int epoch) => LostLockAt(epoch) || (_isSlow ? JumpsAt(epoch) : SlipLimit.ForQuality.EndsArc(StepAt(epoch)));

    private bool LostLockAt(int epoch) => _own.LostLock[epoch] || _other.LostLock[epoch];

    private double StepAt(int epoch) => epoch > 0 && epoch < _own.PhaseMetres.Length
        ? _own.PhaseMetres[epoch] - _other.PhaseMetres[epoch] - (_own.PhaseMetres[epoch - 1] - _other.PhaseMetres[epoch - 1])
        : double.NaN;
}
