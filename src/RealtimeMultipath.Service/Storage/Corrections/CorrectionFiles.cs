using Microsoft.Win32.SafeHandles;

namespace RealtimeMultipath.Service.Storage.Corrections;

/// <summary>
/// Two files that take turns, so that a kill in the middle of a write leaves the other whole. They are written over in place, which
/// works on a full disk too, and are not flushed: the system's cache outlives a kill, and an SD card is spared. For one thread.
/// </summary>
internal sealed class CorrectionFiles(string directory) : IDisposable
{
    // A station with every signal of every satellite takes this much.
    private const int BytesPerStation = 10_240;
    private const long MaxBytes = 256 << 20;

    private readonly string[] _paths = [Path.Combine(directory, "corrections.0"), Path.Combine(directory, "corrections.1")];
    private readonly SafeFileHandle?[] _files = new SafeFileHandle?[2];

    public string Name => Path.Combine(directory, "corrections.*");

    /// <summary>The content of those that exist. One that cannot be read is empty.</summary>
    public byte[][] ReadAll() => [.. _paths.Where(File.Exists).Select(ReadOrEmpty)];

    /// <summary>Opens both anew, in case they were deleted, and takes the room that they may come to need.</summary>
    /// <exception cref="IOException">That has failed.</exception>
    public void Open(int stations)
    {
        Dispose();
        Directory.CreateDirectory(directory);
        for (int i = 0; i < _files.Length; i++)
        {
            _files[i] = File.OpenHandle(_paths[i], FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete);
        }

        foreach (SafeFileHandle? file in _files)
        {
            TryReserve(file!, stations);
        }
    }

    /// <exception cref="IOException">That has failed.</exception>
    public void Write(long number, ReadOnlySpan<byte> record)
    {
        try
        {
            RandomAccess.Write(_files[number & 1]!, record, 0);
        }
        catch (ArgumentOutOfRangeException e)
        {
            throw new IOException("File too large, for the limit of this process (ulimit -f, LimitFSIZE).", e);
        }
    }

    /// <summary>After a failure, so that no restart trusts what is out of date. Emptying a file needs no room.</summary>
    public void Invalidate()
    {
        foreach (SafeFileHandle file in _files.OfType<SafeFileHandle>())
        {
            try
            {
                RandomAccess.SetLength(file, 0);
            }
            catch (Exception e) when (e is IOException or UnauthorizedAccessException or NotSupportedException)
            {
                // The failure that led here is being reported.
            }
        }
    }

    public void Dispose()
    {
        for (int i = 0; i < _files.Length; i++)
        {
            _files[i]?.Dispose();
            _files[i] = null;
        }
    }

    private static byte[] ReadOrEmpty(string path)
    {
        try
        {
            using SafeFileHandle file = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
            long length = RandomAccess.GetLength(file);
            byte[] content = new byte[length <= MaxBytes ? length : 0];
            RandomAccess.Read(file, content, 0);
            return content;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or NotSupportedException)
        {
            return [];
        }
    }

    private static void TryReserve(SafeFileHandle file, int stations)
    {
        try
        {
            byte[] zeros = new byte[BytesPerStation];
            for (long end = RandomAccess.GetLength(file); end < (long)stations * BytesPerStation; end += zeros.Length)
            {
                RandomAccess.Write(file, zeros, end);
            }
        }
        catch (Exception e) when (e is IOException or ArgumentOutOfRangeException)
        {
            // The record itself is smaller, and may still fit.
        }
    }
}
