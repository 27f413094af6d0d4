using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Cleaning;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Archives;
using RealtimeMultipath.Rinex.Observations;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Logs;

namespace RealtimeMultipath.Service.Tools;

/// <summary>Corrects a recording or a RINEX file. The output is replaced only if all goes well, so it may be the input itself.</summary>
/// <remarks>
/// The output's name gives its form, such as gzip or Hatanaka's. A receiver's log is written as RTCM, so it is never replaced.
/// </remarks>
public sealed class FileCorrection : IDisposable
{
    private readonly string _input;
    private readonly Stream _content;
    private readonly FileKind _kind;
    private RtcmInput? _rtcm;

    /// <exception cref="InputException">The input is unreadable.</exception>
    public FileCorrection(string input)
    {
        _input = input;
        _content = Recording.Open(input, out _kind);
    }

    public bool IsRinex => _kind == FileKind.Observations;

    /// <summary>Counts if the input is a receiver's log.</summary>
    internal LogOptions? LogOptions { get; init; }

    /// <summary>After a run: what the input was transcoded by; null unless it is a receiver's log.</summary>
    internal LogTranscoder? Log => _rtcm?.Log;

    /// <param name="vet">Sees the result before the output is replaced, and may throw.</param>
    /// <exception cref="InputException">The input is no RTCM, or the output cannot be written.</exception>
    public void RunRtcm(string output, Corrector corrector, TimeProvider time, Action vet) => WriteTo(output, target =>
    {
        byte[]? start = null;
        foreach (ReadOnlyMemory<byte> block in ReadRtcm(output))
        {
            start ??= block.ToArray();
            target.Write(corrector.Push(block.Span, GpsTime.FromUtc(time.GetUtcNow())).Edited);

            // Standard input may be a live stream.
            target.Flush();
        }

        target.Write(corrector.Flush().Edited);
        if (corrector.Stream.Format == RtcmFormat.Unknown)
        {
            throw Recording.NotRtcm(_input, start);
        }

        vet();

        // An epoch may have been corrected before there were ranges to test by, as in RTCM 2, whose ranges follow its phases.
        if (corrector.StationOutcome == Outcome.Corrected && corrector.OrbitEvidence.HasOnlyContradictions)
        {
            throw new InputException($"{Recording.NameOf(_input)}: nothing could be corrected: {OutcomeText.NoOrbitFits}.");
        }
    });

    /// <returns>The damaged lines, which are copied as they are.</returns>
    /// <exception cref="InputException">The input cannot be corrected or copied whole, or the output cannot be written.</exception>
    public IEnumerable<string> RunRinex(string output, RinexCorrector corrector) => RewriteRinex(output, corrector.Write);

    public void Dispose() => _content.Dispose();

    /// <exception cref="InputException">The input is no RTCM 3, or the output cannot be written.</exception>
    internal void CleanRtcm(string output, StreamCleaner cleaner, TimeProvider time) => WriteTo(output, target =>
    {
        void Write(ReadOnlySpan<byte> cleaned)
        {
            if (cleaner.IsRefusing)
            {
                throw new InputException($"{Recording.NameOf(_input)}: {StreamCleaner.Rtcm2Refusal}.");
            }

            // Standard input may be a live stream.
            target.Write(cleaned);
            target.Flush();
        }

        byte[]? start = null;
        foreach (ReadOnlyMemory<byte> block in ReadRtcm(output))
        {
            start ??= block.ToArray();
            Write(cleaner.Push(block.Span, GpsTime.FromUtc(time.GetUtcNow())));
        }

        Write(cleaner.Flush());
        if (cleaner.Stream.Format == RtcmFormat.Unknown)
        {
            throw Recording.NotRtcm(_input, start);
        }

        if (cleaner.OrbitEvidence.HasOnlyContradictions)
        {
            throw new InputException($"{Recording.NameOf(_input)}: nothing could be cleaned: {OutcomeText.NoOrbitFits}.");
        }
    });

    /// <inheritdoc cref="RunRinex"/>
    internal IEnumerable<string> CleanRinex(string output, RinexCleaner cleaner) => RewriteRinex(output, cleaner.Write);

    /// <exception cref="InputException">Some of the input could not even be expanded.</exception>
    internal static void RefuseLostContent(FileProblems problems)
    {
        if (problems.ContentLost)
        {
            throw new InputException($"{string.Join(' ', problems.Messages)} A corrected copy would lack part of the file.");
        }
    }

    private IEnumerable<ReadOnlyMemory<byte>> ReadRtcm(string output)
    {
        _rtcm = Recording.AsRtcm(_content, _kind, _input, LogOptions);
        if (Packing.IsHatanakaName(output))
        {
            throw new InputException(
                $"{Recording.NameOf(_input)}: it has no RINEX header, so it cannot become the Hatanaka file {output}. "
                + "If it is a recording, give the output a name such as .rtcm3.");
        }

        if (_rtcm.IsLog && IsInput(output))
        {
            throw new InputException($"{output}: a receiver's log is written as RTCM, which holds less than it. Give another output.");
        }

        return Recording.Blocks(_rtcm, _input);
    }

    private IEnumerable<string> RewriteRinex(string output, Action<ObservationReader, CopyTarget> rewrite)
    {
        ObservationReader reader = new(_content, Recording.NameOf(_input));

        // The output's disk has room for the file, and the system's temporary folder may not.
        string? spoolFolder = OutputFile.IsStream(output) ? null : Path.GetDirectoryName(OutputFile.RealPathOf(output));
        WriteTo(output, target =>
        {
            rewrite(reader, new CopyTarget(target, Packing.IsHatanakaName(output), spoolFolder));
            RefuseLostContent(reader.Problems);
        });
        return reader.Problems.Messages;
    }

    private void WriteTo(string output, Action<Stream> write)
    {
        if (InputException.Guard(output, () => IsInput(output) && Decompression.Members(output)[0] != output))
        {
            throw new InputException($"{output}: replacing this archive would lose its other files. Give another output.");
        }

        OutputFile.WriteUnbuffered(output, write);
    }

    private bool IsInput(string output) => OutputFile.IsSameFile(Decompression.FileOf(_input), output);
}
