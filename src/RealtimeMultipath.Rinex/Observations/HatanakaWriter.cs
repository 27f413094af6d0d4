using System.Buffers;
using System.Buffers.Text;
using System.Globalization;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Rinex.Observations;

/// <summary>
/// Packs the body of an observation file as Compact RINEX: Hatanaka's format 1.0 for RINEX 2, and 3.0 or 3.1 for later versions.
/// An epoch becomes a line of changes to the epoch line before, a line for the receiver's clock, and a line for each satellite.
/// That one holds the third difference of each value along its track, and then the changes to the flags.
/// </summary>
/// <param name="header">The reader's own, since an event within the file may change the observation types.</param>
internal sealed class HatanakaWriter(ObservationHeader header, Stream output)
{
    private const byte Blank = (byte)' ';

    // In a line of changes a blank means "as before", so this stands for a character that has become a blank.
    private const byte Blanked = (byte)'&';

    private const int NameWidth = 3;
    private const int FlagsWidth = 2;
    private const int FieldWidth = Columns.ValueWidth + FlagsWidth;
    private const int ValueDecimals = 3;

    // RINEX 4.02 may add five digits to the epoch's second, after the clock.
    private const int PicosecondColumn = 57;
    private const int PicosecondWidth = 5;

    private readonly bool _isVersion2 = header.Version < 3;
    private readonly ArrayBufferWriter<byte> _packed = new();
    private readonly ArrayBufferWriter<byte> _line = new();
    private readonly Dictionary<int, SatelliteHistory> _satellites = [];
    private byte[] _epochText = [];
    private byte[] _picoseconds = [];
    private Differences _clock;
    private long _epochNumber;
    private bool _startsAfresh = true;
    private bool _hasPicoseconds = header.Version > 4.015;

    /// <summary>The two lines that stand before the RINEX header. Ask after the last record, since the version depends on them.</summary>
    /// <remarks>They name no date, so that the same input always gives the same bytes.</remarks>
    public string OpeningLines()
    {
        string laterVersion = _hasPicoseconds ? "3.1" : "3.0";
        string version = _isVersion2 ? "1.0" : laterVersion;
        return HeaderLine.Of($"{version,-20}COMPACT RINEX FORMAT", "CRINEX VERS   / TYPE\n")
            + HeaderLine.Of($"rtmultipath", "CRINEX PROG / DATE\n");
    }

    /// <exception cref="FormatException">The record is damaged, or holds something that the format has no place for.</exception>
    public void Write(ObservationRecord record)
    {
        ReadOnlySpan<byte> lines = record.Text;
        ReadOnlySpan<byte> first = TakeLine(ref lines);
        if (first.IsEmpty && lines.IsEmpty)
        {
            return;
        }

        EpochLine epoch = EpochLine.Parse(first, header.Version) ?? throw new FormatException("a line belongs to no epoch");
        _packed.ResetWrittenCount();
        if (epoch.Flag > 1)
        {
            PackEvent(epoch, first, lines);
        }
        else if (record.Time is not null)
        {
            PackEpoch(epoch, first, lines);
        }
        else
        {
            throw new FormatException("an epoch is damaged");
        }

        output.Write(_packed.WrittenSpan);
    }

    /// <returns>The first line, without its end and its trailing blanks.</returns>
    private static ReadOnlySpan<byte> TakeLine(scoped ref ReadOnlySpan<byte> lines)
    {
        int end = lines.IndexOf((byte)'\n');
        int length = end < 0 ? lines.Length : end + 1;
        ReadOnlySpan<byte> line = lines[..length];
        lines = lines[length..];
        return Columns.Bare(line).TrimEnd(Blank);
    }

    private static byte At(ReadOnlySpan<byte> text, int index) => index < text.Length ? text[index] : Blank;

    /// <returns>The number in units of its last decimal; null if the field is blank.</returns>
    private static long? ReadUnits(ReadOnlySpan<byte> field, int width, int decimals)
    {
        ReadOnlySpan<byte> text = field.TrimStart(Blank);
        if (text.IsEmpty)
        {
            return null;
        }

        bool isNegative = text[0] == '-';
        int point = text.Length - decimals - 1;
        bool isUsual = point >= 0 && text[point] == '.';
        long units = 0;
        for (int i = isNegative ? 1 : 0; isUsual && i < text.Length; i++)
        {
            if (i != point)
            {
                isUsual = char.IsAsciiDigit((char)text[i]);
                units = (units * 10) + (text[i] - '0');
            }
        }

        if (!isUsual)
        {
            return ReadUnusualUnits(text, width, decimals);
        }

        return isNegative ? -units : units;
    }

    // Some programs write fewer decimals, or an exponent. The number will come back in the usual form, so it must fit that.
    private static long ReadUnusualUnits(ReadOnlySpan<byte> text, int width, int decimals)
    {
        const decimal Largest = 1e14m;
        if (decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number) && Math.Abs(number) < Largest)
        {
            decimal units = number * (decimal)Math.Pow(10, decimals);
            bool isWhole = decimal.IsInteger(units) && Math.Abs(units) < Largest;
            if (isWhole && Columns.TryWrite(stackalloc byte[width], (long)units, decimals))
            {
                return (long)units;
            }
        }

        throw new FormatException($"'{Columns.Text(text)}' is no number with {decimals} decimals");
    }

    // Events are copied as they are, and the epoch after them starts afresh.
    private void PackEvent(EpochLine epoch, ReadOnlySpan<byte> first, ReadOnlySpan<byte> lines)
    {
        WriteWholeEpochLine(first);
        int count = 0;
        while (!lines.IsEmpty)
        {
            _line.Write(TakeLine(ref lines));
            EndLine();
            count++;
        }

        if (count != epoch.Count)
        {
            throw new FormatException($"an event has {count} lines, and announces {epoch.Count}");
        }

        _startsAfresh = true;
    }

    private void PackEpoch(EpochLine epoch, ReadOnlySpan<byte> first, ReadOnlySpan<byte> lines)
    {
        int listColumn = _isVersion2 ? EpochLine.Version2SatelliteColumn : 41;
        byte[] text = new byte[listColumn + (NameWidth * epoch.Count)];
        text.AsSpan().Fill(Blank);
        Columns.Cut(first, 0, listColumn).CopyTo(text);
        Span<byte> names = text.AsSpan(listColumn);
        ListSatellites(first, ref lines, names);

        // A repeated epoch would be an empty line of changes, which at the end of a file reads as nothing.
        _startsAfresh |= text.AsSpan().SequenceEqual(_epochText);
        if (_startsAfresh)
        {
            _satellites.Clear();
            _clock = default;
            WriteWholeEpochLine(text);
        }
        else
        {
            WriteChanges(_epochText, text);
            EndLine();
        }

        PackClock(first);
        _epochText = text;
        _startsAfresh = false;
        _epochNumber++;
        for (int at = 0; at < names.Length; at += NameWidth)
        {
            PackSatellite(names.Slice(at, NameWidth), ref lines);
        }
    }

    /// <summary>RINEX 2 lists the satellites before their values, on lines that are used up here. Later versions name each line.</summary>
    private void ListSatellites(ReadOnlySpan<byte> first, scoped ref ReadOnlySpan<byte> lines, Span<byte> names)
    {
        ReadOnlySpan<byte> line = first;
        ReadOnlySpan<byte> ahead = lines;
        for (int i = 0; i < names.Length / NameWidth; i++)
        {
            int place = i % EpochLine.Version2SatellitesPerLine;
            if (!_isVersion2)
            {
                line = TakeLine(ref ahead);
            }
            else if (i > 0 && place == 0)
            {
                line = TakeLine(ref lines);
            }

            int column = _isVersion2 ? EpochLine.Version2SatelliteColumn + (NameWidth * place) : 0;
            Columns.Cut(line, column, NameWidth).CopyTo(names[(NameWidth * i)..]);
        }

        if (names is [.., Blank])
        {
            throw new FormatException("a satellite's name ends in a blank");
        }
    }

    private void PackClock(ReadOnlySpan<byte> epochLine)
    {
        if (_isVersion2)
        {
            _clock.Write(ReadUnits(Columns.Cut(epochLine, 68, 12), width: 12, decimals: 9), _line);
            EndLine();
            return;
        }

        _clock.Write(ReadUnits(Columns.Cut(epochLine, 41, 15), width: 15, decimals: 12), _line);
        ReadOnlySpan<byte> picoseconds = Columns.Cut(epochLine, PicosecondColumn, PicosecondWidth);
        _line.Write([Blank]);
        WriteChanges(_picoseconds, picoseconds, repeatsAll: _startsAfresh);
        EndLine();
        _picoseconds = picoseconds.ToArray();
        _hasPicoseconds |= !picoseconds.IsEmpty;
    }

    private void PackSatellite(ReadOnlySpan<byte> name, scoped ref ReadOnlySpan<byte> lines)
    {
        int types = header.TypesOf(GnssSystems.FromLetter((char)name[0]) ?? GnssSystem.Gps).Length;
        SatelliteHistory history = HistoryOf(name, types, out bool isNew);
        Span<byte> flags = stackalloc byte[FlagsWidth * types];
        ReadOnlySpan<byte> fields = _isVersion2 ? [] : Columns.Cut(TakeLine(ref lines), NameWidth, int.MaxValue);
        for (int i = 0; i < types; i++)
        {
            if (_isVersion2 && i % EpochLine.Version2ValuesPerLine == 0)
            {
                RefuseRest(name, fields);
                fields = TakeLine(ref lines);
            }

            long? value = ReadUnits(Columns.Cut(fields, 0, Columns.ValueWidth), Columns.ValueWidth, ValueDecimals);
            history.Values[i].Write(value, _line);
            _line.Write([Blank]);

            // Format 1.0 has no flags for a missing value, and its readers forget the earlier ones there.
            bool dropsFlags = _isVersion2 && value is null;
            for (int flag = 0; flag < FlagsWidth; flag++)
            {
                int at = (FlagsWidth * i) + flag;
                flags[at] = dropsFlags ? Blank : At(fields, Columns.ValueWidth + flag);
                history.Flags[at] = dropsFlags ? Blank : history.Flags[at];
            }

            fields = Columns.Cut(fields, FieldWidth, int.MaxValue);
        }

        RefuseRest(name, fields);
        WriteChanges(history.Flags, flags, repeatsAll: isNew && !_isVersion2);
        EndLine();
        flags.CopyTo(history.Flags);
    }

    private static void RefuseRest(ReadOnlySpan<byte> name, ReadOnlySpan<byte> rest)
    {
        if (!rest.IsEmpty)
        {
            throw new FormatException($"{Columns.Text(name)} has more on its line than the header lists");
        }
    }

    // A satellite that has missed an epoch starts afresh.
    private SatelliteHistory HistoryOf(ReadOnlySpan<byte> name, int types, out bool isNew)
    {
        int key = (name[0] << 16) | (name[1] << 8) | name[2];
        SatelliteHistory? history = _satellites.GetValueOrDefault(key);
        if (history?.LastEpochNumber == _epochNumber)
        {
            throw new FormatException($"{Columns.Text(name)} comes twice in one epoch");
        }

        isNew = history is null || history.LastEpochNumber != _epochNumber - 1;
        if (history is null || isNew)
        {
            history = new SatelliteHistory(types);
            _satellites[key] = history;
        }

        history.LastEpochNumber = _epochNumber;
        return history;
    }

    // Its first character tells it from a line of changes. In RINEX 3 that is the usual '>'.
    private void WriteWholeEpochLine(ReadOnlySpan<byte> text)
    {
        RefuseBlanked(text);
        _line.Write(_isVersion2 ? "&"u8 : ">"u8);
        _line.Write(text[1..]);
        EndLine();
    }

    /// <param name="repeatsAll">Unchanged characters are written too, for a reader that starts here.</param>
    private void WriteChanges(ReadOnlySpan<byte> before, ReadOnlySpan<byte> now, bool repeatsAll = false)
    {
        RefuseBlanked(now);
        int length = Math.Max(before.Length, now.Length);
        Span<byte> changes = _line.GetSpan(length);
        for (int i = 0; i < length; i++)
        {
            byte character = At(now, i);
            if (character == At(before, i) && !repeatsAll)
            {
                changes[i] = Blank;
            }
            else
            {
                changes[i] = character == Blank ? Blanked : character;
            }
        }

        _line.Advance(length);
    }

    // A line of changes that ends in a control character would also lose it, as part of the line's end.
    private static void RefuseBlanked(ReadOnlySpan<byte> text)
    {
        if (text.Contains(Blanked) || text.ContainsAnyInRange((byte)0, (byte)(Blank - 1)))
        {
            throw new FormatException("an epoch line or a flag holds '&' or a control character");
        }
    }

    private void EndLine()
    {
        _packed.Write(_line.WrittenSpan.TrimEnd(Blank));
        _packed.Write("\n"u8);
        _line.ResetWrittenCount();
    }

    private sealed class SatelliteHistory(int types)
    {
        public Differences[] Values { get; } = new Differences[types];

        public byte[] Flags { get; } = [.. Enumerable.Repeat(Blank, FlagsWidth * types)];

        public long LastEpochNumber { get; set; }
    }

    /// <summary>One value along its track. The order of its differences rises with each epoch, up to the third.</summary>
    private struct Differences
    {
        private const int HighestOrder = 3;

        // After a larger jump, the value itself is shorter than the three differences that the jump would spoil.
        private const long LargestDifference = 10_000_000_000;

        private const int LongestNumberBytes = 20;

        private long _value;
        private long _first;
        private long _second;
        private int _epochs;

        /// <param name="next">Null if it is missing, which writes nothing and ends the track.</param>
        public void Write(long? next, ArrayBufferWriter<byte> line)
        {
            if (next is not { } value)
            {
                _epochs = 0;
                return;
            }

            long first = value - _value;
            long second = first - _first;
            long written = _epochs switch
            {
                1 => first,
                2 => second,
                _ => second - _second,
            };
            if (_epochs == 0 || Math.Abs(written) > LargestDifference)
            {
                line.Write("3&"u8);
                written = value;
                _epochs = 0;
            }

            Utf8Formatter.TryFormat(written, line.GetSpan(LongestNumberBytes), out int length);
            line.Advance(length);
            _value = value;
            _first = first;
            _second = second;
            _epochs = Math.Min(_epochs + 1, HighestOrder);
        }
    }
}
