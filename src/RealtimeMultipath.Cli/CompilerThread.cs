using System.Globalization;
using System.Runtime;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Cli;

/// <summary>
/// Gives the thread on which the .NET runtime optimises methods a long time slice, as the service's own background jobs have. That thread
/// wakes when a method has been called often enough, which is often in the midst of an epoch. With the usual slice, it then keeps a rover
/// or VRS software on this machine from its core for about a millisecond. For Linux.
/// </summary>
internal static class CompilerThread
{
    private const string OwnThreads = "/proc/self/task";

    // The runtime calls it ".NET Tiered Compilation Worker", and Linux keeps 15 characters of a name.
    private const string Name = ".NET Tiered Com";

    // The runtime ends that thread after four seconds without work, and starts another when there is more. So the search is repeated.
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(0.5);

    /// <summary>Returns only once <paramref name="stop"/> is cancelled.</summary>
    public static void KeepInterruptible(CancellationToken stop)
    {
        long compiledBefore = 0;
        do
        {
            // Once the service has settled, nothing is compiled any more, and this count is all that is read.
            long compiled = JitInfo.GetCompiledMethodCount();
            if (compiled != compiledBefore && FindAmong(OwnThreads) is { } thread)
            {
                TimeSlice.Request(TimeSlice.Long, thread);
            }

            compiledBefore = compiled;
        }
        while (!stop.WaitHandle.WaitOne(Interval));
    }

    /// <param name="threads">Has a folder for each thread, named by its id, in which the file "comm" holds the thread's name.</param>
    /// <returns>The thread's id; null if it is not running, or if the system does not tell.</returns>
    internal static int? FindAmong(string threads)
    {
        try
        {
            foreach (string folder in Directory.EnumerateDirectories(threads))
            {
                if (File.ReadAllText(Path.Combine(folder, "comm")).StartsWith(Name, StringComparison.Ordinal))
                {
                    return int.Parse(Path.GetFileName(folder), CultureInfo.InvariantCulture);
                }
            }
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            // Some thread has just ended, or /proc is hidden from the service. Only a little latency is at stake.
        }

        return null;
    }
}
