using System.Globalization;
using System.Text;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>What the sourcetable says about a mount.</summary>
/// <param name="Format">gpsd gives up on a name that it does not know; it knows "RTCM 2" and "RTCM 3".</param>
public readonly record struct StreamEntry(
    string? Identifier = null,
    string? Format = null,
    double LatitudeDegrees = 0,
    double LongitudeDegrees = 0);

internal static class Sourcetable
{
    /// <summary>One STR record for each mount that is online.</summary>
    public static byte[] Body(IEnumerable<Mount> mounts, bool needsLogin)
    {
        StringBuilder table = new();
        foreach (Mount mount in mounts.Where(mount => mount.IsOnline))
        {
            StreamEntry entry = mount.Describe();
            table.Append(
                CultureInfo.InvariantCulture,
                $"STR;{mount.Name};{Field(entry.Identifier ?? mount.Name)};{Field(entry.Format ?? "RTCM 3")};;2;;;;"
                + $"{entry.LatitudeDegrees:0.00};{entry.LongitudeDegrees:0.00};0;0;rtmultipath;none;{(needsLogin ? 'B' : 'N')};N;0;\r\n");
        }

        return Encoding.ASCII.GetBytes(table.Append("ENDSOURCETABLE\r\n").ToString());
    }

    private static string Field(string text) => WireText.Printable(text).Replace(';', ',');
}
