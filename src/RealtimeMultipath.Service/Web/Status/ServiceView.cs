using System.Reflection;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Service.Cluster;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Status;
using RealtimeMultipath.Service.Unattended;
using RealtimeMultipath.Service.Web.Status.History;

namespace RealtimeMultipath.Service.Web.Status;

/// <summary>The service at a glance: see docs/api.md.</summary>
/// <param name="Role">Null outside a cluster.</param>
/// <param name="Schedule">Of calibration; null if it has none.</param>
internal sealed record ServiceStatus(
    string Version, DateTimeOffset Time, string? Role, bool IsReady, int Rovers, IReadOnlyList<Alarm> Alarms,
    double UptimeSeconds, ScheduleStatus? Schedule, IReadOnlyList<StationStatus> Stations)
{
    /// <summary>Its stations are not set up yet, so the list says nothing of them.</summary>
    public bool IsStarting { get; init; }
}

/// <summary>What the web page, the API and the metrics may see of a running service. For any thread.</summary>
internal sealed class ServiceView(
    Func<ServiceSettings> settings,
    StationSet stations,
    Edge? edge,
    NtripCaster caster,
    UnattendedJobs unattended,
    HistoryKeeper histories,
    TimeProvider time)
{
    private static readonly string Version =
        typeof(ServiceView).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    // Not by the clock, which a machine without a battery sets after the start.
    private readonly long _started = time.GetTimestamp();
    private readonly QualityHistory _quality = new();
    private readonly Forecaster _forecaster = new(stations, unattended, time);
    private volatile bool _isServing;
    private volatile bool _hasServed;

    /// <summary>The caster has started, and is not stopping.</summary>
    public bool IsServing
    {
        get => _isServing;
        set
        {
            _hasServed |= value;
            _isServing = value;
        }
    }

    /// <summary>The page is served before the stations are set up, and an edge learns of its mounts only through the cluster.</summary>
    public bool IsStarting => !_hasServed || (edge is { IsReady: false } && Remote.Count == 0);

    public bool IsReady => IsServing && edge?.IsReady != false;

    public ServiceSettings Settings => settings();

    public StationSet Stations => stations;

    public ServiceStatus Status
    {
        get
        {
            // Asked first, or a start that ends meanwhile would pass for a service without stations.
            bool isStarting = IsStarting;
            GpsTime now = Now;
            StationStatus[] all =
            [
                .. stations.Stations.Select(station => Completed(station.Status(now), station)),
                .. Remote.Select(remote => remote.Status()),
            ];
            return new ServiceStatus(
                Version, time.GetUtcNow(), Settings.Cluster?.Role.Key(), IsReady, all.Sum(one => one.Rovers), unattended.Alarms.Standing,
                Math.Round(time.GetElapsedTime(_started).TotalSeconds), unattended.ScheduleStatus, all)
            {
                IsStarting = isStarting,
            };
        }
    }

    public GpsTime Now => GpsTime.FromUtc(time.GetUtcNow());

    private IReadOnlyList<RemoteMount> Remote => edge?.Mounts ?? [];

    /// <returns>Null if there is no such station.</returns>
    public StationDetail? Detail(string mount)
    {
        if (stations.Find(mount) is not { } station)
        {
            return Remote.FirstOrDefault(remote => remote.Mount.Name == mount)?.Detail();
        }

        StationDetail detail = station.Detail(Now);
        return detail with
        {
            Status = Completed(detail.Status, station),
            Time = time.GetUtcNow(),
            Uptime = histories.Of(mount).Uptime,
            HeldOut = HeldOutGain.Of(station.Settings.Map),
            Comparison = Settings.Web?.Comparison?.View,
        };
    }

    public HistoryView HistoryOf(Station station, bool wholeDay) => histories.Read(station.Settings.Mount, wholeDay);

    /// <summary>Adds to the stations' histories, by reading their counters as the page does.</summary>
    public void Sample()
    {
        DateTimeOffset now = time.GetUtcNow();
        List<StationSample> samples = [];
        foreach (Station station in stations.Stations)
        {
            samples.Add(SampleOf(station, now));
            station.Pipeline.Output.Profile.EndIdleWatch(now);
        }

        histories.Add(now, samples);
    }

    /// <inheritdoc cref="StreamProfile.WatchStrengths"/>
    public IReadOnlyList<StrengthRow> StrengthsOf(Station station)
    {
        StrengthRow[] rows = station.Pipeline.Output.Profile.WatchStrengths(time.GetUtcNow());
        return station.Status(Now).State > StationState.Silent ? rows : [];
    }

    /// <inheritdoc cref="Forecaster.ProgressOf"/>
    public CalibrationProgress? ProgressOf(Station station) => _forecaster.ProgressOf(Settings, station, LogsOf(station));

    /// <inheritdoc cref="LogsView.Of"/>
    public LogsView? LogsOf(Station station) =>
        LogsView.Of(Settings, station, unattended.Logs, unattended.ScheduleStatus, time.GetUtcNow());

    public QualityView QualityOf(Station station) => _quality.Read(Settings, station.Settings);

    public IReadOnlyList<RoverStatus>? RoversOf(string mount) =>
        Detail(mount)?.Mounts.Select(row => row.Name).ToHashSet() is { } names
            ? [.. caster.Rovers.Where(rover => names.Contains(rover.ServedFrom)).OrderByDescending(rover => rover.ConnectedSeconds)]
            : null;

    private StationSample SampleOf(Station station, DateTimeOffset now)
    {
        StationStatus status = station.Status(GpsTime.FromUtc(now));

        // After a start, a slow stream loses no uptime while its first epoch is not due. Later waits do count, or a source that only
        // ever connects and hangs up would keep its uptime.
        bool isFirstWait = status.IsAwaitingEpoch && time.GetElapsedTime(_started) <= StreamPace.LongestPatience;
        bool? isObserving = isFirstWait ? null : status.State > StationState.Silent;
        return new StationSample(status.Mount, isObserving, status.Rovers, station.Pipeline.Corrector.Stream.Bytes)
        {
            LatencySeconds = status.LatencySeconds,
            CorrectedShare = status.CorrectedShare,
        };
    }

    // With what the station itself does not know.
    private StationStatus Completed(StationStatus status, Station station)
    {
        status = status with { Interference = unattended.Interference.StatusOf(station) };
        if (status.Gain is { } gain && Settings.Web?.Comparison?.Fixes is { } demoFixes)
        {
            status = status with { Gain = gain with { Fixes = demoFixes } };
        }

        return status;
    }
}
