using RealtimeMultipath.Service.Configuration;

namespace RealtimeMultipath.Tests.Service;

/// <summary>The settings are only read here, so no address is called.</summary>
public sealed class SettingsListingTests : IDisposable
{
    private const string WithEverySecret = """
        {
          "Maps": "maps",
          "Stations": [
            { "Mount": "A", "Source": "ntrip://me:SECRET@a.example/A", "Fallbacks": "ntrip://b.example/A", "Aliases": "DESS00DEU",
              "PushTo": ["ntrip://:SECRET@c.example/A", "ntrip://up:SECRET@c.example/B"], "TrialMount": "A_NEXT",
              "FilteredMounts": [{ "Mount": "F", "Keep": ["1071-1077", 1005], "Drop": 1073 }] },
            { "Mount": "B", "SourcePassword": "SECRET" }
          ],
          "SourceLogins": [{ "Server": "b.example", "User": "all", "Password": "SECRET" }],
          "DownloadLogins": [{ "Server": "d.example", "User": "u", "Password": "SECRET" }, { "Server": "e.example", "Token": "SECRET" }],
          "Orbits": ["ntrip://me:SECRET@a.example/EPH", "https://SECRET:SECRET@d.example/brdc.nav?key=SECRET"],
          "Caster": {
            "Users": [{ "Name": "rover", "Password": "SECRET" }],
            "Tls": { "Listen": "127.0.0.1:2102", "Certificate": "c.pfx", "Password": "SECRET" }
          },
          "Web": { "Listen": "127.0.0.1:8080", "Users": [{ "Name": "admin", "Password": "SECRET" }] },
          "Calibration": { "Mode": "Manual", "Inputs": "https://u:SECRET@d.example/x{ddd}.rnx" },
          "Cluster": { "Role": "node", "Url": "nats://SECRET:SECRET@n.example:4222" }
        }
        """;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void No_secret_is_shown() => Assert.DoesNotContain("SECRET", Listing(), StringComparison.OrdinalIgnoreCase);

    [Fact]
    public void It_shows_defaults_full_paths_and_what_was_matched()
    {
        string map = _scratch.Write("maps/DESS.map", "");

        Assert.Superset(
            new HashSet<string>
            {
                $"Map: {map}", "Map: none", $"DataDirectory: {_scratch["data"]}", "Source: ntrip://a.example:2101/A, as me",
                "Fallbacks[0]: ntrip://b.example:2101/A, as all", "Keep: 1005, 1071-1072, 1074-1077", "Mode: manual", "At: 12:00",
                "WindowDays: 10", "KeepDays: 30", "NoDataTimeoutSeconds: 35", "Listen: 127.0.0.1:2101", "SourcePassword: (hidden)",
            },
            Listing().Split('\n').Select(line => line.Trim()).ToHashSet());
    }

    private string Listing() => SettingsListing.Of(SettingsFile.Read(_scratch.Write("c.json", WithEverySecret)));
}
