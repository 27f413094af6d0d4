using System.Runtime.InteropServices;

namespace RealtimeMultipath.Ntrip.Wire;

/// <summary>Linux's send and recv, for sockets that do not block. The runtime's way there adds a tenth to each rover's cost.</summary>
internal static partial class SocketCalls
{
    private const int NoSignal = 0x4000;
    private const int DoNotWait = 0x40;
    private const int Interrupted = 4;
    private const int WouldBlock = 11;

    /// <returns>How much the kernel took; negative if the connection is gone.</returns>
    public static int Send(int descriptor, ReadOnlySpan<byte> data) =>
        (int)Send(descriptor, data, data.Length, NoSignal | DoNotWait) is var sent && sent < 0 && LastError() == 0 ? 0 : sent;

    /// <param name="error">0 unless the connection is gone.</param>
    /// <returns>The count of bytes: 0 at the end, and negative if none have come.</returns>
    public static int Receive(int descriptor, Span<byte> buffer, out int error)
    {
        int count = (int)Receive(descriptor, buffer, buffer.Length, DoNotWait);
        error = count < 0 ? LastError() : 0;
        return count;
    }

    // Asked only after a failure: SetLastError would cost three more calls on every frame.
    private static int LastError() => Marshal.GetLastSystemError() is var error and not (Interrupted or WouldBlock) ? error : 0;

    [LibraryImport("libc", EntryPoint = "send")]
    private static partial nint Send(int descriptor, ReadOnlySpan<byte> data, nint length, int flags);

    [LibraryImport("libc", EntryPoint = "recv")]
    private static partial nint Receive(int descriptor, Span<byte> buffer, nint length, int flags);
}
