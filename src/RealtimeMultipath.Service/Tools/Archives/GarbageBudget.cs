namespace RealtimeMultipath.Service.Tools.Archives;

/// <summary>
/// Keeps a long run's memory near that of a short one. Maps and orbit files leave large arrays behind, which the runtime collects the
/// later the longer it has run.
/// </summary>
internal sealed class GarbageBudget
{
    // A collection stops all threads, so it must not come more often for there being more of them.
    private static readonly long LeastBytes = Environment.ProcessorCount * (8L << 20);

    private long _bytesInUse;

    /// <summary>Call it after each file, from any thread.</summary>
    public void Check()
    {
        long inUse = Volatile.Read(ref _bytesInUse);
        if (GC.GetTotalMemory(forceFullCollection: false) - inUse > Math.Max(LeastBytes, inUse / 2))
        {
            GC.Collect();
            Volatile.Write(ref _bytesInUse, GC.GetTotalMemory(forceFullCollection: false));
        }
    }
}
