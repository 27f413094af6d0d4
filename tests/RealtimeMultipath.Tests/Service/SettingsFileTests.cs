using System.Text;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Service.Configuration;

namespace RealtimeMultipath.Tests.Service;

public sealed class SettingsFileTests : IDisposable
{
    private const string Station = """ "Stations": [{ "Mount": "A", "Source": "tcp://localhost:1" }] """;
    private const string Pushed = """{ "Stations": [{ "Mount": "A", "SourcePassword": "hunter2", """;
    private const string Neighbour = """{ "Mount": "N", "Source": "ntrip://me:hunter2@localhost/N", "Role": "neighbour" }""";
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Every_key_is_read_with_comments_and_in_UTF_16()
    {
        ServiceSettings settings = SettingsFile.Read(
            _scratch.Write(
                "c.json",
                Encoding.Unicode.GetBytes(
                    "\uFEFF"
                        + """
                        {
                          "Caster": { "Listen": ["127.0.0.1:2102", "[::1]:2103"],
                                      "Users": [{ "Name": "rover", "Password": "secret" }], "Chunked": true },
                          "Web": { "Listen": "127.0.0.1:8080" }, // a comment
                          "DataDirectory": "state",
                          "Watchdog": { "Enabled": true },
                          "Orbits": ["nav/", "ntrip://user:secret@caster.example:2101/EPHEMERIS"],
                          "stations": [
                            { "Mount": "DESS", "Source": "ntrip://caster.example/DESS", "Map": "maps/DESS.map.csv", "RawMount": "DESS_RAW",
                              "NtripVersion": 1, "NoDataTimeoutSeconds": 12.5, "CorrectType20": true, "Date": "2009-12-18T23:12" },
                            { "Mount": "MAGD", "SourcePassword": "secret", "Position": [3851000.1, 793000.2, 5006000.3] },
                          ]
                        }
                        """)));

        Assert.Equal([new("127.0.0.1", 2102), new HostPort("::1", 2103)], settings.Caster.Listen);
        Assert.Equal((new User("rover", Secret.Plain("secret")), true), (Assert.Single(settings.Caster.Users), settings.Caster.Chunked));
        Assert.Equal(
            (_scratch["state"], _scratch["nav/"], "EPHEMERIS"),
            (settings.DataDirectory, Assert.Single(settings.OrbitPaths), Assert.Single(settings.OrbitStreams).Mount));
        Assert.True(
            settings.Stations[0]
                is
            {
                RawMount: "DESS_RAW",
                NtripVersion: 1,
                NoDataTimeout.TotalSeconds: 12.5,
                SendGga: false,
                Corrector: { CorrectType20: true, Date.HasHour: true }
            });
        Assert.Equal(_scratch["maps/DESS.map.csv"], settings.Stations[0].MapPath);
        Assert.Equal(
            (Secret.Plain("secret"), new Ecef(3851000.1, 793000.2, 5006000.3)),
            (settings.Stations[1].SourcePassword, settings.Stations[1].Corrector.Assumed.Position));
        Assert.Equal(8080, settings.Web?.Listen.Port);
    }

    [Fact]
    public void Only_stations_are_required()
    {
        ServiceSettings settings = SettingsFile.Read(_scratch.Write("c.json", $"{{{Station}}}"));

        Assert.Equal(("127.0.0.1:2101", _scratch["data"]), (Assert.Single(settings.Caster.Listen).ToString(), settings.DataDirectory));
    }

    [Theory]
    [InlineData("{}", "Stations: needs at least one station")]
    [InlineData("[]", "c.json")]
    [InlineData("", "line 1: not valid JSON")]
    [InlineData("{\n\"Stations\": [\n{ \"Mount\" \"A\" }]}", "line 3: not valid JSON")]
    [InlineData("{" + Station + ", \"Castor\": {} }", "Castor: unknown key")]
    [InlineData("{" + Station + ", \"Caster\": { \"Listen\": [2101] } }", "Caster.Listen[0]: '2101' is not HOST:PORT")]
    [InlineData("{" + Station + ", \"Caster\": { \"Users\": [\"me:hunter2\"] } }", "Caster.Users[0]: must be an object")]
    [InlineData("{" + Station + ", \"Caster\": { \"Users\": [{ \"Name\": \"me\" }] } }", "Caster.Users[0].Password: is missing")]
    [InlineData("{" + Station + ", \"Caster\": { \"Users\": { \"me\": \"hunter2\" } } }", "Caster.Users: must be an array")]
    [InlineData("{" + Station + "," + Station + "}", "duplicate key")]
    [InlineData("""{ "Stations": [{ "Mount": "A", "Source": "tcp://localhost:1", "Mapp": "x" }] }""", "Stations[0].Mapp: unknown key")]
    [InlineData("""{ "Stations": [{ "Mount": "A" }] }""", "Stations[0]: needs either a Source")]
    [InlineData(
        """{ "Stations": [{ "Mount": "A", "Source": "ntrip://me:hunter2@localhost" }] }""",
        "Stations[0].Source: the address names no valid mount")]
    [InlineData(
        """{ "Stations": [{ "Mount": "A", "RawMount": "A", "SourcePassword": "x" }] }""",
        "Stations[0].RawMount: the mount 'A' is already in use")]
    [InlineData(
        """{ "Stations": [{ "Mount": "A", "SourcePassword": "x", "Position": [51.8, 12.2, 110] }] }""",
        "Stations[0].Position: '51.8,12.2,110' is not X,Y,Z")]
    [InlineData(
        """{ "Stations": [{ "Mount": "A", "SourcePassword": "x", "SendGga": "yes" }] }""",
        "Stations[0].SendGga: 'yes' must be true or false")]
    [InlineData(
        "{" + Station + ", \"Caster\": { \"Users\": [{ \"Name\": \"me\", \"Password\": thunter2 }] } }",
        "not valid JSON at column")]
    [InlineData("{" + Station + ", \"Caster\": { \"Users\": [{ \"Name\": \"me\", \"PasswordHash\": \"hunter2\" }] } }", "hash-password")]
    [InlineData("{" + Station + ", \"Orbits\": [\"ntrip:/me:hunter2@localhost/A\"] }", "Orbits[0]: the address must start with")]
    [InlineData("{" + Station + ", \"Caster\": { \"Tls\": { \"Listen\": \"127.0.0.1:1\" } } }", "Caster.Tls.Certificate: is missing")]
    [InlineData("{" + Station + ", \"Caster\": { \"Limits\": { \"Connections\": 1.5 } } }", "Connections: must be a whole number")]
    [InlineData("{" + Station + ", \"NearestMounts\": [{ \"Mount\": \"N\", \"Mounts\": [\"B\"] }] }", "no station has a mount 'B'")]
    [InlineData(Pushed + """ "FilteredMounts": [{ "Mount": "B" }] }] }""", "FilteredMounts[0]: needs message types")]
    [InlineData(
        Pushed + """ "FilteredMounts": [{ "Mount": "B", "Keep": ["1077-1071"] }] }] }""",
        "Keep[0]: '1077-1071' is no message type")]
    [InlineData(Pushed + """ "PushTo": "ntrip://localhost/A" }] }""", "PushTo: a push needs a password")]
    [InlineData(Pushed + """ "Fallbacks": ["serial://COM3?speed=1"] }] }""", "Fallbacks[0]: a serial port is written")]
    [InlineData(Pushed + """ "Sourcetable": { "Town": "x" } }] }""", "Sourcetable.Town: unknown key")]
    [InlineData(Pushed + """ "Map": "maps\dess.csv" }] }""", @"write / or \\ for each")]
    [InlineData(Pushed + """ "Map": "maps\new.csv" }] }""", @"write / or \\ for each")]
    [InlineData(Pushed + """ "Position": "51.84,12.24,110" }] }""", "write 3859272.5693,837224.9172,4991909.9301")]
    [InlineData(Pushed + """ "Role": "rover" }] }""", "Stations[0].Role: must be base, neighbour or helper")]
    [InlineData(Pushed + """ "Role": "helper" }] }""", "Stations: has only neighbours and helpers")]
    [InlineData(Pushed + """ "Role": "helper", "Map": "a.csv" }] }""", "Stations[0].Map: a helper has one source, and is neither")]
    [InlineData(Pushed + """ "Role": "neighbour", "PushTo": "tcp://localhost:1" }] }""", "Stations[0].PushTo: a neighbour has")]
    [InlineData(Pushed + " }, " + Neighbour + """], "NearestMounts": [{ "Mount": "X", "Mounts": "N" }] }""", "'N' that is served")]
    [InlineData(Pushed + " }, " + Neighbour + """], "Orbits": "ntrip://localhost/N" }""", "Stations[1].Source: ntrip://localhost:2101/N")]
    [InlineData("{" + Station + """, "Orbits": "https://me:hunter2@localhost/{doy}.nav" }""", "Orbits: write the day as {ddd}")]
    [InlineData("{" + Station + """, "Orbits": "https://localhost/{yyyy}/a.nav" }""", "Orbits: write the day as {ddd}")]
    [InlineData("{" + Station + """, "Orbits": "https://localhost/{ddd}/" }""", "Orbits: the address must name a file")]
    [InlineData("{" + Station + """, "Orbits": "https://me:hunter2/x@localhost/a" }""", "Orbits: the address has no valid host")]
    [InlineData("{" + Station + """, "Calibration": { "Inputs": "ftp://me:hunter2@localhost/a" } }""", "Inputs: only http:// and https://")]
    [InlineData(Pushed + """ "AddMessages": [1008, 1230] }] }""", "AddMessages[1]: '1230' cannot be added")]
    [InlineData(Pushed + """ "AddMessages": 1008, "AddedReceiver": "X" }] }""", "AddedReceiver: is not sent without 1033")]
    [InlineData(Pushed + """ "AddMessages": 1008, "AddedAntenna": "Dächer" }] }""", "AddedAntenna: must be at most 31")]
    [InlineData("{ \u201CStations\u201D: [] }", "curly quote")]
    [InlineData("{\n# note\n}", "line 2: not valid JSON at column 1. Comments start with //")]
    [InlineData("{" + Station + ", \"Web\": { \"Listen\": \"web\" } }", "Write 127.0.0.1:8080")]
    public void A_mistake_is_named(string json, string complaint)
    {
        string message = Assert.Throws<InputException>(() => SettingsFile.Read(_scratch.Write("c.json", json))).Message;

        Assert.Contains(complaint, message);
        Assert.DoesNotContain("hunter2", message);
    }
}
