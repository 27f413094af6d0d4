using RealtimeMultipath.Cli.Bench.Load;

namespace RealtimeMultipath.Cli.Bench.Measuring;

/// <summary>The load that each relay carries in one round.</summary>
internal sealed record Shape(int Stations, int RoversEach, double EpochsPerSecond, double Seconds)
{
    /// <summary>Whether the orbits and the position are sent ahead of the first epoch, so that all epochs can be corrected.</summary>
    public bool SendsPreface { get; init; } = true;

    /// <summary>Whether the stations connect only once the relay has done the work of its start.</summary>
    public bool WaitsUntilQuiet { get; init; } = true;

    public int Epochs => LoadRun.EpochsIn(Seconds, EpochsPerSecond);

    public long Deliveries => (long)Epochs * Stations * RoversEach;

    public string Name => $"{Stations} x {RoversEach} at {EpochsPerSecond} Hz";
}
