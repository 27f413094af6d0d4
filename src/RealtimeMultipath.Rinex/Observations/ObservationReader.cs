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

    private readonly ILineSource _source;
    private readonly List<Satellite?> _listed = [];
    private readonly List<string> _headerLines = [];
    private byte[]? _putBack;
    private bool _lost;

    /// <param name="stream">Already decompressed. It stays the caller's to close.</param>
    /// <exception cref="InputException">The header is unusable.</exception>
    public ObservationReader(Stream stream, string name)
    {
        Problems = new FileProblems(name);
        LineReader lines = new(stream, Problems);
        bool compact = false;
        for (string label = ""; label != "END OF HEADER";)
        {
            string raw = Encoding.Latin1.GetString(lines.Next());
            string line = raw.TrimStart('\xEF', '\xBB', '\xBF').TrimEnd('\r', '\n');
            label = Columns.Label(line);
            compact |= label.StartsWith("CRINEX", StringComparison.Ordinal);
            string? problem =
                raw.Length == 0 || lines.LineNumber > MaxHeaderLines
                    ? "the header has no END OF HEADER line. The file is cut short; fetch it again."
                    : Header.Read(line)
                        ?? (label == "END OF HEADER" ? Header.Check() : null)
                        ?? (
                            Header.Version == 0 && lines.LineNumber > 3
                                ? "no 'RINEX VERSION / TYPE' line opens the file. It must be plain ASCII RINEX."
                                : null);
            if (problem is not null)
            {
                throw Problems.Count > 0
                    ? new InputException(Problems.Messages.First())
                    : InputException.At(name, lines.LineNumber, problem);
            }

            if (!label.StartsWith("CRINEX", StringComparison.Ordinal))
            {
                _headerLines.Add(compact ? line + "\n" : raw);
            }
        }

        _source = compact ? new HatanakaLines(lines, Header, Problems) : lines;
    }

    public ObservationHeader Header { get; } = new();

    /// <summary>With their line ends, and one character for each byte.</summary>
    public IReadOnlyList<string> HeaderLines => _headerLines;

    public ObservationRecord Record { get; } = new();

    public FileProblems Problems { get; }

    /// <summary>Fills <see cref="Record"/>; false at the end.</summary>
    public bool Read()
    {
        Record.Clear();
        ReadOnlySpan<byte> line = _putBack ?? _source.Next();
        _putBack = null;
        Record.AppendText(line);
        if (Columns.Bare(line).Trim((byte)' ').IsEmpty)
        {
            return !line.IsEmpty;
        }

        try
        {
            EpochLine epoch =
                EpochLine.Parse(Columns.Bare(line), Header.Version)
                ?? throw new FormatException("an epoch should start here, but the line is none.");
            _lost = false;
            if (epoch.IsEvent)
            {
                ReadEvent(epoch);
            }
            else
            {
                ReadSatellites(epoch, Columns.Bare(line));
                Record.Time = epoch.Flag == 6 ? null : ToGps(epoch.Time!.Value);
                Record.AfterPowerFailure = epoch.Flag == 1;
            }
        }
        catch (FormatException e)
        {
            // One complaint for each damaged stretch.
            if (!_lost)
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

    private GpsTime ToGps(DateTime time) => Header.TimeSystem switch
    {
        GnssSystem.Glonass => GpsTime.FromUtc(time),
        GnssSystem.BeiDou => GpsTime.FromCalendar(time) + GpsTime.BeiDouLag,
        _ => GpsTime.FromCalendar(time),
    };

    private void ReadEvent(EpochLine epoch)
    {
        for (int i = 0; i < epoch.Count; i++)
        {
            if (Header.Read(Columns.Text(NextInRecord(out _))) is { } problem)
            {
                throw new FormatException(problem);
            }
        }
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
                Record.AddValue(new ObservedValue(value / types[k].Scale, flags, lineOffset + at));
            }

            if (satellite is { } known)
            {
                Record.AddSatellite(known, types.Length);
            }
        }
    }

    private ReadOnlySpan<byte> NextInRecord(out int offset)
    {
        ReadOnlySpan<byte> line = _source.Next();
        if (line.IsEmpty
            || (
                line is [(byte)'>', ..] or [(byte)' ', _, _, (byte)' ', _, _, (byte)' ', _, >= (byte)'0', (byte)' ', ..]
                && EpochLine.Parse(Columns.Bare(line), Header.Version) is not null))
        {
            _putBack = line.IsEmpty ? null : line.ToArray();
            throw new FormatException(line.IsEmpty ? "the file ends within an epoch." : "the epoch before this line is incomplete.");
        }

        offset = Record.Text.Length;
        Record.AppendText(line);
        return Columns.Bare(line);
    }
}
