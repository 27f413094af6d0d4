using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Hosting.Systemd;
using Microsoft.Extensions.Logging;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Service;
using RealtimeMultipath.Service.Configuration;

namespace RealtimeMultipath.Cli.Commands;

internal static class ServeCommand
{
    private static readonly Option<SourceAddress?> Source = Flags.Parsed<SourceAddress?>(
        "--source",
        "URL",
        $"The receiver's stream: {SourceAddress.Syntax}.",
        SourceAddress.Parse);
    private static readonly Option<string?> Map = Flags.PathOption("--map", "FILE", "The station's multipath map.");
    private static readonly Option<string?> Mount = Flags.Mount("The mount for the corrected stream.");
    private static readonly Option<bool> Clean = new("--clean")
    {
        Description = "Serve NAME_CLEAN as well, for rovers: code corrected too, untrustworthy signals held back. It needs no map.",
    };

    private static readonly Option<string[]> Nav = new("--nav")
    {
        HelpName = "FILE|URL",
        Description = "Orbits: a RINEX navigation file, a folder to watch, an ephemeris stream or an http(s) address. May be repeated.",
    };
    private static readonly Option<string?> DataDirectory = Flags.PathOption(
        "--data-directory",
        "DIR",
        "Keep orbits here across restarts.");
    private static readonly Option<bool> Check = new("--check")
    {
        Description = "Read the configuration, its maps, orbits and certificates, and exit. No port is opened.",
    };

    private static readonly Option<bool> Print = new("--print")
    {
        Description = "With --check, print the settings as they were understood: with defaults and full paths, and without secrets.",
    };

    private static readonly Option<string?> LogFormat = Flags.Parsed<string?>(
        "--log-format",
        "text|json",
        "How the log is written. The default is text.",
        text => text is "text" or "json" ? text : throw new FormatException($"'{text}' must be text or json."));

    public static Command Create()
    {
        Argument<string> configuration = Flags.PathArgument("CONFIG.json", "A configuration file, instead of the options.");
        configuration.Arity = ArgumentArity.ZeroOrOne;

        Command command = new Command("serve", "Correct live streams, and serve them over NTRIP.")
        {
            configuration,
            Source,
            Map,
            Mount,
            Clean,
            Flags.Listen,
            Flags.Web,
            Nav,
            DataDirectory,
            Check,
            Print,
            LogFormat,
        }.With(Flags.OfCorrector);
        command.SetAction(async (call, _) =>
        {
            string? path = call.GetValue(configuration);
            if (call.GetValue(Print) && !call.GetValue(Check))
            {
                throw new UsageException("--print needs --check.");
            }

            bool GivesSetting(Option option) =>
                option != Check && option != Print && option != LogFormat && call.GetResult(option) is { Implicit: false };
            if (path is not null && command.Options.FirstOrDefault(GivesSetting) is { } extra)
            {
                throw new UsageException($"{extra.Name} cannot be combined with a configuration file. Put the setting in the file.");
            }

            ServiceSettings settings = path is null ? FromFlags(call) : SettingsFile.Read(path);
            if (!call.GetValue(Check))
            {
                await RunAsync(settings, call.GetValue(LogFormat) == "json", CancellationToken.None);
                return;
            }

            // First, since they help most when the check fails.
            if (call.GetValue(Print))
            {
                Console.Out.Write(SettingsListing.Of(settings));
            }

            using (ILoggerFactory log = Terminal.CreateLog(timestamps: false, LogLevel.Warning))
            {
                RelayService.Check(settings, TimeProvider.System, log.CreateLogger(Terminal.LogCategory), Terminal.Warn);
            }

            Console.Out.WriteLine(
                $"valid; stations: {settings.Stations.Count}, mounts: {settings.MountNames.Count()}, users: {settings.Caster.Users.Count}");
        });
        return command;
    }

    /// <summary>Serves until a signal or <paramref name="stop"/> ends it.</summary>
    /// <param name="onCreated">Is given the service just before it starts.</param>
    public static async Task RunAsync(ServiceSettings settings, bool json, CancellationToken stop, Action<RelayService>? onCreated = null)
    {
        RelayService? running = null;
        if (RuntimeFeature.IsDynamicCodeCompiled)
        {
            RunAside(() => FramePathRehearsal.Run(settings));
            if (OperatingSystem.IsLinux())
            {
                RunAside(() => CompilerThread.KeepInterruptible(stop));
            }
        }

        // From the first moment: unhandled, the signal would end the process. On Windows it means that the console is closing.
        using PosixSignalRegistration? hangUp = OperatingSystem.IsWindows()
            ? null
            : PosixSignalRegistration.Create(
                PosixSignal.SIGHUP,
                signal =>
                {
                    signal.Cancel = true;
                    _ = running?.ReloadAsync();
                });
        using ILoggerFactory log = json ? Terminal.CreateJsonLog() : Terminal.CreateLog(timestamps: true);
        await using RelayService service = running = new RelayService(
            settings, TimeProvider.System, log.CreateLogger(Terminal.LogCategory))
        {
            OwnCommand = OwnProgram.Command,
        };
        onCreated?.Invoke(service);

        // The host turns Ctrl-C and SIGTERM into an orderly stop, and tells systemd when the service is ready.
        HostApplicationBuilder host = Host.CreateEmptyApplicationBuilder(
            new HostApplicationBuilderSettings { ContentRootPath = AppContext.BaseDirectory });
        host.Services.AddSingleton<IHostedService>(service);
        if (OperatingSystem.IsLinux() && Environment.GetEnvironmentVariable("NOTIFY_SOCKET") is not null)
        {
            host.Services.AddSingleton<ISystemdNotifier, SystemdNotifier>().AddSingleton<IHostLifetime, SystemdLifetime>();
        }

        // Large maps may turn out unusable only after the start.
        Task serving = host.Build().RunAsync(stop);
        await await Task.WhenAny(serving, service.WaitForMapsAsync());
        await serving;
    }

    // In a task, so that no failure can end the service. These jobs only save latency.
    private static void RunAside(Action job) =>
        _ = Task.Factory.StartNew(job, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private static ServiceSettings FromFlags(ParseResult call)
    {
        string? map = call.GetValue(Map);
        bool cleans = call.GetValue(Clean);
        if (call.GetValue(Source) is not { } source || (map is null && !cleans) || call.GetValue(Mount) is not { } mount)
        {
            throw new UsageException("serve needs a configuration file, or all of --source, --map and --mount. --clean needs no map.");
        }

        CorrectorOptions corrector = Flags.CorrectorOptionsOf(call);
        ILookup<bool, string> isDownload = (call.GetValue(Nav) ?? []).ToLookup(DailyAddress.LooksLikeOne);
        ILookup<bool, string> orbits = isDownload[false].ToLookup(text => SettingValues.IsAddress(text) && !Path.Exists(text));
        return new ServiceSettings
        {
            Stations =
            [
                new StationSettings(mount)
                {
                    Source = source,
                    MapPath = map,
                    CleanMount = cleans ? UsageException.Guard(() => SettingValues.ParseMount($"{mount}_CLEAN")) : null,
                    Corrector = corrector,
                    SendGga = corrector.Assumed.Position is not null,
                },
            ],
            Caster = new CasterOptions { Listen = [call.GetValue(Flags.Listen) ?? HostPort.DefaultListener] },
            OrbitStreams = [.. orbits[true].Select(text => UsageException.Guard(() => SourceAddress.Parse(text)))],
            OrbitDownloads = [.. isDownload[true].Select(text => UsageException.Guard(() => DailyAddress.Parse(text)))],
            OrbitPaths = orbits[false].Contains("") ? throw new UsageException("--nav: the path is empty.") : [.. orbits[false]],
            DataDirectory = call.GetValue(DataDirectory),
            Web = call.GetValue(Flags.Web) is { } web ? new WebSettings(web, []) : null,
        };
    }
}
