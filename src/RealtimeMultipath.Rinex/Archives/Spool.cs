using System.Buffers;

namespace RealtimeMultipath.Rinex.Archives;

/// <summary>Holds bytes until they can be passed on. The first megabyte stays in memory, and more goes to a temporary file.</summary>
/// <param name="folder">Where that file is made; null for the system's folder of temporary files.</param>
internal sealed class Spool(string? folder) : WriteOnlyStream
{
    private const int MemoryBytes = 1 << 20;

    private byte[]? _buffer = ArrayPool<byte>.Shared.Rent(MemoryBytes);
    private int _filled;
    private FileStream? _file;

    private byte[] Buffer => _buffer ?? throw new ObjectDisposedException(nameof(Spool));

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        if (buffer.Length <= Buffer.Length - _filled)
        {
            buffer.CopyTo(Buffer.AsSpan(_filled));
            _filled += buffer.Length;
            return;
        }

        _file ??= CreateFile();
        _file.Write(Buffer, 0, _filled);
        _file.Write(buffer);
        _filled = 0;
    }

    /// <summary>Passes on all that was written, and is empty again.</summary>
    public void MoveTo(Stream output)
    {
        if (_file is not null)
        {
            _file.Position = 0;
            _file.CopyTo(output);
            _file.SetLength(0);
        }

        output.Write(Buffer, 0, _filled);
        _filled = 0;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing && _buffer is not null)
        {
            ArrayPool<byte>.Shared.Return(_buffer);
            _buffer = null;
            _file?.Dispose();
        }

        base.Dispose(disposing);
    }

    // Even a killed process must leave nothing behind. Windows sees to that itself, and elsewhere an open file needs no name.
    private FileStream CreateFile()
    {
        string path = Path.Combine(folder ?? Path.GetTempPath(), $".rtmultipath-{Guid.NewGuid():N}.tmp");
        FileOptions options = OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None;
        FileStream file = new(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, bufferSize: 0, options);
        if (!OperatingSystem.IsWindows())
        {
            File.Delete(path);
        }

        return file;
    }
}
