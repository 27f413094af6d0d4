using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Storage.Maps;

namespace RealtimeMultipath.Service.Unattended.Journalling;

/// <summary>What the journal says about coordinates that the user has set. Surveys must be traceable to them.</summary>
internal static class BroadcastJournal
{
    public const string Ended = "its mounts send the base's own coordinates again";

    public static BroadcastEntry[] EntriesOf(Station station)
    {
        RtcmFormat format = station.Pipeline.Corrector.Stream.Format;
        return
        [
            .. station.Settings.Broadcast.Select(mount => new BroadcastEntry(
                mount.Key,
                mount.Value.Position is { } at ? [at.X, at.Y, at.Z] : null,
                mount.Value.AntennaHeightMetres,
                CoordinateSetter.Obstacle(mount.Value, format, station.Reported.Position))),
        ];
    }

    /// <param name="stated">By the base itself, if it has yet.</param>
    /// <returns>Null if there are none.</returns>
    public static string? Words(BroadcastEntry[] entries, Ecef? stated)
    {
        if (entries.Length == 0)
        {
            return null;
        }

        IEnumerable<string> parts =
            entries.GroupBy(Describe, (words, same) => $"{string.Join(", ", same.Select(one => one.Mount))}: {words}");
        return string.Join("; ", parts) + (stated is { } position ? $"; the base states {position}" : "");
    }

    private static string Describe(BroadcastEntry entry)
    {
        string?[] values =
        [
            entry.PositionEcefM is [var x, var y, var z] ? $"the position {new Ecef(x, y, z)}" : null,
            entry.AntennaHeightM is { } height ? FormattableString.Invariant($"the antenna height {height:0.0###} m") : null,
        ];
        string all = string.Join(" and ", values.OfType<string>());
        return entry.Obstacle is { } obstacle ? $"not set to {all}: {obstacle}" : $"set to {all}";
    }
}
