using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>A mount that carries a station's stream as it would be with a map that is not live yet: see docs/vrs.md.</summary>
internal sealed record TrialSettings(string Mount)
{
    /// <summary>The file that the user wants tried. Without one, the candidate is the map that calibration has waiting.</summary>
    public string? MapPath { get; init; }

    /// <summary><see cref="MapPath"/> was found in the folder TrialMaps, and is sought again when that changes.</summary>
    public bool IsMapFromFolder { get; init; }

    /// <summary>The map on trial, once it has been read.</summary>
    public MultipathMap? Candidate { get; init; }

    public MapOrigin? Origin { get; init; }

    /// <summary>The newest map that has won its test and is not live, unless a later one has gone live.</summary>
    public static StoredMap? WaitingIn(IEnumerable<StoredMap> maps, int? live) =>
        maps.LastOrDefault(map => map.Status is MapStatus.Waiting or MapStatus.Shadow && map.Number > live.GetValueOrDefault());

    /// <returns>Null if the station has no trial mount.</returns>
    public static TrialSettings? Read(Section station, Func<string, string> newMount)
    {
        if (station["TrialMount"].Exists)
        {
            return new TrialSettings(station["TrialMount"].Parse(newMount)) { MapPath = station["TrialMap"].FullPath() };
        }

        return station["TrialMap"].Exists ? throw station["TrialMap"].Problem("needs a TrialMount to be served on.") : null;
    }
}
