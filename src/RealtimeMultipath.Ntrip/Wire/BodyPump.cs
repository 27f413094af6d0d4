using System.Buffers;
using System.IO.Pipelines;

namespace RealtimeMultipath.Ntrip.Wire;

internal enum BodyFraming
{
    Plain,
    Chunked,

    /// <summary>Behind <c>ICY 200 OK</c>, casters send headers, an empty line, both or neither.</summary>
    AfterIcy,
}

/// <summary>Moves the data of one connection into a sink, whether we pull it or a source pushes it.</summary>
internal static class BodyPump
{
    private const int MaxStrayHeaderBytes = 256;

    private static readonly SearchValues<byte> NameBytes =
        SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-"u8);

    /// <summary>Returns when the peer ends the stream.</summary>
    /// <exception cref="NtripException">No data came for <paramref name="timeout"/>; TCP alone would not tell in time.</exception>
    /// <param name="direct">The socket beneath <paramref name="input"/>. Where it can be, it is read without the pipe after the
    /// head.</param>
    public static async Task RunAsync(
        PipeReader input, SocketStream? direct, BodyFraming framing, IStreamSink sink, TimeSpan timeout, TimeProvider time,
        CancellationToken stop)
    {
        using var timer = new NoDataTimer(timeout, time, stop);
        SinkWriter writer = new(framing == BodyFraming.Chunked ? new() : null, sink, timer);
        bool inHead = framing == BodyFraming.AfterIcy;
        try
        {
            await sink.ConnectedAsync();
            for (bool ended = false; !ended;)
            {
                if (!input.TryRead(out ReadResult result))
                {
                    if (!inHead && direct is { UsesReactor: true })
                    {
                        await writer.DrainAsync(direct);
                        return;
                    }

                    result = await input.ReadAsync(timer.Token);
                }

                ReadOnlySequence<byte> buffer = result.Buffer;
                inHead = inHead && !SkipStrayHeaders(ref buffer) && !result.IsCompleted;
                if (inHead)
                {
                    input.AdvanceTo(buffer.Start, buffer.End);
                    continue;
                }

                foreach (ReadOnlyMemory<byte> segment in buffer)
                {
                    await writer.PushAsync(segment);
                }

                input.AdvanceTo(buffer.End);
                sink.Idle();
                ended = result.IsCompleted || writer.HasEnded;
            }
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            throw new NtripException(FormattableString.Invariant($"no data for {timeout.TotalSeconds} s"));
        }
        finally
        {
            await sink.DisconnectedAsync();
        }
    }

    // RTCM 2 looks like letters, but has no colon; RTCM 3 starts outside ASCII. So data is never held for long.
    private static bool SkipStrayHeaders(ref ReadOnlySequence<byte> buffer)
    {
        Span<byte> copy = stackalloc byte[MaxStrayHeaderBytes];
        while (true)
        {
            Span<byte> text = copy[..(int)Math.Min(copy.Length, buffer.Length)];
            buffer.Slice(0, text.Length).CopyTo(text);
            if (text is [(byte)'\n', ..] or [(byte)'\r', (byte)'\n', ..])
            {
                buffer = buffer.Slice(text.IndexOf((byte)'\n') + 1);
                return true;
            }

            int colon = text.IndexOfAnyExcept(NameBytes);
            int end = text.IndexOfAnyExceptInRange((byte)' ', (byte)'~');
            if (colon >= 0 && text is not [(byte)'\r'] && (colon == 0 || text[colon] != ':'))
            {
                return true;
            }

            if (end < 0 || text[end..] is [(byte)'\r'])
            {
                return text.Length == copy.Length;
            }

            if (text[end..] is not ([(byte)'\n', ..] or [(byte)'\r', (byte)'\n', ..]))
            {
                return true;
            }

            buffer = buffer.Slice(text.IndexOf((byte)'\n') + 1);
        }
    }
}
