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
    // Another node takes over once it is this many epochs ahead. A lead of one is normal, since some node is always first.
    private const int LeadEpochs = 2;
    private const int MaxBacklogPackets = 256;

    // A node that restarts has a new name, so without a limit the names would pile up.
    private const int MaxNodes = 8;

    // After this long without data, a packet is accepted whatever its time. So a stream may start over, or have no times at all.
    private static readonly TimeSpan Memory = TimeSpan.FromSeconds(10);

    // Within this time a correction can ramp from any value to any other, so after so long a gap no difference counts as a jump.
    private static readonly TimeSpan WidestRamp = TimeSpan.FromSeconds(128);

    private readonly Dictionary<string, Queue<Packet>> _backlogs = [];
    private readonly OrderedDictionary<string, RecentFrames> _heard = [];
    private readonly RecentFrames _sent = new();
    private Handover? _handover;
    private LockRestart? _lockRestart;
    private string? _followed;
    private Packet _last;
    private long? _lastAt;

    // True from a change of node until the first of its packets with which the stream can go on.
    private bool _isSeeking;

    /// <summary>The copies are clean streams. Their phases can differ by whole cycles, so each change of node restarts the locks.</summary>
    public bool IsClean { get; set; }

    private bool Remembers => _lastAt is { } at && time.GetElapsedTime(at) < Memory;

    public void Take(string node, Packet packet)
    {
        if (node == _followed)
        {
            Forward(packet);
            return;
        }

        Remember(node, packet);
        if (IsOld(packet))
        {
            return;
        }

        Queue<Packet> backlog = AddToBacklog(node, packet);
        if (_followed is null || backlog.Count(CountsAsEpoch) >= LeadEpochs)
        {
            Follow(node, backlog);
        }
    }

    /// <summary>A packet counts if it completes an epoch. In a stream without times, every packet counts.</summary>
    private static bool CountsAsEpoch(Packet packet) => packet.After != packet.Before || packet.After < 0;

    /// <summary>A node's name is its machine's, a hyphen, and a part that changes with each start.</summary>
    private static string MachineOf(string node) => node.Contains('-') ? node[..node.LastIndexOf('-')] : node;

    /// <summary>Keeps a node's latest frames, to compare them with what was sent if that node takes over.</summary>
    private void Remember(string node, Packet packet)
    {
        if (!_heard.TryGetValue(node, out RecentFrames? frames))
        {
            frames = new RecentFrames();
            _heard.Add(node, frames);
            if (_heard.Count > MaxNodes)
            {
                _heard.RemoveAt(0);
            }
        }

        frames.Add(packet.Data);
    }

    /// <returns>The node's packets that are ahead of what has been sent.</returns>
    private Queue<Packet> AddToBacklog(string node, Packet packet)
    {
        if (!_backlogs.TryGetValue(node, out Queue<Packet>? backlog))
        {
            backlog = new Queue<Packet>();
            _backlogs.Add(node, backlog);
        }

        backlog.Enqueue(packet);
        if (backlog.Count > MaxBacklogPackets)
        {
            backlog.Dequeue();
        }

        return backlog;
    }

    private void Follow(string node, Queue<Packet> backlog)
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

    /// <summary>Whether a change to this node could make a phase jump, so that rovers must be told by restarted lock times.</summary>
    private bool NeedsNewLocks(string node)
    {
        if (_followed is null)
        {
            return false;
        }

        if (IsClean || Handover.IsUnbridgeable(_sent.ToArray(), _heard[node].ToArray()))
        {
            return true;
        }

        // A node that has restarted on the same machine goes on from its own corrections. How another machine's corrections
        // differ can be learnt only from an epoch that both nodes have sent.
        bool isRecent = _lastAt is { } at && time.GetElapsedTime(at) < WidestRamp;
        bool isOtherMachine = MachineOf(node) != MachineOf(_followed);
        return isRecent && isOtherMachine && Handover.IsBlind(_sent.ToArray(), _heard[node].ToArray());
    }

    /// <summary>Whether the packet lies before the end of what has been sent. One without a time is taken to do so.</summary>
    private bool IsOld(Packet packet)
    {
        if (!Remembers)
        {
            return false;
        }

        if (packet.Before < 0)
        {
            return true;
        }

        if (_last.After < 0)
        {
            return false;
        }

        // The times start again each hour, so more than half an hour ahead means behind.
        int aheadMilliseconds = (packet.Before - _last.After + Packet.HourMilliseconds) % Packet.HourMilliseconds;
        return aheadMilliseconds > Packet.HourMilliseconds / 2;
    }

    /// <summary>Whether the stream can go on with this packet after a change of node.</summary>
    private bool CanResumeWith(Packet packet)
    {
        if (!packet.StartsClean || IsOld(packet))
        {
            return false;
        }

        // An epoch that the last node left half sent is not begun again.
        bool repeatsHalfSentEpoch = Remembers && !_last.EndsClean && packet.Before == _last.After;
        return !repeatsHalfSentEpoch;
    }

    private void Forward(Packet packet)
    {
        if (_isSeeking && !CanResumeWith(packet))
        {
            return;
        }

        _isSeeking = false;
        _last = packet;
        _lastAt = time.GetTimestamp();
        if (_handover is { IsOver: false })
        {
            packet = packet with { Data = _handover.Push(packet.Data.Span) };
        }

        if (_lockRestart is { IsOver: false })
        {
            packet = packet with { Data = _lockRestart.PushWhole(packet.Data.Span) };
        }

        _sent.Add(packet.Data);
        forward(packet);
        DropOldBacklogs();
    }

    private void DropOldBacklogs()
    {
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
