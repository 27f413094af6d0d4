namespace RealtimeMultipath.Service.Stations;

/// <summary>A station at one moment.</summary>
/// <param name="IsOnline">A source is connected.</param>
public sealed record StationStatus(string Mount, bool IsOnline);
