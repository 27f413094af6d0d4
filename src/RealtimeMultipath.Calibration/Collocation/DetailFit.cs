using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>The cells of a detail fit, as so many doublings of the finest, and how much noisier than their weights the clues act.</summary>
internal readonly record struct DetailScale(int Across, int Up, double Caution)
{
    public const int Coarsest = 3;

    public SkyGrid Grid => SkyGrid.Regular(0.5 * (1 << Across), 0.125 * (1 << Up));
}

/// <summary>What reflectors leave unexplained in one channel.</summary>
/// <param name="Gains">From 0 without evidence to 1 where the estimate is the clues' plain mean.</param>
/// <param name="Power">The variance of what there is to find, in mm².</param>
internal sealed record Detail(Channel Channel, DetailScale Scale, Raster Millimetres, Raster Gains, Raster Power);

/// <summary>
/// Local collocation: each cell is the mean of the clues around it, shrunk by how little they outweigh the noise. The signal's
/// power is what repeats between parts of the data and between groups of neighbours. The correlation lengths are those with
/// which one part best predicts the others.
/// </summary>
internal sealed class DetailFit
{
    // Of the clues' variance. Less is chance, and would only make the map larger.
    private const double MinExplainedShare = 0.01;
    private const double HalvingCost = 0.002;
    private const double ChanceSigmas = 2;

    private static readonly SkyGrid Regions = SkyGrid.Regular(10, 3);
    private static readonly double[] Cautions = [0.25, 0.5, 1, 2, 4];

    private readonly Clue[] _clues;
    private readonly int[] _cells;
    private readonly SkyGrid _grid;
    private readonly (float[] Weights, float[] A, float[] B)[] _parts;
    private readonly (float[] Weights, float[] A, float[] B) _all;
    private readonly Raster _power = new(Regions);

    private DetailFit(Clue[] clues, DetailScale scale)
    {
        (_clues, _grid) = (clues, scale.Grid);
        _cells = Array.ConvertAll(clues, clue => _grid.CellOf(clue.Look));
        _parts = [.. Enumerable.Range(0, clues.Max(clue => clue.Part) + 1).Select(Smooth)];
        _all = Smooth(-1);
        MeasurePower();
    }

    /// <returns>Null if nothing repeats at any scale.</returns>
    public static DetailScale? Learn(Clue[] clues)
    {
        Dictionary<(int Across, int Up), (DetailScale Scale, double Explained)> tried = [];
        (DetailScale Scale, double Explained) Try((int Across, int Up) size)
        {
            if (!tried.TryGetValue(size, out (DetailScale, double) result))
            {
                DetailScale scale = new(size.Across, size.Up, 1);
                (double caution, double explained) = new DetailFit(clues, scale).Score().MaxBy(score => score.Explained);
                result = tried[size] = (scale with { Caution = caution }, explained);
            }

            return result;
        }

        // Halving the cells doubles the map, and has to be worth that.
        static double Worth((DetailScale Scale, double Explained) result) =>
            result.Explained + (HalvingCost * (result.Scale.Across + result.Scale.Up));

        // Uphill, since the finest cells cost sixty times the coarsest. A distant reflector hides in coarse ones, so from two starts.
        (DetailScale Scale, double Explained) best = ((int[])[2, 0]).Select(up => Try((2, up))).MaxBy(Worth), before;
        do
        {
            (int across, int up, _) = (before = best).Scale;
            (int Across, int Up)[] around = [(across, up), (across - 1, up), (across + 1, up), (across, up - 1), (across, up + 1)];
            best = around.Where(size => (uint)size.Across <= DetailScale.Coarsest && (uint)size.Up <= DetailScale.Coarsest)
                .Select(Try).MaxBy(Worth);
        }
        while (best != before && best.Explained > MinExplainedShare / 4);
        return best.Explained > MinExplainedShare ? best.Scale : null;
    }

    public static Detail Run(Channel channel, Clue[] clues, DetailScale scale)
    {
        DetailFit fit = new(clues, scale);
        Raster millimetres = new(fit._grid), gains = new(fit._grid);
        for (int cell = 0; cell < fit._grid.Cells; cell++)
        {
            if (fit._all.Weights[cell] is > 0 and float weight && fit._power.At(fit._grid.Centre(cell)) * weight is var signal)
            {
                gains.Values[cell] = (float)(signal / (signal + scale.Caution));
                millimetres.Values[cell] = gains.Values[cell] * (fit._all.A[cell] + fit._all.B[cell]) / 2 / weight;
            }
        }

        return new Detail(channel, scale, millimetres, gains, fit._power);
    }

    /// <param name="part">Negative for all.</param>
    private (float[] Weights, float[] A, float[] B) Smooth(int part)
    {
        Raster weights = new(_grid), a = new(_grid), b = new(_grid);
        for (int i = 0; i < _clues.Length; i++)
        {
            if (_clues[i] is var clue && (part < 0 || clue.Part == part))
            {
                weights.Values[_cells[i]] += clue.Weight;
                a.Values[_cells[i]] += clue.Weight * clue.A;
                b.Values[_cells[i]] += clue.Weight * clue.B;
            }
        }

        return (weights.Blurred().Values, a.Blurred().Values, b.Blurred().Values);
    }

    /// <summary>The sums around a clue, of the parts that it does not belong to.</summary>
    private (float Weight, float A, float B) OthersAround(int i)
    {
        (int cell, (float[] weights, float[] a, float[] b)) = (_cells[i], _parts[_clues[i].Part]);
        return (Math.Max(0, _all.Weights[cell] - weights[cell]), _all.A[cell] - a[cell], _all.B[cell] - b[cell]);
    }

    private void MeasurePower()
    {
        Raster products = new(Regions), squares = new(Regions), weights = new(Regions);
        for (int i = 0; i < _clues.Length; i++)
        {
            (Clue clue, (float weight, float a, float b)) = (_clues[i], OthersAround(i));
            int region = Regions.CellOf(clue.Look);
            products.Values[region] += clue.Weight * ((clue.A * b) + (clue.B * a)) / 2;
            squares.Values[region] += clue.Weight * weight * clue.Mean * clue.Mean;
            weights.Values[region] += clue.Weight * weight;
        }

        (products, squares, weights) = (products.Blurred(), squares.Blurred(), weights.Blurred());
        int[] seen = [.. Enumerable.Range(0, Regions.Cells).Where(region => weights.Values[region] > 1e-3f && squares.Values[region] > 0)];
        float ShareAt(int region) => products.Values[region] / squares.Values[region];

        // A power cannot be negative, so the regions where it comes out so show what chance can do.
        double below = seen.Sum(region => Math.Pow(Math.Min(0, ShareAt(region)), 2) * weights.Values[region]);
        double chance = ChanceSigmas * Math.Sqrt(2 * below / seen.Sum(region => weights.Values[region]));
        foreach (int region in seen.Where(region => ShareAt(region) > chance))
        {
            _power.Values[region] = (float)(products.Values[region] / weights.Values[region] * (1 - Math.Pow(chance / ShareAt(region), 2)));
        }
    }

    // The share of the clues' variance that the other parts, seen against the other group of neighbours, explain.
    private IEnumerable<(double Caution, double Explained)> Score()
    {
        double[] explained = new double[Cautions.Length];
        double total = 0;
        for (int i = 0; i < _clues.Length; i++)
        {
            (Clue clue, (float weight, float a, float b)) = (_clues[i], OthersAround(i));
            float power = _power.At(clue.Look);
            total += clue.Weight * clue.Mean * clue.Mean;
            for (int k = 0; k < Cautions.Length && power > 0; k++)
            {
                double gain = power / ((power * weight) + Cautions[k]);
                explained[k] += clue.Weight * gain * ((clue.A * b) + (clue.B * a) - (gain * (a + b) * (a + b) / 4));
            }
        }

        return Cautions.Zip(explained, (caution, sum) => (caution, total > 0 ? sum / total : 0));
    }
}
