namespace RealtimeMultipath.Calibration.Evaluation;

/// <summary>
/// Integer least squares as rovers do it (Teunissen's LAMBDA method): the ambiguities are decorrelated once, and then searched one after
/// the other, each given those before it.
/// </summary>
internal sealed class IntegerSearch
{
    /// <summary>The usual test: the second best integers must fit this many times worse than the best.</summary>
    public const double MinRatio = 3;

    // A search this long has many candidates that fit alike, and a rover would give up too.
    private const int MaxSteps = 10_000;

    // The covariance is L D L', with ones on L's diagonal.
    private readonly double[][] _lower;
    private readonly double[] _variances;

    // Each takes Times the ambiguity Other from the ambiguity One, or with no Times swaps the two.
    private readonly List<(int One, int Other, double Times)> _changes = [];

    /// <param name="covariance">The rows of its lower triangle, in cycles². They are overwritten.</param>
    public IntegerSearch(double[][] covariance)
    {
        _lower = covariance;
        _variances = new double[covariance.Length];
        for (int i = 0; i < _lower.Length; i++)
        {
            double[] row = _lower[i];
            for (int k = 0; k <= i; k++)
            {
                double left = row[k];
                double[] other = _lower[k];
                for (int j = 0; j < k; j++)
                {
                    left -= row[j] * other[j] * _variances[j];
                }

                _variances[k] = k == i ? left : _variances[k];
                row[k] = left / _variances[k];
            }
        }

        Decorrelate();
    }

    /// <returns>The best integers, or null if they do not pass the ratio test.</returns>
    public double[]? Fix(double[] floatCycles)
    {
        double[] cycles = [.. floatCycles];
        foreach ((int one, int other, double times) in _changes)
        {
            (cycles[one], cycles[other]) =
                times == 0 ? (cycles[other], cycles[one]) : (cycles[one] - (times * cycles[other]), cycles[other]);
        }

        double[]? best = Search(cycles);
        for (int i = _changes.Count - 1; i >= 0 && best is not null; i--)
        {
            (int one, int other, double times) = _changes[i];
            (best[one], best[other]) = times == 0 ? (best[other], best[one]) : (best[one] + (times * best[other]), best[other]);
        }

        return best;
    }

    // Swaps neighbours until the best determined come first.
    private void Decorrelate()
    {
        for (int i = 1; i < _lower.Length;)
        {
            Reduce(i, i - 1);
            double factor = _lower[i][i - 1], first = _variances[i] + (factor * factor * _variances[i - 1]);
            if (first < 0.99 * _variances[i - 1])
            {
                Swap(i - 1, factor, first);
                i = Math.Max(1, i - 1);
                continue;
            }

            for (int k = i - 2; k >= 0; k--)
            {
                Reduce(i, k);
            }

            i++;
        }
    }

    private void Reduce(int one, int other)
    {
        double[] row = _lower[one];
        double[] pivot = _lower[other];
        if (Math.Round(row[other]) is not 0 and double times)
        {
            for (int k = 0; k < pivot.Length; k++)
            {
                row[k] -= times * pivot[k];
            }

            _changes.Add((one, other, times));
        }
    }

    private void Swap(int at, double factor, double first)
    {
        double back = factor * _variances[at] / first;
        double rest = _variances[at + 1] / first;
        _variances[at + 1] = rest * _variances[at];
        _variances[at] = first;
        double[] upper = _lower[at];
        double[] lower = _lower[at + 1];
        for (int k = 0; k < at; k++)
        {
            (upper[k], lower[k]) = (lower[k], upper[k]);
        }

        lower[at] = back;
        for (int i = at + 2; i < _lower.Length; i++)
        {
            double[] row = _lower[i];
            double left = row[at];
            double right = row[at + 1];
            row[at] = (back * left) + (rest * right);
            row[at + 1] = left - (factor * right);
        }

        _changes.Add((at, at + 1, 0));
    }

    private double[]? Search(double[] cycles)
    {
        int count = cycles.Length;
        double[] integers = new double[count], centres = new double[count], steps = new double[count], misfits = new double[count + 1];
        double[]? best = null;
        double least = double.PositiveInfinity;
        double second = double.PositiveInfinity;
        int depth = 0;
        bool isNew = true;
        for (int step = 0; step < MaxSteps; step++)
        {
            if (isNew)
            {
                double centre = cycles[depth];
                double[] row = _lower[depth];
                for (int k = 0; k < depth; k++)
                {
                    centre -= row[k] * (centres[k] - integers[k]);
                }

                centres[depth] = centre;
                integers[depth] = Math.Round(centre);
                steps[depth] = centre < integers[depth] ? -1 : 1;
            }
            else
            {
                // To either side in turn, ever further out.
                integers[depth] += steps[depth];
                steps[depth] = -steps[depth] - Math.Sign(steps[depth]);
            }

            double off = centres[depth] - integers[depth];
            double misfit = misfits[depth] + (off * off / _variances[depth]);
            isNew = false;

            // What fits worse than the ratio asks cannot change the outcome.
            if (!(misfit < Math.Min(second, MinRatio * least)))
            {
                if (--depth < 0)
                {
                    return second >= MinRatio * least ? best : null;
                }
            }
            else if (depth < count - 1)
            {
                depth++;
                misfits[depth] = misfit;
                isNew = true;
            }
            else
            {
                (best, least, second) = misfit < least ? ([.. integers], misfit, least) : (best, least, misfit);
            }
        }

        return null;
    }
}
