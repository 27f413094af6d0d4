using System.Numerics;
using System.Numerics.Tensors;
using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Estimation;

/// <summary>A pass while reflectors are fitted to what is left of it.</summary>
internal sealed class ReflectorPass
{
    private readonly float[] _scratch;
    private readonly float[]?[] _weighted = new float[Bands.Count][];
    private readonly float[]?[] _change = new float[Bands.Count][];
    private double? _squares;

    public ReflectorPass(Pass pass)
    {
        Pass = pass;
        Points = pass.Points();
        _scratch = new float[pass.Length];
        foreach (Band band in pass.Bands)
        {
            _change[(int)band] = new float[pass.Length];
        }

        Crossings = [.. Runs.Of(pass.Length, i => Points[i].Cell != Points[i - 1].Cell)
            .Select(run => (Points[run.Start].Cell, run.Start, run.End))];
    }

    public Pass Pass { get; }

    public SkyPoint[] Points { get; }

    /// <summary>Its parts within one of <see cref="SkyCells"/>.</summary>
    public (int Cell, int From, int To)[] Crossings { get; }

    /// <summary>The weighted squares of what is left.</summary>
    public double Squares => _squares ??= Weigh(_weighted, null, _ => true);

    /// <summary>What each point says of a band: the inverse noise covariance times what is left, over the signals with that band.</summary>
    public float[] Weighted(Band band)
    {
        _ = Squares;
        return _weighted[(int)band]!;
    }

    /// <summary>The same against one side of the neighbours, by the band's number.</summary>
    public float[]?[] WeightedAgainst(bool sideB)
    {
        float[]?[] sums = new float[Bands.Count][];
        Weigh(sums, series => sideB ? -series.WeightOfA : 1 - series.WeightOfA, series => !sideB || series.HasBothSides);
        return sums;
    }

    /// <summary>To be called when the filters have changed.</summary>
    public void Forget() => _squares = null;

    /// <param name="reach">See <see cref="Reflector.Reach"/>.</param>
    public void Subtract(Reflector reflector, bool[] reach, float factor)
    {
        foreach (Series series in Predict(reflector, reach) ? Pass.Series : [])
        {
            TensorPrimitives.MultiplyAdd(Combine(series), -factor, series.Left, series.Left);
            _squares = null;
        }
    }

    /// <summary>A reflector's weighted squares in the series that have two sides, and what each side alone adds to them.</summary>
    public (double Squares, double A, double B) TestSides(Reflector reflector, bool[] reach)
    {
        double squares = 0;
        double a = 0;
        double b = 0;
        foreach (Series series in Predict(reflector, reach) ? Pass.Series.Where(series => series.Split.Length > 0) : [])
        {
            float[] wave = Combine(series).ToArray(), weighted = [.. wave];
            series.Filter.Weigh(weighted);
            double apart = TensorPrimitives.Dot(weighted, series.Split), left = TensorPrimitives.Dot(weighted, series.Left);
            squares += TensorPrimitives.Dot(weighted, wave);
            a = a + left + ((1 - series.WeightOfA) * apart);
            b = b + left - (series.WeightOfA * apart);
        }

        return (squares, a, b);
    }

    private bool Predict(Reflector reflector, bool[] reach)
    {
        if (!Array.Exists(Crossings, run => reach[run.Cell]))
        {
            return false;
        }

        foreach (Band band in Pass.Bands)
        {
            Array.Clear(_change[(int)band]!);
        }

        foreach ((int cell, int from, int to) in Crossings)
        {
            for (int i = from; i < to && reach[cell]; i++)
            {
                float strength = Points[i].Read(reflector.Envelope);
                float path = Vector3.Dot(reflector.OffsetMetres, Points[i].Direction);
                foreach (Band band in Pass.Bands)
                {
                    _change[(int)band]![i] = strength * reflector.MillimetresAt(path, (int)band);
                }
            }
        }

        return true;
    }

    private Span<float> Combine(Series series)
    {
        Span<float> sum = _scratch.AsSpan(0, series.Length);
        sum.Clear();
        foreach ((Band band, float factor) in series.Terms)
        {
            series.Gather(_change[(int)band], factor, sum);
        }

        return sum;
    }

    private double Weigh(float[]?[] sums, Func<Series, float>? factorOfSplit, Predicate<Series> counts)
    {
        double squares = 0;
        foreach (Band band in Pass.Bands)
        {
            sums[(int)band] ??= new float[Pass.Length];
            Array.Clear(sums[(int)band]!);
        }

        foreach (Series series in Array.FindAll(Pass.Series, counts))
        {
            Span<float> values = _scratch.AsSpan(0, series.Length);
            series.Left.CopyTo(values);
            if (factorOfSplit is not null && series.Split.Length > 0)
            {
                TensorPrimitives.MultiplyAdd(series.Split, factorOfSplit(series), values, values);
            }

            series.Filter.Weigh(values);
            squares += TensorPrimitives.Dot(values, series.Left);
            foreach ((Band band, float factor) in series.Terms)
            {
                series.Scatter(values, factor, sums[(int)band]);
            }
        }

        return squares;
    }
}
