using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Rtcm.Stations;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Orbits;
using RealtimeMultipath.Service.Stations;
using RealtimeMultipath.Service.Storage;

namespace RealtimeMultipath.Service;

/// <summary>The live service: the stations' pipelines, the orbits that they share, and the caster.</summary>
public sealed partial class RelayService : IHostedService, IAsyncDisposable
{
    internal static readonly TimeSpan FolderInterval = TimeSpan.FromSeconds(2);
    internal static readonly TimeSpan SaveInterval = TimeSpan.FromSeconds(30);

    private readonly ServiceSettings _settings;
    private readonly TimeProvider _time;
    private readonly ILogger _logger;
    private readonly OrbitStore _orbits = new();
    private readonly OrbitFiles _orbitFiles;
    private readonly StateFile? _state;
    private readonly StationPipeline[] _stations;
    private readonly NtripCaster _caster;
    private readonly CancellationTokenSource _stop = new();
    private readonly List<Task> _inputs = [];
    private Task? _pipelines;
    private Task? _stopping;

    /// <summary>Reads maps and orbits. No socket is opened yet.</summary>
    /// <exception cref="InputException">A named orbit file is unusable, or every station's map is.</exception>
    public RelayService(ServiceSettings settings, TimeProvider time, ILogger logger)
    {
        (_settings, _time, _logger) = (settings, time, logger);
        settings.Warnings.ToList().ForEach(LogWarning);
        StationSettings[] stations = LoadMaps();
        _state = settings.DataDirectory is { } directory ? new StateFile(directory, _orbits, time, logger) : null;
        _state?.Load();
        _orbitFiles = new OrbitFiles(settings.OrbitPaths, _orbits, time, logger);
        _orbitFiles.Load();
        _stations = [.. stations.Select(CreatePipeline)];
        _caster = new NtripCaster(settings.Caster, _stations.SelectMany(station => station.Mounts), time, logger);
    }

    /// <summary>Where the caster listens, once started.</summary>
    public IReadOnlyList<HostPort> Addresses => _caster.Addresses;

    public Task StartAsync(CancellationToken cancellationToken)
    {
        _caster.Start();
        _pipelines = Task.WhenAll(_stations.Select(station => Task.Run(station.RunAsync, CancellationToken.None)));
        foreach (StationPipeline station in _stations.Where(station => station.Settings.Source is not null))
        {
            Pull(station.Settings.Mount, ClientOptionsOf(station.Settings), station);
        }

        foreach (SourceAddress address in _settings.OrbitStreams)
        {
            Pull("orbits", new ClientOptions(address) { NoDataTimeout = OrbitStream.NoDataTimeout }, new OrbitStream(_orbits, _time));
        }

        _inputs.Add(RepeatAsync(FolderInterval, _orbitFiles.Refresh));
        _inputs.Add(RepeatAsync(SaveInterval, Tidy));
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken) => _stopping ??= StopInOrderAsync();

    public async ValueTask DisposeAsync() => await StopAsync(CancellationToken.None);

    private static GgaPosition? GgaOf(StationSettings station) =>
        station.SendGga
        && (station.Corrector.Assumed.Position ?? station.Map?.Header.Position) is { } position
        && Geodetic.From(position) is var site
            ? new GgaPosition(site.LatitudeDegrees, site.LongitudeDegrees, site.HeightMetres)
            : null;

    private ClientOptions ClientOptionsOf(StationSettings station)
    {
        if (station.SendGga && GgaOf(station) is null)
        {
            LogWarning($"{station.Mount}: SendGga needs a Position, or a map that states one.");
        }

        return new ClientOptions(station.Source!)
        {
            NtripVersion = station.NtripVersion,
            NoDataTimeout = station.NoDataTimeout,
            Gga = GgaOf(station),
        };
    }

    // From the sources to the rovers, so that every byte taken in is handed on.
    private async Task StopInOrderAsync()
    {
        await _stop.CancelAsync();
        await _caster.StopInputAsync();
        await Task.WhenAll(_inputs);
        Array.ForEach(_stations, station => station.Complete());
        await (_pipelines ?? Task.CompletedTask);
        await _caster.DisposeAsync();
        if (_pipelines is not null)
        {
            Tidy();
        }
    }

    // One bad map leaves its station uncorrected and the others alone. Only if all are bad is there nothing to start for.
    private StationSettings[] LoadMaps()
    {
        List<string> failures = [];
        Dictionary<string, MultipathMap> loaded = [];
        StationSettings WithMap(StationSettings station)
        {
            try
            {
                return station.MapPath is not { } path ? station
                    : station with { Map = loaded.GetValueOrDefault(path) ?? (loaded[path] = MapFile.Read(path, LogWarning)) };
            }
            catch (InputException e)
            {
                failures.Add($"{station.Mount}: {e.Message}");
                return station;
            }
        }

        StationSettings[] stations = [.. _settings.Stations.Select(WithMap)];
        if (failures.Count == stations.Length)
        {
            throw new InputException(string.Join(Environment.NewLine, failures));
        }

        failures.ForEach(LogBadMap);
        return stations;
    }

    private StationPipeline CreatePipeline(StationSettings station)
    {
        StationInfo recalled = _state?.Recall(station) ?? default;
        CorrectorOptions options = station.Corrector with
        {
            Assumed = recalled with { Position = station.Corrector.Assumed.Position ?? recalled.Position },
        };
        return new StationPipeline(station, () => new Corrector(_orbits, station.Map, options), _time, _logger);
    }

    private void Pull(string name, ClientOptions options, IStreamSink sink) =>
        _inputs.Add(Task.Run(() => new ReconnectingClient(name, options, _time, _logger).RunAsync(sink, _stop.Token)));

    private void Tidy()
    {
        _orbits.Prune(GpsTime.FromUtc(_time.GetUtcNow()));
        _state?.Save(_stations.Select(station => (station.Settings, station.Reported)));
    }

    private async Task RepeatAsync(TimeSpan interval, Action chore)
    {
        using var timer = new PeriodicTimer(interval, _time);
        using CancellationTokenRegistration stopping = _stop.Token.Register(timer.Dispose);
        while (await timer.WaitForNextTickAsync().ConfigureAwait(false))
        {
            try
            {
                // On its own thread: a slow disk must not take one from the streams.
                await Task
                    .Factory.StartNew(chore, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)
                    .ConfigureAwait(false);
            }
            catch (Exception e)
            {
                LogChoreFailed(e);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    private partial void LogWarning(string warning);

    [LoggerMessage(LogLevel.Error, "{Problem} The station is relayed uncorrected.")]
    private partial void LogBadMap(string problem);

    [LoggerMessage(LogLevel.Error, "orbits: upkeep failed unexpectedly, and will be tried again")]
    private partial void LogChoreFailed(Exception exception);
}
