using RealtimeMultipath.Calibration.Rolling;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>Decides on held-out data which of a station's maps is to be live.</summary>
/// <param name="configuredPath">The map of the configuration, which is live until another is.</param>
internal sealed class Promoter(
    MapStore store, string? configuredPath, CalibrationSettings settings, DateTimeOffset now, Action<string> warn)
{
    // Chance gains less than this.
    private const double MarginPercent = 1;

    // After a long snow, an earlier map is right at once, and a new one only when the window has cleared.
    private const int EarlierCandidates = 3;

    /// <param name="wasDisturbed">The watchdog had the live map out on the held-out day, and will bring it back by itself.</param>
    /// <returns>The outcome in words.</returns>
    public string Judge(Proposal proposal, bool wasDisturbed) => store.Change(history =>
    {
        (MapHistory after, string outcome) = proposal.Trial is { } trial
            ? Compare(history, proposal, trial, wasDisturbed)
            : (history, proposal.Remark);
        return after.Trimmed(settings.KeepMaps) with { LastRun = new LastRun(now, outcome, proposal.Report ?? history.LastRun?.Report) };
    }).LastRun!.Outcome;

    private static string Words(double percent) => FormattableString.Invariant($"{percent:+0.0;-0.0;0.0} %");

    private (MapHistory, string) Compare(MapHistory history, Proposal proposal, HeldOutDay trial, bool wasDisturbed)
    {
        double plainMm = trial.ScatterMm(null);
        double ChangeBy(string? path) => Load(path) is { } map && MapFit.Judge(map, trial.Station) == Outcome.Corrected
            ? Math.Round(100 * ((trial.ScatterMm(map) / plainMm) - 1), 2)
            : 0;

        double live =
            ChangeBy(history.Live switch { null => configuredPath, MapHistory.NoMap => null, int number => store.PathOf(number) });
        List<(int Number, double Change)> candidates =
        [
            .. history.Applied.Reverse().Distinct().Skip(1).Where(number => number != MapHistory.NoMap)
                .Take(live > -MarginPercent && !wasDisturbed ? EarlierCandidates : 0)
                .Select(number => (number, ChangeBy(store.PathOf(number)))),
        ];
        string made = $"no new map: {proposal.Remark}";
        if (proposal.Map is { } fresh)
        {
            // Judged as read back, so what goes live is what was tested.
            int number = store.Save(fresh, history);
            candidates.Insert(0, (number, ChangeBy(store.PathOf(number))));
            StoredMap stored = new(number, now, MapStatus.Rejected, trial.Date, candidates[0].Change, proposal.Remark);
            (history, made) =
                (history with { Maps = [.. history.Maps, stored] }, $"map {number} changes it by {Words(stored.ChangePercent)}");
        }

        (int Number, double Change) best = candidates.DefaultIfEmpty().MinBy(candidate => candidate.Change);
        int? winner = best.Change <= -MarginPercent && best.Change < live ? best.Number
            : live >= MarginPercent && !wasDisturbed ? MapHistory.NoMap
            : null;
        (history, string decision) = winner is { } chosen ? Promote(history, chosen) : (history, "nothing changes");
        string present = live == 0 ? "" : $", the live map by {Words(live)}";
        return (history,
            FormattableString.Invariant($"{decision}. On {trial.Date:yyyy-MM-dd} the scatter is {plainMm:0.0} mm; {made}{present}"));
    }

    private (MapHistory, string) Promote(MapHistory history, int number)
    {
        string winner = number == MapHistory.NoMap ? "no map at all" : $"map {number}";
        if (settings.Mode == PromotionMode.Automatic && !history.Pinned)
        {
            return (history.WithLive(number), number == MapHistory.NoMap ? "the live map harms, and is retired" : $"{winner} goes live");
        }

        MapStatus status = settings.Mode == PromotionMode.Shadow ? MapStatus.Shadow : MapStatus.Waiting;
        return (
            history with
            {
                Maps = [.. history.Maps.Select(map =>
                    map.Number == number && map.Status == MapStatus.Rejected ? map with { Status = status } : map)],
            },
            $"{winner} is best, but "
                + (status == MapStatus.Shadow ? "this is shadow mode" : history.Pinned ? "the station is pinned" : "waits for approval"));
    }

    private MultipathMap? Load(string? path)
    {
        try
        {
            return path is null ? null : MapFile.Read(path, mustBeWhole: true);
        }
        catch (InputException e)
        {
            warn(e.Message);
            return null;
        }
    }
}
