namespace RealtimeMultipath.Trials;

/// <summary>The frame path asks for the time after its last send, which lets this look at its thread from inside.</summary>
internal sealed class AllocationClock : TimeProvider
{
    public long StreamBytes { get; private set; }

    public override long GetTimestamp()
    {
        if (Thread.CurrentThread.Name == "streams")
        {
            StreamBytes = GC.GetAllocatedBytesForCurrentThread();
        }

        return base.GetTimestamp();
    }
}
