using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Rolling;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>
/// Takes one station's proposal through a run's last steps: it reads the maps that compete, and stores the result.
/// <see cref="Contest"/> and <see cref="PromotionRules"/> decide, and <see cref="PromotionWords"/> puts that into words.
/// </summary>
/// <param name="configuredPath">The map of the configuration, which is live until another is.</param>
internal sealed class Promoter(MapStore store, string? configuredPath, CalibrationSettings settings, DateTimeOffset now, RunLog log)
{
    /// <param name="wasDisturbed">The watchdog had the live map out on the held-out day, and will bring it back by itself.</param>
    /// <returns>The outcome in words.</returns>
    public string Judge(Proposal proposal, bool wasDisturbed)
    {
        if (proposal is { Trial: null, Map: null })
        {
            return Record(proposal, history => new RunResult(history, proposal.Remark));
        }

        // This takes seconds, so it is done before the history is locked.
        Trial trial = Prepare(proposal, wasDisturbed);
        Trial? codeOnly = proposal.CodeOnly is null ? null : Prepare(proposal.CodeOnly, wasDisturbed: false);
        return Record(proposal, history => Compete(history, trial, codeOnly));
    }

    private static Trial Prepare(Proposal proposal, bool wasDisturbed)
    {
        HeldOutRover? rover = proposal.FindRover();
        Contest contest = new(proposal.Trial, rover, wasDisturbed);
        if (proposal.Map is null)
        {
            return new Trial(proposal, contest, rover, wasDisturbed, Sifted: null);
        }

        SiftedMap sifted = contest.Sift(proposal.Map);
        string remark = sifted.Map is null ? PromotionWords.EveryLayerHarms : proposal.Remark;
        return new Trial(proposal with { Map = sifted.Map, Remark = remark }, contest, rover, wasDisturbed, sifted);
    }

    /// <summary>Holds the history's lock from reading to writing, so that nobody's pin or approval is lost in between.</summary>
    private string Record(Proposal proposal, Func<MapHistory, RunResult> run)
    {
        MapHistory WithRun(MapHistory before)
        {
            RunResult result = run(before);
            LastRun lastRun = new(now, result.Outcome, proposal.Report ?? before.LastRun?.Report);
            return PromotionRules.Trim(before, result.History, settings.KeepMaps) with { LastRun = lastRun };
        }

        MapHistory after = store.Change(WithRun, path => log.ReportDeleted(path, $"Calibration.KeepMaps is {settings.KeepMaps}"));
        return after.LastRun!.Outcome;
    }

    /// <param name="codeOnly">Of a map of the code alone, which the run offers for want of a phase map.</param>
    private RunResult Compete(MapHistory history, Trial trial, Trial? codeOnly)
    {
        Proposal proposal = trial.Proposal;
        Contest contest = trial.Contest;
        Contender live = EnterLive(contest, history);
        int[] earlierNumbers =
            PromotionRules.EarlierCandidates(history, live.Gains, trial.WasDisturbed, hasHeldOutDay: proposal.Trial is not null);
        Contender[] earlier = [.. earlierNumbers.Select(number => EnterStored(contest, number))];

        Contender? fresh = null;
        if (proposal.Map is { } map)
        {
            // It is judged as read back from its file, so what goes live is what was tested.
            fresh = EnterStored(contest, store.Save(map, history));
            string proof = PromotionWords.LayerProof(trial.Sifted!, trial.Rover, proposal.Trial);
            if (trial.Rover is { } rover)
            {
                proof = $"{proof}; {PromotionWords.FixComparison(rover, fresh, live)}";
            }

            DateOnly day = proposal.Trial?.Date ?? PromotionRules.DayOfLoneMap(map.DaysText(), now);
            StoredMap stored = new(fresh.Number, now, MapStatus.Rejected, day, fresh.ChangePercent, proposal.Remark)
            {
                Proof = proof,
                Fixes = RoverFixes.Of(trial.Rover, fresh.Map),
                Against = proposal.Trial is null
                    ? null
                    : new LiveRival(HasMap: live.Map is not null, live.ChangePercent, history.Live, RoverFixes.Of(trial.Rover, live.Map)),
            };
            history = history with { Maps = [.. history.Maps, stored] };
        }

        int? winner = contest.Choose(live, fresh, earlier);

        // The held-out day's decision comes first. And a map of the code alone never replaces a phase, so it is not stored beside one.
        if (codeOnly is not null && winner is null && !live.HasPhase)
        {
            return Compete(history, codeOnly, codeOnly: null);
        }

        WinnerFate fate = PromotionRules.Decide(winner, settings.Mode, history.Pinned);

        string outcome = PromotionWords.Outcome(
            PromotionWords.Decision(fate, winner),
            PromotionWords.RoverGain(trial.Rover, fresh, live),
            PromotionWords.Figures(proposal, contest.PlainMm, fresh, live),
            PromotionWords.Sifting(trial.Sifted, hasHeldOutDay: proposal.Trial is not null));
        return new RunResult(PromotionRules.Apply(history, fate, winner, now), outcome);
    }

    // The configured map has no number. It needs none, since the live map is never chosen anew.
    private Contender EnterLive(Contest contest, MapHistory history) => history.Live switch
    {
        null => contest.Enter(MapHistory.NoMap, Load(configuredPath)),
        MapHistory.NoMap => contest.Enter(MapHistory.NoMap, map: null),
        int number => EnterStored(contest, number),
    };

    private Contender EnterStored(Contest contest, int number) => contest.Enter(number, Load(store.PathOf(number)));

    /// <returns>Null for a map that cannot be read, which then competes as no map.</returns>
    private MultipathMap? Load(string? path)
    {
        try
        {
            return path is null ? null : MapFile.Read(path, mustBeWhole: true);
        }
        catch (InputException e) when (!MemoryShortage.Caused(e))
        {
            log.Warn(e.Message);
            return null;
        }
    }

    /// <summary>All that can be worked out without the history.</summary>
    /// <param name="Proposal">Its map has only the layers that passed.</param>
    /// <param name="Sifted">Null if the run made no map.</param>
    private sealed record Trial(Proposal Proposal, Contest Contest, HeldOutRover? Rover, bool WasDisturbed, SiftedMap? Sifted);

    private sealed record RunResult(MapHistory History, string Outcome);
}
