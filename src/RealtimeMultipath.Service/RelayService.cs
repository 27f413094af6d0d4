using Microsoft.Extensions.Hosting;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Rtcm.Stations;
using RealtimeMultipath.Service.Cluster;
using RealtimeMultipath.Service.Live.Orbits;
using RealtimeMultipath.Service.Live.Reloading;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Orbits;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Status;
using RealtimeMultipath.Service.Storage;
using RealtimeMultipath.Service.Storage.Corrections;
using RealtimeMultipath.Service.Unattended;
using RealtimeMultipath.Service.Web;
using RealtimeMultipath.Service.Web.Status;
using RealtimeMultipath.Service.Web.Status.History;

namespace RealtimeMultipath.Service;

/// <summary>Joins the stations, their orbits, the caster, unattended calibration, the cluster and the web page.</summary>
public sealed partial class RelayService : IHostedService, IAsyncDisposable
{
    internal static readonly TimeSpan FolderInterval = TimeSpan.FromSeconds(2);
    internal static readonly TimeSpan SaveInterval = TimeSpan.FromSeconds(30);

    private readonly TimeProvider _time;
    private readonly ILogger _logger;
    private readonly OrbitStore _orbits = new();
    private readonly Dialler _dialler = new();
    private readonly ClockWatch _clock;
    private readonly CorrectionKeeper? _corrections;
    private readonly MapQueue _mapQueue;
    private readonly Reloader _reloader;
    private readonly AccessLog _accessLog;
    private readonly NtripCaster _caster;
    private readonly StationSet _stations;
    private readonly TaskSet<SourceAddress> _orbitStreams;
    private readonly OrbitDownloads _orbitDownloads;
    private readonly JobQueue _jobs;
    private readonly JobQueue _sampling;
    private readonly UnattendedJobs _unattended;
    private readonly ClusterConnection? _cluster;
    private readonly Node? _node;
    private readonly Edge? _edge;
    private readonly HistoryKeeper _histories;
    private readonly ServiceView _view;
    private readonly TaskCompletionSource _started = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _stopped = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int _mapNotices;
    private WebServer? _web;
    private Task? _stopping;

    /// <summary>Reads certificates, orbits and small maps. No socket is opened yet.</summary>
    /// <exception cref="InputException">A named orbit file or certificate is unusable, or every station's map is.</exception>
    public RelayService(ServiceSettings settings, TimeProvider time, ILogger logger)
    {
        _time = time;
        _logger = logger;
        _mapQueue = new MapQueue(NoteMap);
        _reloader = new Reloader(settings, _orbits, _mapQueue, Apply, time, logger);
        _clock = new ClockWatch(time, logger);
        _corrections = settings.DataDirectory is { } directory ? new CorrectionKeeper(directory, time, logger) : null;
        _accessLog = new AccessLog(time, logger);
        _caster = new NtripCaster(time, logger, _accessLog.Add);
        _unattended = new UnattendedJobs(_orbits, time, logger);
        _stations = new StationSet(_caster, _orbits, _dialler, _unattended.Alarms, time, logger);
        _jobs = new JobQueue(time, logger);
        _sampling = new JobQueue(time, logger);
        if (settings.Cluster is { } cluster)
        {
            _cluster = new ClusterConnection(cluster, _unattended.Alarms, time, logger);
            _node = cluster.Role == ClusterRole.Node ? new Node(_cluster, time) : null;
            _edge = _node is null ? new Edge(_cluster, () => _jobs.RunAsync(() => Apply(_reloader.Running)), time, logger) : null;
        }

        _orbitDownloads = new OrbitDownloads(_orbits, _dialler, time, logger);
        _histories = new HistoryKeeper(settings.DataDirectory, time, logger);
        _view = new ServiceView(() => Settings, _stations, _edge, _caster, _unattended, _histories, time);
        _orbitStreams = new TaskSet<SourceAddress>((address, stop) => new ReconnectingClient("orbits", OrbitClient(address), time, logger)
            .PullAsync(new OrbitStream(_orbits, time), stop), time, logger);
    }

    /// <summary>Where the caster listens, once started: plain, then TLS, then raw TCP.</summary>
    public IReadOnlyList<HostPort> Addresses => _caster.Addresses;

    /// <summary>Null if there is no web page.</summary>
    public HostPort? WebAddress => _web?.Address;

    public IReadOnlyList<StationStatus> Status => _view.Status.Stations;

    internal IReadOnlyCollection<Station> Stations => _stations.Stations;

    internal IReadOnlyList<Alarm> Alarms => _unattended.Alarms.Standing;

    /// <summary>The program and first arguments that start <c>rtmultipath</c>. Without them no calibration is scheduled.</summary>
    public IReadOnlyList<string> OwnCommand { get; init; } = [];

    private ServiceSettings Settings => _reloader.Running.Settings;

    /// <summary>Reads all that the settings name, as a start would. It opens no socket and writes nothing.</summary>
    /// <exception cref="InputException">A file is unusable, even a map that a start would do without.</exception>
    public static void Check(ServiceSettings settings, TimeProvider time, ILogger logger, Action<string> warn)
    {
        LoadedSettings loaded = new SettingsLoader(new FileWatch(), null, time, warn).Load(settings, null, retryFailures: false);
        new OrbitFiles(settings.OrbitPaths, new OrbitStore(), time, logger).Load();
        foreach (string warning in settings.Warnings.Concat(SettingsReview.Warnings(loaded.Settings)))
        {
            warn(warning);
        }

        if (loaded.Problems.Count > 0)
        {
            throw new InputException(string.Join(Environment.NewLine, loaded.Problems));
        }

        // These are not read until later, when nobody is looking.
        _ = settings.Calibration?.CoordinatesPath is { } coordinates ? CoordinateFile.Read(coordinates) : null;
        _ = settings.Cluster?.CredentialsPath is { } credentials ? ClusterSettings.ReadCredentials(credentials) : null;
    }

    public async Task StartAsync(CancellationToken cancellationToken)
    {
        IEnumerable<string> logFolders = Settings.Stations.Select(station => station.LogFolder).OfType<string>();
        AtomicFile.ClearLeftovers(Settings.DataDirectory, depth: 3, name: null, spared: logFolders);
        _web = Settings.Web is { } web ? await WebServer.StartAsync(web, _view, _time, _logger) : null;
        await ApplyAsync(_reloader.Running);
        _reloader.Report();
        _mapQueue.Start();
        _view.IsServing = true;
        _started.SetResult();
        _jobs.Repeat(FolderInterval, _reloader.FollowFiles);
        _jobs.Repeat(FolderInterval, SaveNews);
        _jobs.Repeat(SaveInterval, CleanUp);
        _jobs.Repeat(SaveInterval, _reloader.CleanUpMaps);
        _orbitDownloads.Start();
        _unattended.Start(OwnCommand);
        if (_web is not null)
        {
            _ = _sampling.RunAsync(_histories.Restore);
            _sampling.Repeat(StationHistory.Interval, _view.Sample);
        }

        _node?.Start();
        if (_edge is not null)
        {
            _edge.Start();
            _jobs.Repeat(Announcement.Interval, _edge.Review);
        }
    }

    /// <summary>Large maps load while the streams flow. This waits until each is applied or has failed, or the service stops.</summary>
    /// <exception cref="InputException">Every station's map has turned out unusable, before any reload.</exception>
    public async Task WaitForMapsAsync()
    {
        await Task.WhenAny(_reloader.MapsLoaded, _stopped.Task);
        if (_reloader.Running.Loaded.FatalError is { } fatal)
        {
            throw fatal;
        }
    }

    /// <summary>Reads the configuration and its files again, now. What is wrong is logged, and what runs keeps running.</summary>
    public async Task ReloadAsync()
    {
        // The caster listens a moment before the start is over, and a request of that moment must not be lost.
        await _started.Task;
        await _jobs.RunAsync(() => _reloader.Reload(retryFailures: true));
        await Task.WhenAny(_reloader.MapsLoaded, _stopped.Task);
    }

    public Task StopAsync(CancellationToken cancellationToken) => _stopping ??= StopInOrderAsync();

    public async ValueTask DisposeAsync() => await StopAsync(CancellationToken.None);

    /// <inheritdoc cref="UnattendedJobs.SettleAsync"/>
    internal async Task SettleAsync()
    {
        await _orbitDownloads.SettleAsync();
        if (_web is not null)
        {
            await _sampling.RunAsync(_view.Sample);
            await _histories.SettleAsync();
        }

        await _unattended.SettleAsync();
        await _jobs.RunAsync(CleanUp);
        SaveCorrections();

        // A change counts once it has stood still for one look.
        await _jobs.RunAsync(_reloader.FollowFiles);
        await _jobs.RunAsync(_reloader.FollowFiles);
        await Task.WhenAny(_reloader.MapsLoaded, _stopped.Task);
    }

    /// <summary>Completes once the samples that are due have been taken.</summary>
    internal Task SampledAsync() => _sampling.RunAsync(() => { });

    /// <summary>Notes the corrections of all that has been sent, without waiting for the thread that does so by itself.</summary>
    internal void SaveCorrections()
    {
        foreach (Station station in _stations.Stations)
        {
            station.Pipeline.Idle();
        }

        _corrections?.Save();
    }

    // From the sources to the rovers, so that every byte taken in is handed on.
    private async Task StopInOrderAsync()
    {
        _view.IsServing = false;
        ValueTask sampled = _sampling.DisposeAsync();
        await _jobs.DisposeAsync();
        _stopped.SetResult();
        await _caster.StopInputAsync();
        await _orbitStreams.DisposeAsync();
        await _orbitDownloads.DisposeAsync();
        await _stations.DisposeAsync();
        await (_cluster?.DisposeAsync() ?? default);
        await _caster.DisposeAsync();
        await _unattended.DisposeAsync();
        await (_web?.DisposeAsync() ?? default);
        _accessLog.Dispose();
        if (_started.Task.IsCompleted)
        {
            _corrections?.Dispose();
            CleanUp();
        }

        // Last, since they may have to wait for the disk.
        await sampled;
        await _histories.DisposeAsync();
        await _mapQueue.DisposeAsync();
    }

    // One job takes all maps that are ready by its turn.
    private void NoteMap()
    {
        if (Interlocked.Increment(ref _mapNotices) == 1)
        {
            _ = _jobs.RunAsync(TakeMaps);
        }
    }

    private void TakeMaps()
    {
        Interlocked.Exchange(ref _mapNotices, 0);
        _reloader.TakeMaps(settings => _stations.Find(settings.Mount)!.TakeMapAsync(settings, _dialler).GetAwaiter().GetResult());
        _corrections?.Renew();
    }

    private Withdrawal Withheld(ServiceSettings settings, StationSettings station)
    {
        try
        {
            return settings.DataDirectory is { } root ? MapJournal.LastWithdrawal(new MapJournal(root, station.Mount).Read()) : default;
        }
        catch (InputException e)
        {
            LogWarning(e.Message);
            return default;
        }
    }

    private RestoredState Restore(RunningConfiguration configuration, StationSettings station)
    {
        // A helper may have moved since.
        if (station.Role == StationRole.Helper)
        {
            return default;
        }

        bool hasMap = station.Map is not null || station.Corrector.IsMapLoading;
        return new RestoredState(
            configuration.State?.Restore(station) ?? default,
            Withheld(configuration.Settings, station),
            _corrections?.Of(station.Mount, hasMap, configuration.State?.EarlierCorrections(station)));
    }

    // For jobs, which have a thread of their own that may wait.
    private void Apply(RunningConfiguration next) => ApplyAsync(next).GetAwaiter().GetResult();

    private async Task ApplyAsync(RunningConfiguration next)
    {
        ServiceSettings settings = next.Settings;
        RunningConfiguration before = _reloader.Running;
        CasterLimits limits = settings.Caster.Limits with { Connections = SettingsReview.AffordableConnections(settings) };
        ServiceSettings served = settings with { Caster = settings.Caster with { Limits = limits } };
        _dialler.TrustedCertificates = next.Loaded.Trusted;
        _accessLog.WriteTo(settings.AccessLogPath);
        try
        {
            await _stations.ApplyAsync(served, station => Restore(next, station), _unattended.TargetsFor(served), _edge?.Mounts ?? [])
                .ConfigureAwait(false);
        }
        catch (IOException)
        {
            _dialler.TrustedCertificates = before.Loaded.Trusted;
            _accessLog.WriteTo(before.Settings.AccessLogPath);
            throw;
        }

        _corrections?.Renew();
        await _unattended.FollowAsync(served, _stations.Stations).ConfigureAwait(false);
        _node?.Follow(Array.ConvertAll(_stations.Feeds, planned => planned.PublishOn(_node)));
        _orbitStreams.Keep(settings.OrbitStreams);
        _orbitDownloads.Follow(settings);
    }

    // A neighbour's caster that banned us for hammering it would cut the neighbours off too.
    private ClientOptions OrbitClient(SourceAddress address) => new(address)
    {
        NoDataTimeout = OrbitStream.NoDataTimeout,
        Dialler = _dialler,
        Retry = Settings.Stations.Any(station => station.Role == StationRole.Neighbour && station.Source?.Server == address.Server)
            ? StationRole.Neighbour.Retry()
            : RetryPolicy.Eager,
    };

    private (StationSettings, StationInfo)[] Reports() => [.. _stations.Stations.Select(station => (station.Settings, station.Reported))];

    // The first orbits and positions are saved at once, so that a restart in the first half minute can correct too.
    private void SaveNews()
    {
        _clock.Check();
        _stations.SaveConversions();
        (StationSettings, StationInfo)[] reports = Reports();
        if (_reloader.Running.State is { } state && state.HasNews(reports))
        {
            state.Save(reports, _clock.Present(_stations.Stations));
        }
    }

    private void CleanUp()
    {
        GpsTime present = _clock.Present(_stations.Stations);
        _orbits.Prune(present);
        _reloader.Running.State?.Save(Reports(), present);
        _stations.SaveConversions();
        _corrections?.Renew();
    }

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    private partial void LogWarning(string warning);
}
