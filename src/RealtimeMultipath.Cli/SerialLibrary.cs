using System.IO.Ports;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace RealtimeMultipath.Cli;

/// <summary>
/// System.IO.Ports calls a shared library that cannot be linked in. The native file holds it as a resource, and loads it from memory
/// when a port is first opened, so no folder has to be writable.
/// </summary>
internal static class SerialLibrary
{
    private const string Name = "libSystem.IO.Ports.Native";
    private const uint CloseOnExec = 1;

    private static readonly Lazy<nint> Handle = new(Load, LazyThreadSafetyMode.PublicationOnly);

    public static void Register()
    {
        if (OperatingSystem.IsLinux() && !RuntimeFeature.IsDynamicCodeSupported)
        {
            NativeLibrary.SetDllImportResolver(typeof(SerialPort).Assembly, (name, _, _) => name == Name ? Handle.Value : 0);
        }
    }

    private static nint Load()
    {
        int descriptor = CreateMemoryFile("serial\0"u8.ToArray(), CloseOnExec);
        if (descriptor < 0)
        {
            throw new IOException($"the library for serial ports cannot be unpacked: {Marshal.GetLastPInvokeErrorMessage()}");
        }

        // It stays open: the loader knows a library by its path, which another file would otherwise get.
        using FileStream file = new(new SafeFileHandle(descriptor, ownsHandle: false), FileAccess.Write, bufferSize: 0);
        using Stream library = typeof(SerialLibrary).Assembly.GetManifestResourceStream(Name)!;
        library.CopyTo(file);
        return NativeLibrary.Load($"/proc/self/fd/{descriptor}");
    }

    [DllImport("libc", EntryPoint = "memfd_create", SetLastError = true)]
    private static extern int CreateMemoryFile(byte[] name, uint flags);
}
