using System.Text;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Rinex;

/// <summary>Lines of bytes, each with its line end, and a place to note what is wrong with them.</summary>
internal interface ILineSource
{
    /// <summary>The line of the stored file that the latest line came from.</summary>
    int LineNumber { get; }

    /// <returns>Empty at the end. Valid until the next call.</returns>
    ReadOnlySpan<byte> Next();
}

/// <summary>Splits a stream into lines. UTF-16 comes out as UTF-8, and the line ends of old Macs as those of Unix.</summary>
internal sealed class LineReader(Stream stream, FileProblems problems) : ILineSource
{
    private const int BlockBytes = 1 << 14;
    private const int HeaderLineBytes = 80;

    private readonly byte[] _buffer = new byte[FileLimit.MaxLineBytes + (2 * BlockBytes)];
    private Decoder? _wide;
    private int _start;
    private int _end;
    private int _latestLength;
    private bool _begun;
    private bool? _endsInReturns;
    private bool _ended;

    public int LineNumber { get; private set; }

    /// <summary>Whether a RINEX file, or its compact form, starts with this line.</summary>
    public static bool OpensFile(ReadOnlySpan<byte> line) => line.TrimEnd(" \r\n"u8) is [.., (byte)'E'] text
        && (text.EndsWith("RINEX VERSION / TYPE"u8) || text.EndsWith("CRINEX VERS   / TYPE"u8));

    public ReadOnlySpan<byte> Next()
    {
        int length;
        while ((length = _buffer.AsSpan(_start, _end - _start).IndexOf((byte)'\n') + 1) == 0 && !_ended)
        {
            Fill();
        }

        ReadOnlySpan<byte> line = _buffer.AsSpan(_start, length == 0 ? _end - _start : length);

        // Files joined with cat share a line if the first lacks its last line end. Up to three bytes are a byte order mark.
        if (LineNumber > 0 && OpensFile(line) && line.TrimEnd(" \r\n"u8).Length - HeaderLineBytes is > 3 and int before)
        {
            line = line[..before];
        }

        LineNumber += line.IsEmpty ? 0 : 1;
        _start += _latestLength = line.Length;
        return line;
    }

    /// <summary>The latest line will come again.</summary>
    public void PutBack()
    {
        LineNumber -= Math.Sign(_latestLength);
        _start = _start - _latestLength;
        _latestLength = 0;
    }

    /// <summary>Whether more than empty lines come before the end, or before another file. It overwrites the latest line.</summary>
    public bool HasContentAhead()
    {
        while (!_ended && _end - _start < BlockBytes)
        {
            Fill();
        }

        ReadOnlySpan<byte> ahead = _buffer.AsSpan(_start, _end - _start).TrimStart("\r\n"u8);
        return !ahead.IsEmpty && !OpensFile(ahead[..(ahead.IndexOf((byte)'\n') + 1)]);
    }

    /// <summary>The next line as text without its end; null at the end.</summary>
    public string? NextText() =>
        Next() is { IsEmpty: false } line ? Columns.Text(line.StartsWith("\uFEFF"u8) ? line[3..] : line) : null;

    private void Fill()
    {
        _buffer.AsSpan(_start, _end - _start).CopyTo(_buffer);
        _end -= _start;
        _start = 0;
        try
        {
            int read = _end <= FileLimit.MaxLineBytes ? stream.Read(_buffer, _end, BlockBytes)
                : throw new InvalidDataException($"longer than the limit of {FileLimit.MaxLineBytes >> 10} kB for a line, so no text.");
            _ended = read == 0;
            Span<byte> block = _buffer.AsSpan(_end, Narrow(_buffer.AsSpan(_end), read));
            if (_endsInReturns ??= block.Count((byte)'\r') > 2 && !block.Contains((byte)'\n'))
            {
                block.Replace((byte)'\r', (byte)'\n');
            }

            _end += block.Length;
        }
        catch (Exception e) when (e is InvalidDataException or IOException)
        {
            problems.Add(LineNumber + 1, e.Message, contentLost: true);
            _end = 0;
            _ended = true;
        }
    }

    private int Narrow(Span<byte> room, int count)
    {
        if (!_begun)
        {
            // UTF-16 shows by its byte order mark, or by every other byte being zero.
            _wide = room[..count] switch
            {
                [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode.GetDecoder(),
                [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode.GetDecoder(),
                _ => null,
            };
            _begun = true;
        }

        if (_wide is null)
        {
            return count;
        }

        Span<char> text = new char[count + 2];
        return Encoding.UTF8.GetBytes(text[.._wide.GetChars(room[..count], text, flush: false)].TrimStart('\uFEFF'), room);
    }
}
