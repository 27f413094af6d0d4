namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>A connected rover. All but the address is the rover's own word.</summary>
/// <param name="ServedFrom">The mount whose stream it gets: its own, or the one that a nearest-station mount chose.</param>
public sealed record RoverStatus(
    string Mount, string ServedFrom, string Address, string? User, string? Agent, double ConnectedSeconds, long BytesSent,
    GgaPosition? Position);
