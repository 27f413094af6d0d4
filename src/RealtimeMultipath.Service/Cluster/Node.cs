using System.Buffers;
using System.Security.Cryptography;
using System.Threading.Channels;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Mounts;

namespace RealtimeMultipath.Service.Cluster;

/// <param name="IsStation">It is a station's main mount, and neither raw nor filtered.</param>
internal sealed record PublishedMount(Mount Mount, Offer Offer, bool IsStation, bool IsClean)
{
    // A stream with an epoch every 30 s has shown its pace once its third epoch has come, which takes up to 90 s.
    private static readonly TimeSpan TimeToLearnPace = TimeSpan.FromSeconds(95);

    public MountNotice Notice => new(
        Mount.Name, IsStation, Mount.IsSupplied, Mount.IsAlive, Mount.Location is not null, Mount.Entry, Offer.Overrides,
        Mount.StationMessages, Offer.StationMessagesFirst, IsClean, IsNew: Mount.Liveness.SinceConnection <= TimeToLearnPace);
}

/// <summary>Publishes this service's mounts for the edges. A slow or missing NATS never holds up a station.</summary>
internal sealed class Node
{
    // The queue holds several seconds of messages from a thousand stations. When it is full, the oldest are dropped.
    private const int QueueLength = 16_384;
    private const int MountsPerMessage = 100;

    private readonly ClusterConnection _connection;
    private readonly TimeProvider _time;

    // The machine's name and a random part, so that two nodes on one machine are told apart.
    private readonly string _name =
        string.Concat(Environment.MachineName.Where(c => char.IsAsciiLetterOrDigit(c) || c == '-'))
        + $"-{RandomNumberGenerator.GetHexString(6, lowercase: true)}";

    private readonly Channel<(string Subject, ArraySegment<byte> Message)> _queue = Channel.CreateBounded<(string, ArraySegment<byte>)>(
        new BoundedChannelOptions(QueueLength) { FullMode = BoundedChannelFullMode.DropOldest, SingleReader = true });

    private readonly Channel<bool> _due =
        Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });
    private volatile PublishedMount[] _mounts = [];

    public Node(ClusterConnection connection, TimeProvider time)
    {
        _connection = connection;
        _time = time;
    }

    public void Start()
    {
        _connection.Opened += Announce;
        _connection.Listen(_connection.Subjects.Hello, (_, _) => Announce());
        _connection.Run(SendAsync);
        _connection.Run(AnnounceAsync);
    }

    /// <summary>Once for each mount. It takes what the mount sends.</summary>
    public Packetiser PacketiserFor(Mount mount)
    {
        string subject = _connection.Subjects.Stream(mount.Name, _name);
        mount.WentOnline += Announce;
        return new Packetiser(message => _queue.Writer.TryWrite((subject, message)));
    }

    /// <summary>After the stations have changed.</summary>
    public void Follow(PublishedMount[] mounts)
    {
        _mounts = mounts;
        Announce();
    }

    private void Announce() => _due.Writer.TryWrite(true);

    private async Task SendAsync(CancellationToken stop)
    {
        await foreach ((string subject, ArraySegment<byte> message) in _queue.Reader.ReadAllAsync(stop))
        {
            await _connection.PublishAsync(subject, message, stop);
            ArrayPool<byte>.Shared.Return(message.Array!);
        }
    }

    private async Task AnnounceAsync(CancellationToken stop)
    {
        using ITimer timer = _time.CreateTimer(_ => Announce(), null, Announcement.Interval, Announcement.Interval);
        await foreach (bool _ in _due.Reader.ReadAllAsync(stop))
        {
            foreach (MountNotice[] notices in _mounts.Select(mount => mount.Notice).Chunk(MountsPerMessage))
            {
                await _connection.PublishAsync(_connection.Subjects.Mounts, new Announcement(_name, notices).ToMessage(), stop);
            }

            // A thousand stations that come online together need not be announced a thousand times.
            await Task.Delay(Announcement.Interval / 10, _time, stop);
        }
    }
}
