using System.Runtime.InteropServices;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Service.Cluster;

/// <summary>
/// Makes one stream of the copies that several nodes send. It follows one node until another is two epochs ahead, and then
/// goes on with that one's epochs from where the first left off. For one thread at a time.
/// </summary>
/// <param name="changed">Told the node that is followed from now on.</param>
internal sealed class NodeSelector(Action<Packet> forward, Action<string> changed, TimeProvider time)
{
    // One epoch of lead is normal: some node is always first.
    private const int Lead = 2;
    private const int MaxBacklog = 256;

    // A node that restarts has a new name.
    private const int MaxNodes = 8;

    // After this long without data any time will do, so that a stream may start over, or have no times at all.
    private static readonly TimeSpan Memory = TimeSpan.FromSeconds(10);

    // In this time a ramp leads from any correction to any other.
    private static readonly TimeSpan WidestRamp = TimeSpan.FromSeconds(128);

    private readonly Dictionary<string, Queue<Packet>> _backlogs = [];
    private readonly OrderedDictionary<string, RecentFrames> _heard = [];
    private readonly RecentFrames _sent = new();
    private Handover? _handover;
    private LockRestart? _lockRestart;
    private string? _followed;
    private Packet _last;
    private long? _lastAt;
    private bool _isSeeking;

    /// <summary>The copies are clean streams, between which there is no change without a new lock.</summary>
    public bool IsClean { get; set; }

    private bool Remembers => _lastAt is { } at && time.GetElapsedTime(at) < Memory;

    public void Take(string node, Packet packet)
    {
        if (node == _followed)
        {
            Forward(packet);
            return;
        }

        if (!_heard.ContainsKey(node) && _heard.TryAdd(node, new RecentFrames()) && _heard.Count > MaxNodes)
        {
            _heard.RemoveAt(0);
        }

        _heard[node].Add(packet.Data);
        if (IsOld(packet))
        {
            return;
        }

        Queue<Packet> backlog = CollectionsMarshal.GetValueRefOrAddDefault(_backlogs, node, out _) ??= new Queue<Packet>();
        backlog.Enqueue(packet);
        if (backlog.Count > MaxBacklog)
        {
            backlog.Dequeue();
        }

        if (_followed is null || backlog.Count(one => one.After != one.Before || one.After < 0) >= Lead)
        {
            _lockRestart = NeedsNewLocks(node) ? new LockRestart() : null;
            _followed = node;
            _isSeeking = true;
            _handover = IsClean ? null : Handover.Between(_sent.ToArray(), _heard[node].ToArray());
            _backlogs.Remove(node);
            _heard.Remove(node);
            changed(node);
            foreach (Packet waiting in backlog)
            {
                Forward(waiting);
            }
        }
    }

    /// <summary>A node's name is its machine's, a hyphen, and a part that changes with each start.</summary>
    private static string MachineOf(string node) => node.Contains('-') ? node[..node.LastIndexOf('-')] : node;

    // A node that has restarted goes on from its own corrections. Another machine's are known only from an epoch that both have sent.
    private bool NeedsNewLocks(string node)
    {
        if (_followed is null || IsClean)
        {
            return _followed is not null;
        }

        if (Handover.IsUnbridgeable(_sent.ToArray(), _heard[node].ToArray()))
        {
            return true;
        }

        bool isRecent = _lastAt is { } at && time.GetElapsedTime(at) < WidestRamp;
        return isRecent && MachineOf(node) != MachineOf(_followed) && Handover.IsBlind(_sent.ToArray(), _heard[node].ToArray());
    }

    private bool IsOld(Packet packet) =>
        Remembers
        && (packet.Before < 0
            || (_last.After >= 0
                && (packet.Before - _last.After + Packet.HourMilliseconds) % Packet.HourMilliseconds > Packet.HourMilliseconds / 2));

    private void Forward(Packet packet)
    {
        // An epoch that the last node left half sent is not begun again.
        if (_isSeeking && (!packet.StartsClean || IsOld(packet) || (Remembers && !_last.EndsClean && packet.Before == _last.After)))
        {
            return;
        }

        (_isSeeking, _last, _lastAt) = (false, packet, time.GetTimestamp());
        packet = _handover is { IsOver: false } ? packet with { Data = _handover.Push(packet.Data.Span) } : packet;
        packet = _lockRestart is { IsOver: false } ? packet with { Data = _lockRestart.PushWhole(packet.Data.Span) } : packet;
        _sent.Add(packet.Data);
        forward(packet);
        foreach ((string node, Queue<Packet> backlog) in _backlogs)
        {
            while (backlog.TryPeek(out Packet oldest) && IsOld(oldest))
            {
                backlog.Dequeue();
            }

            if (backlog.Count == 0)
            {
                _backlogs.Remove(node);
            }
        }
    }
}
