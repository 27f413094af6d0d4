using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Layers;

/// <summary>How well one layer predicts the points of another, which it has not seen.</summary>
internal sealed class HeldOutTracks
{
    // A few thousand points tell a gain to a percent, and a wide layer's lookups are slow.
    private const int MaxPoints = 20_000;

    // A point at which the layer has less weight than this does not count as lying on one of its tracks.
    private const float MinCoveredWeight = 0.2f;

    private readonly Dictionary<SignalName, List<(TrackSums Predicted, TrackSums Observed)>> _signals = [];

    public void Add(TrackLayer model, TrackLayer heldOut)
    {
        var sums = new TrackSums[model.Columns.Count];
        int points = heldOut.Azimuths.Length;
        for (int point = 0; point < points; point += 1 + (points / MaxPoints))
        {
            model.SumAround(heldOut.DirectionOf(point), sums);
            foreach (TrackColumn column in heldOut.Columns)
            {
                TrackSums observed = default;
                column.AddTo(ref observed, point, nearness: 1);
                if (observed.Weight > 0 && model.ColumnOf(column.Signal) is >= 0 and int place)
                {
                    if (!_signals.TryGetValue(column.Signal, out List<(TrackSums, TrackSums)>? pairs))
                    {
                        pairs = [];
                        _signals[column.Signal] = pairs;
                    }

                    pairs.Add((sums[place], observed));
                }
            }
        }
    }

    public int CoveredPoints(SignalName signal) => Covered(signal).Count();

    /// <summary>The share by which the mean absolute code error falls, if the layer's values are multiplied by this scale.</summary>
    public double CodeGain(SignalName signal, float scale)
    {
        double before = 0;
        double after = 0;
        foreach ((TrackSums predicted, TrackSums observed) in _signals.GetValueOrDefault(signal) ?? [])
        {
            before += Math.Abs(observed.CodeMetres);
            after += Math.Abs(observed.CodeMetres - (observed.Weight * scale * predicted.CodeMetresWith(priorMetres: 0)));
        }

        return before > 0 ? 1 - (after / before) : 0;
    }

    /// <summary>The share of the mean absolute phase error that remains on the layer's tracks. NaN if there are none.</summary>
    public double PhaseShareLeft(SignalName signal)
    {
        double before = 0;
        double after = 0;
        foreach ((TrackSums predicted, TrackSums observed) in Covered(signal))
        {
            float cycles = observed.PhaseCyclesWith(priorCycles: 0);
            before += Math.Abs(cycles);
            after += Math.Abs(Math.IEEERemainder(cycles - predicted.PhaseCyclesWith(priorCycles: 0), 1));
        }

        return after / before;
    }

    private IEnumerable<(TrackSums Predicted, TrackSums Observed)> Covered(SignalName signal) =>
        (_signals.GetValueOrDefault(signal) ?? []).Where(pair => pair.Predicted.Weight >= MinCoveredWeight);
}
