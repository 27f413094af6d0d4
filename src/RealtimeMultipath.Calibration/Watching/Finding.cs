using System.Globalization;
using System.Text.Json.Serialization;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Watching;

public enum Verdict
{
    /// <summary>Too little data so far. The map is applied meanwhile.</summary>
    Undecided,
    Fits,
    Misfits,
}

/// <summary>What the watchdog has found of a map.</summary>
/// <param name="Share">How much of the map's prediction the latest data contains; the map helps above 0.5. Null until known.</param>
/// <param name="ChangePercent">What the map does to the detrended scatter; negative if it helps.</param>
/// <param name="Neighbours">How many gave ionosphere-free differences. With none, the figures are of the geometry-free phase.</param>
public sealed record Finding(
    Verdict Verdict, double? Share = null, double? ShareSigma = null, double? ChangePercent = null, int Neighbours = 0)
{
    /// <summary>Where signal strength or code multipath is unlike the map's <see cref="SignalPattern"/>.</summary>
    [JsonIgnore]
    public SkyPart Changed { get; init; }

    /// <summary>The same, for the API.</summary>
    public IReadOnlyList<SkyArea> ChangedSky => Changed.ToAreas();

    /// <summary>How much of that pattern the latest data contains. Null without one, and while too little of it is in view.</summary>
    public double? PatternShare { get; init; }

    /// <summary>The fraction of the satellites in view that are on a track of that pattern. Null without one.</summary>
    public double? PatternCoverage { get; init; }

    public string Explain()
    {
        if (Changed.IsEmpty)
        {
            return ExplainPhase();
        }

        if (Changed == SkyPart.Whole)
        {
            return "the pattern of signal strength or code multipath is no longer the one that the map was made with";
        }

        string ofZones = $"the pattern of signal strength or code multipath has changed in {Changed}, where the map is not applied";
        return Share is null ? ofZones : $"{ofZones}; {ExplainPhase()}";
    }

    private string ExplainPhase()
    {
        if (Share is null)
        {
            return Verdict == Verdict.Misfits ? "it did not fit when it was last tested" : "there is too little data yet";
        }

        string basis = Neighbours > 0 ? "against neighbours" : "geometry-free";
        return string.Create(
            CultureInfo.InvariantCulture, $"the data holds {100 * Share:0} ± {100 * ShareSigma:0} % of what the map predicts ({basis})");
    }
}
