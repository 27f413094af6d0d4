namespace RealtimeMultipath.Rinex;

/// <summary>Lines of bytes, each with its line end, and a place to note what is wrong with them.</summary>
internal interface ILineSource
{
    /// <summary>The line of the stored file that the latest line came from.</summary>
    int LineNumber { get; }

    /// <returns>Empty at the end. Valid until the next call.</returns>
    ReadOnlySpan<byte> Next();
}

internal sealed class LineReader(Stream stream, FileProblems problems) : ILineSource
{
    private readonly byte[] _buffer = new byte[1 << 16];
    private int _start;
    private int _end;
    private bool _ended;

    public int LineNumber { get; private set; }

    public ReadOnlySpan<byte> Next()
    {
        int length;
        while ((length = _buffer.AsSpan(_start, _end - _start).IndexOf((byte)'\n') + 1) == 0 && !_ended)
        {
            Fill();
        }

        length = length == 0 ? _end - _start : length;
        LineNumber += length > 0 ? 1 : 0;
        _start += length;
        return _buffer.AsSpan(_start - length, length);
    }

    /// <summary>The next line as text without its end; null at the end.</summary>
    public string? NextText() => Next() is { IsEmpty: false } line ? Columns.Text(line) : null;

    private void Fill()
    {
        _buffer.AsSpan(_start, _end - _start).CopyTo(_buffer);
        (_start, _end) = (0, _end - _start);
        int read = 0;
        try
        {
            read = _end < _buffer.Length ? stream.Read(_buffer, _end, Math.Min(_buffer.Length - _end, 1 << 14))
                : throw new InvalidDataException("the line is longer than 64 kB, so the rest is no text.");
        }
        catch (Exception e) when (e is InvalidDataException or IOException)
        {
            problems.Add(LineNumber + 1, e.Message, contentLost: true);
            _end = 0;
        }

        _end += read;
        _ended = read == 0;
    }
}
