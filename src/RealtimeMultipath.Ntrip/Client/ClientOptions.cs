namespace RealtimeMultipath.Ntrip.Client;

public sealed record ClientOptions(SourceAddress Address)
{
    /// <summary>A little more than the 30 s between the epochs of the slowest stations.</summary>
    public static readonly TimeSpan DefaultNoDataTimeout = TimeSpan.FromSeconds(35);

    /// <summary>1 or 2. If null, 2 is tried, and 1 where the caster does not understand that.</summary>
    public int? NtripVersion { get; init; }

    /// <summary>Asked each time, so that a position can change without a new connection.</summary>
    public Func<GgaPosition?>? Gga { get; init; }

    public TimeSpan NoDataTimeout { get; init; } = DefaultNoDataTimeout;

    public RetryPolicy Retry { get; init; } = RetryPolicy.Eager;

    public Dialler Dialler { get; init; } = Dialler.Default;
}
