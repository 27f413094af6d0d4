using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Configuration.Json;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Service.Cluster;
using RealtimeMultipath.Service.Reloading;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>The configuration file: see docs/configuration.md.</summary>
public static partial class SettingsFile
{
    internal const string EnvironmentPrefix = "RTMULTIPATH_";

    /// <exception cref="InputException">Names the line or the key that is wrong.</exception>
    public static ServiceSettings Read(string path)
    {
        var origin = FileStamp.Of(path);
        Section root = Load(path).WithKeys(
            "Stations", "NearestMounts", "Caster", "Orbits", "TrustedCertificates", "DataDirectory", "Web", "Watchdog", "Recording",
            "Calibration", "Cluster");

        List<string> warnings = [];
        ClusterSettings? cluster = ClusterSettings.Read(root["Cluster"]);
        bool isEdge = cluster?.Role == ClusterRole.Edge;
        var caster = new CasterSection(root["Caster"]);
        var mounts = new MountSections(caster.Sourcetable);
        StationSettings[] stations = Array.ConvertAll(root["Stations"].Items(), mounts.ReadStation);
        if (isEdge && Array.Find(["Stations", "Orbits", "Recording", "Calibration"], key => root[key].Exists) is { } misplaced)
        {
            throw root[misplaced].Problem("belongs on a node. An edge only serves what the nodes publish.");
        }

        if (stations.Length == 0 && !isEdge)
        {
            throw root["Stations"]
                .Problem("needs at least one station, such as { \"Mount\": \"ROOF\", \"Source\": \"ntrip://host/ROOF\" }.");
        }

        ILookup<bool, Section> orbits = root["Orbits"].Items().ToLookup(item => IsAddress(item.RequiredText()));
        (RecordingSettings? recording, CalibrationSettings? calibration) = UpkeepSections.Read(root, stations);
        return new ServiceSettings
        {
            Stations = stations,
            Watchdog = root["Watchdog"].WithKeys("Enabled")["Enabled"].Flag() ?? true,
            Recording = isEdge ? null : recording,
            Calibration = isEdge ? null : calibration,
            Cluster = cluster,
            Web = ReadWeb(root["Web"]),
            NearestMounts = mounts.ReadNearest(root["NearestMounts"], stations),
            Caster = caster.ReadOptions(mounts.Names, isEdge ? [] : warnings),
            Certificate = caster.ReadCertificate(),
            AccessLogPath = root["Caster"]["AccessLog"].FullPath(),
            TrustedCertificatesPath = root["TrustedCertificates"].FullPath(),
            DataDirectory = isEdge ? null
                : root["DataDirectory"].FullPath() ?? Path.Combine(Path.GetDirectoryName(Path.GetFullPath(path))!, "data"),
            OrbitStreams = [.. orbits[true].Select(item => item.Parse(SourceAddress.Parse))],
            OrbitPaths = [.. orbits[false].Select(item => item.FullPath()!)],
            Warnings = warnings,
            Origin = origin,
        };
    }

    private static WebSettings? ReadWeb(Section web) =>
        !web.WithKeys("Listen", "Users").Exists
            ? null
            : new WebSettings(
                web["Listen"].Parse(SettingValues.ParseListener),
                Array.ConvertAll(web["Users"].Items(), user => new User(
                    user.WithKeys("Name", "Password", "PasswordHash")["Name"]
                        .Parse(name => name.Contains(':') ? throw new FormatException("cannot hold a colon.") : name),
                    CasterSection.ReadSecret(user, "Password") ?? throw user["Password"].Problem("is missing."))));

    // A mistyped address must not pass for a path, which errors would repeat with its password.
    private static bool IsAddress(string text) => SourceAddress.LooksLikeOne(text) || Login().IsMatch(text);

    private static Section Load(string path)
    {
        byte[] json = Encoding.UTF8.GetBytes(TextFile.Read(path));

        // RTMULTIPATH_DATA tells the tests where their data is. It is no setting.
        IEnumerable<KeyValuePair<string, string?>> overrides = new ConfigurationBuilder().AddEnvironmentVariables(EnvironmentPrefix).Build()
            .AsEnumerable().Where(pair => pair.Value is not null && pair.Key != "DATA");
        try
        {
            return Section.Of(new JsonPairs(json).Read().Concat(overrides), path);
        }
        catch (JsonException e)
        {
            // The parser quotes what it stumbled over, which may be a password without its quotation marks.
            string cause = Quotation().Replace(e.Message.Split(" LineNumber:")[0], "The text");
            throw InputException.At(
                path,
                (int)e.LineNumber.GetValueOrDefault() + 1,
                FormattableString.Invariant($"not valid JSON at column {e.BytePositionInLine + 1}. {cause}"));
        }
        catch (Exception e) when (e is FormatException or InvalidOperationException)
        {
            throw new InputException($"{path}: {e.Message}", e);
        }
    }

    [GeneratedRegex(@"(?<!^\w):[^\\].*@")]
    private static partial Regex Login();

    [GeneratedRegex("^'.*'(?= is )", RegexOptions.Singleline)]
    private static partial Regex Quotation();

    private sealed class JsonPairs(byte[] json)
        : JsonStreamConfigurationProvider(new JsonStreamConfigurationSource { Stream = new MemoryStream(json) })
    {
        public IDictionary<string, string?> Read()
        {
            Load();
            return Data;
        }
    }
}
