using Microsoft.Extensions.Logging;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Client;

/// <summary>Keeps a stream coming for ever. It backs off, since public casters ban addresses that keep failing.</summary>
public sealed partial class ReconnectingClient(string name, ClientOptions options, TimeProvider time, ILogger logger)
{
    private static readonly TimeSpan FirstDelay = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestDelay = TimeSpan.FromSeconds(30);

    // A caster that accepts and drops at once must not earn quick retries.
    private static readonly TimeSpan HealthySpan = TimeSpan.FromSeconds(10);

    /// <summary>Returns once <paramref name="stop"/> is cancelled.</summary>
    public async Task RunAsync(IStreamSink sink, CancellationToken stop)
    {
        var client = new NtripClient(options, time);
        string? lastFailure = null;
        for (int failures = 0; !stop.IsCancellationRequested; failures++)
        {
            var watch = new Watch(sink, time, () => LogConnected(name, options.Address));
            string failure = "the source ended the stream";
            try
            {
                await client.ReceiveAsync(watch, stop);
            }
            catch (OperationCanceledException) when (stop.IsCancellationRequested)
            {
                return;
            }
            catch (Exception e)
            {
                // Whatever went wrong, it stays with this source.
                failure = e is NtripException ? e.Message : e.ToString();
            }

            failures = watch.Flowed >= HealthySpan ? 0 : failures;
            Task pause = Task.Delay(Delay(failures, Random.Shared.NextDouble()), time, stop);
            if (watch.Connected || failure != lastFailure)
            {
                LogFailure(name, options.Address, failure);
            }

            lastFailure = failure;
            await pause.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <param name="chance">From 0 to 1. It keeps many stations from calling one caster in step.</param>
    internal static TimeSpan Delay(int failures, double chance) =>
        TimeSpan.FromTicks(Math.Min(FirstDelay.Ticks << Math.Min(failures, 10), LongestDelay.Ticks)) * (1 - (chance / 4));

    [LoggerMessage(LogLevel.Information, "{Name}: connected to {Address}")]
    private partial void LogConnected(string name, SourceAddress address);

    [LoggerMessage(LogLevel.Warning, "{Name}: {Address}: {Failure}. Retrying until it works.")]
    private partial void LogFailure(string name, SourceAddress address, string failure);

    private sealed class Watch(IStreamSink sink, TimeProvider time, Action onConnected) : IStreamSink
    {
        private long _connectedAt;

        public bool Connected { get; private set; }

        /// <summary>From the connection to its latest data.</summary>
        public TimeSpan Flowed { get; private set; }

        public async ValueTask ConnectedAsync()
        {
            (Connected, _connectedAt) = (true, time.GetTimestamp());
            await sink.ConnectedAsync();
            onConnected();
        }

        public ValueTask WriteAsync(ReadOnlyMemory<byte> data)
        {
            Flowed = time.GetElapsedTime(_connectedAt);
            return sink.WriteAsync(data);
        }

        public ValueTask DisconnectedAsync() => sink.DisconnectedAsync();
    }
}
