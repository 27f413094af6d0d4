using System.Globalization;
using System.Text;
using Microsoft.Extensions.Time.Testing;

namespace RealtimeMultipath.TestSupport;

/// <summary>A fake clock that tells when a timer has been set, so that a test never advances it too early.</summary>
internal sealed class TestClock(DateTimeOffset? start = null) : FakeTimeProvider(start ?? new(2026, 11, 4, 10, 20, 12, TimeSpan.Zero))
{
    private static readonly TimeSpan Turn = TimeSpan.FromMilliseconds(2);
    private static readonly TimeSpan Stride = TimeSpan.FromSeconds(0.1);
    private static readonly TimeSpan HurriedPartOfStop = TimeSpan.FromSeconds(10);

    private readonly Transcript _timers = new();

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        ITimer timer = base.CreateTimer(callback, state, dueTime, period);
        _timers.Append(Encoding.ASCII.GetBytes(Mark(dueTime)));
        return timer;
    }

    public Task TimerSet(TimeSpan due, int times = 1) => _timers.Says(Mark(due), times);

    /// <summary>Lets time pass, a tenth of a second for each turn of the thread pool, until something has happened.</summary>
    public Task RunUntil(Task happened, Action? meanwhile = null) => Run(happened, meanwhile, () => Stride);

    /// <summary>
    /// For a service's stop, which gives its rovers a few seconds. After those, time passes no faster than it really does. Otherwise a
    /// slow disk would turn a restart into an outage of minutes.
    /// </summary>
    public Task RunUntilStopped(Task stopping)
    {
        long began = GetTimestamp();
        return Run(stopping, meanwhile: null, () => GetElapsedTime(began) < HurriedPartOfStop ? Stride : Turn);
    }

    private static string Mark(TimeSpan due) => string.Create(CultureInfo.InvariantCulture, $"<{due.Ticks}>");

    private async Task Run(Task happened, Action? meanwhile, Func<TimeSpan> nextStep)
    {
        using CancellationTokenSource deadline = new(Transcript.Patience);
        while (!happened.IsCompleted)
        {
            await happened.WaitAsync(Turn, deadline.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            deadline.Token.ThrowIfCancellationRequested();
            meanwhile?.Invoke();
            Advance(happened.IsCompleted ? default : nextStep());
        }

        await happened;
    }
}
