namespace RealtimeMultipath.TestSupport;

internal static class Poll
{
    /// <summary>For a state of another process that nothing announces.</summary>
    public static async Task Until(Func<Task<bool>> condition)
    {
        using CancellationTokenSource deadline = new(Transcript.Patience);
        using PeriodicTimer timer = new(TimeSpan.FromMilliseconds(50));
        while (!await condition())
        {
            await timer.WaitForNextTickAsync(deadline.Token);
        }
    }
}
