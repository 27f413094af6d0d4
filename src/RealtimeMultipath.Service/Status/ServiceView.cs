using System.Reflection;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Service.Cluster;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Stations;

namespace RealtimeMultipath.Service.Status;

/// <summary>The service at a glance: see docs/api.md.</summary>
/// <param name="Role">Null outside a cluster.</param>
internal sealed record ServiceStatus(
    string Version, DateTimeOffset Time, string? Role, bool IsReady, int Rovers, IReadOnlyList<Alarm> Alarms,
    IReadOnlyList<StationStatus> Stations);

/// <summary>What the web page, the API and the metrics may see of a running service. For any thread.</summary>
internal sealed class ServiceView(
    Func<ServiceSettings> settings, StationSet stations, Membership? cluster, NtripCaster caster, Alarms alarms, TimeProvider time)
{
    private static readonly string Version =
        typeof(ServiceView).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    /// <summary>The caster has started, and is not stopping.</summary>
    public bool IsServing { get; set; }

    public bool IsReady => IsServing && cluster?.IsReady != false;

    public ServiceSettings Settings => settings();

    public StationSet Stations => stations;

    public ServiceStatus Status
    {
        get
        {
            GpsTime now = Now;
            StationStatus[] all =
                [.. stations.Stations.Select(station => station.Status(now)), .. Remote.Select(remote => remote.Status())];
            return new ServiceStatus(
                Version, time.GetUtcNow(), Settings.Cluster?.Role.Key(), IsReady, all.Sum(one => one.Rovers), alarms.Standing, all);
        }
    }

    public GpsTime Now => GpsTime.FromUtc(time.GetUtcNow());

    private IReadOnlyList<RemoteMount> Remote => cluster?.RemoteMounts ?? [];

    public StationDetail? Detail(string mount) =>
        stations.Find(mount)?.Detail(Now) ?? Remote.FirstOrDefault(remote => remote.Mount.Name == mount)?.Detail();

    public IReadOnlyList<RoverStatus>? RoversOf(string mount) =>
        Detail(mount)?.Mounts.Select(row => row.Name).ToHashSet() is { } names
            ? [.. caster.Rovers.Where(rover => names.Contains(rover.ServedFrom)).OrderByDescending(rover => rover.ConnectedSeconds)]
            : null;
}
