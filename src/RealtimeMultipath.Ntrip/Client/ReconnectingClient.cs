using Microsoft.Extensions.Logging;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Client;

/// <summary>Keeps a stream flowing for ever. It backs off, since public casters ban addresses that keep failing.</summary>
public sealed partial class ReconnectingClient(string name, ClientOptions options, TimeProvider time, ILogger logger)
{
    private const int MaxCausesLogged = 5;

    private readonly NtripClient _client = new(options, time);

    // Those of the present outage, under a quiet policy.
    private readonly HashSet<string> _causes = [];
    private long? _connectedAt;
    private TimeSpan _flowed;

    // Logins of a push that were refused or soon dropped, since one last stood for a while.
    private int _rebuffs;
    private bool _wasRebuffed;
    private long _pushAttempts;

    /// <summary>Returns once <paramref name="stop"/> is cancelled.</summary>
    /// <param name="failed">Told why each attempt has ended, whether it ever connected or not.</param>
    public Task PullAsync(IStreamSink sink, CancellationToken stop, Func<string, Task>? failed = null) => RetryAsync(
        async () =>
        {
            await _client.ReceiveAsync(new ObservedSink(sink, Connected, Flowing), stop);
            return "the source ended the stream";
        },
        failed,
        stop);

    /// <summary>
    /// Connects only when the mount has just published something, which is sent first. So the far end sees an outage as one, and
    /// never sees a login without data.
    /// </summary>
    /// <param name="stationMessagesFirst">Start each connection with the latest station messages.</param>
    public Task PushAsync(Mount mount, bool stationMessagesFirst, CancellationToken stop) =>
        RetryAsync(() => PushOnceAsync(mount, stationMessagesFirst, stop), null, stop);

    private async Task<string> PushOnceAsync(Mount mount, bool stationMessagesFirst, CancellationToken stop)
    {
        Backlog backlog = mount.StartBacklog();
        try
        {
            LogWaiting(_pushAttempts++ == 0 ? LogLevel.Information : LogLevel.Debug, name, options.Address);
            await backlog.Filled.WaitAsync(stop);
            string reason = await _client.PushAsync(mount, stationMessagesFirst, Connected, stop, backlog);
            Flowing();
            bool hasStood = _flowed >= RetryPolicy.TurnedAway.HealthySpan;
            _rebuffs = hasStood ? 0 : _rebuffs;
            _wasRebuffed = !hasStood && options.Address.Mount is not null;
            return $"the push ended: {reason}";
        }
        catch (NtripException e)
        {
            _wasRebuffed = e.Refusal is not (Refusal.None or Refusal.Busy);
            throw;
        }
        finally
        {
            mount.Drop(backlog);
        }
    }

    private async Task RetryAsync(Func<Task<string>> attempt, Func<string, Task>? failed, CancellationToken stop)
    {
        string? lastFailure = null;
        for (int failures = 0; !stop.IsCancellationRequested; failures++)
        {
            _connectedAt = null;
            _flowed = default;
            _wasRebuffed = false;
            string failure;
            try
            {
                failure = await attempt();
            }
            catch (Exception e)
            {
                // Whatever went wrong, it stays with this stream.
                failure = e is NtripException ? e.Message : e.ToString();
            }

            if (stop.IsCancellationRequested)
            {
                return;
            }

            // A caster that accepts and drops at once must not earn quick retries.
            RetryPolicy policy = options.Retry;
            failures = _flowed >= policy.HealthySpan ? 0 : failures;
            double chance = Random.Shared.NextDouble();
            TimeSpan delay = _wasRebuffed ? RetryPolicy.TurnedAway.Delay(_rebuffs++, chance) : policy.Delay(failures, chance);
            Task pause = Task.Delay(delay, time, stop);
            if (policy.IsQuiet
                ? _causes.Count < MaxCausesLogged && _causes.Add(failure)
                : _connectedAt is not null || failure != lastFailure)
            {
                LogFailure(policy.ExpectsOutages ? LogLevel.Information : LogLevel.Warning, name, options.Address, failure);
            }

            if (_pushAttempts > 0)
            {
                // A pause of minutes would look like a hang.
                LogPause(delay > policy.LongestDelay ? LogLevel.Information : LogLevel.Debug, name, (int)delay.TotalSeconds);
            }

            lastFailure = failure;
            await (failed?.Invoke(failure) ?? Task.CompletedTask);
            await pause.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private void Connected()
    {
        _connectedAt = time.GetTimestamp();
        if (_causes.Count == 0)
        {
            LogConnected(name, options.Address);
        }
    }

    private void Flowing()
    {
        _flowed = time.GetElapsedTime(_connectedAt.GetValueOrDefault());
        if (_causes.Count > 0 && _flowed >= options.Retry.HealthySpan)
        {
            _causes.Clear();
            LogSteady(name, options.Address);
        }
    }

    [LoggerMessage(LogLevel.Information, "{Name}: connected to {Address}")]
    private partial void LogConnected(string name, SourceAddress address);

    [LoggerMessage("{Name}: next call in {Seconds} s")]
    private partial void LogPause(LogLevel level, string name, int seconds);

    [LoggerMessage("{Name}: {Address} is called once there is data to send")]
    private partial void LogWaiting(LogLevel level, string name, SourceAddress address);

    [LoggerMessage(LogLevel.Information, "{Name}: {Address} flows steadily again")]
    private partial void LogSteady(string name, SourceAddress address);

    [LoggerMessage("{Name}: {Address}: {Failure}. Retrying until it works.")]
    private partial void LogFailure(LogLevel level, string name, SourceAddress address, string failure);
}
