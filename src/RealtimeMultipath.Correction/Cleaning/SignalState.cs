using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Correction.Cleaning;

/// <summary>What the cleaner remembers of one signal of one satellite.</summary>
internal sealed class SignalState(SignalName name, bool isLegacy, OpenSky openSky)
{
    public PhaseFollower Phase;
    public CodeFilter Code;
    public StrengthHistory Strength;

    /// <summary>What the map says in the latest direction, or in the next one if that was foreseen.</summary>
    public MappedErrors Mapped = MappedErrors.Unknown;

    public SignalName Name => name;

    /// <summary>It was first met in a legacy message.</summary>
    public bool IsLegacy => isLegacy;

    public OpenSky OpenSky => openSky;

    /// <summary>Lowest for the signal that rovers need most: the usual one on the highest carrier.</summary>
    public int LeadRank { get; } = (100 * OrderOf(name)) + name.Rank;

    public double WavelengthMetres { get; private set; }

    /// <summary>The epoch at which it was last seen.</summary>
    public GpsTime Time { get; private set; }

    /// <summary>The time from the sighting before the last to the last.</summary>
    public float StepSeconds { get; private set; }

    /// <summary>It was absent from the epoch before the last.</summary>
    public bool HasReturned { get; private set; }

    public bool IsLocated { get; private set; }

    /// <summary>Its strength shows that it meets obstacles.</summary>
    public bool IsDisturbed { get; set; }

    public bool HasCode { get; set; }

    /// <summary>Its code less the map's error and the known range, at the last epoch.</summary>
    public double CodeMisfitMetres { get; set; }

    public double CodeErrorMetres { get; set; }

    public ErrorForecast Forecast { get; set; }

    public HoldReason Held { get; set; }

    /// <summary>When it was last held back after being sent, or sent after being held back.</summary>
    public GpsTime Switched { get; set; }

    /// <summary>Since when rovers have had its phase without a break; null while they have none.</summary>
    public GpsTime? FlowingSince { get; private set; }

    /// <summary>How long rovers will have had its phase without a break, if it is sent at the last epoch too.</summary>
    public TimeSpan UnbrokenFlow => FlowingSince is { } since && Phase.IsUnbroken && !Phase.HasWound ? Time - since : TimeSpan.Zero;

    /// <param name="previousEpoch">That of its system.</param>
    public void Advance(GpsTime time, GpsTime previousEpoch, double wavelengthMetres, bool isLocated)
    {
        bool isForgotten = time < Time || time - Time > Cleaner.Memory || wavelengthMetres != WavelengthMetres;
        if (isForgotten)
        {
            Phase = default;
            Code = default;
            Strength = default;
            Held = HoldReason.None;
        }

        StepSeconds = (float)(isForgotten ? Cleaner.Memory : time - Time).TotalSeconds;
        HasReturned = isForgotten || Time != previousEpoch;
        Time = time;
        WavelengthMetres = wavelengthMetres;
        IsLocated = isLocated;
    }

    /// <summary>Once it is decided whether it is held back: starts a new lock for rovers after any kind of break.</summary>
    public void FollowFlow()
    {
        bool isSent = Held == HoldReason.None && Phase.IsPresent;
        if (!isSent || FlowingSince is null || !Phase.IsUnbroken || Phase.HasWound)
        {
            FlowingSince = isSent ? Time : null;
            Phase.Restart(WavelengthMetres);
        }
    }

    public void Interrupt() => FlowingSince = null;

    // BeiDou's B1C shares GPS's carrier, but fewer rovers use it than B1I.
    private static int OrderOf(SignalName name) => name.Band switch
    {
        Band.B1I or Band.G1 => 0,
        Band.L1 => 1,
        Band other => 2 + (int)other,
    };
}

/// <summary>What the cleaner remembers of one satellite.</summary>
internal sealed class SatelliteSignals
{
    private SignalState[] _signals = [];

    /// <summary>For any thread: the array is replaced when a signal is added.</summary>
    public SignalState[] Signals => _signals;

    /// <summary>The direction and the map for which <see cref="SignalState.Mapped"/> was looked up.</summary>
    public (LookAngle Look, LayerReader? Reader) LookedUp { get; set; }

    /// <param name="isLegacy">A legacy message names its signals only roughly, and an MSM beside it may carry the same ones.</param>
    public SignalState? Find(SignalName name, bool isLegacy)
    {
        foreach (SignalState signal in _signals)
        {
            if (signal.Name.Band == name.Band
                && (signal.Name.Attribute == name.Attribute || (isLegacy != signal.IsLegacy && signal.Name.HasModulationOf(name))))
            {
                return signal;
            }
        }

        return null;
    }

    public SignalState Add(SignalState signal)
    {
        _signals = [.. _signals, signal];
        LookedUp = default;
        return signal;
    }
}
