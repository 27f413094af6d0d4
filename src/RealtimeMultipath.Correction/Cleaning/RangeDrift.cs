namespace RealtimeMultipath.Correction.Cleaning;

/// <summary>
/// Tells a phase that winds from one that merely drifts. The ionosphere, an old orbit and a rough position make a phase leave its
/// range slowly and for hours, which is learned as a rate. A winding does the same for a minute or two, and must not be learned.
/// </summary>
internal struct RangeDrift
{
    private const double RateSeconds = 150;

    // Faster steps are added up first, so that the limits below mean the same at any rate of epochs.
    private const double MinEvidenceSeconds = 14;

    // How far such a step may pull the rate. Where obstacles could be at work, it is only about what the ionosphere does.
    private const double MaxOpenEvidenceMetres = 0.04;
    private const double MaxDisturbedEvidenceMetresPerSecond = 0.0004;

    // A slow winding shows only in the sum of its steps, of which the old ones fade.
    private const double MaxSumCycles = 0.42;
    private const double SumSeconds = 90;

    // Alarms to the same side that go on for longer than any winding mean that the rate is wrong.
    private const double MaxWindingSeconds = 300;
    private const double MaxPauseSeconds = 150;

    // Nor does a winding take the same step of several cycles twice running.
    private const double MaxWindingStepCycles = 2;

    private double _evidenceMetres;
    private double _evidenceSeconds;
    private double _sumMetres;
    private double _lastSurpriseMetres;
    private double _runMetres;
    private double _runSeconds;
    private double _pauseSeconds;

    public double RateMetresPerSecond { get; private set; }

    /// <summary>For a new lock, in which rovers know nothing of the past.</summary>
    public void ClearSum() => _sumMetres = 0;

    /// <param name="surpriseMetres">A step of the phase, less those of the range, the receiver's clock and the learned rate.</param>
    /// <param name="isJump">The step is too large by itself.</param>
    /// <returns>Whether the phase may have gained or lost a cycle.</returns>
    public bool Add(double surpriseMetres, double stepSeconds, double wavelengthMetres, bool isJump, bool isDisturbed)
    {
        bool isRepeat = Math.Abs(surpriseMetres) > MaxWindingStepCycles * wavelengthMetres
            && Math.Abs(surpriseMetres - _lastSurpriseMetres) < wavelengthMetres / 4;
        _lastSurpriseMetres = surpriseMetres;
        if (isRepeat)
        {
            RateMetresPerSecond += surpriseMetres / stepSeconds;
            _runSeconds = 0;
            return true;
        }

        LearnRate(surpriseMetres, stepSeconds, isDisturbed);
        _sumMetres = (_sumMetres * SumSeconds / (SumSeconds + stepSeconds)) + surpriseMetres;
        bool isAlarm = isJump || Math.Abs(_sumMetres) > MaxSumCycles * wavelengthMetres;
        FollowRun(surpriseMetres, stepSeconds, isAlarm);
        _sumMetres = isAlarm ? 0 : _sumMetres;
        return isAlarm;
    }

    private void LearnRate(double surpriseMetres, double stepSeconds, bool isDisturbed)
    {
        _evidenceMetres += surpriseMetres;
        _evidenceSeconds += stepSeconds;
        if (_evidenceSeconds < MinEvidenceSeconds)
        {
            return;
        }

        double maxMetres = isDisturbed ? MaxDisturbedEvidenceMetresPerSecond * _evidenceSeconds : MaxOpenEvidenceMetres;
        RateMetresPerSecond += Math.Clamp(_evidenceMetres, -maxMetres, maxMetres) / Math.Max(RateSeconds, _evidenceSeconds);
        _evidenceMetres = 0;
        _evidenceSeconds = 0;
    }

    private void FollowRun(double surpriseMetres, double stepSeconds, bool isAlarm)
    {
        _pauseSeconds = isAlarm ? 0 : _pauseSeconds + stepSeconds;
        bool turnsBack = isAlarm && Math.Sign(_sumMetres) != Math.Sign(_runMetres);
        if (_runSeconds == 0 || turnsBack || _pauseSeconds > MaxPauseSeconds)
        {
            _runMetres = isAlarm ? surpriseMetres : 0;
            _runSeconds = isAlarm ? stepSeconds : 0;
            return;
        }

        _runMetres += surpriseMetres;
        _runSeconds += stepSeconds;
        if (isAlarm && _runSeconds > MaxWindingSeconds)
        {
            RateMetresPerSecond += _runMetres / _runSeconds;
            _runSeconds = 0;
        }
    }
}
