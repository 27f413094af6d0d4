namespace RealtimeMultipath.TestSupport;

internal static class Poll
{
    /// <summary>For a state of another process that nothing announces.</summary>
    public static async Task Until(Func<Task<bool>> condition, int everyMilliseconds = 50)
    {
        using CancellationTokenSource deadline = new(Transcript.Patience);
        using PeriodicTimer timer = new(TimeSpan.FromMilliseconds(everyMilliseconds));
        while (!await condition())
        {
            await timer.WaitForNextTickAsync(deadline.Token);
        }
    }
}
