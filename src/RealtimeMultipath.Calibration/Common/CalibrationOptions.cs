namespace RealtimeMultipath.Calibration;

public enum CalibrationMethod
{
    Collocation,
    Paper,
}

/// <summary>The thresholds default to those of Wanninger and May (2000).</summary>
public sealed record CalibrationOptions
{
    public CalibrationMethod Method { get; init; }

    /// <summary>The stations to map; empty for all that need it. Of two stations, the one that owns the multipath.</summary>
    public IReadOnlyList<string> Stations { get; init; } = [];

    /// <summary>Receivers that are set up only to calibrate others. They get no map, and may stand elsewhere each day.</summary>
    public IReadOnlyList<string> Helpers { get; init; } = [];

    /// <summary>Where <see cref="Stations"/> names one station, it takes the multipath whose owner the data cannot show.</summary>
    internal bool LoneStationIsOwner { get; init; } = true;

    /// <summary>False leaves all to collocation's diffuse field, so that a trial can measure what the reflectors add.</summary>
    internal bool SearchesReflectors { get; init; } = true;

    /// <summary>Marker positions by station.</summary>
    public IReadOnlyDictionary<string, Ecef> Coordinates { get; init; } = new Dictionary<string, Ecef>();

    public double BlockMinutes { get; init; } = 20;

    /// <summary>Satellites below this are tested and corrected, and those above it serve as references.</summary>
    public double ElevationLimitDegrees { get; init; } = 50;

    /// <summary>The ionosphere-free standard deviation above which a block or a direction counts as affected.</summary>
    public double DetectionMm { get; init; } = 15;

    public double Correlation { get; init; } = 0.8;

    /// <summary>A station serves as a reference in directions where less than this was detected.</summary>
    public double ReferenceMm { get; init; } = 5;

    public double CellDegrees { get; init; } = 1;

    /// <summary>Correct every cell below the elevation limit, and not only the detected ones.</summary>
    public bool AllCells { get; init; }
}
