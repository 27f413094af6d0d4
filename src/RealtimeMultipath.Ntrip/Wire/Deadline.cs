namespace RealtimeMultipath.Ntrip.Wire;

/// <summary>A token that is cancelled after a while, or with another.</summary>
internal sealed class Deadline : IDisposable
{
    private readonly CancellationTokenSource _source;
    private readonly CancellationTokenRegistration _link;

    public Deadline(TimeSpan span, TimeProvider time, CancellationToken stop)
    {
        _source = new CancellationTokenSource(span, time);
        _link = stop.UnsafeRegister(static source => ((CancellationTokenSource)source!).Cancel(), _source);
    }

    public CancellationToken Token => _source.Token;

    public void Restart(TimeSpan span) => _source.CancelAfter(span);

    public void Dispose()
    {
        _link.Dispose();
        _source.Dispose();
    }
}
