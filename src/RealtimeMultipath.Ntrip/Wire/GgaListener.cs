namespace RealtimeMultipath.Ntrip.Wire;

/// <summary>Picks GGA sentences out of whatever a rover sends, in bounded memory.</summary>
/// <param name="isWanted">Asked before a sentence is parsed, which allocates.</param>
internal sealed class GgaListener(Action<GgaPosition> heard, Func<bool>? isWanted = null)
{
    // NMEA allows 82 characters. Receivers with many decimals exceed that.
    private const int MaxLength = 160;

    private readonly char[] _line = new char[MaxLength];
    private int _length;

    public void Push(ReadOnlyMemory<byte> data)
    {
        foreach (byte value in data.Span)
        {
            if (value is (byte)'\r' or (byte)'\n' or (byte)'$')
            {
                EndLine();
            }

            if ((_length > 0 || value == '$') && _length < MaxLength)
            {
                _line[_length++] = (char)value;
            }

            // The checksum ends a sentence too: some rovers send no line end.
            if (_length > 3 && _line[_length - 3] == '*')
            {
                EndLine();
            }
        }
    }

    private void EndLine()
    {
        if (_length is > 0 and < MaxLength && isWanted?.Invoke() != false
            && GgaPosition.Parse(new string(_line, 0, _length)) is { } position)
        {
            heard(position);
        }

        _length = 0;
    }
}
