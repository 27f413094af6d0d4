namespace RealtimeMultipath.Ntrip.Wire;

/// <summary>A token that is cancelled once nothing has been heard for a while, or with another. Hearing touches no timer.</summary>
internal sealed class NoDataTimer : IDisposable
{
    private readonly CancellationTokenSource _source = new();
    private readonly CancellationTokenRegistration _link;
    private readonly TimeSpan _timeout;
    private readonly TimeProvider _time;
    private readonly ITimer _timer;
    private long _heardAt;

    public NoDataTimer(TimeSpan timeout, TimeProvider time, CancellationToken stop)
    {
        _timeout = timeout;
        _time = time;
        _heardAt = time.GetTimestamp();
        _timer = time.CreateTimer(_ => Check(), null, timeout, timeout);
        _link = stop.UnsafeRegister(_ => _source.Cancel(), null);
    }

    public CancellationToken Token => _source.Token;

    public void Renew() => Volatile.Write(ref _heardAt, _time.GetTimestamp());

    public void Dispose()
    {
        _link.Dispose();
        _timer.Dispose();
    }

    private void Check()
    {
        TimeSpan left = _timeout - _time.GetElapsedTime(Volatile.Read(ref _heardAt));
        if (left < TimeSpan.FromMilliseconds(1))
        {
            _source.Cancel();
        }
        else
        {
            _timer.Change(left, _timeout);
        }
    }
}
