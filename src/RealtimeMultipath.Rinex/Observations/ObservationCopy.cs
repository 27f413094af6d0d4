using System.Text;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rinex.Archives;

namespace RealtimeMultipath.Rinex.Observations;

/// <summary>Where an edited copy of an observation file goes, and in which form.</summary>
/// <param name="IsHatanaka">Null to keep the input's form.</param>
/// <param name="SpoolFolder">Where the records may wait for their header; null for the system's folder of temporary files.</param>
internal sealed record CopyTarget(Stream Output, bool? IsHatanaka = false, string? SpoolFolder = null);

/// <summary>
/// Writes one header and its records, as plain RINEX or in Hatanaka's form. The records wait until the header is given, so that the
/// header can tell what was done to them.
/// </summary>
internal sealed class ObservationCopy : IDisposable
{
    private readonly ObservationReader _input;
    private readonly Stream _output;
    private readonly Spool _records;
    private readonly HatanakaWriter? _hatanaka;

    /// <param name="input">It has just read the header.</param>
    public ObservationCopy(ObservationReader input, CopyTarget target)
    {
        _input = input;
        _output = target.Output;
        _records = new Spool(target.SpoolFolder);
        _hatanaka = (target.IsHatanaka ?? input.IsHatanaka) ? new HatanakaWriter(input.Header, _records) : null;
        HeaderLines = [.. input.HeaderLines];
    }

    /// <summary>As they were read, with their line ends.</summary>
    public IReadOnlyList<string> HeaderLines { get; }

    /// <summary>Adds the input's present record, with whatever edits it has had.</summary>
    /// <exception cref="InputException">Hatanaka's form cannot hold it.</exception>
    public void AddRecord()
    {
        if (_hatanaka is null)
        {
            _records.Write(_input.Record.Text);
            return;
        }

        try
        {
            _hatanaka.Write(_input.Record);
        }
        catch (FormatException e)
        {
            throw InputException.At(
                _input.Problems.FileName,
                _input.LineNumber,
                $"{e.Message}, which a Hatanaka file cannot hold. Correct this file by itself, to a name that ends in .rnx or .obs.");
        }
    }

    /// <summary>Writes the header, and then the records.</summary>
    public void Finish(IEnumerable<string> headerLines)
    {
        if (_hatanaka is not null)
        {
            const string ByteOrderMark = "\xEF\xBB\xBF";
            IEnumerable<string> bare = headerLines.Select(line => line.TrimStart([.. ByteOrderMark]).TrimEnd('\r', '\n') + "\n");
            headerLines = bare.Prepend(_hatanaka.OpeningLines());
        }

        _output.Write(Encoding.Latin1.GetBytes(string.Concat(headerLines)));
        _records.MoveTo(_output);
    }

    public void Dispose() => _records.Dispose();
}
