using System.CommandLine;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Ntrip.Wire;
using RealtimeMultipath.Service.Configuration;

namespace RealtimeMultipath.Cli.Commands;

internal static class InitCommand
{
    private const string DefaultPath = "rtmultipath.json";

    private static readonly Option<SourceAddress?> From = Flags.Parsed<SourceAddress?>(
        "--from", "URL", "Take the stations from this caster's sourcetable: ntrip[s]://[USER:PASSWORD@]HOST[:PORT].", ParseCaster);

    private static readonly Option<string[]> Mounts = new("--mount")
    {
        HelpName = "NAME",
        Description = "With --from, only this mount; * stands for any text. May be repeated.",
    };

    private static readonly Option<string?> DataDirectory =
        Flags.PathOption("--data-directory", "DIR", "Where the service keeps its data.");

    public static Command Create()
    {
        Argument<string> file = Flags.PathArgument("CONFIG.json", $"The file to write. The default is {DefaultPath}.");
        file.Arity = ArgumentArity.ZeroOrOne;
        Command command = new("init", "Write a commented configuration for serve.") { file, From, Mounts, DataDirectory };
        command.SetAction(async (call, _) =>
        {
            (string path, string[] patterns) = (call.GetValue(file) ?? DefaultPath, call.GetValue(Mounts) ?? []);
            string data = call.GetValue(DataDirectory) is { } given ? Path.GetFullPath(given) : "data";
            string text = Path.Exists(path) ? throw new InputException($"{path}: it exists already, and is left alone. Name another file.")
                : call.GetValue(From) is { } caster ? SettingsTemplate.Write(data, caster, await ChooseAsync(caster, patterns))
                : patterns.Length > 0 ? throw new UsageException("--mount needs --from.")
                : SettingsTemplate.Write(data);
            Save(path, text);
            Console.Out.WriteLine($"Wrote {path}. Look it over, and then: rtmultipath serve {path}");
        });
        return command;
    }

    // An address needs a mount, which a sourcetable does not.
    private static SourceAddress ParseCaster(string text) =>
        text.StartsWith("ntrip", StringComparison.OrdinalIgnoreCase)
            && SourceAddress.Parse($"{text.Trim().TrimEnd('/')}/-") is { Mount: "-" } caster
            ? caster with { Mount = "" }
            : throw new FormatException("write ntrip[s]://[USER:PASSWORD@]HOST[:PORT], and choose mounts with --mount.");

    private static async Task<ListedMount[]> ChooseAsync(SourceAddress caster, string[] patterns)
    {
        IReadOnlyList<ListedMount> all;
        try
        {
            all = await new NtripClient(new ClientOptions(caster), TimeProvider.System).ListAsync(CancellationToken.None);
        }
        catch (NtripException e)
        {
            throw new InputException($"{caster}: {e.Message}.", e);
        }

        ListedMount[] usable = [.. all.Where(SettingsTemplate.CanUse).DistinctBy(stream => stream.Mount)];
        static bool Matches(string pattern, ListedMount stream) =>
            Wildcard.Matches(pattern, stream.Mount, StringComparison.Ordinal);
        if (patterns.FirstOrDefault(pattern => !usable.Any(stream => Matches(pattern, stream))) is { } unmatched)
        {
            throw new InputException(
                $"{caster}: it lists no RTCM stream '{unmatched}'. Case matters. Without --mount, all stations are taken.");
        }

        // Some casters mark real stations as wanting a position, so a mount that is named is taken whatever its marks.
        ListedMount[] chosen =
            Array.FindAll(usable, stream => patterns.Length == 0 ? stream.IsStation : patterns.Any(pattern => Matches(pattern, stream)));
        Console.Error.WriteLine($"Taking {chosen.Length} of its {all.Count} streams.");
        if (caster.Login is null && chosen.Any(stream => stream.NeedsLogin))
        {
            Terminal.Warn("the caster wants a login for its streams. Put USER:PASSWORD@ before the host in each Source.");
        }

        return chosen.Length > 0
            ? chosen
            : throw new InputException($"{caster}: it lists no RTCM stream of a physical station. --mount takes one anyway.");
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
