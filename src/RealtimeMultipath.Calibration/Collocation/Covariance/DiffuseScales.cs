using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Covariance;

/// <summary>Learns a <see cref="DiffuseCovariance"/>: variance components, fitted to variograms by non-negative least squares.</summary>
internal sealed class DiffuseScales
{
    // How fast a satellite moves. Detail finer than a step cannot be told from white noise.
    public const double DegreesPerSecond = 0.007;

    // A scale that adds less to the increments of its own size would gain under 1 % of their root mean square.
    private const double LeastFraction = 0.02;

    // The power of a part of the sky is known only roughly, and a zero would forbid any estimate there.
    private const float LeastPower = 0.03f;

    // Of the bell that smooths the power, 7°: the least that holds some hundred increments.
    private const float PowerCells = 1.8f;

    private readonly Row[] _rows;
    private readonly Scale[] _scales;
    private float[] _power = [.. Enumerable.Repeat(1f, SkyCells.Count)];
    private double[] _sizes = [];

    private DiffuseScales(Variogram[] sources)
    {
        _scales = Array.FindAll(Scale.All, scale => scale.UpDegrees >= DegreesPerSecond * sources.Min(source => source.StepSeconds));
        _rows = [.. sources.SelectMany(RowsOf)];
    }

    /// <returns>Null if the station has no diffuse multipath of its own.</returns>
    public static DiffuseCovariance? Learn(Variogram[] variograms)
    {
        Variogram[] free = Array.FindAll(variograms, variogram => variogram.Signal.Kind == SignalKind.IonosphereFree);
        Variogram[] carriers = Array.FindAll(variograms, variogram => variogram.Signal.Kind == SignalKind.Carrier);
        if (carriers.Length + free.Length == 0)
        {
            return null;
        }

        DiffuseScales fit = new(carriers.Length > 0 ? carriers : free);

        // Multipath in a small part of the sky counts for little until its power there is known.
        fit.FitScales(leastFraction: 0);
        fit.FitPower();
        fit.FitScales(LeastFraction);
        double own =
            carriers.Length > 0 && !carriers.Any(carrier => carrier.Series.Any(one => one.Series.HasBothSides)) ? OwnFractionOf(free) : 1;
        (Scale Scale, double Mm2)[] scales =
        [
            .. fit._scales.Zip(fit._sizes, (scale, mm2) => (scale, own * mm2))
                .Where(scale => scale.Item2 > 0),
        ];
        return scales.Length == 0 ? null : new DiffuseCovariance(scales, fit._power, fit.FitBands(), fit._sizes[^1]) { OwnFraction = own };
    }

    // One near neighbour gives only the sum of both stations' multipath. The far ones tell how much of that is this station's.
    private static double OwnFractionOf(Variogram[] free)
    {
        // Four minutes at 30 s, and as many as give the fraction to a tenth.
        const int Lag = 8, Enough = 1000;
        double own = 0;
        double near = 0;
        int count = 0;
        foreach (Series series in free.SelectMany(variogram => variogram.Series, (_, one) => one.Series)
            .Where(series => series.HasBothSides))
        {
            for (int i = Lag; i < series.Length; i++)
            {
                float change = series.Arcs[i] == series.Arcs[i - Lag] ? series.Left[i] - series.Left[i - Lag] : float.NaN;
                float a = change + series.TowardA(i) - series.TowardA(i - Lag), b = change + series.TowardB(i) - series.TowardB(i - Lag);
                (own, near, count) = float.IsNaN(change) ? (own, near, count) : (own + (a * b), near + (a * a), count + 1);
            }
        }

        // Both receivers' white noise is in the near side too, so even against a clean neighbour the fraction stays at about this.
        const double CleanFraction = 0.8;
        return count < Enough ? 1 : Math.Clamp(own / near / CleanFraction, 0, 1);
    }

    // A reflection shifts all bands by a like fraction of a cycle.
    private static double NominalOf(Band band) => band.WavelengthOverL1() * band.WavelengthOverL1();

    private IEnumerable<Row> RowsOf(Variogram variogram)
    {
        double nominal = variogram.Signal.VarianceOverL1;
        double[][] whole = variogram.MeanOf(increment => increment.Square);
        return variogram.Increments.Select(increment => new Row(
            variogram.Signal,
            increment.Cell,
            (float)(increment.Product / nominal),
            (float)(variogram.WhiteMm2[increment.Ring] / nominal),
            (float)(nominal / (whole[increment.Ring][increment.Lag] + 1e-3)),
            increment.Across,
            increment.Up));
    }

    private float ShapeOf(in Row row)
    {
        double sum = 0;
        for (int i = 0; i < _scales.Length; i++)
        {
            sum += _sizes[i] > 0 ? _sizes[i] * (1 - _scales[i].CorrelationAt(row.Across, row.Up)) : 0;
        }

        return (float)sum;
    }

    // The last unknown is the station's own white noise.
    private void FitScales(double leastFraction)
    {
        NormalEquations normals = new(_scales.Length + 1);
        double[] partials = new double[_scales.Length + 1];
        double[] reach = new double[_scales.Length];
        double[] counts = new double[_scales.Length];
        foreach (ref readonly Row row in _rows.AsSpan())
        {
            for (int i = 0; i < _scales.Length; i++)
            {
                float correlation = _scales[i].CorrelationAt(row.Across, row.Up), nearness = correlation * (1 - correlation);
                partials[i] = _power[row.Cell] * (1 - correlation);
                nearness *= _power[row.Cell];
                reach[i] = reach[i] + (nearness * _power[row.Cell] * row.Weight);
                counts[i] = counts[i] + nearness;
            }

            partials[^1] = row.White;
            normals.Add(partials, row.Own, row.Weight * row.Weight);
        }

        double[] limits = [.. _scales.Select(_ => double.MaxValue), 1];
        for (int weakest = 0; weakest >= 0;)
        {
            _sizes = normals.SolveWithin(limits);
            weakest = Enumerable.Range(0, _scales.Length)
                .Where(i => _sizes[i] > 0 && !(_sizes[i] * reach[i] / counts[i] >= leastFraction)).DefaultIfEmpty(-1).First();
            if (weakest >= 0)
            {
                limits[weakest] = 0;
            }
        }
    }

    private void FitPower()
    {
        float[] sums = new float[SkyCells.Count];
        float[] weights = new float[SkyCells.Count];
        foreach (ref readonly Row row in _rows.AsSpan())
        {
            float shape = ShapeOf(row), weight = shape * row.Weight * row.Weight;
            sums[row.Cell] += weight * (row.Own - ((float)_sizes[^1] * row.White));
            weights[row.Cell] += weight * shape;
        }

        sums = SkyCells.Blur(sums, PowerCells);
        weights = SkyCells.Blur(weights, PowerCells);
        _power = [.. sums.Zip(weights, (sum, weight) => weight > 0 ? Math.Max(LeastPower, sum / weight) : LeastPower)];
    }

    // A band shares the factor of each signal that it is in. Validation tells the two of a pair apart.
    private double[] FitBands()
    {
        Dictionary<Signal, (double Sum, double Weight)> signals = [];
        foreach (ref readonly Row row in _rows.AsSpan())
        {
            float shape = ShapeOf(row) * _power[row.Cell], weight = shape * row.Weight * row.Weight;
            (double sum, double total) = signals.GetValueOrDefault(row.Signal);
            signals[row.Signal] = (sum + (weight * (row.Own - (_sizes[^1] * row.White))), total + (weight * shape));
        }

        return [.. Bands.All.Select(band =>
        {
            (double Sum, double Weight)[] own = [.. signals.Where(entry => entry.Key.Has(band)).Select(entry => entry.Value)];
            return NominalOf(band)
                * (own.Sum(one => one.Weight) is > 0 and double weight ? Math.Max(LeastPower, own.Sum(one => one.Sum) / weight) : 1);
        })];
    }

    /// <param name="Own">The increment's product of both sides, as on L1.</param>
    /// <param name="White">What white noise adds to increments at this elevation, likewise.</param>
    /// <param name="Weight">One over the mean square of such increments.</param>
    private readonly record struct Row(Signal Signal, int Cell, float Own, float White, float Weight, float Across, float Up);
}
