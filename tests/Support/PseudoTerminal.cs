using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace RealtimeMultipath.TestSupport;

/// <summary>The receiver's end of a serial cable.</summary>
internal sealed class PseudoTerminal : IDisposable
{
    // O_RDWR | O_NOCTTY | O_CLOEXEC
    private const int Flags = 0x2 | 0x100 | 0x80000;
    private readonly FileStream _master;

    public PseudoTerminal()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The pseudo-terminal is opened the Linux way.");
        int handle = posix_openpt(Flags);
        byte[] name = new byte[64];
        Assert.True(handle >= 0 && unlockpt(handle) == 0 && ptsname_r(handle, name, name.Length) == 0);
        Device = System.Text.Encoding.ASCII.GetString(name).TrimEnd('\0');
        _master = new FileStream(new SafeFileHandle(handle, ownsHandle: true), FileAccess.Write, bufferSize: 0);
    }

    public string Device { get; }

    public void Write(byte[] data) => _master.Write(data);

    public void Dispose() => _master.Dispose();

    [DllImport("libc")]
    private static extern int posix_openpt(int flags);

    [DllImport("libc")]
    private static extern int unlockpt(int handle);

    [DllImport("libc")]
    private static extern int ptsname_r(int handle, byte[] name, nint length);
}
