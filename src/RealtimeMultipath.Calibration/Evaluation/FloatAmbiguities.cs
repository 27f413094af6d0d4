using MathNet.Numerics.LinearAlgebra;

namespace RealtimeMultipath.Calibration.Evaluation;

/// <summary>
/// What a moving rover has learned of its ambiguities from the epochs so far. Every epoch has a position and clocks of its own, which
/// are eliminated, so the normal equations hold one unknown for each unbroken single difference, in metres.
/// </summary>
internal sealed class FloatAmbiguities
{
    // RTKLIB's test for a slip that no flag tells of: a satellite's two phases move apart by more than this between epochs.
    private const double SlipMetres = 0.05;

    // What is left of a weight after its elimination, from rounding alone.
    private const double NoWeight = 1e-6;

    private RoverEpoch? _epoch;
    private double[,] _normals = new double[0, 0];
    private double[] _rightSide = [];

    // Whole cycles that are taken off each phase from its first epoch on, to keep the unknowns small.
    private double[] _offsetsMetres = [];

    // The latest epoch's phases less those offsets, and less the first of their kind.
    private double[] _phasesMetres = [];

    public void Add(RoverEpoch epoch)
    {
        int[] earlier = [.. Enumerable.Range(0, epoch.Signals.Length).Select(i => PlaceBefore(epoch.Signals, i))];
        foreach (int ended in Enumerable.Range(0, _rightSide.Length).Except(earlier))
        {
            Eliminate(ended);
        }

        CarryOver(earlier);
        TakePhases(epoch, earlier);
        Accumulate(epoch);
        _epoch = epoch;
    }

    /// <summary>The latest epoch's position with the whole cycles that fit best; null if they do not pass the ratio test.</summary>
    public Ecef? Fix()
    {
        RoverEpoch epoch = _epoch ?? throw new InvalidOperationException("No epoch was added.");

        // Holding the first of each kind at zero turns the other unknowns into double differences.
        int[] free = epoch.Differenced;
        double Wavelength(int k) => epoch.Signals[free[k]].WavelengthMetres;
        Matrix<double> covariance = Matrix<double>.Build
            .Dense(free.Length, free.Length, (row, column) => _normals[free[row], free[column]] * Wavelength(row) * Wavelength(column))
            .Inverse();
        Vector<double> cycles = covariance * Vector<double>.Build.Dense(free.Length, k => _rightSide[free[k]] * Wavelength(k));
        IntegerSearch search = new([.. covariance.ToRowArrays().Select((row, k) => row[..(k + 1)])]);
        if (search.Fix([.. cycles]) is not { } whole)
        {
            return null;
        }

        double[] metres = [.. _phasesMetres];
        for (int k = 0; k < free.Length; k++)
        {
            metres[free[k]] -= whole[k] * Wavelength(k);
        }

        return epoch.Solve(metres);
    }

    /// <returns>Negative if the signal is new, or its lock was broken.</returns>
    private int PlaceBefore(RoverSignal[] signals, int index)
    {
        RoverSignal[] before = _epoch?.Signals ?? [];
        int Find(RoverSignal signal) =>
            Array.FindIndex(before, old => (old.Satellite, old.Kind, old.Arc) == (signal.Satellite, signal.Kind, signal.Arc));

        int place = Find(signals[index]);
        foreach (RoverSignal other in signals)
        {
            if (place >= 0 && other.Satellite == signals[index].Satellite && Find(other) is >= 0 and int otherPlace)
            {
                double step = signals[index].PhaseMetres - before[place].PhaseMetres;
                double otherStep = other.PhaseMetres - before[otherPlace].PhaseMetres;
                place = Math.Abs(step - otherStep) > SlipMetres ? -1 : place;
            }
        }

        return place;
    }

    // What an ended ambiguity told of the others stays with them.
    private void Eliminate(int ended)
    {
        double weight = _normals[ended, ended];
        for (int row = 0; row < _rightSide.Length && weight > NoWeight; row++)
        {
            if (row == ended)
            {
                continue;
            }

            double factor = _normals[row, ended] / weight;
            _rightSide[row] -= factor * _rightSide[ended];
            for (int column = 0; column < _rightSide.Length; column++)
            {
                _normals[row, column] -= factor * _normals[ended, column];
            }
        }
    }

    private void CarryOver(int[] earlier)
    {
        double[,] normals = new double[earlier.Length, earlier.Length];
        for (int row = 0; row < earlier.Length; row++)
        {
            for (int column = 0; column < earlier.Length; column++)
            {
                normals[row, column] = earlier[row] < 0 || earlier[column] < 0 ? 0 : _normals[earlier[row], earlier[column]];
            }
        }

        _normals = normals;
        _rightSide = Array.ConvertAll(earlier, place => place < 0 ? 0 : _rightSide[place]);
        _offsetsMetres = Array.ConvertAll(earlier, place => place < 0 ? 0 : _offsetsMetres[place]);
    }

    private void TakePhases(RoverEpoch epoch, int[] earlier)
    {
        RoverSignal[] signals = epoch.Signals;
        double Reduced(int i) => signals[i].PhaseMetres - _offsetsMetres[i];
        for (int i = 0; i < signals.Length; i++)
        {
            if (earlier[i] < 0)
            {
                int anchor = Enumerable.Range(0, signals.Length)
                    .FirstOrDefault(other => earlier[other] >= 0 && signals[other].Kind == signals[i].Kind, epoch.ReferenceOf(i));
                double cycles = (signals[i].PhaseMetres - Reduced(anchor)) / signals[i].WavelengthMetres;
                _offsetsMetres[i] = Math.Round(cycles) * signals[i].WavelengthMetres;
            }
        }

        _phasesMetres = [.. Enumerable.Range(0, signals.Length).Select(i => Reduced(i) - Reduced(epoch.ReferenceOf(i)))];
    }

    private void Accumulate(RoverEpoch epoch)
    {
        // The position that phases and codes give together is this much the phases', and for the rest the codes'.
        const double PhaseShare = RoverEpoch.CodeVarianceRatio / (RoverEpoch.CodeVarianceRatio + 1);
        RoverSignal[] signals = epoch.Signals;
        Ecef byCode = epoch.Solve(Array.ConvertAll(signals, signal => signal.CodeMetres));
        double[] weights = Array.ConvertAll(signals, signal => 1 / signal.Variance);
        double[] kindWeights = new double[signals.Length];
        for (int i = 0; i < signals.Length; i++)
        {
            kindWeights[epoch.ReferenceOf(i)] += weights[i];
        }

        for (int row = 0; row < signals.Length; row++)
        {
            Ecef partial = epoch.WeightedPartialOf(row);
            _rightSide[row] -= (1 - PhaseShare) * partial.Dot(byCode);
            for (int column = 0; column < signals.Length; column++)
            {
                bool sharesClock = signals[row].Kind == signals[column].Kind;
                double weight = (row == column ? weights[row] : 0)
                    - (sharesClock ? weights[row] * weights[column] / kindWeights[epoch.ReferenceOf(row)] : 0)
                    - (PhaseShare * partial.Dot(epoch.GainOf(column)));
                _normals[row, column] += weight;
                _rightSide[row] += weight * _phasesMetres[column];
            }
        }
    }
}
