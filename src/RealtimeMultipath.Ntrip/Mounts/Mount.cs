using RealtimeMultipath.Ntrip.Tables;

namespace RealtimeMultipath.Ntrip.Mounts;

/// <summary>One stream and its rovers. One thread at a time publishes; rovers come and go on any.</summary>
public sealed class Mount(string name, TimeProvider time) : MountPoint(name)
{
    /// <summary>Between a reply and the station messages, so that rovers which discard their first read still get them.</summary>
    internal static readonly TimeSpan ReplyPause = TimeSpan.FromMilliseconds(200);

    private readonly Lock _sending = new();
    private readonly TaskCompletionSource _firstRover = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly RoverList _rovers = new();

    // Roaming rovers come from a nearest-station mount. They join and leave between epochs, and are not ours to close.
    private readonly HashSet<Rover> _roaming = [];
    private readonly List<Rover> _joining = [];
    private readonly List<(Rover Rover, TaskCompletionSource Done)> _leaving = [];
    private readonly List<Backlog> _backlogs = [];
    private readonly Supply _supply = new(time);
    private volatile byte[] _stationMessages = [];
    private volatile bool _isOnline;
    private bool _isPastGrace;
    private bool _inEpoch;
    private bool _closed;

    /// <summary>A rover has come. Raised on its thread, with no lock held.</summary>
    public event Action? Wanted;

    /// <summary>Its handler must not wait.</summary>
    public event Action? WentOnline;

    public override bool IsOnline => _isOnline;

    public override StreamEntry Entry => Describe();

    /// <summary>Asked whenever a sourcetable is made, on any thread.</summary>
    public Func<StreamEntry> Describe { get; init; } = () => new StreamEntry();

    /// <summary>The latest station messages, as whole frames.</summary>
    public byte[] StationMessages { get => _stationMessages; set => _stationMessages = value; }

    /// <summary>Where the station is, while <see cref="StationMessages"/> tells a rover so. Without it, no rover is sent here.</summary>
    public Location? Location { get; set; }

    public Task FirstRover => _firstRover.Task;

    /// <summary>Observations come at their usual pace.</summary>
    public bool IsAlive => IsOnline && Liveness.IsAlive;

    /// <summary>Everyone who takes the stream: rovers, raw TCP clients and pushes.</summary>
    public int RoverCount => _rovers.Count + _joining.Count;

    /// <summary>It is online, and not merely waiting out its grace on a connection that brings nothing.</summary>
    internal bool IsSupplied
    {
        get
        {
            lock (_sending)
            {
                return IsOnline && (!_supply.IsLost || Liveness.IsAlive);
            }
        }
    }

    internal Liveness Liveness { get; } = new(time);

    /// <summary>Publishes data that knows no epochs, or ends with one.</summary>
    public void Publish(ReadOnlySpan<byte> data) => Publish(data, new EpochMarks(data.Length, HasObservations: true));

    /// <summary>Sends to every rover without waiting for any. A new rover starts at the start of such a block.</summary>
    public void Publish(ReadOnlySpan<byte> data, EpochMarks marks) =>
        Publish(data, marks, data.IsEmpty ? Content.Nothing : Content.Messages);

    /// <param name="source">What came from the source for this block. A filter may have left nothing of it.</param>
    internal void Publish(ReadOnlySpan<byte> data, EpochMarks marks, Content source)
    {
        bool isUseful;
        lock (_sending)
        {
            isUseful = NoteSupply(data, source);
            if (data.IsEmpty)
            {
                return;
            }

            _inEpoch = marks.Boundary != data.Length;
            if (marks.Boundary >= 0 && _joining.Count + _leaving.Count > 0)
            {
                _rovers.Send(data[..marks.Boundary]);
                SwapRoaming();
                data = data[marks.Boundary..];
            }

            _rovers.Send(data);
        }

        if (marks.HasObservations && isUseful)
        {
            Liveness.Renew();
        }
    }

    /// <summary>Says that observations flow at the source, for a mount that is not fed while nobody reads it.</summary>
    public void Vouch() => Liveness.Renew();

    /// <summary>Says that the source works, which ends an outage, or that it is gone.</summary>
    public void SetOnline(bool online)
    {
        lock (_sending)
        {
            if (online)
            {
                _supply.Restore();
                _isPastGrace = false;
            }

            SetConnected(online);
        }
    }

    /// <summary>A connection alone ends no outage, and once the grace is over it does not bring the mount online either.</summary>
    internal void SetConnected(bool isConnected)
    {
        lock (_sending)
        {
            if (isConnected && !_supply.IsConnected)
            {
                Liveness.NoteConnection();
            }

            _supply.SetConnected(isConnected);
            UpdateOnline();
        }
    }

    /// <summary>How far the slowest rover is behind, for a sender that can afford to wait for it.</summary>
    internal long CountWaitingBytes()
    {
        List<Rover> rovers = [];
        lock (_sending)
        {
            _rovers.CopyTo(rovers);
        }

        return rovers.Count == 0 ? 0 : rovers.Max(rover => rover.WaitingBytes);
    }

    internal void Follow(SupplyRules rules)
    {
        lock (_sending)
        {
            _supply.Follow(rules);
        }
    }

    /// <summary>Collects what is published from the next useful data on, until a rover takes it or it is dropped.</summary>
    internal Backlog StartBacklog()
    {
        Backlog backlog = new(time);
        lock (_sending)
        {
            _backlogs.Add(backlog);
        }

        return backlog;
    }

    internal void Drop(Backlog backlog)
    {
        lock (_sending)
        {
            _backlogs.Remove(backlog);
        }
    }

    internal override async Task ServeAsync(Rover rover, byte[] head, CancellationToken stop)
    {
        if (rover.StationMessagesFirst && head.Length > 0)
        {
            Task pause = Task.Delay(ReplyPause, time, stop);
            rover.SendHead(head);
            head = [];
            await pause;
        }

        // Under one lock with the head, so that the rover misses nothing that is published after its reply.
        lock (_sending)
        {
            rover.SendHead(head);
            rover.Send(rover.StationMessagesFirst ? _stationMessages : []);
            if (rover.Backlog is { } backlog)
            {
                rover.Send(backlog.Data);
                _backlogs.Remove(backlog);
            }

            _rovers.Add(rover);
            if (_closed)
            {
                rover.Finish("the mount was closed");
            }
        }

        _firstRover.TrySetResult();
        Wanted?.Invoke();
        await Task.Delay(Timeout.InfiniteTimeSpan, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Remove(rover);
    }

    /// <summary>The roaming rover gets the station messages, and then the stream from the start of an epoch.</summary>
    internal void AddRoaming(Rover rover)
    {
        lock (_sending)
        {
            _joining.Add(rover);
            _roaming.Add(rover);
            if (!_inEpoch)
            {
                SwapRoaming();
            }
        }

        Wanted?.Invoke();
    }

    /// <summary>Completes once the roaming rover has had the rest of the present epoch, and is gone.</summary>
    internal Task ReleaseRoamingAsync(Rover rover)
    {
        lock (_sending)
        {
            if (!_inEpoch || _joining.Contains(rover))
            {
                Remove(rover);
                return Task.CompletedTask;
            }

            _leaving.Add((rover, new(TaskCreationOptions.RunContinuationsAsynchronously)));
            return _leaving[^1].Done.Task;
        }
    }

    internal void Remove(Rover rover)
    {
        lock (_sending)
        {
            _rovers.Remove(rover);
            _roaming.Remove(rover);
            _joining.Remove(rover);
            _leaving.RemoveAll(leaver => leaver.Rover == rover);
        }
    }

    /// <summary>Drops rovers that lag, and closes all once the source has been gone for <paramref name="grace"/>.</summary>
    /// <param name="scratch">Lent by the caller, so that the kernel is asked without holding up the publisher.</param>
    internal void Sweep(TimeSpan maxLag, TimeSpan grace, List<Rover> scratch)
    {
        lock (_sending)
        {
            _rovers.CopyTo(scratch);

            // The next epoch of a slow station may be further off than the grace is long.
            if (_supply.HasBeenLostFor(grace) && !IsAlive)
            {
                _isPastGrace = true;
                UpdateOnline();
                FinishRovers("the source is gone");
            }
        }

        foreach (Rover rover in scratch)
        {
            rover.LagCheck.DropIfBehind(maxLag);
        }

        scratch.Clear();
    }

    /// <summary>For good.</summary>
    internal void Close()
    {
        lock (_sending)
        {
            _closed = true;
            SetOnline(false);
            FinishRovers("the mount was closed");
        }
    }

    /// <returns>Whether the data is useful.</returns>
    private bool NoteSupply(ReadOnlySpan<byte> data, Content source)
    {
        bool wasLost = _supply.IsLost;
        bool isUseful = _supply.Take(source);
        foreach (Backlog backlog in _backlogs)
        {
            backlog.Add(data, isUseful);
        }

        if (wasLost && isUseful)
        {
            EndOutage();
        }

        return isUseful;
    }

    private void EndOutage()
    {
        if (IsOnline)
        {
            // Edges were told that it is offline.
            WentOnline?.Invoke();
        }

        _isPastGrace = false;
        UpdateOnline();
    }

    private void UpdateOnline()
    {
        bool isOnline = _supply.IsConnected && !_isPastGrace && !_closed;
        if (isOnline == _isOnline)
        {
            return;
        }

        _isOnline = isOnline;
        if (isOnline)
        {
            WentOnline?.Invoke();
        }
        else
        {
            _inEpoch = false;
            SwapRoaming();
        }
    }

    private void FinishRovers(string reason)
    {
        if (_rovers.Count == 0)
        {
            return;
        }

        List<Rover> all = [];
        _rovers.CopyTo(all);
        foreach (Rover staying in all.FindAll(rover => !_roaming.Contains(rover)))
        {
            staying.Finish(reason);
        }
    }

    private void SwapRoaming()
    {
        foreach ((Rover rover, TaskCompletionSource done) in _leaving)
        {
            _rovers.Remove(rover);
            done.SetResult();
        }

        foreach (Rover rover in _joining)
        {
            rover.Send(_stationMessages);
            _rovers.Add(rover);
        }

        _leaving.Clear();
        _joining.Clear();
    }
}
