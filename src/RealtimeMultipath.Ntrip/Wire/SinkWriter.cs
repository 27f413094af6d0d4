namespace RealtimeMultipath.Ntrip.Wire;

/// <summary>Hands what is read from a source to its sink, without chunk framing.</summary>
internal sealed class SinkWriter(ChunkDecoder? chunks, IStreamSink sink, NoDataTimer timer)
{
    public bool HasEnded => chunks is { Ended: true };

    public ValueTask PushAsync(ReadOnlyMemory<byte> data) => chunks is null ? WriteAsync(data) : UnchunkAsync(chunks, data);

    /// <summary>Reads to the end on a <see cref="Reactor"/>'s thread, and leaves it only while the sink makes it wait.</summary>
    public async Task DrainAsync(SocketStream socket)
    {
        Task? waiting;
        do
        {
            waiting = null;
            await socket.WatchAsync(Read, sink.Idle, timer.Token);
            await (waiting ?? Task.CompletedTask);
        }
        while (waiting is not null && !HasEnded);

        bool Read(ref byte[] buffer)
        {
            int count = socket.ReadNow(buffer);
            if (count <= 0)
            {
                return count < 0;
            }

            ValueTask pushed = PushAsync(buffer.AsMemory(0, count));
            if (pushed.IsCompletedSuccessfully)
            {
                return !HasEnded;
            }

            waiting = pushed.AsTask();
            buffer = new byte[buffer.Length];
            return false;
        }
    }

    private ValueTask WriteAsync(ReadOnlyMemory<byte> data)
    {
        if (data.IsEmpty)
        {
            return default;
        }

        timer.Renew();
        return sink.WriteAsync(data);
    }

    private async ValueTask UnchunkAsync(ChunkDecoder decoder, ReadOnlyMemory<byte> rest)
    {
        while (!rest.IsEmpty)
        {
            await WriteAsync(decoder.Next(ref rest));
        }
    }
}
