namespace RealtimeMultipath.Calibration.Evaluation;

/// <summary>What a base can send.</summary>
internal enum BaseStream
{
    Raw,

    /// <summary>An ordinary mount's.</summary>
    PhaseCorrected,

    /// <summary>A clean mount's.</summary>
    Clean,
}

/// <summary>What one rover has made of one stream, day after day.</summary>
internal sealed class StreamRecord
{
    /// <summary>Each epoch's error with the right whole cycles, with east, north and up for X, Y and Z; null if it has none.</summary>
    public List<Ecef?> Positions { get; } = [];

    /// <summary>Of the epochs in which a fix was looked for, each by itself. One with too few satellites counts as not fixed.</summary>
    public List<FixVerdict> Fixes { get; } = [];

    public List<FirstFix> Starts { get; } = [];
}

/// <summary>One column of the comparison.</summary>
/// <param name="Fixes">Null where the baseline is too long for them, as are the first fixes.</param>
/// <param name="Positions">Of the epochs that are compared. Null if the stream has none.</param>
/// <param name="ScatterMm">Their standard deviations, with east, north and up for X, Y and Z.</param>
internal sealed record StreamFigures(BaseStream Stream, FixRates? Fixes, FirstFixes? FirstFixes, Ecef[]? Positions, Ecef? ScatterMm)
{
    /// <summary>The mean of the positions, with east, north and up for X, Y and Z.</summary>
    public Ecef? MeanMm => Positions is [_, ..] all ? all.Aggregate((sum, position) => sum + position) * (1000.0 / all.Length) : null;

    public string Name => Stream switch
    {
        BaseStream.Raw => "raw",
        BaseStream.PhaseCorrected => "phase-corrected",
        _ => "clean",
    };
}
