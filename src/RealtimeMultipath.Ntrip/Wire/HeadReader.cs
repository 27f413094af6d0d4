using System.Buffers;
using System.IO.Pipelines;

namespace RealtimeMultipath.Ntrip.Wire;

/// <summary>Reads the head of a request or reply, and leaves whatever follows it in the pipe.</summary>
internal sealed class HeadReader(PipeReader input)
{
    public const int MaxBytes = 8192;

    private long _used;

    public Dictionary<string, string> Headers { get; } = new(StringComparer.OrdinalIgnoreCase);

    public bool IsMidLine { get; private set; }

    public bool IsChunked => Headers.GetValueOrDefault("Transfer-Encoding", "").Contains("chunked", StringComparison.OrdinalIgnoreCase);

    /// <returns>Null if the peer closed first.</returns>
    public async ValueTask<string?> ReadLineAsync(CancellationToken cancellation)
    {
        while (true)
        {
            ReadResult result = await input.ReadAsync(cancellation);
            ReadOnlySequence<byte> buffer = result.Buffer;
            SequencePosition? end = buffer.PositionOf((byte)'\n');
            ReadOnlySequence<byte> line = end is null ? buffer : buffer.Slice(0, buffer.GetPosition(1, end.Value));
            if (_used + line.Length > MaxBytes)
            {
                input.AdvanceTo(buffer.End);
                throw new NtripException($"the peer sent more than {MaxBytes} bytes without ending its header; it may not speak NTRIP");
            }

            IsMidLine = end is null && !result.IsCompleted;
            if (IsMidLine)
            {
                input.AdvanceTo(buffer.Start, buffer.End);
                continue;
            }

            string? text = line.IsEmpty ? null : Login.Decode(line.ToArray()).Trim();
            _used += line.Length;
            input.AdvanceTo(line.End);
            return text;
        }
    }

    /// <returns>False at the end of the head.</returns>
    public async ValueTask<bool> ReadHeaderAsync(CancellationToken cancellation)
    {
        string? line = await ReadLineAsync(cancellation);
        if (line?.Split(':', 2, StringSplitOptions.TrimEntries) is [string name, string value])
        {
            Headers[name] = value;
        }

        return !string.IsNullOrEmpty(line);
    }
}
