using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Service.Tools.FirstSetup;

/// <summary>One connection to a stream. It takes a sample, and then stays open until it is disposed, as the service's would.</summary>
internal sealed class StreamCall : IStreamSink, IAsyncDisposable
{
    /// <summary>Some stations tell their position once a minute.</summary>
    public static readonly TimeSpan MaxWait = TimeSpan.FromSeconds(65);

    private readonly TaskCompletionSource _granted = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _sampled = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly CancellationTokenSource _hangUp = new();
    private readonly Lock _sampling = new();
    private readonly Func<StreamSample, bool> _isEnough;
    private readonly ITimer _timer;
    private readonly Task _receiving;
    private NtripException? _fault;

    private StreamCall(ClientOptions source, Func<StreamSample, bool> isEnough, TimeProvider time)
    {
        Address = source.Address;
        Sample = new StreamSample(GpsTime.FromUtc(time.GetUtcNow()));
        _isEnough = isEnough;
        _timer = time.CreateTimer(_ => EndSample(), null, MaxWait, Timeout.InfiniteTimeSpan);
        _receiving = ReceiveAsync(new NtripClient(source with { NoDataTimeout = 2 * MaxWait }, time));
    }

    public SourceAddress Address { get; }

    /// <summary>To be read once <see cref="Sampled"/> is complete.</summary>
    public StreamSample Sample { get; }

    /// <summary>Completes when enough has been heard, the time is up, or the connection has ended.</summary>
    public Task Sampled => _sampled.Task;

    public bool IsGranted => _granted.Task.IsCompleted;

    public bool IsOpen => IsGranted && !_receiving.IsCompleted;

    public Refusal Refusal => IsGranted ? Refusal.None : _fault?.Refusal ?? Refusal.None;

    /// <summary>Why no RTCM came; null if some did.</summary>
    public string? Failure => Sample switch
    {
        { HasFrames: true } => null,
        { HasBytes: true } => "it sends data, but no RTCM, and no observations as UBX or SBF",
        _ => _fault?.Message ?? "it sends nothing",
    };

    /// <summary>Returns once the call is granted or has failed.</summary>
    public static async Task<StreamCall> DialAsync(ClientOptions source, Func<StreamSample, bool> isEnough, TimeProvider time)
    {
        StreamCall call = new(source, isEnough, time);
        Task first = await Task.WhenAny(call._granted.Task, call._receiving);
        await first;
        return call;
    }

    public async ValueTask DisposeAsync()
    {
        if (!_hangUp.IsCancellationRequested)
        {
            await _hangUp.CancelAsync();
            await _receiving;
            await _timer.DisposeAsync();
            _hangUp.Dispose();
        }
    }

    ValueTask IStreamSink.ConnectedAsync()
    {
        _granted.TrySetResult();
        return default;
    }

    ValueTask IStreamSink.WriteAsync(ReadOnlyMemory<byte> data)
    {
        lock (_sampling)
        {
            if (Sampled.IsCompleted)
            {
                return default;
            }

            Sample.Push(data.Span);
            if (_isEnough(Sample))
            {
                EndSample();
            }
        }

        return default;
    }

    private async Task ReceiveAsync(NtripClient client)
    {
        try
        {
            await client.ReceiveAsync(this, _hangUp.Token);
        }
        catch (Exception e) when (e is NtripException or OperationCanceledException)
        {
            _fault = e as NtripException;
        }
        finally
        {
            EndSample();
        }
    }

    private void EndSample()
    {
        lock (_sampling)
        {
            Sample.Finish();
            _sampled.TrySetResult();
        }
    }
}
