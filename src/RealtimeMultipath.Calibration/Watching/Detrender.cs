using MathNet.Numerics.LinearAlgebra;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>
/// Follows a smooth trend with a Kalman filter of value, rate and acceleration, and keeps what it could not foresee. That is
/// nearly white if the filter is about as agile as the atmosphere, so ordinary regression applies.
/// </summary>
internal sealed class Detrender
{
    private const int Order = 3;

    // The gains depend only on how many epochs an arc has had.
    private readonly (double Value, double Rate, double Acceleration, double Scale, double LogSpread)[] _gains;

    /// <param name="periodEpochs">Waves much longer than this count as trend.</param>
    public Detrender(double periodEpochs, int maxEpochs)
    {
        const double Unknown = 1e7;
        double agility = Math.Pow(Math.Tau / periodEpochs, 2 * Order);
        double[,] step = { { 1, 1, 0.5 }, { 0, 1, 1 }, { 0, 0, 1 } };
        var transition = CreateMatrix.DenseOfArray(step);
        var covariance = CreateMatrix.DenseDiagonal(Order, Unknown);
        _gains = new (double, double, double, double, double)[maxEpochs + 1];
        for (int i = 0; i < _gains.Length; i++)
        {
            double spread = covariance[0, 0] + 1;
            var gain = covariance.Column(0) / spread;
            _gains[i] = (gain[0], gain[1], gain[2], 1 / Math.Sqrt(spread), Math.Log(spread));
            covariance = transition * (covariance - (gain.OuterProduct(gain) * spread)) * transition.Transpose();
            covariance[2, 2] += agility;
        }
    }

    /// <param name="observed">Steps from epoch to epoch. NaN ends an arc.</param>
    /// <returns>How many values were left of each series, and the sum of their log variances, which makes filters comparable.</returns>
    public (int Count, double LogSpread) Run(
        ReadOnlySpan<float> observed,
        ReadOnlySpan<float> predicted,
        Span<double> leftObserved,
        Span<double> leftPredicted)
    {
        TrendFilter ofObserved = default;
        TrendFilter ofPredicted = default;
        int age = 0;
        int count = 0;
        double logs = 0;
        for (int i = 0; i < observed.Length; i++)
        {
            if (float.IsNaN(observed[i] + predicted[i]))
            {
                ofObserved = default;
                ofPredicted = default;
                age = 0;
                continue;
            }

            (double value, double rate, double acceleration, double scale, double logSpread) = _gains[++age];
            leftObserved[count] = scale * ofObserved.Next(observed[i], value, rate, acceleration);
            leftPredicted[count] = scale * ofPredicted.Next(predicted[i], value, rate, acceleration);

            // An arc's first values only start the filters, and are overwritten.
            if (age >= Order)
            {
                count++;
                logs += logSpread;
            }
        }

        return (count, logs);
    }

    private struct TrendFilter
    {
        // The filter's value less the latest observation.
        private double _lead;
        private double _rate;
        private double _acceleration;

        public double Next(double step, double valueGain, double rateGain, double accelerationGain)
        {
            double surprise = step - (_lead + _rate + (_acceleration / 2));
            _lead = (valueGain - 1) * surprise;
            _rate += _acceleration + (rateGain * surprise);
            _acceleration += accelerationGain * surprise;
            return surprise;
        }
    }
}
