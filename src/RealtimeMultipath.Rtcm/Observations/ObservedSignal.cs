namespace RealtimeMultipath.Rtcm.Observations;

/// <summary>One signal of an <see cref="ObservationMessage"/>. A value that is absent or marked invalid is NaN.</summary>
/// <param name="Satellite">Null where a legacy message has a number that names no satellite.</param>
/// <param name="BandDigit">The 2 of the RINEX code 2W. A dot for an MSM signal that we do not know.</param>
/// <param name="Attribute">The W of the RINEX code 2W. A dot for an MSM signal that we do not know.</param>
internal readonly record struct ObservedSignal(Satellite? Satellite, char BandDigit, char Attribute)
{
    /// <summary>Null for a carrier that is unknown or has no column in maps.</summary>
    public Band? Band => Satellite is { } satellite && BandDigit != '.' ? Bands.FromRinexDigit(satellite.System, BandDigit) : null;

    /// <summary>From −7. Only MSM5, MSM7 and 1009 to 1012 have it.</summary>
    public int? GlonassChannel { get; init; }

    /// <summary>The pseudorange. It lacks whole light-milliseconds unless <see cref="ObservationMessage.HasWholeRanges"/>.</summary>
    public double CodeMetres { get; init; } = double.NaN;

    /// <summary>
    /// Grows with range, and lacks the same light-milliseconds as the code. A legacy message keeps it within 262 m of the first
    /// carrier's code: as the two drift apart, the sender steps the phase by 1500 cycles, and does not reset the lock time. Such
    /// steps are left in, since only a reader who remembers the epoch before can take them out.
    /// </summary>
    public double PhaseMetres { get; init; } = double.NaN;

    /// <summary>How fast the phase grows. Only MSM5 and MSM7 have it.</summary>
    public double RateMetresPerSecond { get; init; } = double.NaN;

    /// <summary>The phase has been unbroken for at least this long. Also NaN where a receiver counts past the end of the scale.</summary>
    public double LockMilliseconds { get; init; } = double.NaN;

    /// <summary>The phase may be off by half a cycle. Legacy messages cannot say so.</summary>
    public bool HalfCycle { get; init; }

    public double StrengthDbHz { get; init; } = double.NaN;

    /// <summary>NaN for an unknown carrier, and for GLONASS without its channel.</summary>
    public double WavelengthMetres => Band switch
    {
        null => double.NaN,
        Gnss.Band.G1 or Gnss.Band.G2 when GlonassChannel is null => double.NaN,
        { } band => band.WavelengthMetres(GlonassChannel ?? 0),
    };

    /// <summary>As in RINEX: positive while the satellite approaches.</summary>
    public double DopplerHz => -RateMetresPerSecond / WavelengthMetres;
}
