using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using NATS.Client.Core;

namespace RealtimeMultipath.Service.Cluster;

/// <summary>The connection to NATS. It reconnects for ever, and raises an alarm meanwhile.</summary>
internal sealed partial class ClusterConnection : IAsyncDisposable
{
    private const string Alarm = "cluster";
    private const string RefusalAlarm = "cluster messages";

    // Whatever the server refused is tried again several times within this span. If no refusal comes in it, the trouble is over.
    private static readonly TimeSpan RefusalLife = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(2);

    private readonly ClusterSettings _settings;
    private readonly Alarms _alarms;
    private readonly NatsConnection _nats;
    private readonly CancellationTokenSource _stop = new();
    private readonly ConcurrentDictionary<Task, bool> _tasks = [];
    private readonly TimeProvider _time;
    private readonly ILogger _logger;
    private readonly ITimer _review;
    private readonly Lock _refusing = new();
    private long _refusedAt;

    public ClusterConnection(ClusterSettings settings, Alarms alarms, TimeProvider time, ILogger logger)
    {
        _settings = settings;
        Subjects = new NatsSubjects(settings.Prefix);
        _alarms = alarms;
        _time = time;
        _logger = logger;
        _nats = new NatsConnection(new NatsOpts
        {
            Url = settings.Url,
            Name = $"rtmultipath {settings.Role.Key()}",
            // Read at each connection, since credentials expire and are renewed.
            AuthOpts = settings.CredentialsPath is { } path
                ? new NatsAuthOpts { AuthCredCallback = (_, _) => new(NatsAuthCred.FromCreds(ClusterSettings.ReadCredentials(path))) }
                : NatsAuthOpts.Default,
            IgnoreAuthErrorAbort = true,
            // The defaults wait seconds to reconnect, and minutes to notice a dead link.
            ReconnectWaitMin = TimeSpan.FromMilliseconds(100),
            ReconnectWaitMax = TimeSpan.FromMilliseconds(250),
            ReconnectJitter = TimeSpan.FromMilliseconds(50),
            PingInterval = TimeSpan.FromSeconds(2),
        });
        _nats.ConnectionOpened += (_, _) =>
        {
            _alarms.Set(Alarm, null);
            Opened?.Invoke();
            return default;
        };
        _nats.ServerError += (_, e) =>
        {
            // Other errors close the connection, which raises its own alarm.
            if (Refusal().IsMatch(e.Error))
            {
                Refused(e.Error);
            }

            return default;
        };
        _nats.ConnectionDisconnected += (_, _) =>
        {
            RaiseAlarm("the connection is lost");
            return default;
        };
        _review = time.CreateTimer(_ => ForgetOldRefusal(), null, RetryInterval, RetryInterval);
    }

    public event Action? Opened;

    public bool IsOpen => _nats.ConnectionState == NatsConnectionState.Open;

    public NatsSubjects Subjects { get; }

    /// <summary>Keeps <paramref name="work"/> running, with a connection, until either token ends it.</summary>
    public void Run(Func<CancellationToken, Task> work, CancellationToken until = default)
    {
        Task task = Task.Run(async () =>
        {
            using var either = CancellationTokenSource.CreateLinkedTokenSource(_stop.Token, until);
            while (!either.IsCancellationRequested)
            {
                try
                {
                    await _nats.ConnectAsync().AsTask().WaitAsync(either.Token);
                    await work(either.Token);
                }
                catch (Exception e) when (IsOpen && !either.IsCancellationRequested
                    && e is not (NatsException or OperationCanceledException))
                {
                    LogFailed(e);
                }
                catch (Exception e)
                {
                    // Whatever went wrong, the streams beside the cluster carry on.
                    if (!either.IsCancellationRequested && !IsOpen)
                    {
                        RaiseAlarm(e.GetBaseException().Message.TrimEnd('.'));
                    }
                }

                await Task.Delay(_nats.Opts.ReconnectWaitMax, _time, either.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }, CancellationToken.None);
        _tasks[task] = true;
        _ = task.ContinueWith(ended => _tasks.TryRemove(ended, out _), TaskScheduler.Default);
    }

    /// <summary>Without a connection it is dropped: corrections that come late are worth nothing.</summary>
    public async ValueTask PublishAsync(string subject, ReadOnlyMemory<byte> message, CancellationToken stop)
    {
        try
        {
            if (IsOpen)
            {
                await _nats.PublishAsync(subject, message, cancellationToken: stop);
            }
        }
        catch (NatsPayloadTooLargeException)
        {
            Refused($"a message of {message.Length} bytes is over its max_payload");
        }
    }

    /// <param name="subscribed">Called once the request is on its way to the server.</param>
    public void Listen(string subject, Action<string, byte[]> heard, Action? subscribed = null, CancellationToken until = default) =>
        Run(
            async stop =>
            {
                // The server drops a subscription that it refuses, and need not say which one that was. So a subscription that has
                // heard nothing since the last refusal is cancelled here, and Run then makes it anew.
                using var attempt = CancellationTokenSource.CreateLinkedTokenSource(stop);
                long heardAt = _time.GetTimestamp();
                bool MayBeRefused() => Volatile.Read(ref _refusedAt) >= heardAt && _time.GetElapsedTime(heardAt) >= RetryInterval;
                await using ITimer retry = _time.CreateTimer(
                    _ => attempt.CancelAfter(MayBeRefused() ? 0 : Timeout.Infinite), null, RetryInterval, RetryInterval);
                await using INatsSub<byte[]> messages = await _nats.SubscribeCoreAsync<byte[]>(subject, cancellationToken: stop);
                subscribed?.Invoke();
                await foreach (NatsMsg<byte[]> message in messages.Msgs.ReadAllAsync(attempt.Token))
                {
                    heardAt = _time.GetTimestamp();
                    heard(message.Subject, message.Data ?? []);
                }
            },
            until);

    public async ValueTask DisposeAsync()
    {
        await _review.DisposeAsync();
        await _stop.CancelAsync();
        await Task.WhenAll(_tasks.Keys);
        await _nats.DisposeAsync();
    }

    [GeneratedRegex("Permissions Violation|Maximum Payload|Maximum Subscriptions", RegexOptions.IgnoreCase)]
    private static partial Regex Refusal();

    [LoggerMessage(LogLevel.Error, "cluster: a task failed unexpectedly, and starts again")]
    private partial void LogFailed(Exception exception);

    private void Refused(string cause)
    {
        lock (_refusing)
        {
            Volatile.Write(ref _refusedAt, _time.GetTimestamp());
            _alarms.Set(
                RefusalAlarm,
                $"NATS at {_settings} refuses: {cause}. Edges lack those data. "
                + $"Allow this user {_settings.Prefix}.>, a subscription for each mount, and a max_payload of 1 MB.");
        }
    }

    private void ForgetOldRefusal()
    {
        lock (_refusing)
        {
            if (_refusedAt != 0 && _time.GetElapsedTime(_refusedAt) > RefusalLife)
            {
                _refusedAt = 0;
                _alarms.Set(RefusalAlarm, null);
            }
        }
    }

    private void RaiseAlarm(string cause)
    {
        if (!_stop.IsCancellationRequested)
        {
            _alarms.Set(Alarm, $"NATS at {_settings}: {cause}. Check the server and Cluster.Url. Retrying until it works.");
        }
    }
}
