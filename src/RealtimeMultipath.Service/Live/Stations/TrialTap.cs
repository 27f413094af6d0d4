using RealtimeMultipath.Ntrip;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>Passes a station's stream to its pipeline, and after that to its trial branch, if it has one.</summary>
internal sealed class TrialTap(IStreamSink pipeline) : IStreamSink
{
    private readonly Lock _connecting = new();
    private volatile TrialBranch? _branch;
    private bool _isConnected;

    /// <summary>May be replaced from any thread, and applies from the next block.</summary>
    public TrialBranch? Branch
    {
        get => _branch;
        set
        {
            lock (_connecting)
            {
                if (_isConnected)
                {
                    value?.SetConnected(true);
                }

                _branch = value;
            }
        }
    }

    public ValueTask ConnectedAsync()
    {
        SetConnected(true);
        return pipeline.ConnectedAsync();
    }

    public ValueTask WriteAsync(ReadOnlyMemory<byte> data)
    {
        ValueTask written = pipeline.WriteAsync(data);
        _branch?.Offer(data.Span);
        return written;
    }

    public void Idle() => pipeline.Idle();

    public ValueTask DisconnectedAsync()
    {
        SetConnected(false);
        return pipeline.DisconnectedAsync();
    }

    private void SetConnected(bool isConnected)
    {
        lock (_connecting)
        {
            _isConnected = isConnected;
            _branch?.SetConnected(isConnected);
        }
    }
}
