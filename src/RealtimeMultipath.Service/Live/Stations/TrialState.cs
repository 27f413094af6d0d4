using RealtimeMultipath.Correction;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>What a station's trial mount carries.</summary>
internal static class TrialState
{
    /// <summary>
    /// A candidate that has gone live is on trial no longer. The mount then follows the main one, also where the watchdog
    /// takes the map out.
    /// </summary>
    public static bool HasCandidate(StationSettings station) =>
        station.Trial?.Origin is { } origin && origin.Sha256 != station.MapOrigin?.Sha256;

    /// <summary>For the page, without a full stop.</summary>
    public static string Describe(StationSettings station, StationInfo info)
    {
        if (station.Trial is not { Origin: { } origin } trial)
        {
            return $"no candidate map waits, so it is the same as {station.Mount}";
        }

        string name = origin.Stored is { } stored ? $"map {stored.Number}" : Path.GetFileName(origin.Path);
        if (!HasCandidate(station))
        {
            return $"{name} is the live map too, so it is the same as {station.Mount}";
        }

        Outcome fit = MapFit.Judge(trial.Candidate, info);
        return fit == Outcome.Corrected
            ? $"corrected with {name} (SHA-256 {origin.Sha256[..12]}), which is not live"
            : $"uncorrected, since {name} does not apply: {MapFit.Explain(fit, trial.Candidate, info)}";
    }
}
