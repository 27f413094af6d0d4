using Microsoft.Extensions.Logging;
using RealtimeMultipath.Ntrip.Access;

namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>What all connections of a caster share.</summary>
internal sealed class CasterContext(TimeProvider time, ILogger logger, Action<AccessEvent>? accessLog)
{
    // Enough to show an operator what is wrong, and too few for a flood to bury other lines.
    private const int ComplaintsPerSweep = 10;

    private volatile Lineup _lineup = new(new CasterOptions { Listen = [] }, []);
    private int _complaints;

    public TimeProvider Time => time;

    public ILogger Logger => logger;

    public Lineup Lineup { get => _lineup; set => _lineup = value; }

    public Admission Admission { get; } = new();

    public Gate Gate { get; } = new(time);

    public SourceSlots Sources { get; } = new(time);

    /// <summary>Ends requests and pushed streams.</summary>
    public CancellationTokenSource StopInput { get; } = new();

    /// <summary>Ends everything, also rovers that are still being served.</summary>
    public CancellationTokenSource Abort { get; } = new();

    public void Record(AccessEvent entry) => accessLog?.Invoke(entry);

    public bool MayComplain() => Interlocked.Increment(ref _complaints) <= ComplaintsPerSweep;

    public void ForgetComplaints() => Volatile.Write(ref _complaints, 0);
}
