using System.Text.Json.Serialization;

namespace RealtimeMultipath.Service.Promotion;

[JsonConverter(typeof(SnakeCase<MapAction>))]
internal enum MapAction
{
    /// <summary>Calibration made a map live.</summary>
    Promote,

    /// <summary>Calibration took a harmful map out of use.</summary>
    Retire,
    Approve,
    Pin,
    Unpin,
    Rollback,
}

/// <summary>The way by which a change was asked for.</summary>
[JsonConverter(typeof(SnakeCase<ChangeChannel>))]
internal enum ChangeChannel
{
    Calibration,

    /// <summary>The page, or its API.</summary>
    Web,
    Command,

    /// <summary>Another program, through the library.</summary>
    Library,
}

/// <summary>One decision about which of a station's maps is live, and who took it.</summary>
/// <param name="Sequence">Counts the changes in one history, from 1.</param>
/// <param name="Time">By the clock of the machine on which it was taken.</param>
/// <param name="From">The map that was live before: its number, 0 for no map, or null for the configured one.</param>
/// <param name="To">The map that is live afterwards, named in the same way.</param>
/// <param name="User">A login of the page, or an account of the host. Null for calibration, and for a page without logins.</param>
internal sealed record MapChange(
    int Sequence,
    DateTimeOffset Time,
    MapAction Action,
    ChangeChannel Via,
    bool WasPinned,
    bool IsPinned,
    int? From = null,
    int? To = null,
    string? User = null);
