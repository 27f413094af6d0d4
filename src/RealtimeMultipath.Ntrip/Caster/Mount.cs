namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>A source's right to push to a mount, and where its bytes go.</summary>
public sealed record PushSource(string Password, IStreamSink Sink, TimeSpan NoDataTimeout);

/// <summary>One stream that rovers can ask for. One thread at a time publishes; rovers come and go on any.</summary>
public sealed class Mount(string name, TimeProvider time, PushSource? pushSource = null)
{
    public const string NameRule = "1 to 100 letters, digits, '-', '_' or '.'";

    /// <summary>Rovers are held this long after the source drops. Then they are closed, so that they can fail over.</summary>
    internal static readonly TimeSpan Grace = TimeSpan.FromSeconds(30);

    private readonly Lock _changing = new();
    private readonly TaskCompletionSource _firstRover = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile Rover[] _rovers = [];
    private volatile bool _online;
    private ITimer? _graceTimer;
    private TaskCompletionSource? _push;

    public string Name { get; } = IsValidName(name) ? name : throw new ArgumentException($"A mount's name is {NameRule}.", nameof(name));

    public bool IsOnline => _online;

    /// <summary>Asked whenever a sourcetable is made, on any thread.</summary>
    public Func<StreamEntry> Describe { get; set; } = () => new StreamEntry();

    public Task FirstRover => _firstRover.Task;

    internal PushSource? PushSource { get; } = pushSource;

    public static bool IsValidName(string name) =>
        name.Length is >= 1 and <= 100 && name.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_' or '.');

    /// <summary>Sends to every rover without waiting for any. A new rover starts at the start of such a piece.</summary>
    public void Publish(ReadOnlySpan<byte> data)
    {
        foreach (Rover rover in data.IsEmpty ? [] : _rovers)
        {
            rover.Send(data);
        }
    }

    public void SetOnline(bool online)
    {
        lock (_changing)
        {
            _online = online;
            _graceTimer?.Dispose();
            _graceTimer = online ? null : time.CreateTimer(_ => CloseRovers(onlyIfOffline: true), null, Grace, Timeout.InfiniteTimeSpan);
        }
    }

    internal bool TryAdd(Rover rover)
    {
        lock (_changing)
        {
            if (_online)
            {
                _rovers = [.. _rovers, rover];
                _firstRover.TrySetResult();
            }

            return _online;
        }
    }

    internal void Remove(Rover rover)
    {
        lock (_changing)
        {
            _rovers = Array.FindAll(_rovers, other => other != rover);
        }
    }

    internal bool TryBeginPush() =>
        Interlocked.CompareExchange(ref _push, new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously), null) is null;

    internal void EndPush() => Interlocked.Exchange(ref _push, null)?.SetResult();

    /// <summary>Waits for the pushing source to leave, and takes its place for good.</summary>
    internal async Task BarPushesAsync()
    {
        while (!TryBeginPush())
        {
            await (Volatile.Read(ref _push)?.Task ?? Task.CompletedTask);
        }
    }

    internal void CloseRovers(bool onlyIfOffline)
    {
        Rover[] closing = [];
        lock (_changing)
        {
            if (!(onlyIfOffline && _online))
            {
                (_online, closing) = (false, _rovers);
                _graceTimer?.Dispose();
            }
        }

        Array.ForEach(closing, rover => rover.Finish());
    }
}
