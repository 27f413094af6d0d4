namespace RealtimeMultipath.Cli;

/// <summary>What the user is told of an exception that ends a command.</summary>
internal static class Failure
{
    public static string WordsFor(Exception e) => e switch
    {
        InputException or IOException or UnauthorizedAccessException => e.Message,
        _ when MemoryShortage.Caused(e) => MemoryShortage.Words,
        _ => $"an internal fault, which we ask you to report: {e.GetType().Name}: {e.Message}",
    };
}
