using System.Buffers;
using System.Text;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Rinex.Observations;

/// <summary>
/// Expands the body of a Compact RINEX file (Hatanaka's formats 1.0, 3.0 and 3.1) into RINEX lines. Text is stored as changes to
/// the line before, and each value as a difference of some order along its satellite's track.
/// </summary>
internal sealed class HatanakaLines(LineReader source, ObservationHeader header, FileProblems problems) : ILineSource
{
    private const int MaxOrder = 9;

    private readonly ArrayBufferWriter<byte> _expanded = new();
    private readonly List<byte> _epoch = [];
    private readonly List<byte> _picoseconds = [];
    private readonly byte[] _line = new byte[4096];
    private Dictionary<string, SatelliteDifferences> _tracks = [];
    private Series _clock = new();
    private int _handedOut;

    public int LineNumber { get; private set; }

    private bool Version2 { get; } = header.Version < 3;

    public ReadOnlySpan<byte> Next()
    {
        while (_handedOut == _expanded.WrittenCount)
        {
            _handedOut = 0;
            _expanded.ResetWrittenCount();
            ReadOnlySpan<byte> line = source.Next();
            LineNumber = source.LineNumber;
            if (line.IsEmpty || LineReader.OpensFile(line))
            {
                return line;
            }

            try
            {
                Expand(Columns.Bare(line));
            }
            catch (FormatException e)
            {
                // Differences build on each other, so all is lost up to the next epoch that starts afresh.
                problems.Add(source.LineNumber, e.Message, contentLost: true);
                _expanded.ResetWrittenCount();
                _epoch.Clear();
            }
        }

        ReadOnlySpan<byte> rest = _expanded.WrittenSpan[_handedOut..];
        rest = rest[..(rest.IndexOf((byte)'\n') + 1)];
        _handedOut += rest.Length;
        return rest;
    }

    // A blank keeps the old character, and an ampersand blanks it.
    private static void Amend(List<byte> text, ReadOnlySpan<byte> changes)
    {
        for (int i = 0; i < changes.Length; i++)
        {
            if (i == text.Count)
            {
                text.Add((byte)' ');
            }

            text[i] = changes[i] switch
            {
                (byte)' ' => text[i],
                (byte)'&' => (byte)' ',
                byte character => character,
            };
        }
    }

    private void Expand(ReadOnlySpan<byte> changes)
    {
        if (changes.StartsWith(Version2 ? "&"u8 : ">"u8))
        {
            _epoch.Clear();
            _tracks = [];
            _clock = new Series();
        }
        else if (_epoch.Count == 0 || changes is [(byte)'&', ..] || (changes.IsEmpty && !IsRepeatedEpoch()))
        {
            return;
        }

        Amend(_epoch, changes);
        byte[] text = [.. _epoch];
        EpochLine epoch = EpochLine.Parse(text, header.Version) ?? throw new FormatException("the epoch line is garbled.");
        if (epoch.Flag > 1)
        {
            Emit(text);
            for (int i = 0; i < epoch.Count; i++)
            {
                Emit(Required(inEvent: true));
            }

            return;
        }

        int listAt = Version2 ? EpochLine.Version2SatelliteColumn : 41;
        ReadOnlySpan<byte> list = Columns.Cut(text, listAt, 3 * epoch.Count);
        EmitEpoch(
            Columns.Cut(text, 0, listAt),
            list.Length == 3 * epoch.Count ? list : throw new FormatException("the satellite list is cut short."));

        // A satellite that missed an epoch starts afresh.
        Dictionary<string, SatelliteDifferences> tracks = new(epoch.Count);
        for (; !list.IsEmpty; list = list[3..])
        {
            string name = Encoding.Latin1.GetString(list[..3]);
            int types = header.TypesOf(GnssSystems.FromLetter(name[0]) ?? GnssSystem.Gps).Length;
            SatelliteDifferences? known = _tracks.GetValueOrDefault(name);
            tracks[name] = known?.Values.Length == types ? known : new SatelliteDifferences(types);
            EmitSatellite(list[..3], tracks[name], Required());
        }

        _tracks = tracks;
    }

    // An empty line changes nothing, as when a receiver writes an epoch twice. At the end of a file it is only an empty line.
    private bool IsRepeatedEpoch() => EpochLine.Parse([.. _epoch], header.Version) is { Flag: <= 1 } && source.HasContentAhead();

    private void EmitEpoch(ReadOnlySpan<byte> start, ReadOnlySpan<byte> list)
    {
        const int ListBytes = 3 * EpochLine.Version2SatellitesPerLine;
        Span<byte> line = _line.AsSpan(0, 80);
        line.Fill((byte)' ');
        start.CopyTo(line);
        Columns.Cut(list, 0, Version2 ? ListBytes : 0).CopyTo(line[EpochLine.Version2SatelliteColumn..]);

        // In format 3.1, the further digits of the epoch's second follow the clock, as changes to text.
        ReadOnlySpan<byte> clockLine = Required();
        int blank = !Version2 && clockLine.IndexOf((byte)' ') is >= 0 and int first ? first : clockLine.Length;
        if (_clock.Take(clockLine[..blank]) is { } clock)
        {
            Columns.TryWrite(Version2 ? line[68..] : line[41..56], clock, Version2 ? 9 : 12);
        }

        ReadOnlySpan<byte> digits = clockLine[Math.Min(blank + 1, clockLine.Length)..].TrimEnd((byte)' ');
        Amend(_picoseconds, digits.Length <= 5 ? digits : throw new FormatException("the clock's line has too many digits."));
        _picoseconds.CopyTo(line[57..]);

        Emit(line);
        for (int at = ListBytes; Version2 && at < list.Length; at += ListBytes)
        {
            line.Fill((byte)' ');
            Columns.Cut(list, at, ListBytes).CopyTo(line[EpochLine.Version2SatelliteColumn..]);
            Emit(line);
        }
    }

    private void EmitSatellite(ReadOnlySpan<byte> name, SatelliteDifferences track, ReadOnlySpan<byte> data)
    {
        Span<byte> line = _line.AsSpan(0, 3 + (16 * track.Values.Length));
        line.Fill((byte)' ');
        name.CopyTo(line);
        for (int i = 0; i < track.Values.Length; i++)
        {
            int end = data.IndexOf((byte)' ') is >= 0 and int blank ? blank : data.Length;
            if (track.Values[i].Take(data[..end]) is { } value && !Columns.TryWrite(line.Slice(3 + (16 * i), Columns.ValueWidth), value, 3))
            {
                throw new FormatException("a value is out of range.");
            }

            data = data[Math.Min(end + 1, data.Length)..];
        }

        Amend(track.Flags, data.Length <= 2 * track.Values.Length ? data : throw new FormatException("the line has too many fields."));
        for (int i = 0; i < track.Flags.Count; i++)
        {
            // Format 1 drops the flags of a missing value without saying so.
            track.Flags[i] = Version2 && !track.Values[i / 2].IsRunning ? (byte)' ' : track.Flags[i];
            line[3 + (16 * (i / 2)) + Columns.ValueWidth + (i % 2)] = track.Flags[i];
        }

        int width = Version2 ? 16 * EpochLine.Version2ValuesPerLine : line.Length;
        for (int at = Version2 ? 3 : 0; at < line.Length; at += width)
        {
            Emit(Columns.Cut(line, at, width));
        }
    }

    private ReadOnlySpan<byte> Required(bool inEvent = false)
    {
        ReadOnlySpan<byte> line = source.Next();
        if (!inEvent && LineReader.OpensFile(line))
        {
            source.PutBack();
            throw new FormatException("another file starts within an epoch.");
        }

        return line is [.., (byte)'\n'] ? Columns.Bare(line) : throw new FormatException("the file ends within an epoch.");
    }

    private void Emit(ReadOnlySpan<byte> line)
    {
        _expanded.Write(line.TrimEnd((byte)' '));
        _expanded.Write("\n"u8);
    }

    private sealed class SatelliteDifferences(int types)
    {
        public Series[] Values { get; } = [.. Enumerable.Range(0, types).Select(_ => new Series())];

        public List<byte> Flags { get; } = [];
    }

    private sealed class Series
    {
        // The latest value, then its differences of rising order.
        private readonly long[] _terms = new long[MaxOrder + 1];
        private int _order;
        private int _reached;

        public bool IsRunning { get; private set; }

        /// <param name="field">Empty for no value, <c>order&amp;value</c> to start, and otherwise a difference.</param>
        public long? Take(ReadOnlySpan<byte> field)
        {
            if (field.Trim((byte)' ').IsEmpty)
            {
                IsRunning = false;
                return null;
            }

            bool starts = field is [>= (byte)'0' and <= (byte)'9', (byte)'&', ..];
            if (!long.TryParse(starts ? field[2..] : field, out long number) || !(starts || IsRunning))
            {
                throw new FormatException($"'{Columns.Text(Columns.Cut(field, 0, 20))}' does not continue the data before it.");
            }

            (_order, _reached, IsRunning) = starts ? (field[0] - '0', 0, true) : (_order, Math.Min(_reached + 1, _order), true);
            _terms[_reached] = number;
            for (int order = _reached; order > 0; order--)
            {
                _terms[order - 1] += _terms[order];
            }

            return _terms[0];
        }
    }
}
