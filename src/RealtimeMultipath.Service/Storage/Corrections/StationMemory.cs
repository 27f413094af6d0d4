using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Patching;

namespace RealtimeMultipath.Service.Storage.Corrections;

/// <summary>What one mount's rovers have last heard: from the last run, until a corrector of this run speaks. For any thread.</summary>
/// <param name="changed">It must not wait.</param>
internal sealed class StationMemory(string mount, Resumption? restored, Action changed)
{
    private volatile Corrector? _corrector;
    private long _sentAtTicks;

    public string Mount => mount;

    /// <summary>A corrector of this run may send at any moment.</summary>
    public bool IsLive => _corrector is not null;

    public bool IsRestored => restored is not null;

    /// <summary>Gives the memory of the station's trial mount, by that mount's name.</summary>
    public Func<string, StationMemory>? OfTrialMount { get; init; }

    /// <summary>Where a new corrector of this mount goes on from; null if nothing has been sent on it.</summary>
    public Resumption? Recall()
    {
        List<AppliedCorrection> corrections = [];
        return CopyTo(corrections) is var (recall, uptime, mapKey) ? new Resumption(corrections, recall, uptime, mapKey) : null;
    }

    /// <summary>The corrector has sent something, or is about to.</summary>
    public void Note(Corrector corrector, TimeSpan uptime)
    {
        Volatile.Write(ref _sentAtTicks, uptime.Ticks);
        _corrector = corrector;
        changed();
    }

    /// <returns>Null if nothing has been sent on the mount.</returns>
    public (Recall Recall, TimeSpan Uptime, ulong MapKey)? CopyTo(List<AppliedCorrection> corrections)
    {
        if (_corrector is { } corrector)
        {
            return (corrector.SaveCorrectionsTo(corrections), new TimeSpan(Volatile.Read(ref _sentAtTicks)), corrector.AppliedMapKey);
        }

        if (restored is null)
        {
            return null;
        }

        corrections.AddRange(restored.Corrections);
        return (restored.Recall, restored.Uptime, restored.MapKey);
    }
}
