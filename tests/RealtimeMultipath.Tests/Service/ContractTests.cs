using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service;
using RealtimeMultipath.Service.Configuration;

namespace RealtimeMultipath.Tests.Service;

/// <summary>What the service owes to the system around it.</summary>
public sealed class ContractTests : ServiceRig
{
    [Fact]
    public void Variables_of_Kubernetes_and_Docker_are_ignored_and_a_mistyped_key_gets_a_warning()
    {
        string[] keys =
        [
            "SERVICE_HOST", "SERVICE_PORT_NTRIP", "PORT", "PORT_2101_TCP_ADDR", "WEB_SERVICE_PORT", "NAME", "ENV_PATH", "Castor:Listen",
            "CASTER:LISTEN",
        ];
        List<string> warnings = [];

        var kept = EnvironmentSettings.Sort(keys.Select(key => KeyValuePair.Create(key, (string?)"x")), ["Caster", "Web"], warnings);

        Assert.Equal("CASTER:LISTEN", Assert.Single(kept).Key);
        Assert.Contains("RTMULTIPATH_Castor__Listen: unknown key", Assert.Single(warnings));
    }

    [Theory]
    [InlineData("""["a", "b"]""", "Orbits", "x")]
    [InlineData("""["a", "b"]""", "Orbits:1", "a x")]
    [InlineData("\"a\"", "Orbits", "x")]
    [InlineData("\"a\"", "Orbits:0", "x")]
    [InlineData("\"a\"", "Orbits:1", "a x")]
    public void An_override_works_on_a_list_and_on_one_value(string inFile, string key, string expected)
    {
        Section root = Section.Of(JsonSettings.Read(Scratch.Write("c.json", $"{{ \"Orbits\": {inFile} }}")), "c.json");

        Assert.Equal(expected, string.Join(' ', root.OverriddenBy([new(key, "x")])["Orbits"].Items().Select(item => item.Text())));
    }

    [Theory]
    [InlineData("null", false)]
    [InlineData("{}", true)]
    public void Calibration_that_is_null_records_nothing(string section, bool isOn)
    {
        ServiceSettings settings = SettingsFile.Read(Configure($"{{ {Pushed} }}", rest: $"\"Calibration\": {section},"));

        Assert.Equal((isOn, isOn), (settings.Calibration is not null, settings.Recording is not null));
    }

    [Theory]
    [InlineData("null", true)]
    [InlineData("{}", false)]
    public void A_helpers_logs_that_no_calibration_would_use_get_a_warning(string section, bool warns)
    {
        string path = Configure($$"""{ {{Pushed}}, "HelperLogs": "logs" }""", rest: $"\"Calibration\": {section},");

        IEnumerable<string> warnings = SettingsReview.Warnings(SettingsFile.Read(path));

        Assert.Equal(warns, warnings.Any(warning => warning.Contains("nothing uses its HelperLogs")));
    }

    [Fact]
    public void A_check_names_coordinates_that_are_missing()
    {
        string path = Configure($"{{ {Pushed} }}", rest: """ "Calibration": { "Coordinates": "none.csv" }, """);

        var refusal = Assert.Throws<InputException>(() => RelayService.Check(SettingsFile.Read(path), Clock, Log, _ => { }));

        Assert.Contains("none.csv: no such file", refusal.Message);
    }

    [Fact]
    public void NATS_credentials_past_the_limit_are_refused() => Assert.Contains(
        "a.creds: more than the limit of 65536 lines for NATS credentials",
        Assert.Throws<InputException>(() => ClusterSettings.ReadCredentials(Scratch.Write("a.creds", new string('\n', 2 << 20)))).Message);

    [Fact]
    public async Task All_IPv6_addresses_include_those_of_IPv4()
    {
        Assert.SkipUnless(Socket.OSSupportsIPv6, "This machine has no IPv6.");
        string path = Scratch.Write("c.json", $$"""{ "Caster": { "Listen": "[::]:0" }, "Stations": [{ {{Pushed}} }] }""");
        RelayService service = new(SettingsFile.Read(path), Clock, Log);
        await service.StartAsync(default);

        string table = await Peer.Ask(service.Addresses[0].Port, "GET / HTTP/1.0\r\n\r\n");
        await Clock.RunUntil(service.DisposeAsync().AsTask());

        Assert.StartsWith("SOURCETABLE 200 OK", table);
    }

    [Fact]
    public async Task What_a_kill_left_half_written_is_cleared_at_the_start()
    {
        string[] files = ["data/state.json.99999999.tmp", "data/maps/A/2.map.csv.99999999.tmp", "data/notes.tmp"];
        Array.ForEach(files, file => Scratch.Write(file, "half"));

        await Start($"{{ {Pushed} }}");

        Assert.Equal([false, false, true], files.Select(file => File.Exists(Scratch[file])));
    }

    // A new root is signed by an old one too, for rovers that know only that.
    [Fact]
    public async Task TLS_sends_every_link_of_the_file_also_a_cross_signed_one()
    {
        ECDsa[] keys = [.. Enumerable.Range(0, 4).Select(_ => ECDsa.Create(ECCurve.NamedCurves.nistP256))];
        X509Certificate2 Link(int subject, int issuer)
        {
            CertificateRequest request = new($"CN=Link {subject}", keys[subject], HashAlgorithmName.SHA256);
            request.CertificateExtensions.Add(new X509BasicConstraintsExtension(subject > 0, false, 0, true));
            return request.Create(
                new($"CN=Link {issuer}"),
                X509SignatureGenerator.CreateForECDsa(keys[issuer]),
                DateTimeOffset.UtcNow.AddDays(-1),
                DateTimeOffset.UtcNow.AddYears(2),
                [(byte)(1 + subject + issuer)]);
        }

        X509Certificate2[] file = [Link(0, 1), Link(1, 2), Link(2, 2), Link(2, 3)];
        Scratch.Write("c.pem", string.Join(
            '\n', [.. file.Select(link => link.ExportCertificatePem()), keys[0].ExportPkcs8PrivateKeyPem()]));
        await Start($"{{ {Pushed} }}", """ "Tls": { "Listen": "127.0.0.1:0", "Certificate": "c.pem" }, """);
        string[] sent = [];

        NetworkStream connection = new(await Peer.Connect(Service.Addresses[1].Port), ownsSocket: true);
        await using SslStream tls = new(connection, leaveInnerStreamOpen: false, (_, _, chain, _) =>
            (sent = [.. chain!.ChainPolicy.ExtraStore.Select(link => link.Thumbprint)]).Length > 0);
        await tls.AuthenticateAsClientAsync($"{IPAddress.Loopback}");

        Assert.Superset(new HashSet<string> { file[1].Thumbprint, file[3].Thumbprint }, sent.ToHashSet());
    }

    [Theory]
    [InlineData("=HYPERLINK(\"x\")")]
    [InlineData("A,=1+1;@B\t-C|+D")]
    [InlineData("'=already")]
    public void An_antennas_name_cannot_start_a_formula_in_a_map_and_is_read_back(string name)
    {
        string text = Written(MultipathMap.Sample(new() { Antenna = name }, SkyGrid.Regular(90, 45), [Band.L1], (_, _) => -1));

        Assert.DoesNotMatch("(?m)(^|[,;\t| ])[=@+]|\t-", text);
        Assert.Equal(name.TrimEnd('"'), ParseMap(text).Header.Antenna);
    }
}
