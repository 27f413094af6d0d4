using Microsoft.Extensions.Logging;
using RealtimeMultipath.Ntrip.Access;

namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>What all connections of a caster share.</summary>
internal sealed class CasterContext(TimeProvider time, ILogger logger, Action<AccessEvent>? accessLog)
{
    // Enough to show an operator what is wrong, and too few for a flood to bury other lines.
    private const int RefusalsLoggedPerSweep = 10;

    private volatile CasterConfiguration _configuration = new(new CasterOptions { Listen = [] }, []);
    private int _refusals;

    public TimeProvider Time => time;

    public ILogger Logger => logger;

    public CasterConfiguration Configuration { get => _configuration; set => _configuration = value; }

    public Admission Admission { get; } = new();

    public Authenticator Authenticator { get; } = new(time);

    public SourceSlots Sources { get; } = new(time);

    /// <summary>Ends requests and pushed streams.</summary>
    public CancellationTokenSource StopInput { get; } = new();

    /// <summary>Ends everything, also rovers that are still being served.</summary>
    public CancellationTokenSource Abort { get; } = new();

    public void Record(AccessEvent entry) => accessLog?.Invoke(entry);

    public bool MayLogRefusal() => Interlocked.Increment(ref _refusals) <= RefusalsLoggedPerSweep;

    public void ResetRefusalCount() => Volatile.Write(ref _refusals, 0);
}
