using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Cleaning;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Cli.Commands;

/// <summary>Says what <c>correct --clean</c> has corrected and held back, and why.</summary>
internal static class CleanSummary
{
    /// <param name="input">What was read, in a few words.</param>
    /// <param name="station">The station at the input's end.</param>
    public static void Print(string input, CleanCounts counts, MultipathMap? map, StationInfo station)
    {
        long total = counts.Kept + counts.Held;
        Console.Error.WriteLine($"{input}; kept {counts.Kept} of {total} signals.");
        foreach (string line in Details(counts))
        {
            Console.Error.WriteLine($"  {line}");
        }

        Outcome fit = MapFit.Judge(map, station);
        if (map is not null && fit != Outcome.Corrected)
        {
            Terminal.Warn($"the map was not used: {MapFit.Explain(fit, map, station)}.");
        }

        if (total == 0)
        {
            Terminal.Warn("nothing was cleaned, as the input holds no code or phase.");
        }
        else if (counts.Unjudged == total)
        {
            Outcome missing = station.Position is null ? Outcome.NoPosition : Outcome.NoOrbit;
            Terminal.Warn($"nothing could be judged, so nothing was cleaned: {missing.Explain()}.");
        }
    }

    /// <summary>A line for each thing that happened at all.</summary>
    public static IEnumerable<string> Details(CleanCounts counts)
    {
        if (counts.PhasesCorrected + counts.CodesMapped > 0)
        {
            yield return $"corrected by the map: {counts.PhasesCorrected} phases and {counts.CodesMapped} codes";
        }

        foreach ((HoldReason reason, long count) in counts.HeldByReason)
        {
            yield return $"{count} held back: {reason.Explain()}";
        }

        if (counts.WindingRestarts > 0)
        {
            yield return $"{counts.WindingRestarts} given a new lock time: the phase may have wound by a cycle";
        }

        if (counts.Unjudged > 0)
        {
            yield return $"{counts.Unjudged} kept unjudged: no orbit, date or position for them";
        }
    }
}
