using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Service.Common;

/// <summary>What the watchdog has out.</summary>
/// <param name="Map">Known by its content, so that neither a restart nor a touched file brings a harmful map back.</param>
/// <param name="IsWhole">All of it is out. Otherwise only the part that has changed is.</param>
internal readonly record struct Withdrawal(object? Map, bool IsWhole, SkyPart Changed);
