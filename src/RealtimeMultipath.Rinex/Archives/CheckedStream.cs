using ICSharpCode.SharpZipLib;
using ICSharpCode.SharpZipLib.Checksum;

namespace RealtimeMultipath.Rinex.Archives;

/// <summary>Content that must match a CRC-32 and a length.</summary>
/// <param name="expected">Asked once, at the end.</param>
internal sealed class CheckedStream(Stream content, Func<(uint Crc32, uint Bytes)> expected) : ReadOnlyStream
{
    private readonly Crc32 _crc = new();
    private uint _bytes;
    private bool _ended;

    protected override Stream?[] Owned => [content];

    public override int Read(byte[] buffer, int offset, int count)
    {
        int read = _ended || count == 0 ? 0 : content.Read(buffer, offset, count);
        _crc.Update(new ArraySegment<byte>(buffer, offset, read));
        _bytes += (uint)read;
        if (read == 0 && count > 0 && !_ended)
        {
            _ended = expected() == ((uint)_crc.Value, _bytes) ? true : throw new SharpZipBaseException();
        }

        return read;
    }
}
