using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rtcm.Logs;

namespace RealtimeMultipath.Correction;

/// <summary>
/// Reads a recording or a receiver's UBX or SBF log as RTCM, packed or not. A recording comes out byte for byte, and a log as MSM7 that
/// carries its date and position.
/// </summary>
internal sealed class RtcmInput
{
    private const int BlockBytes = 1 << 16;

    // How far to look ahead for a position, and then for a better one. A cold start takes minutes, and 1005 may be sent every 30 s.
    private const int EpochsToFindPosition = 3600;
    private static readonly TimeSpan TimeToFindFixedPosition = TimeSpan.FromSeconds(60);

    private readonly string _name;
    private readonly Func<Stream> _open;
    private readonly bool _isPipe;
    private LogOptions _options;
    private LogDetector? _content;

    private RtcmInput(string name, Func<Stream> open, bool isPipe, LogOptions? options)
    {
        _name = name;
        _open = open;
        _isPipe = isPipe;
        _options = (options ?? new LogOptions()) with { MaySendSolvedPosition = true };
    }

    /// <summary>Whether it is a log. For a pipe, that is known only from <see cref="Log"/>, once it has been read.</summary>
    public bool IsLog => _content?.IsLog ?? false;

    /// <summary>A recording too may have some, such as those with orbits.</summary>
    public bool HasLogBlocks => _content?.HasBlocks ?? false;

    /// <summary>It has blocks that <see cref="Blocks"/> does not use: beside a recording, or in a log without epochs.</summary>
    public bool HasUnusedLogBlocks => _content is { HasBlocks: true } content && !(content.IsLog && content.HasReadableObservations);

    /// <inheritdoc cref="LogDetector.WhyUnreadable"/>
    public string? WhyUnreadable => _content?.WhyUnreadable;

    /// <summary>For a recording that is read although most of its observations are in a log's format; else null.</summary>
    public string? Warning => _content?.Warning;

    /// <summary>The date, position and counts of a log, as far as <see cref="Blocks"/> has read it. Null for a recording.</summary>
    public LogTranscoder? Log { get; private set; }

    /// <summary>Looks through a file to see what it holds. A named pipe is left untouched, and serves once.</summary>
    /// <param name="options">For a log. A solved position is always sent.</param>
    /// <exception cref="InputException">The file cannot be read.</exception>
    public static RtcmInput OfFile(string path, LogOptions? options = null)
    {
        Stream stream = InputException.Guard(path, () => Decompression.Open(path));
        if (stream is FileStream { CanSeek: false })
        {
            return OfPipe(path, stream, options);
        }

        stream.Dispose();
        RtcmInput input = new(path, () => Decompression.Open(path), isPipe: false, options);
        input._content = LogDetector.Of(UpToDamage(input.RawBlocks()));
        if (input.IsLog && input._options.Position is null)
        {
            input._options = input._options with { FirstPosition = input.LookAheadForPosition() };
        }

        return input;
    }

    /// <summary>For a file that is known to be RTCM, and so need not be looked through.</summary>
    public static RtcmInput OfRecording(string path) => new(path, () => Decompression.Open(path), isPipe: false, null);

    /// <summary>For what can be read only once, and may be live. <see cref="Blocks"/> closes the stream.</summary>
    public static RtcmInput OfPipe(string name, Stream stream, LogOptions? options = null) =>
        new(name, () => stream, isPipe: true, options);

    /// <returns>RTCM in pieces that are not empty, each valid until the next. Each call reads a file from its start.</returns>
    /// <exception cref="InputException">It cannot be read, or turns out to be a log without observations that we read.</exception>
    public IEnumerable<ReadOnlyMemory<byte>> Blocks()
    {
        if (_isPipe)
        {
            return PipeBlocks().Where(block => !block.IsEmpty);
        }

        return (IsLog ? LogBlocks() : RawBlocks()).Where(block => !block.IsEmpty);
    }

    /// <summary>What the transcoder makes of a file, whatever else it holds or lacks. That serves for its orbits.</summary>
    public IEnumerable<ReadOnlyMemory<byte>> TranscodedBlocks() =>
        UpToDamage(Transcode(new LogTranscoder(_options))).Where(block => !block.IsEmpty);

    private static ReadOnlyMemory<byte> Keep(ReadOnlySpan<byte> bytes, ref byte[] buffer)
    {
        buffer = bytes.Length <= buffer.Length ? buffer : new byte[2 * bytes.Length];
        bytes.CopyTo(buffer);
        return buffer.AsMemory(0, bytes.Length);
    }

    // A packed log that a power cut has ended is good up to there. Reading it reports the damage, after all that precedes it.
    private static IEnumerable<ReadOnlyMemory<byte>> UpToDamage(IEnumerable<ReadOnlyMemory<byte>> blocks)
    {
        using IEnumerator<ReadOnlyMemory<byte>> reader = blocks.GetEnumerator();
        while (TryMoveOn(reader))
        {
            yield return reader.Current;
        }
    }

    private static bool TryMoveOn(IEnumerator<ReadOnlyMemory<byte>> reader)
    {
        try
        {
            return reader.MoveNext();
        }
        catch (InputException)
        {
            return false;
        }
    }

    private IEnumerable<ReadOnlyMemory<byte>> RawBlocks()
    {
        using Stream stream = InputException.Guard(_name, _open);
        byte[] block = new byte[BlockBytes];
        for (int count; (count = InputException.Guard(_name, () => stream.Read(block))) > 0;)
        {
            yield return block.AsMemory(0, count);
        }
    }

    private IEnumerable<ReadOnlyMemory<byte>> Transcode(LogTranscoder log)
    {
        byte[] buffer = [];
        foreach (ReadOnlyMemory<byte> block in RawBlocks())
        {
            yield return Keep(log.Push(block.Span), ref buffer);
        }

        yield return Keep(log.Flush(), ref buffer);
    }

    private IEnumerable<ReadOnlyMemory<byte>> LogBlocks()
    {
        LogTranscoder log = new(_options);
        Log = log;
        foreach (ReadOnlyMemory<byte> block in Transcode(log))
        {
            yield return block;
        }

        if (log.Epochs == 0)
        {
            throw Refusal(_content!, log);
        }
    }

    private IEnumerable<ReadOnlyMemory<byte>> PipeBlocks()
    {
        LogOrRtcm choice = new(_options);
        LogDetector content = new();
        byte[] buffer = [];
        foreach (ReadOnlyMemory<byte> block in RawBlocks())
        {
            if (Log is null)
            {
                content.Push(block.Span);
            }

            ReadOnlyMemory<byte> rtcm = Keep(choice.Push(block.Span), ref buffer);
            Log = choice.Log;

            // A base's observations must not pass for those of the rover that has logged them.
            yield return Log is null && content.EnclosesObservations && !rtcm.IsEmpty ? throw Refusal(content, choice.Transcoder) : rtcm;
        }

        content.Finish();
        ReadOnlyMemory<byte> rest = Keep(choice.Flush(), ref buffer);
        Log = choice.Log;
        yield return Log is null && content.IsLog ? throw Refusal(content, choice.Transcoder) : rest;
    }

    private InputException Refusal(LogDetector content, LogTranscoder log) => new(log.LeftOut(LogOmission.ScrambledEpoch) > 0
        ? $"{_name}: {LogText.Scrambled}."
        : $"{_name}: its observations cannot be read: {content.WhyUnreadable}.");

    private LogPosition? LookAheadForPosition()
    {
        LogTranscoder log = new(_options);
        LogPosition? first = null;
        GpsTime? foundAt = null;
        foreach (ReadOnlyMemory<byte> _ in UpToDamage(Transcode(log)))
        {
            if (log.Position is { } position && (first is null || position.Kind > first.Value.Kind))
            {
                first = position;
            }

            foundAt ??= first is null ? null : log.Time;
            if (log.Time - foundAt > TimeToFindFixedPosition || log.Epochs > EpochsToFindPosition)
            {
                break;
            }
        }

        return first;
    }
}
