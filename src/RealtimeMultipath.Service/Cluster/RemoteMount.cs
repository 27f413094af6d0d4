using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Mounts;

namespace RealtimeMultipath.Service.Cluster;

/// <summary>An edge's copy of a mount. It takes the stream from NATS only while rovers want it.</summary>
internal sealed partial class RemoteMount : IDisposable
{
    // A node counts as gone when three of its announcements in a row have not come.
    private static readonly TimeSpan Expiry = 3.5 * Announcement.Interval;

    // The stream is still taken for this long after the last rover has left.
    private static readonly TimeSpan Linger = TimeSpan.FromSeconds(10);

    private readonly ClusterConnection _connection;
    private readonly TimeProvider _time;
    private readonly ILogger _logger;
    private readonly Lock _changing = new();
    private readonly Dictionary<string, (MountNotice Notice, long HeardAt)> _nodes = [];
    private CancellationTokenSource? _subscription;
    private long _wantedAt;
    private long _heardAt;

    public RemoteMount(MountNotice notice, ClusterConnection connection, TimeProvider time, ILogger logger)
    {
        Notice = notice;
        _connection = connection;
        _time = time;
        _logger = logger;
        _heardAt = time.GetTimestamp();
        Mount = new Mount(notice.Name, time) { Describe = () => Notice.Entry };
        Mount.Wanted += Subscribe;
    }

    public Mount Mount { get; }

    public MountNotice Notice { get; private set; }

    public Offer Offer => new(Mount) { Overrides = Notice.Overrides, StationMessagesFirst = Notice.StationMessagesFirst };

    /// <summary>Since any node last named it.</summary>
    public TimeSpan Unheard => _time.GetElapsedTime(Volatile.Read(ref _heardAt));

    /// <returns>Whether its <see cref="Offer"/> has changed.</returns>
    public bool Hear(string node, MountNotice notice)
    {
        lock (_changing)
        {
            _heardAt = _time.GetTimestamp();
            _nodes[node] = (notice, _heardAt);
            return Review();
        }
    }

    /// <inheritdoc cref="Hear"/>
    public bool Review()
    {
        lock (_changing)
        {
            foreach ((string node, _) in _nodes.Where(pair => _time.GetElapsedTime(pair.Value.HeardAt) > Expiry))
            {
                _nodes.Remove(node);
            }

            MountNotice before = Notice;
            Notice = BestNotice() ?? before with { IsOnline = false, IsAlive = false };
            Mount.StationMessages = Notice.StationMessages;
            Mount.Location = Notice.IsLocated ? new Location(Notice.Entry.LatitudeDegrees, Notice.Entry.LongitudeDegrees) : null;
            Mount.SetOnline(Notice.IsOnline);
            if (Notice.IsAlive)
            {
                Mount.Vouch();
            }

            if (Mount.RoverCount > 0)
            {
                _wantedAt = _time.GetTimestamp();
            }

            if (_time.GetElapsedTime(_wantedAt) > Linger)
            {
                Unsubscribe();
            }

            return before.StationMessagesFirst != Notice.StationMessagesFirst
                || before.IsStation != Notice.IsStation
                || !before.Overrides.ToHashSet().SetEquals(Notice.Overrides);
        }
    }

    public void Dispose() => Unsubscribe();

    /// <summary>The last place in the packet at which no epoch is half sent, or -1 if there is none.</summary>
    private static int BoundaryOf(Packet packet)
    {
        if (packet.EndsClean)
        {
            return packet.Data.Length;
        }

        return packet.StartsClean ? 0 : -1;
    }

    /// <summary>A node whose source is online comes first, then one whose observations flow. The name settles a tie.</summary>
    private MountNotice? BestNotice() => _nodes
        .OrderByDescending(pair => pair.Value.Notice.IsOnline)
        .ThenByDescending(pair => pair.Value.Notice.IsAlive)
        .ThenBy(pair => pair.Key, StringComparer.Ordinal)
        .Select(pair => pair.Value.Notice)
        .FirstOrDefault();

    private void Unsubscribe()
    {
        lock (_changing)
        {
            _ = _subscription?.CancelAsync();
            _subscription = null;
        }
    }

    private void Subscribe()
    {
        lock (_changing)
        {
            _wantedAt = _time.GetTimestamp();
            if (_subscription is null)
            {
                NodeSelector selector = new(
                    packet => Mount.Publish(packet.Data.Span, new EpochMarks(BoundaryOf(packet), packet.HasObservations)),
                    node => LogFollowing(Mount.Name, node),
                    _time);
                _subscription = new CancellationTokenSource();
                _connection.Listen(
                    _connection.Subjects.Stream(Mount.Name, "*"),
                    (subject, message) =>
                    {
                        if (Packet.Read(message) is { } packet)
                        {
                            string node = subject[(subject.LastIndexOf('.') + 1)..];
                            selector.IsClean = Notice.IsClean;
                            selector.Take(node, packet);
                        }
                    },
                    until: _subscription.Token);
            }
        }
    }

    [LoggerMessage(LogLevel.Information, "{Mount}: following node {Node}")]
    private partial void LogFollowing(string mount, string node);
}
