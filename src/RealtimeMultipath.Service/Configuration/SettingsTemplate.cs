using System.Security.Cryptography;
using System.Text.Encodings.Web;
using System.Text.Json;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Ntrip.Tables;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>The commented configuration that <c>init</c> writes. It is valid as it stands.</summary>
public static class SettingsTemplate
{
    private static readonly JavaScriptEncoder Readable = JavaScriptEncoder.UnsafeRelaxedJsonEscaping;

    /// <summary>With one station, whose receiver pushes with a fresh password.</summary>
    public static string Write(string dataDirectory) => Around(dataDirectory, $$"""
            // This receiver pushes to us. Set its NTRIP server to this machine, the caster's port, this mount and this password.
            { "Mount": "ROOF", "SourcePassword": "{{RandomNumberGenerator.GetHexString(20, lowercase: true)}}", "RawMount": "ROOF_RAW" },

            // This one is pulled, and corrected with a map from 'rtmultipath calibrate'.
            // { "Mount": "MAST", "Source": "ntrip://user:secret@receiver.example:2101/MAST", "Map": "maps/MAST.map.csv" },
        """);

    /// <summary>With a station for each of another caster's streams.</summary>
    public static string Write(string dataDirectory, SourceAddress caster, IEnumerable<ListedMount> streams)
    {
        string login = caster.Login is { } known ? $"{Uri.EscapeDataString(known.Name)}:{Uri.EscapeDataString(known.Password)}@" : "";
        HashSet<string> taken = [];
        string Line(ListedMount stream)
        {
            string usable = string.Concat(stream.Mount.Select(c => MountPoint.IsValidName($"{c}") ? c : '_').Take(90)), mount = usable;
            for (int twin = 2; !taken.Add(SegmentName.StationOf(mount)); twin++)
            {
                mount = $"{usable}_{twin}";
            }

            string source = $"{(caster with { Mount = stream.Mount })}".Replace("://", $"://{login}", StringComparison.Ordinal);
            return $$"""    { "Mount": "{{mount}}", "Source": {{Quoted(source)}} }, // {{stream.Identifier}}, {{stream.Format}}""";
        }

        return Around(
            dataDirectory,
            "    // Without a map a station is relayed as it is. Add \"Map\": \"maps/NAME.map.csv\", or turn on Calibration below.\n"
                + string.Join('\n', streams.Select(Line)));
    }

    /// <summary>Whether a listed stream can be a station of ours.</summary>
    public static bool CanUse(ListedMount stream) =>
        stream.Format.Contains("RTCM", StringComparison.OrdinalIgnoreCase) && stream.Mount.AsSpan().IndexOfAny(" @?/") < 0;

    private static string Quoted(string text) => $"\"{JsonEncodedText.Encode(text, Readable)}\"";

    private static string Around(string dataDirectory, string stations) => $$"""
        // The configuration of 'rtmultipath serve'. Paths are relative to this file, and changes apply while it runs.
        // 'rtmultipath serve --check FILE' tries it. The manual's configuration page lists every key.
        {
          "Stations": [
        {{stations}}
          ],

          "Caster": {
            // Where rovers and pushing receivers connect. 0.0.0.0:2101 lets other machines in.
            "Listen": ["127.0.0.1:2101"],

            // Without users, anyone who can connect may read. 'rtmultipath hash-password' makes a PasswordHash.
            // "Users": [{ "Name": "rover", "Password": "change me" }],
          },

          // The status page, the JSON API and /metrics.
          "Web": { "Listen": "127.0.0.1:8080" },

          // Orbits, recordings, and the maps that calibration makes.
          "DataDirectory": {{Quoted(dataDirectory)}},

          // Only needed if no station sends ephemerides: a folder of navigation files, or a stream.
          // "Orbits": ["nav/", "ntrip://user:secret@caster.example:2101/EPHEMERIS"],

          // Records the stations, makes their maps every day, and uses those that help. It takes three stations or more.
          // "Calibration": {},
        }

        """;
}
