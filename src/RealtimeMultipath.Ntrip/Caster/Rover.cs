using System.Buffers;
using System.Globalization;
using System.IO.Pipelines;
using System.Net.Sockets;

namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>The queue from a mount to one rover's socket.</summary>
internal sealed class Rover(Socket socket, bool chunked)
{
    /// <summary>What may wait here, on top of the socket's own buffer, before the rover is dropped.</summary>
    public const int MaxBacklogBytes = 1 << 20;

    // The reader runs on the publisher's thread, so data reaches a ready socket with no hand-over. The writer never waits.
    private static readonly PipeOptions Options =
        new(readerScheduler: PipeScheduler.Inline, pauseWriterThreshold: 0, resumeWriterThreshold: 0, useSynchronizationContext: false);

    private readonly Pipe _pipe = new(Options);
    private long _backlogBytes;

    public bool FellBehind { get; private set; }

    public void Send(ReadOnlySpan<byte> data)
    {
        if (FellBehind)
        {
            return;
        }

        if (Volatile.Read(ref _backlogBytes) > MaxBacklogBytes)
        {
            FellBehind = true;
            socket.Close(timeout: 0);
            return;
        }

        // A chunk holds whole frames, so even a rover that cannot undo chunking finds them.
        PipeWriter writer = _pipe.Writer;
        if (chunked)
        {
            data.Length.TryFormat(writer.GetSpan(8), out int digits, "X", CultureInfo.InvariantCulture);
            writer.Advance(digits);
            writer.Write("\r\n"u8);
        }

        writer.Write(data);
        writer.Write(chunked ? "\r\n"u8 : []);
        Interlocked.Add(ref _backlogBytes, writer.UnflushedBytes);
        ValueTask<FlushResult> flush = writer.FlushAsync();
        _ = flush.IsCompleted ? flush.Result : throw new InvalidOperationException("A rover's pipe must never pause its writer.");
    }

    /// <summary>Lets <see cref="PumpAsync"/> end once all that is queued has gone out.</summary>
    public void Finish() => _pipe.Reader.CancelPendingRead();

    public async Task PumpAsync(CancellationToken abort)
    {
        try
        {
            for (bool finished = false; !finished;)
            {
                ReadResult result = await _pipe.Reader.ReadAsync(abort);
                foreach (ReadOnlyMemory<byte> segment in result.Buffer)
                {
                    for (ReadOnlyMemory<byte> rest = segment; !rest.IsEmpty;)
                    {
                        rest = rest[await socket.SendAsync(rest, abort)..];
                    }
                }

                Interlocked.Add(ref _backlogBytes, -result.Buffer.Length);
                _pipe.Reader.AdvanceTo(result.Buffer.End);
                finished = result.IsCanceled;
            }

            if (chunked)
            {
                await socket.SendAsync("0\r\n\r\n"u8.ToArray(), abort);
            }
        }
        finally
        {
            await _pipe.Reader.CompleteAsync();
        }
    }
}
