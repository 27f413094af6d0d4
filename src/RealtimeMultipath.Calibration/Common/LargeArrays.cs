namespace RealtimeMultipath.Calibration.Common;

/// <summary>
/// The runtime collects large arrays late, and keeps their memory afterwards. A fine map makes so many of them that this would
/// nearly double calibration's peak.
/// </summary>
internal static class LargeArrays
{
    // Less is not worth stopping every thread for.
    private const long MinBytes = 64 << 20;

    /// <summary>Gives the memory of unused arrays back to the system, if there is much of it.</summary>
    /// <param name="bytes">About how much the caller has just let go of, or is about to ask for.</param>
    public static void Release(long bytes)
    {
        if (bytes >= MinBytes)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }
}
