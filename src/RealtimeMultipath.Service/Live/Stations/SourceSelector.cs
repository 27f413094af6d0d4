using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Ntrip.Wire;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Logs;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>
/// Passes on one of a station's ranked sources at a time. A fallback is called only once all before it have failed. Those
/// keep being retried, and one takes the station back when it has delivered for a while.
/// </summary>
internal sealed partial class SourceSelector : IAsyncDisposable
{
    internal static readonly TimeSpan Probation = TimeSpan.FromSeconds(10);

    private readonly string _name;
    private readonly IStreamSink _sink;
    private readonly TimeProvider _time;
    private readonly ILogger _logger;
    private readonly SemaphoreSlim _turn = new(1);
    private readonly Lock _passing = new();
    private readonly TaskSet<Input> _pulls;
    private readonly Input _pushed;
    private Input[] _ranked = [];
    private Input? _active;
    private TimeSpan _maxWait;

    // The only source, while nothing changes. Its data need not wait for a turn.
    private Input? _sole;

    // The rank of the last source in use or being tried.
    private int _depth;

    public SourceSelector(string name, IStreamSink sink, TimeProvider time, ILogger logger)
    {
        _name = name;
        _sink = sink;
        _time = time;
        _logger = logger;
        _pushed = new Input(this, null);
        _pulls = new TaskSet<Input>((input, stop) =>
            new ReconnectingClient(name, input.Pull!, time, logger).PullAsync(input, stop, failure =>
            {
                input.Failure = failure;
                return input.FailedAsync();
            }), time, logger);
    }

    /// <summary>Where a pushing source's bytes go.</summary>
    public IStreamSink Pushed => _pushed;

    /// <summary>The source in use, or else what is wrong with each. For any thread.</summary>
    public string Words
    {
        get
        {
            if (_active is { } active)
            {
                return active.Pull?.Address.ToString() ?? "the receiver pushes";
            }

            return string.Join("; ", _ranked.Select(TroubleOf));
        }
    }

    /// <summary>The address in use, without its login, unless that is the first source. For any thread.</summary>
    public string? Fallback => _active is { } active && Rank(active) > 0 ? active.Name : null;

    /// <summary>Sources that stay keep their connections.</summary>
    /// <param name="pushed">A pushing source ranks before all <paramref name="pulls"/>.</param>
    /// <param name="maxWait">With more than one source, one that sends no useful RTCM for this long has failed.</param>
    public Task ConfigureAsync(bool pushed, IEnumerable<ClientOptions> pulls, TimeSpan maxWait) => InTurnAsync(async () =>
    {
        _ranked =
        [
            .. pushed ? [_pushed] : Array.Empty<Input>(),
            .. pulls.Distinct().Select(pull => Array.Find(_ranked, input => input.Pull == pull) ?? new Input(this, pull)),
        ];
        _maxWait = maxWait;
        if (_active is null || Rank(_active) < 0)
        {
            await ActivateAsync(Array.Find(_ranked, input => input.Connected));
        }

        // A pushing source cannot be called, so while it is away the first fallback is tried at once.
        int depthWithoutSource = Math.Max(_depth, pushed ? 1 : 0);
        SetDepth(_active is null ? depthWithoutSource : Rank(_active));
    });

    /// <summary>A pushing source is not ours to end, but nothing more of it is passed on.</summary>
    public async ValueTask DisposeAsync()
    {
        await _pulls.DisposeAsync();
        await ConfigureAsync(pushed: false, [], _maxWait);
    }

    private static string TroubleOf(Input input) => input.Pull is null
        ? "the receiver is not pushing; check its caster address, mount and password"
        : $"{input.Name}: {input.Failure ?? "not connected yet"}";

    /// <returns>0 for the first source, and -1 for one that is no longer configured.</returns>
    private int Rank(Input input) => Array.IndexOf(_ranked, input);

    /// <summary>Calls the sources down to this rank, and hangs up on those below it.</summary>
    private void SetDepth(int depth)
    {
        _depth = Math.Clamp(depth, 0, Math.Max(0, _ranked.Length - 1));
        _pulls.Keep(_ranked.Take(_depth + 1).Where(input => input.Pull is not null));
    }

    private async Task InTurnAsync(Func<Task> change)
    {
        await _turn.WaitAsync();
        try
        {
            lock (_passing)
            {
                _sole = null;
            }

            await change();
        }
        finally
        {
            Volatile.Write(ref _sole, _ranked.Length == 1 ? _active : null);
            _turn.Release();
        }
    }

    private async Task ActivateAsync(Input? input)
    {
        Input? before = _active;
        _active = input;
        if (before is not null)
        {
            await _sink.DisconnectedAsync();
        }

        if (input is not null)
        {
            await _sink.ConnectedAsync();
        }

        if (input is not null && _ranked.Length > 1)
        {
            string source = input.Name;
            LogUsing(
                Rank(input) == 0 ? LogLevel.Information : LogLevel.Warning,
                _name,
                Rank(input) == 0 ? source : $"the fallback {source}");
        }
    }

    private async Task FailAsync(Input input)
    {
        input.Connected = false;
        if (_active == input)
        {
            await ActivateAsync(Array.Find(_ranked, other => other.Connected));
        }

        // The last source that was being tried has failed, and no other delivers, so the next fallback is called too.
        if (Rank(input) == _depth && _active is not { Delivers: true })
        {
            SetDepth(_depth + 1);
        }
    }

    private ValueTask WriteAsync(Input input, ReadOnlyMemory<byte> data)
    {
        lock (_passing)
        {
            if (_sole == input)
            {
                return _sink.WriteAsync(data);
            }
        }

        return WriteInTurnAsync(input, data);
    }

    private async ValueTask WriteInTurnAsync(Input input, ReadOnlyMemory<byte> data)
    {
        await _turn.WaitAsync();
        try
        {
            if (_ranked.Length > 1)
            {
                await JudgeAsync(input, data);
            }

            if (_active == input)
            {
                await _sink.WriteAsync(data);
            }
        }
        finally
        {
            _turn.Release();
        }
    }

    private async ValueTask JudgeAsync(Input input, ReadOnlyMemory<byte> data)
    {
        long now = _time.GetTimestamp();
        if (!input.Examine(data, now))
        {
            if (_time.GetElapsedTime(input.LastFrameAt, now) >= _maxWait)
            {
                string lack = input.HasIdleFrames ? "RTCM but no observations" : "data but no RTCM";
                throw new NtripException(FormattableString.Invariant($"{lack} for {_maxWait.TotalSeconds} s"));
            }

            return;
        }

        bool hasPassedProbation = _time.GetElapsedTime(input.FirstFrameAt, now) >= Probation;
        int rank = Rank(input);
        bool isCandidate = input != _active && rank >= 0;
        bool isNothingDelivered = _active is not { Delivers: true };
        bool outranksActive = _active is not null && rank < Rank(_active);
        if (isCandidate && (isNothingDelivered || (hasPassedProbation && outranksActive)))
        {
            await ActivateAsync(input);
        }

        // The fallbacks below a source that has proved itself are no longer needed.
        if (input == _active && hasPassedProbation && _depth > rank)
        {
            SetDepth(rank);
        }
    }

    [LoggerMessage("{Mount}: using {Source}")]
    private partial void LogUsing(LogLevel level, string mount, string source);

    /// <param name="pull">Null for the source that pushes.</param>
    private sealed class Input(SourceSelector owner, ClientOptions? pull) : IStreamSink, IMessageHandler
    {
        private RtcmRewriter? _framer;
        private LiveTranscoder? _transcoder;
        private long _usefulFrames;

        // Once a source has sent observations, nothing less shows that it works.
        private Content _wanted = Content.Messages;

        public ClientOptions? Pull => pull;

        public string Name => pull?.Address.ToString() ?? "its pushing source";

        public string? Failure { get; set; }

        public bool Connected { get; set; }

        /// <summary>This connection has brought useful RTCM.</summary>
        public bool Delivers { get; private set; }

        /// <summary>The latest frame was of no use.</summary>
        public bool HasIdleFrames { get; private set; }

        public long FirstFrameAt { get; private set; }

        public long LastFrameAt { get; private set; }

        /// <returns>Whether the data completes a useful frame.</returns>
        public bool Examine(ReadOnlyMemory<byte> data, long now)
        {
            if (_framer is null)
            {
                // The wait for a useful frame counts from the connection's first data.
                LastFrameAt = now;
                _framer = new RtcmRewriter(this);
            }

            long before = _usefulFrames;

            // UBX and SBF count by the RTCM that they give.
            _transcoder ??= new LiveTranscoder(new LogOptions());
            _framer.Push(_transcoder.Push(data).Span);
            if (_usefulFrames > before)
            {
                if (!Delivers)
                {
                    FirstFrameAt = now;
                }

                LastFrameAt = now;
                Delivers = true;
            }

            return _usefulFrames > before;
        }

        public bool Handle(in Message message)
        {
            Content content = ContentWatch.Of(message);
            HasIdleFrames = content < _wanted;
            if (!HasIdleFrames)
            {
                _wanted = content;
                _usefulFrames++;
            }

            return false;
        }

        public ValueTask ConnectedAsync() => new(owner.InTurnAsync(() =>
        {
            Connected = true;
            Delivers = false;
            HasIdleFrames = false;
            _framer = null;
            _transcoder = null;
            return owner._active is null && owner.Rank(this) >= 0 ? owner.ActivateAsync(this) : Task.CompletedTask;
        }));

        public ValueTask WriteAsync(ReadOnlyMemory<byte> data) => owner.WriteAsync(this, data);

        public void Idle() => owner._sink.Idle();

        public ValueTask DisconnectedAsync() => new(FailedAsync());

        public Task FailedAsync() => owner.InTurnAsync(() => owner.FailAsync(this));
    }
}
