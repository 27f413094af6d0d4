using System.Globalization;
using System.Text;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Time.Testing;
using RealtimeMultipath.Ntrip;

namespace RealtimeMultipath.Tests;

/// <summary>A fake clock that tells when a timer has been set, so that a test never advances it too early.</summary>
internal sealed class TestClock() : FakeTimeProvider(new DateTimeOffset(Today.AddSeconds(-18).Calendar, TimeSpan.Zero))
{
    private readonly Transcript _timers = new();

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        ITimer timer = base.CreateTimer(callback, state, dueTime, period);
        _timers.Append(Encoding.ASCII.GetBytes(Mark(dueTime)));
        return timer;
    }

    public Task TimerSet(TimeSpan due, int times = 1) => _timers.Says(Mark(due), times);

    /// <summary>Lets time pass, a tenth of a second for each turn of the thread pool, until something has happened.</summary>
    public async Task RunUntil(Task happened, Action? meanwhile = null)
    {
        using CancellationTokenSource deadline = new(Transcript.Patience);
        while (!happened.IsCompleted)
        {
            await happened.WaitAsync(TimeSpan.FromMilliseconds(2), deadline.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            deadline.Token.ThrowIfCancellationRequested();
            meanwhile?.Invoke();
            Advance(happened.IsCompleted ? default : TimeSpan.FromSeconds(0.1));
        }

        await happened;
    }

    private static string Mark(TimeSpan due) => string.Create(CultureInfo.InvariantCulture, $"<{due.Ticks}>");
}

internal sealed class TestLog : ILogger
{
    public Transcript Lines { get; } = new();

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => true;

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    ) => Lines.Append(Encoding.Latin1.GetBytes($"{logLevel} {formatter(state, exception)}{exception}\n"));
}

/// <summary>Records data, with [ and ] for the start and the end of a connection.</summary>
internal sealed class TestSink : IStreamSink
{
    public Transcript Got { get; } = new();

    public ValueTask ConnectedAsync() => WriteAsync("["u8.ToArray());

    public ValueTask DisconnectedAsync() => WriteAsync("]"u8.ToArray());

    public ValueTask WriteAsync(ReadOnlyMemory<byte> data)
    {
        Got.Append(data.Span);
        return default;
    }
}
