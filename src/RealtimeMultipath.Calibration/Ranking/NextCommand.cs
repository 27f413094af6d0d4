using RealtimeMultipath.Calibration.Outcomes;

namespace RealtimeMultipath.Calibration.Ranking;

/// <summary>What to run next.</summary>
/// <param name="Purpose">A sentence that leads up to it, and explains its words in capitals.</param>
internal sealed record NextCommand(string Purpose, string Command)
{
    /// <summary>Stands for a run's files where they are unknown, or too many to repeat.</summary>
    public const string AnyInput = "INPUT";

    public static readonly NextCommand OfService = new(
        "The service tests each new map on a later day, before it may go live. To see what it decided, with your configuration file:",
        "rtmultipath map list CONFIG.json");

    /// <summary>A word as shells on Linux and Windows both take it.</summary>
    public static string Quoted(string word) =>
        word.All(letter => char.IsAsciiLetterOrDigit(letter) || "_-./\\:=,@+".Contains(letter)) ? word : $"\"{word}\"";

    /// <summary>Another command on the input of this run.</summary>
    /// <param name="input">The files and flags of this run, as they are to be typed.</param>
    /// <param name="rest">What follows them.</param>
    public static NextCommand OnSameInput(string purpose, string command, string input, string rest)
    {
        string note = input.Split(' ').Contains(AnyInput) ? $"{AnyInput} stands for the files that were read here. " : "";
        return new NextCommand(note + purpose, $"rtmultipath {command} {input} {rest}");
    }

    /// <param name="input">The files and flags of this run, as they are to be typed.</param>
    public static NextCommand AfterDetection(NetworkRanking ranking, string input)
    {
        if (ranking.Stations.All(station => station.Multipath is null))
        {
            return OnSameInput(
                "Add some hours that three stations have in common, and then run this again:", "detect", input, "-o ranking");
        }

        bool isWorthwhile = ranking.Stations.Any(station => station.Step == NextStep.Calibrate);
        string purpose = isWorthwhile ? "To make the maps, and see what they gain:" : "Nothing needs doing. To try for maps all the same:";
        return OnSameInput(purpose, "calibrate", input, "-o maps");
    }

    /// <param name="folder">Where the maps were written.</param>
    public static NextCommand AfterCalibration(
        NetworkRanking ranking, IReadOnlyList<StationOutcome> outcomes, string folder, CalibrationOptions options)
    {
        if ((ranking.BestMapped ?? ranking.Stations.FirstOrDefault(station => station.HasPhaseMap)) is { } mapped)
        {
            // The map holds the one neighbour's multipath too, and so gains more against that receiver than a rover would.
            string caution = mapped.Multipath is { HoldsNeighbours: true }
                ? $"A test against {mapped.Neighbour} at the same spot flatters the map, so name another receiver if you have one. "
                : "";
            return new NextCommand(
                $"{caution}To see what a rover gains, with the files of a later day as LATER:",
                $"rtmultipath evaluate LATER --maps {Quoted(folder)} --baseline {Quoted($"{mapped.Name},{mapped.Neighbour}")}");
        }

        if (outcomes.FirstOrDefault(outcome => outcome.Map is not null)?.Station.Name is { } lone)
        {
            string map = Quoted(Path.Combine(folder, MapFolder.FileNameOf(lone)));
            return new NextCommand(
                "Its map holds the code alone, for a clean mount. To serve that, with your receiver's address as URL:",
                $"rtmultipath serve --source URL --map {map} --mount {lone} --clean");
        }

        if (ranking.Stations.All(station => station.Step == NextStep.AddNeighbour))
        {
            return new NextCommand(
                "To make a map of the phase, with these files as INPUT and those of two neighbours as NEIGHBOURS:",
                $"rtmultipath calibrate INPUT NEIGHBOURS -o {Quoted(folder)}");
        }

        string days = Quoted(Path.Combine(folder, "days"));
        string stations = string.Concat(options.Stations.Select(name => $" --station {name}"));
        string helpers = string.Concat(options.Helpers.Select(name => $" --helper {name}"));
        return new NextCommand(
            "To try the default method on these days and further ones, whose files are LATER:",
            $"rtmultipath calibrate {days} LATER{stations}{helpers} -o {Quoted(folder)}");
    }
}
