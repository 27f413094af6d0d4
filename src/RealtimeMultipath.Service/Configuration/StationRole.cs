using RealtimeMultipath.Ntrip.Client;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>What a station is there for: see docs/neighbours.md.</summary>
internal enum StationRole
{
    /// <summary>The operator's own, which is served and mapped.</summary>
    Base,

    /// <summary>Somebody else's station.</summary>
    Neighbour,

    /// <summary>A receiver that is set up for a while near a base. It may move, and is often off.</summary>
    Helper,
}

internal static class StationRoles
{
    /// <summary>Nobody waits for these streams, and some send an epoch only every 30 s.</summary>
    public static readonly TimeSpan NoDataTimeout = TimeSpan.FromMinutes(2);

    // Public casters ban an address after some hundreds of failures.
    private static readonly RetryPolicy OfNeighbour =
        new(TimeSpan.FromSeconds(30), TimeSpan.FromMinutes(30), TimeSpan.FromMinutes(10)) { IsQuiet = true };

    // A helper may stand for only some hours, of which little must be lost.
    private static readonly RetryPolicy OfHelper =
        new(TimeSpan.FromSeconds(5), TimeSpan.FromMinutes(5), TimeSpan.FromMinutes(10)) { IsQuiet = true, ExpectsOutages = true };

    public static RetryPolicy Retry(this StationRole role) => role switch
    {
        StationRole.Neighbour => OfNeighbour,
        StationRole.Helper => OfHelper,
        _ => RetryPolicy.Eager,
    };
}
