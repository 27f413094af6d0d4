using System.Globalization;
using System.Text;
using Microsoft.Extensions.Time.Testing;

namespace RealtimeMultipath.TestSupport;

/// <summary>A fake clock that tells when a timer has been set, so that a test never advances it too early.</summary>
internal sealed class TestClock(DateTimeOffset? start = null) : FakeTimeProvider(start ?? new(2026, 11, 4, 10, 20, 12, TimeSpan.Zero))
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
