using RealtimeMultipath.Correction;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rtcm.Logs;

namespace RealtimeMultipath.Service.Tools.Converting;

/// <summary>
/// A recording or a log as RTCM that can be read several times. What comes from a pipe, or has to be transcoded, is kept in a temporary
/// file meanwhile.
/// </summary>
internal sealed class ConversionInput : IDisposable
{
    private const int BlockBytes = 1 << 16;

    private readonly string _path;
    private readonly Stream _content;
    private readonly RtcmInput _rtcm;
    private FileStream? _copy;

    /// <exception cref="InputException">It cannot be read, or is RINEX.</exception>
    public ConversionInput(string path, LogOptions options)
    {
        _path = path;
        _content = Recording.Open(path, out FileKind kind);
        try
        {
            _rtcm = Recording.AsRtcm(_content, kind, path, options);
        }
        catch (InputException)
        {
            _content.Dispose();
            throw;
        }
    }

    public bool IsPipe => _path == Recording.StandardStream || OutputFile.IsSpecial(Decompression.FileOf(_path));

    /// <summary>Null unless it has turned out to be a receiver's log.</summary>
    public LogTranscoder? Log => _rtcm.Log;

    public string? Warning => _rtcm.Warning;

    /// <summary>Its first bytes, once it has been read.</summary>
    public byte[] Start { get; private set; } = [];

    /// <summary>For a pipe that may be live. No other reading may follow.</summary>
    public IEnumerable<ReadOnlyMemory<byte>> ReadOnce()
    {
        foreach (ReadOnlyMemory<byte> block in Recording.Blocks(_rtcm, _path))
        {
            Start = Start.Length == 0 ? block.ToArray() : Start;
            yield return block;
        }
    }

    /// <returns>Blocks from the start, each valid until the next.</returns>
    public IEnumerable<ReadOnlyMemory<byte>> Read()
    {
        if (!IsPipe && !_rtcm.IsLog)
        {
            return ReadOnce();
        }

        _copy ??= InputException.Guard(Path.GetTempPath(), Copy);
        return BlocksOf(_copy);
    }

    public void Dispose()
    {
        _content.Dispose();
        _copy?.Dispose();
    }

    private static IEnumerable<ReadOnlyMemory<byte>> BlocksOf(FileStream file)
    {
        file.Position = 0;
        byte[] block = new byte[BlockBytes];
        int count;
        while ((count = file.Read(block)) > 0)
        {
            yield return block.AsMemory(0, count);
        }
    }

    private FileStream Copy()
    {
        FileStream copy = new(
            Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, BlockBytes, FileOptions.DeleteOnClose);
        try
        {
            // Without a name it goes with the process, however that ends.
            if (!OperatingSystem.IsWindows())
            {
                File.Delete(copy.Name);
            }

            foreach (ReadOnlyMemory<byte> block in ReadOnce())
            {
                copy.Write(block.Span);
            }

            copy.Flush();
            return copy;
        }
        catch
        {
            copy.Dispose();
            throw;
        }
    }
}
