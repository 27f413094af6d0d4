using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.Cli.Commands;

internal static class SimulateCommand
{
    private static readonly Option<string?> Folder = Flags.Output("DIR", "The folder for the files: about 11 MB a station and day.");

    private static readonly Option<int?> Days =
        Flags.Whole("--days", "How many days. The default is 2: one to calibrate, one to test.", 1, 366);

    private static readonly Option<int?> Seed =
        Flags.Whole("--seed", "The same seed gives the same files. The default is 1.", 0, int.MaxValue);

    private static readonly Option<int?> Network = Flags.Whole(
        "--network",
        "A provider's network of so many stations with varied multipath, as an archive by year, day and station.",
        3,
        ProviderNetwork.MaxStations);

    private static readonly Option<Scene?> Surroundings =
        Choice<Scene>("--scene", "What stands around the antennas. The default is mixed.", Enum.GetValues<Scene>());

    private static readonly Option<SignalSet?> Signals = Choice(
        "--signals", "What the receivers track. The default is pairs.", [SignalSet.Pairs, SignalSet.F9P, SignalSet.L1L5, SignalSet.L1]);

    private static readonly Option<bool> GpsOnly = new("--gps-only") { Description = "Leave out GLONASS, Galileo and BeiDou." };
    private static readonly Option<bool> Helper = new("--with-helper") { Description = "Add the receiver HELP, 100 m from DESS." };

    private static readonly Option<string[]?> Stations =
        Flags.Parsed<string[]?>("--stations", "NAME,NAME", "Write only these stations.", ParseStations);

    private static readonly Option<string[]?> Ubx =
        Flags.Parsed<string[]?>("--ubx", "NAME,NAME", "Also write these stations as u-blox logs.", ParseStations);

    private static readonly Option<int?> Hours =
        Flags.Whole("--hours", "How long the receivers run each day, from midnight. The default is 24.", 1, 24);

    private static readonly Option<bool> NoRtcm = new("--no-rtcm") { Description = "Write RINEX only." };
    private static readonly Option<bool> AllBands = new("--all-bands") { Description = "Add the third and further carriers." };

    private static readonly Option<bool> MixedAntennas =
        new("--mixed-antennas") { Description = "Give every third station another antenna." };

    private static readonly Option<double?> HeaderError =
        Flags.Number("--header-error", "METRES", "How far off the headers' positions are. The default is 0.5.", 0, 1e5);

    private static readonly Option<int[]?> StormDays = DayList("--storm-days", "Days with an ionospheric storm, counted from 1.");
    private static readonly Option<int[]?> SnowDays = DayList("--snow-days", "Days with snow on the roofs, counted from 1.");

    public static Command Create()
    {
        Command command = new("simulate", "Write a network with known multipath, as RINEX and RTCM.")
        {
            Folder, Days, Seed, Network, Surroundings, Signals, GpsOnly, Helper, Stations, Ubx, Hours, NoRtcm, AllBands, MixedAntennas,
            HeaderError, StormDays, SnowDays,
        };
        command.SetAction(call =>
        {
            string path = call.GetValue(Folder)!;
            Scenario scenario = ScenarioOf(call);
            new NetworkSimulation(scenario, path).Write(call.GetValue(Days) ?? 2, Console.Error.WriteLine);
            Console.Out.WriteLine($"Try: rtmultipath calibrate {InputOfCalibration(scenario, path)} -o maps");
        });
        return command;
    }

    private static string InputOfCalibration(Scenario scenario, string folder)
    {
        if (scenario.IsArchive)
        {
            return Path.Combine(folder, "archive");
        }

        // The helper's files lie apart from the network's.
        string network = Path.Combine(folder, "rinex");
        bool hasHelper = scenario.Sites.Any(site => site.Name == Site.Helper.Name);
        return hasHelper ? $"{network} {Path.Combine(folder, "helper")} --helper {Site.Helper.Name}" : network;
    }

    private static Scenario ScenarioOf(ParseResult call)
    {
        if (call.GetValue(AllBands) && call.GetValue(Signals) is not null)
        {
            throw new UsageException("--all-bands and --signals both say what is tracked. Give one of them.");
        }

        Scenario plain = new(call.GetValue(Seed) ?? 1);
        Scenario scenario = plain with
        {
            Sites = SitesOf(call, plain.Seed),
            IsArchive = call.GetValue(Network) is not null,
            UbxSites = call.GetValue(Ubx) ?? [],
            Hours = call.GetValue(Hours) ?? plain.Hours,
            WriteRtcm = !call.GetValue(NoRtcm),
            Signals = call.GetValue(AllBands) ? SignalSet.AllBands : call.GetValue(Signals) ?? SignalSet.Pairs,
            Systems = call.GetValue(GpsOnly) ? [GnssSystem.Gps] : plain.Systems,
            MixedAntennas = call.GetValue(MixedAntennas),
            HeaderErrorMetres = call.GetValue(HeaderError) ?? plain.HeaderErrorMetres,
            StormDays = call.GetValue(StormDays) ?? [],
            SnowDays = call.GetValue(SnowDays) ?? [],
        };
        if (scenario.UbxSites.Except(scenario.Sites.Select(site => site.Name)).FirstOrDefault() is { } missing)
        {
            throw new UsageException($"--ubx: {missing} is not simulated. Add it to --stations.");
        }

        return scenario;
    }

    private static Site[] SitesOf(ParseResult call, int seed)
    {
        Scene scene = call.GetValue(Surroundings) ?? Scene.Mixed;
        if (call.GetValue(Network) is { } count)
        {
            Option[] ofNamedStations = [Helper, Stations, Ubx];
            if (Array.Find(ofNamedStations, option => call.GetResult(option) is { Implicit: false }) is { } misplaced)
            {
                throw new UsageException($"{misplaced.Name} is about DESS and its neighbours, which --network replaces. Give one of them.");
            }

            return ProviderNetwork.Of(count, scene, seed);
        }

        bool IsWanted(Site site)
        {
            if (site == Site.Helper && call.GetValue(Helper))
            {
                return true;
            }

            return call.GetValue(Stations) is [_, ..] names ? names.Contains(site.Name) : site != Site.Helper;
        }

        Site[] all = [.. Site.NetworkIn(scene, seed), Site.Check, Site.Helper];
        return Array.FindAll(all, IsWanted);
    }

    private static string[] ParseStations(string text)
    {
        string[] known = [.. Site.PaperNetwork.Append(Site.Check).Append(Site.Helper).Select(site => site.Name)];
        string[] names = text.ToUpperInvariant().Split(',', StringSplitOptions.TrimEntries);
        return names.Except(known).FirstOrDefault() is { } unknown
            ? throw new FormatException($"'{unknown}' is none of {string.Join(", ", known)}.")
            : names;
    }

    private static Option<T?> Choice<T>(string name, string description, T[] choices) where T : struct, Enum
    {
        string[] words = Array.ConvertAll(choices, choice => choice.ToString().ToLowerInvariant());
        return Flags.Parsed<T?>(name, string.Join('|', words), description, text =>
            Array.IndexOf(words, text.ToLowerInvariant()) is >= 0 and int place
                ? choices[place]
                : throw new FormatException($"'{text}' is none of {string.Join(", ", words)}."));
    }

    private static Option<int[]?> DayList(string name, string description) =>
        Flags.Parsed<int[]?>(
            name,
            "N,N",
            description,
            text =>
                [
                    .. text.Split(',')
                        .Select(day =>
                            int.TryParse(day, out int number) && number > 0
                                ? number
                                : throw new FormatException($"'{text}' must be days, as in 3,7.")),
                ]);
}
