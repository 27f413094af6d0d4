using RealtimeMultipath.Calibration.Layers;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Rolling;

public sealed record RollingOptions
{
    /// <summary>The stations to map. All others serve as neighbours.</summary>
    public required IReadOnlyList<string> Targets { get; init; }

    /// <summary>Receivers that are set up only to calibrate the targets. They may move, and need no coordinates.</summary>
    public IReadOnlyList<string> Helpers { get; init; } = [];

    /// <summary>The days that a map is made from. One more is held out.</summary>
    public required int WindowDays { get; init; }

    /// <summary>Data that claims a later date is ignored.</summary>
    public required DateOnly Today { get; init; }

    /// <summary>Surveyed positions. They count before those that the data state.</summary>
    public IReadOnlyDictionary<string, Ecef> Coordinates { get; init; } = new Dictionary<string, Ecef>();

    /// <summary>For stations whose data states no position.</summary>
    public IReadOnlyDictionary<string, Ecef> RoughPositions { get; init; } = new Dictionary<string, Ecef>();

    /// <summary>A lone target takes the multipath whose owner the data cannot show.</summary>
    public bool AssumeCleanNeighbour { get; init; }

    /// <summary>For stations whose roof has changed for good, the first day that shows it as it is now.</summary>
    public IReadOnlyDictionary<string, DateOnly> FirstDays { get; init; } = new Dictionary<string, DateOnly>();

    /// <summary>Whether a station's roof is known to have been unlike itself on a day. It does not rule out a helper's old days.</summary>
    public Func<string, DateOnly, bool> WasDisturbed { get; init; } = (_, _) => false;

    /// <summary>Whether it was so on a day, and has gone back to how it was since. That rules out a helper's day of any age.</summary>
    internal Func<string, DateOnly, bool> WasDisturbedInPassing { get; init; } = (_, _) => false;

    /// <summary>Where the days that had a helper are kept. If null, in the folder helper-days beside the neighbourhoods' own.</summary>
    internal string? HelperFolder { get; init; }

    /// <summary>Days of which a helper has handed in logs. They count even before the window, as its stored days do.</summary>
    internal IReadOnlySet<DateOnly> LoggedDays { get; init; } = new HashSet<DateOnly>();

    /// <summary>Whether a day is not before the station's entry in <see cref="FirstDays"/>, if it has one.</summary>
    internal bool ShowsPresentRoof(string station, DateOnly day) => day >= FirstDays.GetValueOrDefault(station);
}

/// <summary>What a run has for one station.</summary>
/// <param name="Remark">What the map rests on, or why there is none.</param>
/// <param name="Trial">Null if no phase can be judged. Then there is no map, or one of the code alone.</param>
/// <param name="Report">The name of the folder with the report.</param>
public sealed record Proposal(string Station, string Remark, MultipathMap? Map = null, HeldOutDay? Trial = null, string? Report = null)
{
    /// <summary>Gives the held-out day's rover, or null if none is near enough. That reads the day again, and takes much memory.</summary>
    internal Func<HeldOutRover?> FindRover { get; init; } = () => null;

    /// <summary>Where there is a held-out day but no map to try on it, a map of the code alone, to be judged without that day.</summary>
    internal Proposal? CodeOnly { get; init; }
}

/// <summary>
/// Calibrates a network by neighbourhoods, from its latest days but one: see docs/unattended.md. That one day is "held out" to test the
/// maps, and the "window" is the days before it. A neighbourhood's "core" is the targets that it maps, and its "members" are those and
/// their nearest neighbours. A station's "roof" is all that surrounds its antenna.
/// </summary>
/// <param name="folder">Each neighbourhood keeps its solved days and its report in a folder of its own there.</param>
public sealed class RollingCalibration(Catalog catalog, RollingOptions options, string folder, RunLog log)
{
    private const int MinHeldOutEpochs = 4 * Day.EpochsPerHour;
    private const string TooLittle = "too little data yet: it takes one day to make a map, and four hours of a later one to test it";

    private HelperArchive Archive => field ??= new HelperArchive(options.HelperFolder ?? Path.Combine(folder, "helper-days"), log);

    private HelperDays HelperDays => field ??= new HelperDays(Archive.Read());

    // A helper of stored days stays one when the options no longer name it, unless it has become a target.
    private string[] Helpers => field ??= [.. options.Helpers.Union(HelperDays.Helpers.Except(options.Targets))];

    private CalibrationOptions Solving => new() { Coordinates = options.Coordinates, Helpers = Helpers };

    /// <summary>One proposal for each target, a neighbourhood at a time.</summary>
    public IEnumerable<Proposal> Run()
    {
        // The helpers' days are copied to the archive first, since what follows deletes the solved days that are out of the window.
        Archive.TakeFromAll(folder);
        Dictionary<string, Ecef> positions = Locate();
        foreach (string name in options.Targets.Where(name => !positions.ContainsKey(name)))
        {
            yield return new Proposal(name, WhyNotLocated(name));
        }

        foreach (Neighbourhood group in Neighbourhood.Of(options.Targets.Where(positions.ContainsKey), positions))
        {
            Proposal[] proposals;
            try
            {
                proposals = Calibrate(group);
            }
            catch (InputException e) when (IsFaultOfData(e))
            {
                // One neighbourhood's bad data must not cost the others their maps.
                proposals = Nothing(group, e.Message);
            }

            Archive.TakeFrom(Path.Combine(folder, group.Core[0]));
            foreach (Proposal proposal in proposals)
            {
                yield return proposal.Map is null ? WithCodeMap(proposal) : proposal;
            }
        }
    }

    /// <summary>What helps two stations with nobody else near. AssumeCleanNeighbour does only if just one is calibrated.</summary>
    internal static string AdviceForPair(string[] calibrated, string[] pair, bool assumesCleanNeighbour)
    {
        string third = $"two stations cannot show whose multipath it is; add a third within {Neighbours.ReachMetres / 1000} km or a helper";
        if (calibrated.Length == 1)
        {
            return $"{third}, or set AssumeCleanNeighbour if you know that {pair.Except(calibrated).First()} is clean";
        }

        string both = string.Join(" and ", calibrated);
        return assumesCleanNeighbour
            ? $"{third}. AssumeCleanNeighbour has no effect while both {both} are calibrated: give the clean one \"Calibrate\": false"
            : $"{third}. If you know that one of {both} is clean, give it \"Calibrate\": false, and set AssumeCleanNeighbour";
    }

    // A failing disk or a lack of memory is the host's fault, and fails the whole run.
    private static bool IsFaultOfData(InputException e) =>
        e.InnerException is not (IOException or UnauthorizedAccessException) && !MemoryShortage.Caused(e);

    private static string RemarkOf(StationOutcome outcome) =>
        outcome.Station.HelperCoverage is { } helper ? $"{outcome.Remark}. {helper.ToString().TrimEnd('.')}" : outcome.Remark;

    private static Proposal[] Nothing(Neighbourhood group, string why) => [.. group.Core.Select(name => new Proposal(name, why))];

    /// <summary>Where each station stands, well enough to tell who its neighbours are. Helpers are left out, since they move.</summary>
    private Dictionary<string, Ecef> Locate()
    {
        Dictionary<string, Ecef> surveyed = catalog.CoordinatesOn(options.Today, options.Coordinates);
        Dictionary<string, Ecef> positions = [];
        IEnumerable<Source> untilToday = catalog.Sources.Where(source => source.FirstDay <= options.Today);
        foreach (IGrouping<string, Source> files in untilToday.GroupBy(source => source.Station).ExceptBy(Helpers, files => files.Key))
        {
            if (surveyed.TryGetValue(files.Key, out Ecef given))
            {
                positions[files.Key] = given;
            }
            else if (files.Reverse().Select(file => file.StatedPosition()).FirstOrDefault(position => position is not null) is { } latest)
            {
                positions[files.Key] = latest;
            }
            else if (options.RoughPositions.TryGetValue(files.Key, out Ecef rough))
            {
                positions[files.Key] = rough;
            }
        }

        return positions;
    }

    private string WhyNotLocated(string station)
    {
        DateOnly[] days = [.. catalog.DaysOf(station)];
        if (days.Length > 0 && days.Min() > options.Today)
        {
            return $"all its data is dated after today, {options.Today.Text()}; check the host's clock";
        }

        return catalog.Stations.Contains(station) ? "its data states no position; set Position" : "no data yet";
    }

    private Proposal WithCodeMap(Proposal empty)
    {
        try
        {
            return new CodeMapper(catalog, options, folder, log).AddTo(empty);
        }
        catch (InputException e) when (IsFaultOfData(e))
        {
            return empty with { Remark = $"{empty.Remark.TrimEnd('.')}. Nor can its code be mapped: {e.Message}" };
        }
    }

    /// <summary>Tries to map the phase. Each station of the core gets a proposal, which says why if it has no map.</summary>
    private Proposal[] Calibrate(Neighbourhood group)
    {
        // Of two targets, neither can be taken for the clean one.
        bool isOwner = options.AssumeCleanNeighbour && group.Core.Length == 1;
        string name = group.Core[0];
        string own = Path.Combine(folder, name);
        bool CanTellOwner(bool hasHelper) => WindowRules.CanTellOwner(group.Members.Length, hasHelper, assumesCleanNeighbour: isOwner);

        // Only the data tell where a helper stands, so every neighbourhood tries it.
        string[] helpers = [.. Helpers.Intersect(catalog.Stations)];

        // A helper's stored days can give a map when the helper has gone, but only a neighbour can then test that map.
        bool canUseStoredDays = group.Members.Length > 1 && HasStoredDays(group);
        if (!CanTellOwner(hasHelper: helpers.Length > 0 || canUseStoredDays))
        {
            return Nothing(group, AdviceForTooFew(group));
        }

        Catalog members = catalog.Only((station, day) => group.Members.Concat(helpers).Contains(station) && day <= options.Today);
        if (HoldOut(members, group) is not var (solved, testDays))
        {
            return Nothing(group, TooLittle);
        }

        // Only now is it known whether any of a helper's days is left to learn from. Its first day can only be held out.
        DateOnly heldOut = solved.Date;
        Catalog training = TrainingData(members, group, heldOut);
        if (!CanTellOwner(hasHelper: training.StoredDays.Count > 0 || training.Stations.Intersect(helpers).Any()))
        {
            bool hasHelperBegun = Array.Exists(helpers, helper => solved[helper] is not null);
            string why = hasHelperBegun ? TooLittle : AdviceForTooFew(group);

            // A neighbour's day can still show that the live map harms.
            return group.Members.Length == 1
                ? Nothing(group, why)
                : [.. group.Core.Zip(testDays, (station, testDay) => new Proposal(station, why, Map: null, testDay))];
        }

        Prune(own, training);
        IReadOnlyList<StationOutcome> outcomes = Calibrator.Calibrate(
            training,
            Solving with { Stations = group.Core, LoneStationIsOwner = isOwner },
            own,
            log.Fresh(), saveMaps: false);

        Proposal ProposalOf(string station, HeldOutDay? testDay)
        {
            if (!options.ShowsPresentRoof(station, heldOut))
            {
                return new Proposal(station, $"its surroundings have changed since {heldOut.Text()}, the test day", Report: name);
            }

            if (testDay is null)
            {
                return new Proposal(station, $"too little data on {heldOut.Text()} to test a map", Report: name);
            }

            if (outcomes.FirstOrDefault(one => one.Station.Name == station) is not { } outcome)
            {
                return new Proposal(station, "no usable day to make a map from", Map: null, testDay, name);
            }

            return new Proposal(station, RemarkOf(outcome), outcome.Map, testDay, name)
            {
                FindRover = () => HeldOutRover.Find(members, SourcesOf(members, heldOut), solved, station),
            };
        }

        return [.. group.Core.Zip(testDays, ProposalOf)];
    }

    // A first look, which saves solving a day in vain. Which of them count is settled once the held-out day is known.
    private bool HasStoredDays(Neighbourhood group) => HelperDays.Collect(group.Core, options.Today, options.ShowsPresentRoof).Count > 0;

    private string AdviceForTooFew(Neighbourhood group) => group.Members.Length == 1
        ? $"no neighbour within {Neighbours.ReachMetres / 1000} km has data; add some, or set up a helper"
        : AdviceForPair(group.Core, group.Members, options.AssumeCleanNeighbour);

    private IEnumerable<Source> SourcesOf(Catalog members, DateOnly date) =>
        Source.WithHelpers(members.Sources.Where(source => source.FirstDay == date), Helpers);

    /// <summary>Finds the latest day that can test a map of some station of the core, and that leaves an earlier one.</summary>
    /// <remarks>
    /// A day from before a station's roof changed for good cannot test its maps. A disturbed day can: whoever judges the maps on it must
    /// allow for that, as the service does by a stricter rule. A neighbour's changes do not matter here, since its phases stay uncorrected,
    /// and are the same for every map.
    /// </remarks>
    /// <returns>That day, and what it offers each station of the core, in the core's order. Null if there is no such day.</returns>
    private (SolvedDay Solved, HeldOutDay?[] TestDays)? HoldOut(Catalog members, Neighbourhood group)
    {
        foreach (DateOnly date in members.Sources.Select(source => source.FirstDay).Distinct().Order().Skip(1).Reverse())
        {
            string[] testable = Array.FindAll(group.Core, station => options.ShowsPresentRoof(station, date));
            if (testable.Length == 0)
            {
                // The days still to come in this loop are earlier yet.
                break;
            }

            using DayReader reader = new(SourcesOf(members, date), log);
            StationDay[] stations = Array.FindAll(reader.Take(date), station => station.EpochCount >= MinHeldOutEpochs);
            bool hasBaseAndPartner = stations.Length > 1 && stations.Any(station => testable.Contains(station.Name));
            if (!hasBaseAndPartner || new NetworkSolver(members, Solving, log).Solve(date, stations) is not { } solved)
            {
                continue;
            }

            // A neighbour may share no hours or no pair of carriers with the base. Its day must not hide an earlier one with a helper.
            HeldOutDay?[] testDays = [.. group.Core.Select(station => testable.Contains(station) ? HeldOutDay.Of(solved, station) : null)];
            if (Array.Exists(testDays, testDay => testDay is not null))
            {
                log.Progress($"{date.Text()}: held out.");
                return (solved, testDays);
            }
        }

        return null;
    }

    /// <summary>The observations and the stored days that the maps are made from. <see cref="TrainingDays"/> decides.</summary>
    private Catalog TrainingData(Catalog members, Neighbourhood group, DateOnly heldOut)
    {
        Dictionary<string, TrainingDays> byStation = members.Stations.Union(group.Core)
            .ToDictionary(station => station, station => new TrainingDays(station, members.DaysOf(station), heldOut, options));
        foreach ((string station, TrainingDays days) in byStation)
        {
            foreach (DateOnly day in days.LeftOut)
            {
                log.Progress($"{station}, {day.Text()}: left out, since the watchdog had the map out.");
            }
        }

        Dictionary<DateOnly, string> stored =
            HelperDays.Collect(group.Core, heldOut, (station, day) => byStation[station].AdmitsHelperDay(day));
        return members.Only((station, day) => byStation[station].AdmitsObservations(day), stored);
    }

    /// <summary>Deletes the solved days and their tracks that this run does not use. Each file's name begins with its date.</summary>
    private void Prune(string own, Catalog window)
    {
        HashSet<string> wanted = [.. window.Sources.Select(source => source.FirstDay.Text())];
        string[] days = Directory.GetFiles(Directory.CreateDirectory(Path.Combine(own, "days")).FullName);
        foreach (string path in days.Concat(StoredTracks.AllIn(own)).Where(path => !wanted.Contains(Path.GetFileName(path).Split('.')[0])))
        {
            log.Delete(path, "this run does not use it");
        }
    }
}
