using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Shifts;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Unattended.Audit;

/// <summary>Gathers what is known of each map that was live: from its file if that is left, and otherwise from the journal.</summary>
internal static class AuditedMaps
{
    /// <param name="counts">Those of the span.</param>
    /// <param name="history">Knows the test of a map whose entries an earlier release wrote.</param>
    public static AuditedMap[] Of(MapTimeline timeline, AuditPeriod[] periods, PhaseCount[] counts, MapHistory history)
    {
        List<AuditedMap> maps = [];
        foreach (IGrouping<string?, AuditPeriod> ofMap in periods.GroupBy(period => period.Entry?.Sha256))
        {
            if (ofMap.Key is not { } sha256)
            {
                continue;
            }

            JournalEntry entry = ofMap.Last().Entry!;
            PhaseCount[] ownCounts = Array.FindAll(counts, count => count.Sha256 == sha256);
            string? file = timeline.FindFile(new LiveMap(sha256, entry.Map ?? "", entry.Number, IsWithheld: false, Withdrawn: default));
            MapFacts? facts = timeline.Entries.LastOrDefault(one => one.Sha256 == sha256 && one.MapFacts is not null)?.MapFacts;
            MultipathMap? map = Read(file) ?? StandIn(facts);

            // A history that was begun anew has other maps under the same numbers, so it is believed only if its file is this map's.
            StoredMap? stored = facts?.Stored ?? (file is null ? null : history.Find(entry.Number));
            Stretch live = new(ofMap.First().Time.From, ofMap.Last().Time.To);
            TimeSpan applied = AuditPeriods.TimeOf(ofMap.Where(period => period.IsCorrected));
            maps.Add(new AuditedMap(sha256, entry.Number, entry.Map ?? "", live, applied, PhaseSum.Of(ownCounts))
            {
                File = file,
                Days = map?.DaysText(),
                Gain = MapGain.Of(map, stored),
                WatchdogGainPercent = WatchdogGain(ownCounts),
                Shifts = map is null ? null : MapShifts.Of(map),
            });
        }

        return [.. maps];
    }

    private static MultipathMap? Read(string? file)
    {
        try
        {
            return file is null ? null : MapFile.Read(file);
        }
        catch (InputException)
        {
            // It was deleted just now, or is too large for this machine. The journal's facts serve instead.
            return null;
        }
    }

    /// <summary>
    /// A map with a lost one's notes, which state its gain and its shifts. It has no position, so nothing is computed from its values.
    /// </summary>
    private static MultipathMap? StandIn(MapFacts? facts)
    {
        if (facts is null)
        {
            return null;
        }

        MapHeader header = new() { Notes = [.. facts.Notes] };
        return facts.HasPhase
            ? MultipathMap.Sample(header, SkyGrid.Regular(90, 45), [Band.L1], (_, _) => 0)
            : MultipathMap.WithoutPhase(header);
    }

    private static double? WatchdogGain(PhaseCount[] counts)
    {
        double[] changes = [.. counts.Select(count => count.ChangePercent).OfType<double>()];
        return changes.Length == 0 ? null : Math.Round(0 - MathNet.Numerics.Statistics.Statistics.Median(changes), 1);
    }
}
