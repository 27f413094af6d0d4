using RealtimeMultipath.Calibration.Baselines;

namespace RealtimeMultipath.Calibration.Evaluation;

/// <summary>Which signals a rover uses of those that it is offered.</summary>
internal static class RoverSignals
{
    /// <summary>The default of RTKLIB, and of many rovers.</summary>
    public const double MaskDegrees = 15;

    // Rovers throw out a pseudorange that is this far from the others.
    private const double MaxCodeMisfitMetres = 30;

    /// <summary>The others have no whole cycles in common between two makes of receiver.</summary>
    public static bool IsUsed(Satellite satellite) => satellite.System != GnssSystem.Glonass && !ShortBaseline.IsGeostationary(satellite);

    public static Ecef Toward(LookAngle look) => look.ToUnitVector() is var (east, north, up) ? new Ecef(east, north, up) : default;

    /// <summary>As <see cref="RoverEpoch.Of"/> takes them.</summary>
    public static RoverSignal[] Ordered(List<RoverSignal> signals)
    {
        signals.Sort((a, b) => a.Kind != b.Kind ? a.Kind.CompareTo(b.Kind) : b.Toward.Z.CompareTo(a.Toward.Z));
        return [.. signals];
    }

    /// <param name="signals">As <see cref="Ordered"/> gives them.</param>
    public static RoverSignal[] Screened(RoverSignal[] signals) =>
    [
        .. from run in Runs.Of(signals.Length, i => signals[i].Kind != signals[i - 1].Kind)
        let kind = signals[run.Start..run.End]
        let median = Medians.Upper<double>(Array.ConvertAll(kind, one => one.CodeMetres))
        from signal in kind
        where Math.Abs(signal.CodeMetres - median) <= MaxCodeMisfitMetres
        select signal,
    ];

    public static RoverSignal[] OfGps(RoverSignal[] signals) => Array.FindAll(signals, signal => signal.Satellite.System == GnssSystem.Gps);
}
