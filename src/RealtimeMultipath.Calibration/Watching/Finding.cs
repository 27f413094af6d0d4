using System.Globalization;

namespace RealtimeMultipath.Calibration.Watching;

public enum Verdict
{
    /// <summary>Too little data so far. The map is given the benefit of the doubt.</summary>
    Undecided,
    Fits,
    Misfits,
}

/// <summary>The watchdog's word on a map.</summary>
/// <param name="Share">How much of the map's prediction the latest data contains; the map helps above 0.5. Null until known.</param>
/// <param name="ChangePercent">What the map does to the detrended scatter; negative if it helps.</param>
/// <param name="Neighbours">How many gave ionosphere-free differences. With none, the figures are of the geometry-free phase.</param>
public sealed record Finding(
    Verdict Verdict, double? Share = null, double? ShareSigma = null, double? ChangePercent = null, int Neighbours = 0)
{
    public string Explain() => Share is null
        ? Verdict == Verdict.Misfits ? "it did not fit when it was last tested" : "there is too little data yet"
        : string.Create(
            CultureInfo.InvariantCulture,
            $"the data holds {100 * Share:0} ± {100 * ShareSigma:0} % of what the map predicts ({Basis})");

    private string Basis => Neighbours > 0 ? "against neighbours" : "geometry-free";
}
