using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Service.Configuration;

namespace RealtimeMultipath.Service.Stations;

/// <summary>A station at one moment.</summary>
/// <param name="IsOnline">A source is connected.</param>
/// <param name="Watchdog">Its verdict on the map, and the gain that it measures; null until it has seen data.</param>
public sealed record StationStatus(string Mount, bool IsOnline, MapOrigin? Map, Finding? Watchdog);
