namespace RealtimeMultipath.Maps;

/// <summary>
/// Shares the multipath seen in combinations out among the bands of one cell: the least that explains it, with each band's
/// variance in proportion to its squared wavelength. Combinations that share a carrier inform each other.
/// </summary>
public sealed class BandSplit
{
    // Keeps a combination that is given twice from dividing by zero.
    private const float LeastNoise = 1e-4f;

    private readonly float[] _priors;
    private readonly (float[] Shares, float Prior)[] _combinations;
    private readonly float[] _millimetres;
    private readonly float[,] _covariance;

    // The covariance of each band with the combination that is being observed.
    private readonly float[] _lever;

    /// <param name="combinations">Their terms of other bands count as zero.</param>
    public BandSplit(Band[] bands, IEnumerable<(Band Band, double Share)[]> combinations)
    {
        _priors = Array.ConvertAll(bands, band => (float)Math.Pow(band.WavelengthOverL1(), 2));
        _combinations = [.. combinations.Select(terms => (
            Array.ConvertAll(bands, band => (float)terms.Where(term => term.Band == band).Sum(term => term.Share)),
            (float)terms.Sum(term => Math.Pow(term.Share * term.Band.WavelengthOverL1(), 2))))];
        _millimetres = new float[bands.Length];
        _lever = new float[bands.Length];
        _covariance = new float[bands.Length, bands.Length];
    }

    public float MillimetresOf(int column) => _millimetres[column];

    /// <summary>What remains of a band's variance, in units of L1's before any observation.</summary>
    public float VarianceOf(int column) => _covariance[column, column];

    /// <summary>A combination's variance before any observation, in the same units.</summary>
    public float PriorOf(int combination) => _combinations[combination].Prior;

    public void Reset()
    {
        Array.Clear(_covariance);
        for (int i = 0; i < _priors.Length; i++)
        {
            _millimetres[i] = 0;
            _covariance[i, i] = _priors[i];
        }
    }

    /// <summary>One step of sequential least squares.</summary>
    /// <param name="gain">The share of the observation's variance that is multipath, above 0 and up to 1.</param>
    public void Observe(int combination, float millimetres, float gain)
    {
        (float[] shares, float prior) = _combinations[combination];
        float variance = LeastNoise + (prior * (1 - gain) / gain);
        float unexplainedMm = millimetres;
        for (int i = 0; i < shares.Length; i++)
        {
            _lever[i] = 0;
            for (int k = 0; k < shares.Length; k++)
            {
                _lever[i] += _covariance[i, k] * shares[k];
            }

            variance += shares[i] * _lever[i];
            unexplainedMm -= shares[i] * _millimetres[i];
        }

        for (int i = 0; i < shares.Length; i++)
        {
            _millimetres[i] += _lever[i] * unexplainedMm / variance;
            for (int k = 0; k < shares.Length && _lever[i] != 0; k++)
            {
                _covariance[i, k] -= _lever[i] * _lever[k] / variance;
            }
        }
    }
}
