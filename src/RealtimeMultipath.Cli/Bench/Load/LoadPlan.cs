using RealtimeMultipath.Ntrip;

namespace RealtimeMultipath.Cli.Bench.Load;

/// <summary>A load on a caster whose mounts are named M0, M1 and so on.</summary>
internal sealed record LoadPlan(HostPort Caster, int Stations, int RoversEach, double EpochsPerSecond, double Seconds)
{
    /// <summary>Epochs before those that are timed. Their bytes are checked too.</summary>
    public double WarmUpSeconds { get; init; } = 2;

    /// <summary>For bytes that are still owed at the end. After it they count as lost.</summary>
    public TimeSpan LastWait { get; init; } = TimeSpan.FromSeconds(5);

    public string MountPrefix { get; init; } = "M";

    /// <summary>If it is "_CLEAN", the rovers read M0_CLEAN and so on. That mount must send a frame for each that comes.</summary>
    public string RoverMountSuffix { get; init; } = "";

    /// <summary>A clean or converted mount writes its messages anew, so only their number and checksums can be checked.</summary>
    public bool CountsFrames => RoverMountSuffix.Length > 0;

    /// <summary>Whether every delivery is kept. Otherwise only their histogram is, whose size is fixed.</summary>
    public bool KeepsDeliveries { get; init; }

    /// <summary>Without epoll the run takes the way that every system has.</summary>
    public bool UsesEpoll { get; init; } = OperatingSystem.IsLinux();

    public string SourcePassword { get; init; } = "secret";

    /// <summary>USER:PASSWORD.</summary>
    public string? RoverLogin { get; init; }

    /// <summary>Where the stations push, if not to the rovers' caster.</summary>
    public HostPort? SourceCaster { get; init; }

    /// <summary>The stations send no request: the port takes raw TCP.</summary>
    public bool RawSource { get; init; }
}
