using System.Text;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Rinex.Observations;

/// <summary>
/// Reads RINEX 2, 3 and 4 observations, plain or in Hatanaka's compact form, one record at a time. Every line comes out in
/// some record, so a file can be copied with edits. Damage is noted in <see cref="Problems"/>, and reading goes on.
/// </summary>
public sealed class ObservationReader
{
    private const int MaxHeaderLines = 5000;
    private const int MaxHeaderLineBytes = 1000;
    private const int MaxRecordBytes = 8 << 20;
    private const string NotRead = "Nothing is read from here to the next header.";

    private readonly LineReader _lines;
    private readonly List<Satellite?> _listed = [];
    private readonly List<string> _headerLines = [];
    private readonly HashSet<GnssSystem> _unlisted = [];
    private ILineSource _source;
    private byte[]? _putBack;
    private bool _lost;

    // Nothing says what the columns hold, so no value may be read, and above all none changed.
    private bool _columnsUnknown;

    /// <param name="stream">Already decompressed. It stays the caller's to close.</param>
    /// <exception cref="InputException">The header is unusable.</exception>
    public ObservationReader(Stream stream, string name)
    {
        Problems = new FileProblems(name);
        _source = _lines = new LineReader(stream, Problems);
        if (ReadHeader(_lines.Next(), out _) is { } problem)
        {
            throw Problems.Count > 0 ? new InputException(Problems.Messages.First()) : InputException.At(name, _lines.LineNumber, problem);
        }
    }

    public ObservationHeader Header { get; } = new();

    /// <summary>Of the latest header, with their line ends, and one character for each byte.</summary>
    public IReadOnlyList<string> HeaderLines => _headerLines;

    public ObservationRecord Record { get; } = new();

    public FileProblems Problems { get; }

    /// <summary>Whether the records of the latest header are stored in Hatanaka's form.</summary>
    internal bool IsHatanaka => _source is HatanakaLines;

    /// <summary>The line of the stored file that was read last.</summary>
    internal int LineNumber => _source.LineNumber;

    /// <summary>Fills <see cref="Record"/>; false at the end.</summary>
    public bool Read()
    {
        Record.Clear();
        ReadOnlySpan<byte> line = _putBack ?? _source.Next();
        _putBack = null;
        if (LineReader.OpensFile(line))
        {
            ReadLaterHeader(line);
            return true;
        }

        Record.AppendText(line);
        if (_columnsUnknown || Columns.Bare(line).Trim((byte)' ').IsEmpty)
        {
            return !line.IsEmpty;
        }

        try
        {
            ReadRecord(Columns.Bare(line));
        }
        catch (FormatException e)
        {
            // One complaint for each damaged stretch.
            if (!_lost || _columnsUnknown)
            {
                Problems.Add(_source.LineNumber, e.Message);
            }

            _lost = true;
        }

        return true;
    }

    // Version 2 may leave out the G. A satellite of a system that we do not know is stepped over.
    private static Satellite? ReadSatellite(ReadOnlySpan<byte> name)
    {
        if (name is not [(byte)' ' or (>= (byte)'A' and <= (byte)'Z'), _, _] || !int.TryParse(name[1..], out int number))
        {
            throw new FormatException($"'{Columns.Text(name)}' is not a satellite.");
        }

        return
            GnssSystems.FromLetter(name[0] == ' ' ? 'G' : (char)name[0]) is { } system
            && Satellite.TryCreate(system, number, out Satellite satellite)
            ? satellite
            : null;
    }

    /// <returns>What is wrong with it, or null.</returns>
    private string? ReadHeader(ReadOnlySpan<byte> first, out bool compact)
    {
        Header.Clear();
        _headerLines.Clear();
        _source = _lines;
        compact = false;
        for (int count = 1; ; count++)
        {
            string raw = Encoding.Latin1.GetString(count == 1 ? first : _lines.Next());
            string line = raw.TrimStart('\xEF', '\xBB', '\xBF').TrimEnd('\r', '\n');
            string label = Columns.Label(line);
            bool isHatanakas = label.StartsWith("CRINEX", StringComparison.Ordinal);
            compact |= isHatanakas;
            if (!isHatanakas)
            {
                _headerLines.Add(compact ? line + "\n" : raw);
            }

            bool isLast = label == "END OF HEADER";
            string? problem = LimitProblem(raw, count) ?? ReadHeaderLine(line, count, isLast);
            if (problem is not null || isLast)
            {
                _source = compact && problem is null ? new HatanakaLines(_lines, Header, Problems) : _lines;
                return problem;
            }
        }
    }

    /// <returns>Why the header cannot go on with this line, or null.</returns>
    private static string? LimitProblem(string raw, int count)
    {
        if (raw.Length == 0)
        {
            return "the header has no END OF HEADER line. The file is cut short; fetch it again.";
        }

        return count > MaxHeaderLines || raw.Length > MaxHeaderLineBytes
            ? $"the header has no END OF HEADER line within the limit of {MaxHeaderLines} lines of {MaxHeaderLineBytes} bytes."
            : null;
    }

    /// <returns>What is wrong with the line, or with the header so far; null if nothing is.</returns>
    private string? ReadHeaderLine(string line, int count, bool isLast)
    {
        string? problem = Header.Read(line) ?? (isLast ? Header.Check() : null);

        // In a Hatanaka file, two lines come before the version's.
        bool lacksVersion = Header.Version == 0 && (count > 3 || isLast);
        return problem ?? (lacksVersion ? "no 'RINEX VERSION / TYPE' line opens it." : null);
    }

    // As when files are joined with cat.
    private void ReadLaterHeader(ReadOnlySpan<byte> first)
    {
        string? problem = ReadHeader(first, out bool compact);
        Record.AppendText(Encoding.Latin1.GetBytes(string.Concat(_headerLines)));
        Record.IsHeader = problem is null;
        _columnsUnknown = problem is not null;
        _lost = false;
        if (problem is not null)
        {
            Problems.Add(_lines.LineNumber, $"{problem} {NotRead}", contentLost: compact);
        }
    }

    private void ReadRecord(ReadOnlySpan<byte> line)
    {
        if (EpochLine.Parse(line, Header.Version) is not { } epoch)
        {
            RefuseColumnsIn(line);
            throw new FormatException("an epoch should start here, but the line is none.");
        }

        _lost = false;
        if (epoch.IsEvent)
        {
            ReadEvent(epoch);
        }
        else
        {
            ReadSatellites(epoch, line);
            Record.Time = epoch.Flag == 6 ? null : Header.ToGps(epoch.Time!.Value);
            Record.AfterPowerFailure = epoch.Flag == 1;
        }
    }

    private void RefuseColumnsIn(ReadOnlySpan<byte> line)
    {
        if (line.Length > 60 && line[60..].Contains((byte)'S') && ObservationHeader.DefinesColumns(Columns.Text(line)))
        {
            _columnsUnknown = true;
            throw new FormatException($"the observation types change outside a header or an event. {NotRead}");
        }
    }

    private void ReadEvent(EpochLine epoch)
    {
        Header.IsMoving = epoch.Flag == 2 || (Header.IsMoving && epoch.Flag != 3);
        for (int i = 0; i < epoch.Count; i++)
        {
            string line = Columns.Text(NextInRecord(out _, inEvent: true));
            _columnsUnknown |= ObservationHeader.DefinesColumns(line);
            if (Header.Read(line) is { } problem)
            {
                _columnsUnknown = true;
                throw new FormatException($"{problem} {NotRead}");
            }
        }

        _columnsUnknown = _columnsUnknown && Header.Check() is { } misfit ? throw new FormatException($"{misfit} {NotRead}") : false;
    }

    private void ReadSatellites(EpochLine epoch, ReadOnlySpan<byte> line)
    {
        bool version2 = Header.Version < 3;
        _listed.Clear();
        for (int i = 0; version2 && i < epoch.Count; i++)
        {
            int place = i % EpochLine.Version2SatellitesPerLine;
            line = i > 0 && place == 0 ? NextInRecord(out _) : line;
            _listed.Add(ReadSatellite(Columns.Cut(line, EpochLine.Version2SatelliteColumn + (3 * place), 3)));
        }

        for (int i = 0; i < epoch.Count; i++)
        {
            line = NextInRecord(out int lineOffset);
            Satellite? satellite = version2 ? _listed[i] : ReadSatellite(Columns.Cut(line, 0, 3));
            ObservationType[] types = version2 || satellite is not null ? Header.TypesOf(satellite?.System ?? GnssSystem.Gps) : [];
            for (int k = 0; k < types.Length; k++)
            {
                int place = version2 ? k % EpochLine.Version2ValuesPerLine : k;
                line = k > 0 && place == 0 ? NextInRecord(out lineOffset) : line;
                int at = (version2 ? 0 : 3) + (16 * place);
                if (!Columns.TryValue(Columns.Cut(line, at, Columns.ValueWidth), out double value) && epoch.Flag != 6)
                {
                    throw new FormatException($"'{Columns.Text(Columns.Cut(line, at, Columns.ValueWidth)).Trim()}' is not a whole value.");
                }

                int flags = Columns.Cut(line, at + Columns.ValueWidth, 1) is [>= (byte)'0' and <= (byte)'9' and var digit]
                    ? digit - '0'
                    : 0;

                // In version 2 the flag reverses the header's factor.
                flags ^= version2 && Header.WavelengthFactors.IsHalved(satellite, types[k]) ? 2 : 0;
                Record.AddValue(new ObservedValue(value / types[k].Scale, flags, lineOffset + at));
            }

            if (satellite is { } known)
            {
                CheckRest(known, types.Length, line);
                Record.AddSatellite(known, types.Length);
            }
        }
    }

    // A value beyond the listed types means that the list is not this line's.
    private void CheckRest(Satellite satellite, int types, ReadOnlySpan<byte> lastLine)
    {
        int end = Header.Version < 3 ? 16 * (((types - 1) % EpochLine.Version2ValuesPerLine) + 1) : 3 + (16 * types);
        if (types == 0 && _unlisted.Add(satellite.System))
        {
            Problems.Add(_source.LineNumber, $"the header lists no observation types for {satellite.System.Name()}, so it is not read.");
        }
        else if (types > 0 && Columns.TryValue(Columns.Cut(lastLine, end, Columns.ValueWidth), out double value) && value != 0)
        {
            throw new FormatException($"{satellite} has more values than the {types} that the header lists.");
        }
    }

    private ReadOnlySpan<byte> NextInRecord(out int offset, bool inEvent = false)
    {
        ReadOnlySpan<byte> line = _source.Next();
        if (line.IsEmpty
            || Record.Text.Length > MaxRecordBytes
            || (!inEvent && LineReader.OpensFile(line))
            || (
                line is [(byte)'>', ..] or [(byte)' ', _, _, (byte)' ', _, _, (byte)' ', _, >= (byte)'0', (byte)' ', ..]
                && EpochLine.Parse(Columns.Bare(line), Header.Version) is not null))
        {
            _putBack = line.IsEmpty ? null : line.ToArray();
            throw new FormatException(line.IsEmpty ? "the file ends within an epoch." : "the epoch before this line is incomplete.");
        }

        offset = Record.Text.Length;
        Record.AppendText(line);
        RefuseColumnsIn(inEvent ? default : line);
        return Columns.Bare(line);
    }
}
