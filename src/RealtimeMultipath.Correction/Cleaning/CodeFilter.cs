namespace RealtimeMultipath.Correction.Cleaning;

/// <summary>What takes a <see cref="CodeFilter"/> from one epoch to the next.</summary>
internal enum Carriage
{
    /// <summary>The known range and the receiver's clock alone.</summary>
    Range,

    /// <summary>The signal's own phase, which the ionosphere moves the other way.</summary>
    OneCarrier,

    /// <summary>Two of the satellite's phases, which together tell what the ionosphere does to the code.</summary>
    TwoCarriers,
}

/// <summary>
/// Estimates what one signal's code would be without multipath. A base knows where it stands, so its code less the range is a slow
/// quantity: ionosphere, delays and the error of the orbit, all of which a rover shares. A Kalman filter of one state follows it,
/// and unlike smoothing by the carrier it outlasts slips and gaps.
/// </summary>
internal struct CodeFilter
{
    // The rates at which the estimate's variance grows, in m² a second.
    private const double TwoCarrierGrowth = 2e-4;
    private const double OneCarrierGrowth = 3.3e-4;
    private const double RangeGrowth = 5.3e-4;

    // Multipath hardly changes within this time, so faster epochs bring no more evidence.
    private const double CorrelationSeconds = 15;

    // A misfit of more than about two and a half standard deviations counts for less and less.
    private const double RobustVariances = 6;

    // No reflection is this much longer than the direct path: something else has changed.
    private const double MaxMisfitMetres = 300;

    // Nor does one stay far beyond the likely error for this long. Then it is the estimate that is wrong.
    private const double FarVariances = 36;
    private const double MaxFarSeconds = 300;

    // A code that is smoother than its strength suggests is followed more closely, so that a good receiver's is never made worse.
    private const double SigmaPerRoughness = 2.5;
    private const double MinSigmaMetres = 0.1;
    private const double MeanSurpriseSeconds = 60;
    private const double RoughnessSeconds = 120;

    private const float ScatterSeconds = 90;

    private double _variance;
    private double _farSeconds;
    private double _meanSurpriseMetres;
    private double _roughnessMetres;

    public bool IsRunning { get; private set; }

    /// <summary>The code without multipath, less the range and the receiver's clock.</summary>
    public double EstimateMetres { get; private set; }

    /// <summary>How far the latest code was from what was expected.</summary>
    public float SurpriseMetres { get; private set; }

    /// <summary>The recent mean size of that.</summary>
    public float ScatterMetres { get; private set; }

    public void Carry(Carriage carriage, double metres, double stepSeconds)
    {
        double growth = carriage switch
        {
            Carriage.TwoCarriers => TwoCarrierGrowth,
            Carriage.OneCarrier => OneCarrierGrowth,
            _ => RangeGrowth,
        };
        EstimateMetres += metres;
        _variance += growth * stepSeconds;
    }

    /// <summary>For a change that the carriage cannot account for.</summary>
    public void Doubt(double metres) => _variance += metres * metres;

    /// <summary>For a signal under an open sky, whose code keeps to one side of the estimate only if that lags the ionosphere.</summary>
    public void DoubtLag(double stepSeconds) => _variance += _meanSurpriseMetres * _meanSurpriseMetres * stepSeconds / MeanSurpriseSeconds;

    /// <param name="misfitMetres">The code less the map's error, the range and the receiver's clock.</param>
    /// <param name="sigmaMetres">How far off such a code is likely to be.</param>
    public void Update(double misfitMetres, double sigmaMetres, float stepSeconds)
    {
        double surpriseMetres = misfitMetres - EstimateMetres;
        if (IsRunning)
        {
            sigmaMetres = Math.Min(sigmaMetres, MinSigmaMetres + (SigmaPerRoughness * Roughen(surpriseMetres, stepSeconds)));
        }

        double noise = sigmaMetres * sigmaMetres;
        _farSeconds = surpriseMetres * surpriseMetres > FarVariances * (noise + _variance) ? _farSeconds + stepSeconds : 0;
        if (!IsRunning || Math.Abs(surpriseMetres) > MaxMisfitMetres || _farSeconds > MaxFarSeconds)
        {
            _farSeconds = 0;
            IsRunning = true;
            EstimateMetres = misfitMetres;
            SurpriseMetres = 0;
            ScatterMetres = (float)sigmaMetres / 4;
            _variance = noise;
            _meanSurpriseMetres = 0;
            _roughnessMetres = sigmaMetres / SigmaPerRoughness;
            return;
        }

        noise *= Math.Max(1, surpriseMetres * surpriseMetres / (RobustVariances * (noise + _variance)));
        noise *= Math.Max(1, CorrelationSeconds / stepSeconds);
        double gain = _variance / (_variance + noise);
        EstimateMetres += gain * surpriseMetres;
        _variance *= 1 - gain;
        SurpriseMetres = (float)Math.Abs(surpriseMetres);
        ScatterMetres = float.Lerp(ScatterMetres, SurpriseMetres, stepSeconds / (stepSeconds + ScatterSeconds));
    }

    /// <returns>How much the code has lately moved about. Unlike the scatter, an error of the estimate adds nothing to it.</returns>
    private double Roughen(double surpriseMetres, double stepSeconds)
    {
        double moveMetres = Math.Min(Math.Abs(surpriseMetres - _meanSurpriseMetres), MaxMisfitMetres);
        _meanSurpriseMetres = double.Lerp(_meanSurpriseMetres, surpriseMetres, stepSeconds / (stepSeconds + MeanSurpriseSeconds));
        _roughnessMetres = double.Lerp(_roughnessMetres, moveMetres, stepSeconds / (stepSeconds + RoughnessSeconds));
        return _roughnessMetres;
    }
}
