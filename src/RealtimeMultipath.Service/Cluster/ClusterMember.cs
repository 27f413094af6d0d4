namespace RealtimeMultipath.Service.Cluster;

/// <summary>This service's part in a cluster, whichever it is.</summary>
internal sealed class ClusterMember : IAsyncDisposable
{
    private readonly ClusterConnection _connection;
    private readonly Edge? _edge;

    /// <param name="mountsChanged">See <see cref="Edge"/>.</param>
    public ClusterMember(ClusterSettings settings, Action mountsChanged, Alarms alarms, TimeProvider time, ILogger logger)
    {
        _connection = new ClusterConnection(settings, alarms, time, logger);
        Node = settings.Role == ClusterRole.Node ? new Node(_connection, time) : null;
        _edge = settings.Role == ClusterRole.Edge ? new Edge(_connection, mountsChanged, time, logger) : null;
    }

    /// <summary>Null on an edge.</summary>
    public Node? Node { get; }

    /// <summary>A node serves its own rovers without NATS; an edge has nothing to serve.</summary>
    public bool IsReady => _edge is null || _connection.IsOpen;

    public IReadOnlyList<RemoteMount> RemoteMounts => _edge?.Mounts ?? [];

    public void Start()
    {
        Node?.Start();
        _edge?.Start();
    }

    public void Review() => _edge?.Review();

    public ValueTask DisposeAsync() => _connection.DisposeAsync();
}
