namespace RealtimeMultipath.Calibration.Watching;

/// <summary>How one satellite's phases changed since the epoch before, and how the map says they did. In millimetres.</summary>
/// <param name="IonosphereFree">Less the modelled range. Clocks are still in it.</param>
/// <param name="Upper">The same of the upper carrier alone.</param>
internal record struct Step(
    float GeometryFree, float IonosphereFree, float Upper, float MapGeometryFree, float MapIonosphereFree, float MapUpper)
{
    public static readonly Step Missing = new(float.NaN, float.NaN, float.NaN, float.NaN, float.NaN, float.NaN);
}

/// <summary>One satellite's latest steps at one station. Steps know no ambiguities, and a slip spoils only one.</summary>
internal sealed class PhaseHistory
{
    /// <summary>Epochs that a verdict looks back: 40 minutes, or two waves of a roof 0.8 m down.</summary>
    public const int Window = 80;

    // A neighbour may run a little ahead.
    private const int Length = Window + 16;

    private readonly Step[] _steps = new Step[Length];

    public long Latest { get; private set; }

    /// <summary>The signals of <see cref="Latest"/>.</summary>
    public Reading Reading { get; private set; }

    public LookAngle Look { get; private set; }

    public Step this[long epoch] => epoch <= Latest && epoch > Latest - Length ? _steps[epoch % Length] : Step.Missing;

    /// <summary>For use with another satellite. The next <see cref="Add"/> overwrites every step.</summary>
    public PhaseHistory Cleared()
    {
        Latest = 0;
        return this;
    }

    public void Add(long epoch, Step step, Reading reading, LookAngle look)
    {
        for (long skipped = Math.Max(Latest + 1, epoch - Length); skipped < epoch; skipped++)
        {
            _steps[skipped % Length] = Step.Missing;
        }

        _steps[epoch % Length] = step;
        Latest = epoch;
        Reading = reading;
        Look = look;
    }
}

/// <summary>A satellite's best upper and lower carrier at one epoch.</summary>
/// <param name="OffsetSeconds">The time tag minus the epoch.</param>
internal record struct Reading(TrackedSignal First, TrackedSignal Second, double OffsetSeconds, double CodeMetres);

/// <param name="Rank">Of the signal within its band, from 1; 0 if there is none.</param>
internal readonly record struct TrackedSignal(Band Band, int Rank, double Phase, bool InCycles, bool LostLock)
{
    /// <summary>0 if there is none.</summary>
    public double CodeMetres { get; init; }

    /// <summary>0 if unknown.</summary>
    public float StrengthDbHz { get; init; }

    public double MetresSince(TrackedSignal earlier, double wavelengthMetres) =>
        Rank > 0 && (Band, Rank) == (earlier.Band, earlier.Rank) && !LostLock
        ? (Phase - earlier.Phase) * (InCycles ? wavelengthMetres : 1)
        : double.NaN;
}
