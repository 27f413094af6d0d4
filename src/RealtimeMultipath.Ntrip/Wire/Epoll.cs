using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace RealtimeMultipath.Ntrip.Wire;

/// <summary>Linux's epoll, level-triggered. One thread waits; any may add and remove.</summary>
internal sealed partial class Epoll : IDisposable
{
    public const uint Readable = 1;
    public const uint Writable = 4;

    private const int MaxEvents = 256;
    private const int CloseOnExec = 0x80000;
    private const int AddOperation = 1;
    private const int RemoveOperation = 2;

    // An event is 32 bits of flags and 64 of data, packed on x86 and aligned elsewhere.
    private static readonly int WordsPerEvent = RuntimeInformation.ProcessArchitecture is Architecture.X64 or Architecture.X86 ? 3 : 4;

    private readonly int _descriptor = Checked(Create(CloseOnExec));
    private readonly uint[] _events = new uint[MaxEvents * WordsPerEvent];

    /// <summary>The key of an event of the latest <see cref="Wait(int)"/>.</summary>
    public int this[int index] => (int)_events[((index + 1) * WordsPerEvent) - 2];

    public void Add(Socket socket, uint interest, int key)
    {
        Span<uint> wanted = stackalloc uint[WordsPerEvent];
        wanted[0] = interest;
        wanted[^2] = (uint)key;
        Checked(Control(_descriptor, AddOperation, (int)socket.SafeHandle.DangerousGetHandle(), wanted));
    }

    /// <summary>A closed socket has removed itself, and its number may be another's by now.</summary>
    public void Remove(Socket socket) =>
        _ = socket.SafeHandle.IsClosed
            ? 0
            : Control(_descriptor, RemoveOperation, (int)socket.SafeHandle.DangerousGetHandle(), stackalloc uint[4]);

    /// <returns>The count of events, which a signal may leave at none.</returns>
    public int Wait(int timeoutMilliseconds) => Math.Max(0, Wait(_descriptor, _events, MaxEvents, timeoutMilliseconds));

    public void Dispose() => _ = Close(_descriptor);

    private static int Checked(int result) =>
        result >= 0 ? result : throw new IOException($"epoll: {Marshal.GetLastPInvokeErrorMessage()}");

    [LibraryImport("libc", EntryPoint = "epoll_create1", SetLastError = true)]
    private static partial int Create(int flags);

    [LibraryImport("libc", EntryPoint = "epoll_ctl", SetLastError = true)]
    private static partial int Control(int epoll, int operation, int descriptor, Span<uint> wanted);

    [LibraryImport("libc", EntryPoint = "epoll_wait")]
    private static partial int Wait(int epoll, Span<uint> events, int count, int timeoutMilliseconds);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int Close(int descriptor);
}
