using Microsoft.Extensions.Logging;
using RealtimeMultipath.Service.Stations;

namespace RealtimeMultipath.Service.Cluster;

/// <summary>This service's part in a cluster, whichever it is.</summary>
internal sealed class Membership : IAsyncDisposable
{
    private readonly Bus _bus;
    private readonly Node? _node;
    private readonly Edge? _edge;

    /// <param name="mountsChanged">See <see cref="Edge"/>.</param>
    public Membership(ClusterSettings settings, Action mountsChanged, Alarms alarms, TimeProvider time, ILogger logger)
    {
        _bus = new Bus(settings, alarms, time, logger);
        _node = settings.Role == ClusterRole.Node ? new Node(_bus, time) : null;
        _edge = settings.Role == ClusterRole.Edge ? new Edge(_bus, mountsChanged, time, logger) : null;
    }

    /// <summary>A node serves its own rovers without NATS; an edge has nothing to serve.</summary>
    public bool IsReady => _edge is null || _bus.IsOpen;

    public IReadOnlyList<RemoteMount> RemoteMounts => _edge?.Mounts ?? [];

    public void Start()
    {
        _node?.Start();
        _edge?.Start();
    }

    public void Follow(PlannedOutlet[] outlets) => _node?.Follow(outlets);

    public void Review() => _edge?.Review();

    public ValueTask DisposeAsync() => _bus.DisposeAsync();
}
