using System.Security.Cryptography;
using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Tools.FirstSetup;

namespace RealtimeMultipath.Cli.Commands;

internal static class InitCommand
{
    private const string DefaultPath = "rtmultipath.json";
    private const string CasterSyntax = "ntrip[s]://[USER:PASSWORD@]HOST[:PORT]";

    private static readonly Option<SourceAddress?> Source = Flags.Parsed<SourceAddress?>(
        "--source", "URL", $"Your base's stream: {SourceAddress.Syntax}.", SourceAddress.Parse);

    private static readonly Option<SourceAddress?> Neighbours = Flags.Parsed<SourceAddress?>(
        "--neighbours", "CASTER_URL", $"Calibrate the base against this caster's nearest stations: {CasterSyntax}.", ParseCaster);

    private static readonly Option<int?> Count =
        Flags.Whole("--count", $"How many neighbours to take. The default is {BaseRequest.DefaultCount}.", 1, 20);

    private static readonly Option<Ecef?> Geodetic = Flags.Parsed<Ecef?>(
        "--llh",
        "LAT,LON,HEIGHT",
        "As --position, but in degrees, and metres above the ellipsoid, as RTKBase shows them.",
        text => SettingValues.ParseGeodetic(text));

    private static readonly Option<string?> WebUser = Flags.Parsed<string?>(
        "--web-user",
        "NAME",
        "Give the page a login, which other machines need to upload logs. Its password is made up, and printed once.",
        text => text.Length > 0 && !text.Contains(':') ? text : throw new FormatException("give a name without a colon."));

    private static readonly Option<string[]> Nav = new("--nav")
    {
        HelpName = "FILE|URL",
        Description = "With --source, an entry for Orbits. May be repeated.",
    };

    private static readonly Option<SourceAddress?> From = Flags.Parsed<SourceAddress?>(
        "--from", "URL", $"Take the stations from this caster's sourcetable: {CasterSyntax}.", ParseCaster);

    private static readonly Option<string[]> Mounts = new("--mount")
    {
        HelpName = "NAME",
        Description = "With --from, only this mount; * stands for any text. May be repeated.",
    };

    private static readonly Option<string?> Maps =
        Flags.PathOption("--maps", "DIR", "With --from, the folder in which each station finds the map that bears its name.");

    private static readonly Option<string?> TrialMaps = Flags.PathOption(
        "--trial-maps", "DIR", "With --from, give each station a trial mount, NAME_NEXT, which serves its map from this folder.");

    private static readonly Option<bool> Update = new("--update")
    {
        Description = "With --from, add the caster's new stations and its login to an existing file, which keeps its comments.",
    };

    private static readonly Option<string?> DataDirectory =
        Flags.PathOption("--data-directory", "DIR", "Where the service keeps its data.");

    public static Command Create()
    {
        Argument<string> file = Flags.PathArgument("CONFIG.json", $"The file to write. The default is {DefaultPath}.");
        file.Arity = ArgumentArity.ZeroOrOne;
        Command command = new("init", "Write a commented configuration for serve.")
        {
            file, Source, Neighbours, Count, Flags.Position, Geodetic, Nav, From, Mounts, Maps, TrialMaps, Update,
            Flags.Listen, Flags.Web, WebUser, DataDirectory,
        };
        command.SetAction(async (call, _) =>
        {
            RequireOneForm(call);
            string path = call.GetValue(file) ?? DefaultPath;
            if (call.GetValue(Update))
            {
                await UpdateAsync(call, path, call.GetValue(From)!);
                return;
            }

            if (Path.Exists(path))
            {
                string update = call.GetValue(From) is null ? "" : " To add the caster's new stations to it, give --update.";
                throw new InputException($"{path}: it exists already, and is left alone. Name another file.{update}");
            }

            // Without the characters that are easily mistaken for each other.
            string password = RandomNumberGenerator.GetString("abcdefghjkmnpqrstuvwxyz23456789", 16);
            string? user = call.GetValue(WebUser);
            TemplateOptions options = FoldersOf(call, path) with
            {
                DataDirectory = call.GetValue(DataDirectory) is { } given ? Path.GetFullPath(given) : "data",
                Listen = call.GetValue(Flags.Listen),
                Web = call.GetValue(Flags.Web),
                WebUser = user is null ? null : (user, Secret.Hash(password)),
            };
            string text;
            IReadOnlyList<string> summary = [];
            if (call.GetValue(Source) is { } source)
            {
                (text, summary) = await SetUpAsync(call, source, options);
            }
            else if (call.GetValue(From) is { } caster)
            {
                text = SettingsTemplate.Write(options, caster, await ChooseAsync(call, caster));
            }
            else
            {
                text = SettingsTemplate.Write(options);
            }

            Save(path, text);
            if (call.GetValue(Source) is { } own)
            {
                MakeLogFolder(path, new BaseRequest(own, null) { Template = options });
            }

            foreach (string paragraph in summary)
            {
                Console.Out.WriteLine($"{paragraph}\n");
            }

            if (text.Contains("\"CleanMount\"", StringComparison.Ordinal))
            {
                Console.Out.WriteLine("Give rovers a station's CleanMount, and VRS software its Mount.");
            }

            if (user is not null)
            {
                Console.Out.WriteLine($"Sign in to the page as {user}, with the password {password}. Note it: only its hash is kept.");
            }

            Console.Out.WriteLine($"Wrote {path}. Look it over, and then: rtmultipath serve {path}");
        });
        return command;
    }

    private static async Task UpdateAsync(ParseResult call, string path, SourceAddress caster)
    {
        ServiceSettings settings = SettingsFile.Read(path);
        string before = TextFile.Read(path);
        SourceAddress called = SourceLogin.AddTo(caster, settings.SourceLogins);
        IReadOnlyList<ListedMount> listed = await BaseSetup.ListAsync(called, TimeProvider.System);
        ListedMount[] chosen = Choose(call, called, listed);
        (string after, IReadOnlyList<string> remarks) =
            new ConfigurationUpdate(before, settings, caster).Apply(listed, chosen, FoldersOf(call, path));
        if (after != before)
        {
            Overwrite(path, after);
        }

        foreach (string remark in remarks)
        {
            Console.Out.WriteLine(remark);
        }

        Console.Out.WriteLine(after == before ? $"{path} is up to date." : $"Updated {path}. A running service follows within seconds.");
    }

    // The file is written in place, so that it keeps its owner and its rights, by which the service may read it. The new text is tried
    // beside it first, and stays there if the writing fails.
    private static void Overwrite(string path, string text)
    {
        string draft = $"{path}.{Environment.ProcessId}.new";
        Save(draft, text);
        try
        {
            SettingsFile.Read(draft);
        }
        catch (InputException e)
        {
            File.Delete(draft);
            throw new InputException($"{path} is left alone, since it would not be valid after the update: {e.Message}", e);
        }

        try
        {
            File.WriteAllText(path, text);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: it cannot be written: {e.Message} The updated text is in {draft}.", e);
        }

        File.Delete(draft);
    }

    // A flag's path is relative to the working folder, and the file's are relative to the file.
    private static TemplateOptions FoldersOf(ParseResult call, string path)
    {
        string beside = Path.GetDirectoryName(Path.GetFullPath(path))!;
        string? Folder(Option<string?> flag) => call.GetValue(flag) switch
        {
            null => null,
            string given when Path.IsPathRooted(given) => given,
            string given => Path.GetRelativePath(beside, Path.GetFullPath(given)),
        };
        return new TemplateOptions { Maps = Folder(Maps), TrialMaps = Folder(TrialMaps) };
    }

    private static void RequireOneForm(ParseResult call)
    {
        bool Has(Option option) => call.GetResult(option) is { Implicit: false };
        (Option Flag, Option Needed)[] needs =
        [
            (Mounts, From), (Maps, From), (TrialMaps, From), (Update, From),
            (Neighbours, Source), (Count, Neighbours), (Flags.Position, Source), (Geodetic, Source), (Nav, Source),
        ];
        foreach ((Option flag, Option needed) in needs.Where(pair => Has(pair.Flag) && !Has(pair.Needed)))
        {
            throw new UsageException($"{flag.Name} needs {needed.Name}.");
        }

        if (Has(Update) && Array.Find<Option>([Flags.Listen, Flags.Web, WebUser, DataDirectory], Has) is { } other)
        {
            throw new UsageException($"--update leaves the setting of {other.Name} as it is. Change it in the file.");
        }

        if (Has(Flags.Position) && Has(Geodetic))
        {
            throw new UsageException("--position and --llh both give the base's position. Leave one out.");
        }

        if (Has(Source) && Has(From))
        {
            throw new UsageException("--from serves a caster's stations, and --source one base. For its neighbours, give --neighbours.");
        }
    }

    private static Task<(string, IReadOnlyList<string>)> SetUpAsync(ParseResult call, SourceAddress source, TemplateOptions options)
    {
        BaseRequest request = new(source, call.GetValue(Neighbours))
        {
            Count = call.GetValue(Count) ?? BaseRequest.DefaultCount,
            Position = call.GetValue(Flags.Position) ?? call.GetValue(Geodetic),
            Orbits = Array.ConvertAll(call.GetValue(Nav) ?? [], ParseOrbits),
            Template = options,
        };
        return new BaseSetup(request, TimeProvider.System, Console.Error.WriteLine, Terminal.Warn).RunAsync();
    }

    private static string ParseOrbits(string text)
    {
        if (!SettingValues.IsAddress(text))
        {
            return Path.Exists(text) ? Path.GetFullPath(text) : throw new UsageException($"--nav: there is no file or folder '{text}'.");
        }

        _ = UsageException.Guard<object>(() => DailyAddress.LooksLikeOne(text) ? DailyAddress.Parse(text) : SourceAddress.Parse(text));
        return text;
    }

    // An address needs a mount, which a sourcetable does not.
    private static SourceAddress ParseCaster(string text) =>
        text.StartsWith("ntrip", StringComparison.OrdinalIgnoreCase)
            && SourceAddress.Parse($"{text.Trim().TrimEnd('/')}/-") is { Mount: "-" } caster
            ? caster with { Mount = "" }
            : throw new FormatException($"write {CasterSyntax}, without a mount.");

    private static async Task<ListedMount[]> ChooseAsync(ParseResult call, SourceAddress caster) =>
        Choose(call, caster, await BaseSetup.ListAsync(caster, TimeProvider.System));

    private static ListedMount[] Choose(ParseResult call, SourceAddress caster, IReadOnlyList<ListedMount> all)
    {
        string[] patterns = call.GetValue(Mounts) ?? [];
        ListedMount[] chosen = RelayChoice.Choose(caster, all, patterns);
        Console.Error.WriteLine($"Taking {chosen.Length} of its {all.Count} streams.");
        if (RelayChoice.Skipped(all, patterns, chosen) is { } skipped)
        {
            Console.Error.WriteLine(skipped);
        }

        foreach (string warning in RelayChoice.Warnings(caster, all, chosen))
        {
            Terminal.Warn(warning);
        }

        return chosen;
    }

    // The service makes it too. Made by root within a service's data, it would be closed to that service.
    private static void MakeLogFolder(string configuration, BaseRequest request)
    {
        string beside = Path.GetDirectoryName(Path.GetFullPath(configuration))!;
        if (Environment.IsPrivilegedProcess && Directory.Exists(Path.Combine(beside, request.Template.DataDirectory)))
        {
            return;
        }

        string folder = Path.Combine(beside, request.LogFolder);
        try
        {
            Directory.CreateDirectory(folder);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            Terminal.Warn($"{folder} could not be made, so the service makes it as it starts: {e.Message}");
        }
    }

    private static void Save(string path, string text)
    {
        FileStreamOptions options = new() { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            // It holds passwords.
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.GroupRead;
        }

        using StreamWriter file = InputException.Guard(path, () => new StreamWriter(path, options));
        file.Write(text);
    }
}
