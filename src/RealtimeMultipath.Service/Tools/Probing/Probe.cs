using System.Threading.Channels;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Service.Probing;

/// <summary>Reads a raw and a corrected stream side by side, from any casters.</summary>
public static class Probe
{
    /// <summary>Listens for <paramref name="duration"/>, or until both streams end or <paramref name="stop"/> is cancelled.</summary>
    /// <exception cref="InputException">A stream cannot be had, or the two have no epoch in common.</exception>
    public static async Task<ProbeReport> RunAsync(
        SourceAddress raw, SourceAddress corrected, TimeSpan duration, TimeProvider time, CancellationToken stop)
    {
        using var enough = new CancellationTokenSource(duration, time);
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(enough.Token, stop);
        var reads = Channel.CreateUnbounded<Read>();
        EpochPairs pairs = new(time);
        TimingSink[] sinks = Array.ConvertAll(
            [true, false], isRaw =>
                new TimingSink(new EpochReader(GpsTime.FromUtc(time.GetUtcNow()), epoch => pairs.Add(isRaw, epoch)), reads.Writer, time));

        async Task<string?> ListenAsync(SourceAddress address, TimingSink sink)
        {
            try
            {
                await new NtripClient(new ClientOptions(address), time).ReceiveAsync(sink, ending.Token);
                return $"{address}: the stream ended";
            }
            catch (OperationCanceledException)
            {
                return null;
            }
            catch (NtripException e) when (!sink.HasConnected)
            {
                await ending.CancelAsync();
                throw new InputException($"{address}: {e.Message}.", e);
            }
            catch (NtripException e)
            {
                return $"{address}: {e.Message}";
            }
        }

        Task<string?[]> listening = Task.WhenAll(ListenAsync(raw, sinks[0]), ListenAsync(corrected, sinks[1]));
        _ = listening.ContinueWith(_ => reads.Writer.Complete(), TaskScheduler.Default);
        await foreach (Read read in reads.Reader.ReadAllAsync(CancellationToken.None))
        {
            read.Reader.Push(read.Data, read.At);
        }

        string[] interruptions = [.. (await listening).OfType<string>()];
        return pairs.Finish(time.GetTimestamp(), sinks[1].Reader.DamagedFrames, interruptions)
            ?? throw new InputException(string.Concat(interruptions.Select(line => $"{line}. "))
                + "The two streams had no epoch in common. "
                + "Check with 'inspect' that both carry observations of one station, or give a longer --duration.");
    }

    private sealed record Read(EpochReader Reader, byte[] Data, long At);

    /// <summary>It only notes the time, so that decoding one stream does not delay the other.</summary>
    private sealed class TimingSink(EpochReader reader, ChannelWriter<Read> reads, TimeProvider time) : IStreamSink
    {
        public EpochReader Reader => reader;

        public bool HasConnected { get; private set; }

        public ValueTask ConnectedAsync()
        {
            HasConnected = true;
            return default;
        }

        public ValueTask WriteAsync(ReadOnlyMemory<byte> data)
        {
            long now = time.GetTimestamp();
            return reads.WriteAsync(new Read(reader, data.ToArray(), now));
        }
    }
}
