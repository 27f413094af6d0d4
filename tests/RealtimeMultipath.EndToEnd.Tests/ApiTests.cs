using System.Net;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace RealtimeMultipath.EndToEnd.Tests;

public sealed class ApiTests : WebRig
{
    private const string Action = "api/v1/stations/ROOF/maps/pin";

    [Fact]
    public async Task The_corrections_shown_are_those_that_a_rover_gets()
    {
        await Start(UsualStations);
        Peer source = Own(await Peer.Source(Port, "ROOF")), rover = Own(await Peer.Rover(Port, "ROOF"));
        (byte[] sent, byte[] received, JsonNode detail, int length) = ([], [], new JsonObject(), 0);

        // Again if the first answer is so slow that the station counts as silent.
        await Poll.Until(async () =>
        {
            await source.Say(sent = NextEpoch());
            received = (await rover.Stream(length += sent.Length))[^sent.Length..];
            return (string?)(detail = await Get("stations/ROOF"))["status"]!["state"] == "correcting";
        });
        NaivePhase[] phases = [.. NaiveRtcm3.Frames(sent).SelectMany(frame => frame.Phases())];
        double[] removed = [.. phases.Select(phase =>
            (phase.Raw - NaiveRtcm3.Read(received, phase.Bit, phase.Width, signed: true)) * phase.CountMillimetres)];
        double[] shown =
            [.. detail["satellites"]!.AsArray().SelectMany(one => one!["corrections_mm"]!.AsObject()).Select(band => (double)band.Value!)];
        Assert.Equal(removed.Order(), shown.Order(), (a, b) => Math.Abs(a - b) < 0.1);
        Assert.Equal("corrected", (string?)Assert.Single(detail["outcomes"]!.AsArray())!["outcome"]);
        Assert.Equal(HttpStatusCode.NotFound, (await Http.GetAsync("api/v1/stations/roof")).StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, (await Http.GetAsync("api/v1/stations/PLAIN/sky/L1.svg")).StatusCode);
    }

    [Fact]
    public async Task Promtool_accepts_the_metrics_and_the_manual_names_every_field()
    {
        Outside.Program("promtool");
        StoreMaps();
        StoreQuality();
        string stations = UsualStations.Replace("\"RawMount\"", "\"CleanMount\": \"ROOF_CLEAN\", \"RawMount\"", StringComparison.Ordinal);
        await Start(stations, rest: """ "Calibration": { "Scheduled": false }, """);
        await Get("stations/ROOF/signals");
        Peer source = Own(await Peer.Source(Port, "ROOF"));
        Own(await Peer.Rover(Port, "ROOF_RAW"));
        string metrics = "";
        await Streaming(Poll.Until(async () =>
            (metrics = await Http.GetStringAsync("metrics")).Contains("map_withheld{", StringComparison.Ordinal)), source);
        await Child.Run("promtool", ["check", "metrics"], Encoding.UTF8.GetBytes(metrics));
        Assert.Contains("rtmultipath_station_state{station=\"ROOF\",state=\"correcting\"} 1\n", metrics);
        Assert.Contains("rtmultipath_rovers{station=\"ROOF\"} 1\n", metrics);

        string json = string.Concat(await Task.WhenAll(
            ((string[])["status", "stations/ROOF", "stations/ROOF/maps", "stations/ROOF/rovers", "stations/ROOF/history",
                "stations/ROOF/signals", "stations/ROOF/quality"]).Select(path => Http.GetStringAsync($"api/v1/{path}"))));
        string manual = string.Concat(
            ((string[])["api", "monitoring", "data-directory"]).Select(page => File.ReadAllText(Outside.InRepository($"docs/{page}.md"))));
        Assert.All(Regex.Matches(json, @"""([a-z]\w*)"":"), field => Assert.Contains($"`{field.Groups[1]}`", manual));

        // The manual leaves the metrics to their help lines.
        Assert.All(Regex.Matches(metrics, @"# TYPE (\w+)"), series => Assert.Matches($@"# HELP {series.Groups[1]} \S", metrics));
        Assert.All(Regex.Matches(manual, @"rtmultipath_\w+"), name => Assert.Contains($"# TYPE {name} ", metrics));
    }

    [Fact]
    public async Task Without_users_rovers_and_actions_are_for_this_machine_alone()
    {
        await Start(UsualStations);
        Assert.Equal(200, await Send(HttpMethod.Get, "api/v1/stations/ROOF/rovers"));
        Assert.Equal(403, await Send(HttpMethod.Get, "api/v1/stations/ROOF/rovers", ("Host", "other.example")));
        Assert.Equal(403, await Send(HttpMethod.Get, "api/v1/stations/ROOF/rovers", ("X-Forwarded-For", "192.0.2.1")));
        Assert.Equal(403, await Send(HttpMethod.Post, Action));
        Assert.Equal(409, await Send(HttpMethod.Post, Action, ("X-Requested-With", "test")));
        Assert.Equal(400, await Send(HttpMethod.Post, Action + "?number=x", ("X-Requested-With", "test")));
    }

    [Fact]
    public async Task Beyond_loopback_they_need_a_login()
    {
        await Start(UsualStations, host: "0.0.0.0");
        Assert.Equal(200, await Send(HttpMethod.Get, "api/v1/stations/ROOF"));
        Assert.Equal(403, await Send(HttpMethod.Get, "api/v1/stations/ROOF/rovers"));
        Assert.Equal(403, await Send(HttpMethod.Post, Action, ("X-Requested-With", "test")));

        const string WithUser = """ "Web": { "Users": [{ "Name": "u", "Password": "p" }], """;
        Scratch.Write("config.json", File.ReadAllText(Scratch["config.json"]).Replace("\"Web\": {", WithUser));
        await Service.Errors.Says("reloaded");
        Assert.Equal(401, await Send(HttpMethod.Post, Action, ("X-Requested-With", "test")));
        Assert.Equal(401, await Send(HttpMethod.Get, "api/v1/stations/ROOF/rovers", Login("x:p"u8)));
        Assert.Equal(200, await Send(HttpMethod.Get, "api/v1/stations/ROOF/rovers", Login("u:p"u8)));
    }

    [Fact]
    public async Task Over_TLS_a_renewed_certificate_serves_and_only_the_loopback_port_is_trusted()
    {
        Certificates authority = new();
        string Issue()
        {
            (string certificate, string key) = authority.Issue();
            Scratch.Write("web.pem", certificate + key);
            return certificate.Trim();
        }

        string first = Issue();
        await Start("""{ "Mount": "A", "SourcePassword": "pw" }""", """ "Tls": { "Listen": "0.0.0.0:0", "Certificate": "web.pem" }, """);
        string url = $"https://127.0.0.1:{(await Service.Errors.Says(@"the page is at https://.*:(\d+)/")).Groups[1]}/";
        async Task<int> Ask(string path, string expected)
        {
            using SocketsHttpHandler handler = new() { UseProxy = false };
            handler.SslOptions.RemoteCertificateValidationCallback =
                (_, shown, _, _) => ((X509Certificate2)shown!).ExportCertificatePem() == expected;
            using HttpClient client = new(handler);
            return (int)(await client.GetAsync(url + path)).StatusCode;
        }

        Assert.Equal((200, 403), (await Ask("", first), await Ask("api/v1/stations/A/rovers", first)));
        Assert.Equal(200, await Send(HttpMethod.Get, "api/v1/stations/A/rovers"));

        Scratch.Write("web.pem", "-----BEGIN half");
        await Service.Errors.Says("web: .*not a usable certificate.*stays in use");
        Assert.Equal(200, await Ask("health/live", first));
        string second = Issue();
        await Service.Errors.Says("web: new certificate");
        await Service.Errors.Says("reloaded", 2);
        Assert.Equal(200, await Ask("health/live", second));

        Scratch.Write("config.json", File.ReadAllText(Scratch["config.json"]).Replace("0.0.0.0:0", "127.0.0.1:0"));
        await Service.Errors.Says("Web.Tls.Listen takes a restart");
    }

    [Fact]
    public async Task An_edge_without_NATS_is_live_and_not_ready()
    {
        using Switchboard mute = new();
        Child edge = Own(Product.Start(["serve", "--log-format", "json", Scratch.Write("edge.json", $$"""
            { "Cluster": { "Role": "edge", "Url": "nats://127.0.0.1:{{mute.Port}}" }, "Web": { "Listen": "127.0.0.1:0" },
                "Caster": { "Listen": "127.0.0.1:0" } }
            """)]));
        Http.BaseAddress = new Uri((await edge.Errors.Says(@"http://[\d.:]+/")).Value);
        await edge.Errors.Says("listening on");
        Assert.Equal((200, 503), (await Send(HttpMethod.Get, "health/live"), await Send(HttpMethod.Get, "health/ready")));
        (await edge.Signal("TERM")).Succeeded();
        Assert.All(edge.Errors.Text.TrimEnd().Split('\n'), line => Assert.NotNull(JsonNode.Parse(line)!["message"]));
    }

    private static (string, string) Login(ReadOnlySpan<byte> login) => ("Authorization", $"Basic {Convert.ToBase64String(login)}");

    private async Task<int> Send(HttpMethod method, string path, params (string Name, string Value)[] headers)
    {
        using HttpRequestMessage request = new(method, path);
        Array.ForEach(headers, header => request.Headers.Add(header.Name, header.Value));
        return (int)(await Http.SendAsync(request)).StatusCode;
    }
}
