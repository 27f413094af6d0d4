using RealtimeMultipath.Correction;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Unattended.Journalling;

/// <summary>What happened, as the journal names it.</summary>
internal sealed record News(JournalEvent Event, string What);

/// <summary>
/// All of a station whose change earns an entry in the journal. The default is a station without a map, of which there is nothing to say.
/// </summary>
/// <param name="Obstacle">Why a map that might be applied is not.</param>
/// <param name="IsOutage">That obstacle is that observations have ceased.</param>
/// <param name="PartOut">Of the sky, by the watchdog's word. Empty while all is out, since a further cause is then no news.</param>
internal readonly record struct Situation(
    MapState State, string? Sha256, string? Obstacle, bool IsOutage, SkyPart PartOut, string? Fallback, string? MapProblem)
{
    private const string NoObservationsYet = "no observations have come with this map";

    /// <summary>The state and its obstacle. The other properties are left empty.</summary>
    /// <param name="fit">Whether the map may be applied to this station.</param>
    /// <param name="flow">What becomes of the phases that arrive. Null if none do.</param>
    /// <param name="outage">Why observations have ceased, if they have.</param>
    public static Situation Of(MultipathMap? map, Outcome fit, Outcome? flow, string? outage)
    {
        Situation notApplied = new() { State = MapState.NotApplied };

        // A map that may be applied still needs observations, a date and orbits.
        if (fit == Outcome.Corrected && outage is not null)
        {
            return notApplied with { Obstacle = outage, IsOutage = true };
        }

        // A stream that has not begun cannot have stated its position, and its settings are not to blame for that.
        if (fit == Outcome.NoPosition && flow is null)
        {
            return notApplied with { Obstacle = NoObservationsYet };
        }

        return (fit == Outcome.Corrected ? flow : fit) switch
        {
            Outcome.Corrected => new Situation { State = MapState.Applied },
            Outcome.Withheld => new Situation { State = MapState.Withheld },
            Outcome.NoMap when map is null => new Situation { State = MapState.None },
            null => notApplied with { Obstacle = NoObservationsYet },

            // The last phases came before this map did.
            Outcome.NoMap or Outcome.MapLoading when map is not null => notApplied with { Obstacle = NoObservationsYet },
            Outcome obstacle => notApplied with { Obstacle = obstacle.ExplainFor(map) },
        };
    }

    /// <summary>Each thing that differs from <paramref name="before"/>, the weightiest first.</summary>
    /// <param name="mapName">Of the map in use, if there is one.</param>
    public List<News> Since(Situation before, string? mapName)
    {
        List<News> news = [];
        if (Sha256 != before.Sha256)
        {
            news.Add(new News(JournalEvent.Map, Sha256 is null ? "no map is in use any more" : $"{mapName} is now in use"));
        }

        if (MapProblem != before.MapProblem)
        {
            news.Add(new News(JournalEvent.MapProblem, MapProblemWords()));
        }

        if (IsOutage != before.IsOutage && (IsOutage || Sha256 == before.Sha256))
        {
            news.Add(new News(JournalEvent.Source, IsOutage ? "observations ceased" : "observations came again"));
        }

        if (Fallback != before.Fallback)
        {
            string source = Fallback is null ? "went back to its first source" : $"went over to the fallback {Fallback}";
            news.Add(new News(JournalEvent.Source, $"the station {source}"));
        }

        if (Sha256 == before.Sha256 && WatchdogWords(before) is { } verdict)
        {
            news.Add(new News(JournalEvent.Watchdog, verdict));
        }

        if (news.Count == 0 && this != before)
        {
            news.Add(new News(JournalEvent.State, State == MapState.Applied ? "correcting began" : "phases are not corrected"));
        }

        return news;
    }

    private string MapProblemWords()
    {
        if (MapProblem is null)
        {
            return "the unreadable map is no longer in the way";
        }

        return $"the map that should be live cannot be read, so {(Sha256 is null ? "none is in use" : "the one before stays in use")}";
    }

    private string? WatchdogWords(Situation before)
    {
        bool isWithheld = State == MapState.Withheld;
        bool wasWithheld = before.State == MapState.Withheld;
        if (isWithheld && !wasWithheld)
        {
            return "the watchdog took the map out";
        }

        if (wasWithheld && State == MapState.Applied)
        {
            return "the watchdog brought the map back";
        }

        if (PartOut == before.PartOut)
        {
            return null;
        }

        bool hasGrown = !PartOut.Except(before.PartOut).IsEmpty;
        return hasGrown ? "the watchdog took a part of the map out" : "the watchdog brought a part of the map back";
    }
}
