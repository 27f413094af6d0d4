using System.Buffers;
using System.IO.Pipelines;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Logs;

namespace RealtimeMultipath.Service.Tools;

/// <summary>Reads a recorded stream or a receiver's log as RTCM: plain, compressed, or from standard input.</summary>
public static class Recording
{
    public const string StandardStream = "-";
    private const int BlockBytes = 1 << 16;
    private const int MaxFirstLineMegabytes = 8;

    /// <returns>Blocks as they come, each valid until the next.</returns>
    /// <exception cref="InputException">The file cannot be read, or is a receiver's log of a kind that we do not read.</exception>
    public static IEnumerable<ReadOnlyMemory<byte>> Read(string path)
    {
        using Stream stream = Open(path, out FileKind kind);
        foreach (ReadOnlyMemory<byte> block in Blocks(AsRtcm(stream, kind, path), path))
        {
            yield return block;
        }
    }

    public static InputException NotRtcm(string path) => NotRtcm(path, File.Exists(path) && new FileInfo(path).Length > 0
        ? Read(path).Select(block => block.ToArray()).FirstOrDefault([])
        : []);

    internal static InputException NotRtcm(string path, ReadOnlySpan<byte> start) => new(
        $"{NameOf(path)}: holds no intact RTCM 2 or RTCM 3 frame"
        + (ForeignFormats.Explain(start) is { } kind ? $": {kind}." : ". Check that it is a raw recording of the stream."));

    internal static string NameOf(string path) => path == StandardStream ? "standard input" : path;

    /// <summary>Looks at the start without using it up, since standard input cannot be read twice.</summary>
    internal static Stream Open(string path, out FileKind kind)
    {
        var reader = PipeReader.Create(
            InputException.Guard(path, () => path == StandardStream ? Console.OpenStandardInput() : Decompression.Open(path)),
            new StreamPipeReaderOptions(bufferSize: BlockBytes));
        byte[] Peek(int count) => InputException.Guard(path, () =>
        {
            ReadOnlySequence<byte> start = reader.ReadAtLeastAsync(count).AsTask().GetAwaiter().GetResult().Buffer;
            byte[] bytes = start.ToArray();
            reader.AdvanceTo(start.Start);
            return bytes;
        });
        try
        {
            // A live stream is not kept waiting for more, unless it starts as text does.
            kind = Peek(1) is [<= (byte)'9' or 0xEF or >= 0xFE, ..] ? FileKinds.Of(Peek(FileKinds.ProbeBytes)) : FileKind.Other;
            return reader.AsStream();
        }
        catch (InputException)
        {
            reader.Complete();
            throw;
        }
    }

    /// <param name="stream">From <see cref="Open"/>, as is <paramref name="kind"/>.</param>
    /// <param name="options">For a receiver's log.</param>
    internal static RtcmInput AsRtcm(Stream stream, FileKind kind, string path, LogOptions? options = null)
    {
        if (kind is FileKind.Observations or FileKind.Navigation)
        {
            throw new InputException(
                $"{NameOf(path)}: this is RINEX, and an RTCM 2 or 3 stream is needed here. Navigation files go after --nav.");
        }

        return IsPipe(path) ? RtcmInput.OfPipe(NameOf(path), stream, options) : RtcmInput.OfFile(path, options);
    }

    internal static IEnumerable<ReadOnlyMemory<byte>> Blocks(RtcmInput input, string path)
    {
        // Hours of a receiver's own messages may precede the first frame, but those hold line ends, if only by chance.
        RtcmRewriter? firstLine = new(new NoEdits());
        foreach (ReadOnlyMemory<byte> block in input.Blocks())
        {
            firstLine = firstLine?.Frames == 0 && !block.Span.Contains((byte)'\n') ? firstLine : null;
            firstLine?.Push(block.Span);
            yield return firstLine?.Bytes > MaxFirstLineMegabytes << 20
                ? throw new InputException($"{NameOf(path)}: no frame and no line end within the limit of {MaxFirstLineMegabytes} MB.")
                : block;
        }
    }

    // Pipes and devices have no length. Opening one again to find out could wait for ever.
    private static bool IsPipe(string path) =>
        path == StandardStream
        || (new FileInfo(Decompression.FileOf(path)) is var file
            && FileLinks.Follow(file) is { Exists: false } or { Length: 0 });

    private sealed class NoEdits : IMessageHandler
    {
        public bool Handle(in Message message) => false;
    }
}
