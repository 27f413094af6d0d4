using System.Text;
using System.Text.Json;
using Microsoft.Extensions.Configuration;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>The configuration file: see docs/configuration.md.</summary>
public static class SettingsFile
{
    internal const string EnvironmentPrefix = "RTMULTIPATH_";

    /// <exception cref="InputException">Names the line or the key that is wrong.</exception>
    public static ServiceSettings Read(string path)
    {
        Section root = new Section(Load(path), path).WithKeys("Stations", "Caster", "Orbits", "DataDirectory", "Web", "Watchdog");
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        string Resolve(string relative) => Path.Combine(folder, relative.Trim());

        List<string> warnings = [];
        if (root["Web"].WithKeys("Listen")["Listen"] is { Exists: true } web)
        {
            warnings.Add($"Web.Listen is {web.Parse(SettingValues.ParseListener)}, but this version has no web page.");
        }

        if (root["Watchdog"].WithKeys("Enabled")["Enabled"].Flag() == true)
        {
            warnings.Add("Watchdog.Enabled is set, but this version has no watchdog.");
        }

        ILookup<bool, Section> orbits = root["Orbits"].Items().ToLookup(item => SourceAddress.LooksLikeOne(item.RequiredText()));
        HashSet<string> mounts = [];
        StationSettings[] stations = [.. root["Stations"].Items().Select(station => ReadStation(station, mounts, Resolve))];
        return new ServiceSettings
        {
            Stations =
                stations.Length > 0
                    ? stations
                    : throw root["Stations"]
                        .Problem("needs at least one station, such as { \"Mount\": \"ROOF\", \"Source\": \"ntrip://host/ROOF\" }."),
            Caster = ReadCaster(root["Caster"].WithKeys("Listen", "Users", "Chunked")),
            DataDirectory = Resolve(root["DataDirectory"].Text() ?? "data"),
            OrbitStreams = [.. orbits[true].Select(item => item.Parse(SourceAddress.Parse))],
            OrbitPaths = [.. orbits[false].Select(item => item.Parse(Resolve))],
            Warnings = warnings,
        };
    }

    private static IConfiguration Load(string path)
    {
        byte[] json = Encoding.UTF8.GetBytes(TextFile.Decode(InputException.Guard(path, () => File.ReadAllBytes(path))));

        // RTMULTIPATH_DATA tells the tests where their data is. It is no setting.
        IEnumerable<KeyValuePair<string, string?>> overrides = new ConfigurationBuilder().AddEnvironmentVariables(EnvironmentPrefix).Build()
            .AsEnumerable().Where(pair => pair.Value is not null && pair.Key != "DATA");
        try
        {
            return new ConfigurationBuilder().AddJsonStream(new MemoryStream(json)).AddInMemoryCollection(overrides).Build();
        }
        catch (JsonException e)
        {
            string cause = e.Message.Split(" LineNumber:")[0];
            throw InputException.At(path, (int)e.LineNumber.GetValueOrDefault() + 1, $"not valid JSON. {cause}");
        }
        catch (Exception e) when (e is FormatException or InvalidOperationException)
        {
            throw new InputException($"{path}: {e.Message}", e);
        }
    }

    private static CasterOptions ReadCaster(Section caster) =>
        new()
        {
            Listen = caster["Listen"].Exists
                ? [.. caster["Listen"].Items().Select(item => item.Parse(SettingValues.ParseListener))]
                : [HostPort.DefaultListener],
            Users = [.. caster["Users"].Items().Select(user => ReadUser(user.WithKeys("Name", "Password")))],
            Chunked = caster["Chunked"].Flag() ?? false,
        };

    private static Login ReadUser(Section user) => user["Name"].RequiredText() is var name && name.Contains(':', StringComparison.Ordinal)
        ? throw user["Name"].Problem("cannot hold a colon, which ends the name in a login.")
        : new Login(name, user["Password"].RequiredText());

    private static StationSettings ReadStation(Section station, HashSet<string> mounts, Func<string, string> resolve)
    {
        station.WithKeys(
            "Mount",
            "Source",
            "SourcePassword",
            "Map",
            "RawMount",
            "Position",
            "Date",
            "CorrectType20",
            "NtripVersion",
            "SendGga",
            "NoDataTimeoutSeconds");
        string NewMount(string name) =>
            mounts.Add(SettingValues.ParseMount(name)) ? name : throw new FormatException($"the mount '{name}' is already in use.");

        string mount = station["Mount"].Parse(NewMount);
        if (station["Source"].Exists == station["SourcePassword"].Exists)
        {
            throw station.Problem("needs either a Source to pull from, or a SourcePassword with which the receiver pushes to us.");
        }

        Section position = station["Position"];
        Ecef? assumed = null;
        try
        {
            assumed = position.Exists
                ? SettingValues.ParsePosition(string.Join(',', position.Items().Select(item => item.RequiredText())))
                : null;
        }
        catch (FormatException e)
        {
            throw position.Problem(e.Message);
        }

        return new StationSettings(mount)
        {
            RawMount = station["RawMount"].Exists ? station["RawMount"].Parse(NewMount) : null,
            Source = station["Source"].Exists ? station["Source"].Parse(SourceAddress.Parse) : null,
            SourcePassword = station["SourcePassword"].Text(),
            MapPath = station["Map"].Exists ? station["Map"].Parse(resolve) : null,
            Corrector = new CorrectorOptions
            {
                Assumed = new StationInfo(assumed),
                Date = station["Date"].Exists ? station["Date"].Parse(SettingValues.ParseDate) : null,
                CorrectType20 = station["CorrectType20"].Flag() ?? false,
            },
            NtripVersion = station["NtripVersion"].Text() switch
            {
                null => null,
                "1" => 1,
                "2" => 2,
                _ => throw station["NtripVersion"].Problem("must be 1 or 2."),
            },
            SendGga = station["SendGga"].Flag() ?? position.Exists,
            NoDataTimeout = station["NoDataTimeoutSeconds"].Number(1, 86_400) is { } seconds
                ? TimeSpan.FromSeconds(seconds)
                : ClientOptions.DefaultNoDataTimeout,
        };
    }
}
