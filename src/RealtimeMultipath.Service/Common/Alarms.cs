using System.Collections.Concurrent;

namespace RealtimeMultipath.Service.Common;

/// <summary>Trouble beside the streams that lasts until someone acts, or its cause goes.</summary>
internal sealed record Alarm(string Subject, string Message, DateTimeOffset Since);

/// <summary>The alarms that stand. Each is logged when it comes and when it goes. For any thread.</summary>
internal sealed partial class Alarms(TimeProvider time, ILogger logger)
{
    private readonly ConcurrentDictionary<string, Alarm> _standing = [];

    public IReadOnlyList<Alarm> Standing => [.. _standing.Values.OrderBy(alarm => alarm.Since)];

    /// <param name="message">Null if all is well.</param>
    public void Set(string subject, string? message)
    {
        if (message is null)
        {
            if (_standing.TryRemove(subject, out _))
            {
                LogCleared(subject);
            }
        }
        else if (_standing.TryAdd(subject, new Alarm(subject, message, time.GetUtcNow())))
        {
            LogRaised(subject, message);
        }
        else if (_standing.TryGetValue(subject, out Alarm? alarm))
        {
            _standing.TryUpdate(subject, alarm with { Message = message }, alarm);
        }
    }

    /// <summary>Ends an alarm whose subject is gone. Nothing has been put in order, so nothing is logged.</summary>
    public void Drop(string subject) => _standing.TryRemove(subject, out _);

    [LoggerMessage(LogLevel.Error, "{Subject}: {Message}")]
    private partial void LogRaised(string subject, string message);

    [LoggerMessage(LogLevel.Information, "{Subject}: in order again")]
    private partial void LogCleared(string subject);
}
