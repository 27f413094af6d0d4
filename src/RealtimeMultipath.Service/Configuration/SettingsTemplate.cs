using System.Security.Cryptography;
using System.Text.Encodings.Web;
using System.Text.Json;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Tables;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>What every written configuration has. Null stands for the usual address.</summary>
public sealed record TemplateOptions
{
    public string DataDirectory { get; init; } = "data";

    public HostPort? Listen { get; init; }

    public HostPort? Web { get; init; }

    /// <summary>Who may sign in to the page.</summary>
    internal (string Name, string PasswordHash)? WebUser { get; init; }

    /// <summary>The folder of the stations' maps, for a caster's stations.</summary>
    internal string? Maps { get; init; }

    /// <summary>The folder of maps on trial. With it, each of a caster's stations gets a trial mount.</summary>
    internal string? TrialMaps { get; init; }
}

/// <summary>The commented configuration that <c>init</c> writes. It is valid as it stands.</summary>
public static class SettingsTemplate
{
    private const string Optional = """
          // Only needed if no station sends ephemerides: a folder of navigation files, or a stream.
          // "Orbits": ["nav/", "ntrip://user:secret@caster.example:2101/EPHEMERIS"],

          // Records the stations, makes their maps every day, and uses those that help. It takes three stations or more.
          // "Calibration": {},
        """;

    private static readonly JavaScriptEncoder Readable = JavaScriptEncoder.UnsafeRelaxedJsonEscaping;

    /// <inheritdoc cref="Write(TemplateOptions)"/>
    public static string Write(string dataDirectory) => Write(new TemplateOptions { DataDirectory = dataDirectory });

    /// <summary>With one station, whose receiver pushes with a fresh password.</summary>
    public static string Write(TemplateOptions options) => Around(options, $$"""
            // This receiver pushes to us. Set its NTRIP server to this machine, the caster's port, this mount and this password.
            // Give rovers ROOF_CLEAN: code corrected too, and poor signals held back. It needs RTCM 3.
            // Give VRS software ROOF, on which only phases change. ROOF_RAW is the stream as it came.
            { "Mount": "ROOF", "SourcePassword": "{{RandomNumberGenerator.GetHexString(20, lowercase: true)}}",
              "CleanMount": "ROOF_CLEAN", "RawMount": "ROOF_RAW" },

            // This one is pulled, and corrected with a map from 'rtmultipath calibrate'.
            // { "Mount": "MAST", "Source": "ntrip://user:secret@receiver.example:2101/MAST", "Map": "maps/MAST.map" },
        """);

    /// <inheritdoc cref="Write(TemplateOptions, SourceAddress, IEnumerable{ListedMount})"/>
    public static string Write(string dataDirectory, SourceAddress caster, IEnumerable<ListedMount> streams) =>
        Write(new TemplateOptions { DataDirectory = dataDirectory }, caster, streams);

    /// <summary>With a station for each of another caster's streams.</summary>
    public static string Write(TemplateOptions options, SourceAddress caster, IEnumerable<ListedMount> streams)
    {
        string[] lines = StationLines(caster, streams, new MountNames(), hasTrials: options.TrialMaps is not null);
        string stations = "    // A station without a map is relayed as it is.\n"
            + "    // Give rovers a CleanMount: code corrected too, and poor signals held back. Give VRS software a Mount.\n"
            + string.Join('\n', lines.Select(line => $"    {line}"));

        List<string> sections = [];
        if (caster.Login is not null)
        {
            sections.Add($"  // The login for every Source on that caster.\n  \"SourceLogins\": [{LoginEntry(caster)}],");
        }

        sections.Add("  // A station takes the map in this folder that bears its name, as soon as it is there.\n"
            + (options.Maps is { } maps ? $"  \"Maps\": {Quoted(maps)}," : "  // \"Maps\": \"maps/\","));
        if (options.TrialMaps is { } trials)
        {
            sections.Add("  // The same for each TrialMount, which is for a test copy of the VRS software.\n"
                + $"  \"TrialMaps\": {Quoted(trials)},");
        }

        return Around(options, stations, string.Join("\n\n", sections.Append(Optional)));
    }

    /// <summary>Whether a listed stream can be a station of ours. RTKLIB's caster, for one, lists a name and no format.</summary>
    public static bool CanUse(ListedMount stream) =>
        (stream.Format.Length == 0 || stream.Format.Contains("RTCM", StringComparison.OrdinalIgnoreCase))
        && stream.Mount.AsSpan().IndexOfAny(" @?/") < 0;

    /// <summary>A station for each stream, each with its comma and without a login.</summary>
    internal static string[] StationLines(SourceAddress caster, IEnumerable<ListedMount> streams, MountNames names, bool hasTrials)
    {
        // All stations are named first, so that none loses its name to another's clean mount.
        (ListedMount Stream, string Mount)[] stations = [.. streams.Select(stream => (stream, names.Take(stream.Mount)))];
        string Line(ListedMount stream, string mount)
        {
            string source = Quoted($"{caster with { Mount = stream.Mount }}");
            bool isRtcm2 = stream.Format.Replace(" ", "", StringComparison.Ordinal).StartsWith("RTCM2", StringComparison.OrdinalIgnoreCase);
            string clean = isRtcm2 ? "" : $", \"CleanMount\": \"{names.Take($"{mount}_CLEAN")}\"";
            string trial = hasTrials ? $", {TrialEntry(mount, names)}" : "";
            string about = string.Join(", ", new[] { stream.Identifier, stream.Format }.Where(text => text.Length > 0));
            return $$"""{ "Mount": "{{mount}}", "Source": {{source}}{{clean}}{{trial}} },""" + (about.Length > 0 ? $" // {about}" : "");
        }

        return [.. stations.Select(station => Line(station.Stream, station.Mount))];
    }

    internal static string TrialEntry(string mount, MountNames names) => $"\"TrialMount\": \"{names.Take($"{mount}_NEXT")}\"";

    /// <summary>An element of "SourceLogins", for a caster whose address has a login.</summary>
    internal static string LoginEntry(SourceAddress caster) =>
        $"{{ \"Server\": {Quoted(SourceLogin.ServerOf(caster))}, "
        + $"\"User\": {Quoted(caster.Login!.Name)}, \"Password\": {Quoted(caster.Login.Password)} }}";

    internal static string Quoted(string text) => $"\"{JsonEncodedText.Encode(text, Readable)}\"";

    internal static string Around(TemplateOptions options, string stations, string rest = Optional) => $$"""
        // The configuration of 'rtmultipath serve'. Paths are relative to this file, and changes apply while it runs.
        // 'rtmultipath serve --check FILE' tries it. The manual's configuration page lists every key.
        {
          "Stations": [
        {{stations}}
          ],

          "Caster": {
            // Where rovers and pushing receivers connect. 0.0.0.0 in the place of 127.0.0.1 lets other machines in.
            "Listen": ["{{options.Listen ?? HostPort.DefaultListener}}"],

            // Without users, anyone who can connect may read. 'rtmultipath hash-password' makes a PasswordHash.
            // "Users": [{ "Name": "rover", "Password": "change me" }],
          },

          // The status page, the JSON API and /metrics.
          "Web": { "Listen": "{{options.Web?.ToString() ?? "127.0.0.1:8080"}}"{{UsersOf(options)}} },

          // Orbits, recordings, and the maps that calibration makes.
          "DataDirectory": {{Quoted(options.DataDirectory)}},

        {{rest}}
        }

        """;

    private static string UsersOf(TemplateOptions options) =>
        options.WebUser is (string name, string hash) ? $$""", "Users": [{ "Name": {{Quoted(name)}}, "PasswordHash": "{{hash}}" }]""" : "";
}
