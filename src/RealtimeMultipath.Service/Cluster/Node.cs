using System.Buffers;
using System.Security.Cryptography;
using System.Threading.Channels;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Rtcm.Filtering;
using RealtimeMultipath.Service.Stations;

namespace RealtimeMultipath.Service.Cluster;

/// <summary>Publishes this service's mounts for the edges. A slow or missing NATS never holds up a station.</summary>
internal sealed class Node
{
    // Several seconds of a thousand stations.
    private const int QueueLength = 16_384;
    private const int MountsPerMessage = 100;

    private readonly Bus _bus;
    private readonly TimeProvider _time;

    // Random too, so that two nodes on one machine are told apart.
    private readonly string _name =
        string.Concat(Environment.MachineName.Where(c => char.IsAsciiLetterOrDigit(c) || c == '-'))
        + $"-{RandomNumberGenerator.GetHexString(6, lowercase: true)}";

    private readonly Channel<(string Subject, ArraySegment<byte> Message)> _queue = Channel.CreateBounded<(string, ArraySegment<byte>)>(
        new BoundedChannelOptions(QueueLength) { FullMode = BoundedChannelFullMode.DropOldest, SingleReader = true });

    private readonly Channel<bool> _due =
        Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });
    private volatile PlannedOutlet[] _outlets = [];

    public Node(Bus bus, TimeProvider time) => (_bus, _time) = (bus, time);

    public void Start()
    {
        _bus.Opened += Announce;
        _bus.Listen(_bus.Hello, (_, _) => Announce());
        _bus.Run(SendAsync);
        _bus.Run(AnnounceAsync);
    }

    /// <summary>After the stations have changed.</summary>
    public void Follow(PlannedOutlet[] outlets)
    {
        foreach (Outlet outlet in outlets.Select(planned => planned.Outlet).Where(outlet => outlet.Cutter is null))
        {
            string subject = _bus.Stream(outlet.Mount.Name, _name);
            outlet.Cutter = new PieceCutter(message => _queue.Writer.TryWrite((subject, message)));
            outlet.Mount.WentOnline += Announce;
        }

        _outlets = outlets;
        Announce();
    }

    private static MountNotice NoticeOf(PlannedOutlet planned)
    {
        (Mount mount, bool isRaw, MessageFilter? filter) = planned.Outlet;
        return new MountNotice(
            mount.Name,
            !isRaw && filter is null,
            mount.IsOnline,
            mount.IsAlive,
            mount.Location is not null,
            mount.Entry,
            planned.Offer.Overrides,
            mount.StationMessages,
            planned.Offer.StationMessagesFirst);
    }

    private void Announce() => _due.Writer.TryWrite(true);

    private async Task SendAsync(CancellationToken stop)
    {
        await foreach ((string subject, ArraySegment<byte> message) in _queue.Reader.ReadAllAsync(stop))
        {
            await _bus.PublishAsync(subject, message, stop);
            ArrayPool<byte>.Shared.Return(message.Array!);
        }
    }

    private async Task AnnounceAsync(CancellationToken stop)
    {
        using ITimer timer = _time.CreateTimer(_ => Announce(), null, Announcement.Interval, Announcement.Interval);
        await foreach (bool _ in _due.Reader.ReadAllAsync(stop))
        {
            foreach (MountNotice[] notices in _outlets.Select(NoticeOf).Chunk(MountsPerMessage))
            {
                await _bus.PublishAsync(_bus.Mounts, new Announcement(_name, notices).ToMessage(), stop);
            }

            // A thousand stations that come online together need not be announced a thousand times.
            await Task.Delay(Announcement.Interval / 10, _time, stop);
        }
    }
}
