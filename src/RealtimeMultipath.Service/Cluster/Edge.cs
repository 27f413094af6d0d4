using System.Collections.Concurrent;

namespace RealtimeMultipath.Service.Cluster;

/// <summary>Keeps a copy of every mount that the nodes announce. It stores nothing.</summary>
/// <param name="changed">Called when mounts come or go, or are to be offered otherwise. It must not wait.</param>
internal sealed class Edge(ClusterConnection connection, Action changed, TimeProvider time, ILogger logger)
{
    private static readonly TimeSpan ForgetAfter = TimeSpan.FromHours(24);

    private readonly ConcurrentDictionary<string, RemoteMount> _mounts = [];

    /// <summary>A node serves its own rovers without NATS; an edge has nothing to serve.</summary>
    public bool IsReady => connection.IsOpen;

    public IReadOnlyList<RemoteMount> Mounts => [.. _mounts.Values.OrderBy(remote => remote.Mount.Name, StringComparer.Ordinal)];

    public void Start()
    {
        void Ask() => _ = connection.PublishAsync(connection.Subjects.Hello, default, CancellationToken.None).AsTask();
        connection.Opened += Ask;
        connection.Listen(connection.Subjects.Mounts, (_, message) => Hear(Announcement.Read(message)), Ask);
    }

    /// <summary>Notices nodes that have fallen silent, and mounts that nobody reads.</summary>
    public void Review()
    {
        bool isChanged = false;
        foreach ((string name, RemoteMount remote) in _mounts)
        {
            isChanged |= remote.Review();
            if (remote.Unheard > ForgetAfter && _mounts.TryRemove(name, out _))
            {
                remote.Dispose();
                isChanged = true;
            }
        }

        if (isChanged)
        {
            changed();
        }
    }

    private void Hear(Announcement? announcement)
    {
        bool isChanged = false;
        foreach (MountNotice notice in announcement?.Mounts ?? [])
        {
            isChanged |= !_mounts.ContainsKey(notice.Name);
            isChanged |= _mounts.GetOrAdd(notice.Name, _ => new RemoteMount(notice, connection, time, logger))
                .Hear(announcement!.Node, notice);
        }

        if (isChanged)
        {
            changed();
        }
    }
}
