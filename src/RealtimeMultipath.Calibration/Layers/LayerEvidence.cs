using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Layers;

/// <summary>What a map's layers rest on.</summary>
/// <param name="IsFromNearby">They come from differences to a receiver nearby, and not from the station's own phases.</param>
/// <param name="Gains">Of the signals that held-out data could test.</param>
internal sealed record LayerEvidence(bool IsFromNearby, IReadOnlyList<CodeGain> Gains)
{
    /// <returns>A sentence or two for the map's user; null if there is no code map.</returns>
    public string? Describe(MapLayers layers)
    {
        if (!layers.HasCode)
        {
            return null;
        }

        string what = layers.HasTrackPhase ? "the code, and the phase along the tracks," : "the code,";
        string source = IsFromNearby ? "differences to the receiver nearby" : "code minus carrier";
        IEnumerable<string> gains = Gains.Select(gain => FormattableString.Invariant($"{gain.Share * 100:0} % on {gain.Signal}"));
        string proof = Gains.Count > 0
            ? $"Held-out code errors fall by {string.Join(", ", gains)}."
            : "No track has been seen twice yet, so test it on a later day with `evaluate`.";
        return $"For a clean mount the map also holds {what} from {source}. {proof}";
    }
}
