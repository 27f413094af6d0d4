using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Correction.Cleaning;

/// <summary>
/// Corrects one signal's phase, and watches that it keeps step with the known range. Diffraction can wind a phase through a whole
/// cycle while the receiver reports an unbroken lock, and a rover that holds its ambiguity is then wrong without knowing it.
/// </summary>
internal struct PhaseFollower
{
    // As on an ordinary mount, when one map follows another.
    private const double FadeMetresPerSecond = 0.001;

    // A legacy message steps a phase by this much, without a slip, to keep it near its code.
    private const double LegacyRolloverCycles = 1500;

    // A lock time is rounded down, by at most half of it.
    private const double LockResolution = 2;

    // The ionosphere and an old orbit make a phase drift from its range. That rate is learned, slowly enough not to follow a winding.
    private static readonly double RateSeconds = Tune.P("RateSeconds", 150);
    private const double MaxRateEvidenceMetres = 0.04;

    private static readonly double MaxStepCycles = Tune.P("MaxStep", 0.4);

    // A slow winding shows only in the sum of its steps.
    private static readonly double MaxDriftCycles = Tune.P("MaxDrift", 0.45);
    private static readonly double DriftSeconds = Tune.P("DriftSeconds", 60);

    // The map's error is followed a little past half a cycle, so that one which hovers there does not restart the lock at every epoch.
    private static readonly double MaxCorrectionCycles = Tune.P("MaxCorr", 0.75);

    private double _mappedCycles;
    private double _fadingMetres;
    private double _misfitMetres;
    private double _rateMetresPerSecond;
    private double _rateKnownSeconds;
    private double _driftMetres;
    private double _refusedMetres;
    private float _lockSeconds;
    private bool _halfCycle;
    private bool _wasLocated;
    private bool _hadMap;
    private int _mapRevision;

    public bool IsPresent { get; private set; }

    /// <summary>The receiver has held the phase since the epoch before.</summary>
    public bool IsUnbroken { get; private set; }

    /// <summary>It is unbroken, but may have gained or lost a cycle.</summary>
    public bool HasWound { get; private set; }

    /// <summary>
    /// The change of the corrected phase less that of the range since the epoch before. NaN if it is not known or not sound.
    /// </summary>
    public double StepMetres { get; private set; }

    public double CorrectionMetres { get; private set; }

    /// <summary>What is left of the step once the usual drift is taken off: the receiver's clock, and noise.</summary>
    public readonly double ClockStepMetres(double stepSeconds) => StepMetres - DriftMetres(stepSeconds);

    public readonly double DriftMetres(double stepSeconds) => _rateMetresPerSecond * stepSeconds;

    /// <param name="rangeMetres">NaN if it is not known.</param>
    /// <param name="mapRevision">Changes with the map.</param>
    public void Take(in SignalReading reading, SignalState signal, double rangeMetres, int mapRevision)
    {
        bool wasPresent = IsPresent && !signal.HasReturned;
        IsPresent = !double.IsNaN(reading.PhaseMetres);
        IsUnbroken = IsPresent && wasPresent && HasKeptLock(reading, signal.StepSeconds);
        HasWound = false;

        bool hasOtherMap = mapRevision != _mapRevision || signal.Mapped.HasPhase != _hadMap;
        Correct(signal.Mapped, reading.WavelengthMetres, signal.StepSeconds, hasOtherMap);

        double misfitMetres = reading.PhaseMetres - CorrectionMetres - rangeMetres;
        StepMetres = IsUnbroken && _wasLocated ? misfitMetres - _misfitMetres : double.NaN;
        _misfitMetres = misfitMetres;
        _lockSeconds = reading.LockSeconds;
        _halfCycle = reading.HalfCycle;
        _wasLocated = signal.IsLocated;
        _hadMap = signal.Mapped.HasPhase;
        _mapRevision = mapRevision;
    }

    /// <summary>Holds the step against the receiver's clock.</summary>
    /// <param name="clockStepMetres">NaN if too few phases are unbroken to tell it.</param>
    /// <param name="isDisturbed">
    /// Only a signal that meets obstacles can wind. On any other, a surprise comes from the ionosphere or the satellite's clock, which
    /// a rover sees too.
    /// </param>
    public void Check(in SignalReading reading, double clockStepMetres, double stepSeconds, bool isDisturbed)
    {
        double surpriseMetres = ClockStepMetres(stepSeconds) - clockStepMetres;
        if (reading.IsLegacy && !double.IsNaN(surpriseMetres))
        {
            double rolledMetres = surpriseMetres - Math.IEEERemainder(surpriseMetres, LegacyRolloverCycles * reading.WavelengthMetres);
            surpriseMetres -= rolledMetres;
            StepMetres -= rolledMetres;
        }

        if (double.IsNaN(surpriseMetres))
        {
            StepMetres = double.NaN;
            _driftMetres = 0;
        }
        else if (Math.Abs(surpriseMetres) > MaxStepCycles * reading.WavelengthMetres)
        {
            Refuse(surpriseMetres, stepSeconds, reading.WavelengthMetres);
            HasWound = isDisturbed;
        }
        else
        {
            Accept(surpriseMetres, stepSeconds);
            HasWound = isDisturbed && Math.Abs(_driftMetres) > MaxDriftCycles * reading.WavelengthMetres;
        }

        HasWound |= IsUnbroken && Math.Abs(_mappedCycles) > MaxCorrectionCycles;
    }

    /// <summary>Rovers are told of a new lock, so the correction can drop the whole cycles and the fading rest that it carried.</summary>
    public void Restart(double wavelengthMetres)
    {
        _mappedCycles -= Math.Round(_mappedCycles);
        _fadingMetres = 0;
        _driftMetres = 0;
        double correctionMetres = _mappedCycles * wavelengthMetres;
        _misfitMetres += CorrectionMetres - correctionMetres;
        CorrectionMetres = correctionMetres;
    }

    private readonly bool HasKeptLock(in SignalReading reading, float stepSeconds)
    {
        bool isLockTooShort = reading.LockSeconds < _lockSeconds || reading.LockSeconds * LockResolution < stepSeconds - 1;
        return !reading.LostLock && !isLockTooShort && reading.HalfCycle == _halfCycle;
    }

    private void Correct(in MappedErrors mapped, double wavelengthMetres, double stepSeconds, bool hasOtherMap)
    {
        if (!IsUnbroken)
        {
            _mappedCycles = mapped.PhaseCycles;
            _fadingMetres = 0;
        }
        else if (hasOtherMap)
        {
            _mappedCycles = mapped.PhaseCycles;
            _fadingMetres = CorrectionMetres - (_mappedCycles * wavelengthMetres);
        }
        else
        {
            // The map knows no whole cycles, so the error is taken to have moved the shorter way round.
            _mappedCycles = mapped.PhaseCycles + Math.Round(_mappedCycles - mapped.PhaseCycles);
        }

        double fadeMetres = FadeMetresPerSecond * stepSeconds;
        _fadingMetres -= Math.Clamp(_fadingMetres, -fadeMetres, fadeMetres);
        CorrectionMetres = (_mappedCycles * wavelengthMetres) + _fadingMetres;
    }

    private void Accept(double surpriseMetres, double stepSeconds)
    {
        _rateKnownSeconds = Math.Min(_rateKnownSeconds + stepSeconds, RateSeconds);
        double evidenceMetres = Math.Clamp(surpriseMetres, -MaxRateEvidenceMetres, MaxRateEvidenceMetres);
        _rateMetresPerSecond += evidenceMetres / Math.Max(_rateKnownSeconds, stepSeconds);
        _driftMetres = (_driftMetres * DriftSeconds / (DriftSeconds + stepSeconds)) + surpriseMetres;
        _refusedMetres = 0;
    }

    // The same surprise twice running is no slip: the rate is wrong, as it is at first with an old orbit.
    private void Refuse(double surpriseMetres, double stepSeconds, double wavelengthMetres)
    {
        if (Math.Abs(surpriseMetres - _refusedMetres) < MaxStepCycles * wavelengthMetres / 4)
        {
            _rateMetresPerSecond += surpriseMetres / stepSeconds;
        }

        _refusedMetres = surpriseMetres;
        _driftMetres = 0;
        StepMetres = double.NaN;
    }
}
