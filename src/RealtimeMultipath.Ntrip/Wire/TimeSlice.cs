using System.Runtime.InteropServices;

namespace RealtimeMultipath.Ntrip.Wire;

/// <summary>
/// Tells Linux for how long a thread wants to run at a stretch. A thread that wakes must usually let the one on its core
/// finish its slice, which takes milliseconds. Since Linux 6.12 it may interrupt one whose slice is longer than its own. That needs no
/// privilege, and changes nobody's share of the processor. Earlier kernels ignore the wish, and so do other systems.
/// </summary>
internal static partial class TimeSlice
{
    private const uint NormalPolicy = 0;
    private const int CallingThread = 0;

    // Keeps a thread that this one starts from inheriting the slice, but also from inheriting a raised priority.
    private const ulong ResetOnFork = 1;

    /// <summary>For a thread that must not wait. It is the least that the kernel grants.</summary>
    public static readonly TimeSpan Short = TimeSpan.FromMicroseconds(100);

    /// <summary>For a thread that any other may interrupt. The usual slice is up to 3 ms, by the number of cores.</summary>
    public static readonly TimeSpan Long = TimeSpan.FromMilliseconds(4);

    // The C library has had functions for these calls only since 2025, so they are made by their numbers.
    private static (nint Get, nint Set)? Calls => RuntimeInformation.ProcessArchitecture switch
    {
        Architecture.X64 => (315, 314),
        Architecture.Arm64 => (275, 274),
        _ => null,
    };

    /// <summary>The thread keeps its niceness. One that was given another policy, such as a real-time one, is left alone.</summary>
    /// <param name="thread">The kernel's id of one of this process's threads.</param>
    public static void Request(TimeSpan slice, int thread = CallingThread)
    {
        if (Read(thread) is not { Policy: NormalPolicy } attributes)
        {
            return;
        }

        attributes.RuntimeNanoseconds = (ulong)slice.TotalNanoseconds;
        attributes.Flags = attributes.Niceness < 0 ? attributes.Flags : ResetOnFork;

        // A refusal only leaves things as they were.
        _ = SystemCall(Calls!.Value.Set, thread, ref attributes, 0, 0);
    }

    /// <summary>Null where the system does not tell.</summary>
    public static Attributes? Read(int thread = CallingThread)
    {
        Attributes attributes = default;
        bool isRead = OperatingSystem.IsLinux() && Calls is { } calls
            && SystemCall(calls.Get, thread, ref attributes, Marshal.SizeOf<Attributes>(), 0) == 0;
        return isRead ? attributes : null;
    }

    [LibraryImport("libc", EntryPoint = "syscall")]
    private static partial nint SystemCall(nint number, nint thread, ref Attributes attributes, nint third, nint fourth);

    /// <summary>The kernel's sched_attr, in its first version.</summary>
    [StructLayout(LayoutKind.Sequential)]
    internal struct Attributes
    {
        public uint Size;
        public uint Policy;
        public ulong Flags;
        public int Niceness;
        public uint Priority;
        public ulong RuntimeNanoseconds;
        public ulong DeadlineNanoseconds;
        public ulong PeriodNanoseconds;
    }
}
