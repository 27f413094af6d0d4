using System.Net;
using System.Text;
using System.Text.Json.Nodes;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>A base's API: the upload of a helper's logs, and its position.</summary>
public sealed class HelperLogApiTests : WebRig
{
    private const string Logs = "api/v1/stations/DESS/logs";

    private static readonly string Login = Peer.Basic("farmer:secret");

    [Fact]
    public async Task An_upload_needs_the_login_a_plain_name_and_a_size_and_never_replaces_a_file()
    {
        await Start(FarmBase.Station, FarmBase.Users, FarmBase.Unscheduled);
        const string Header = "X-Requested-With: test\r\n";

        Assert.StartsWith("HTTP/1.1 403", await Post("a.ubx", Login, "one"));
        Assert.StartsWith("HTTP/1.1 401", await Post("a.ubx", Header, "one"));
        Assert.Equal(HttpStatusCode.Unauthorized, (await Http.GetAsync(Logs)).StatusCode);
        Assert.StartsWith("HTTP/1.1 400", await Post("..%2Fconfig.json", Login + Header, "one"));
        Assert.StartsWith("HTTP/1.1 400", await Post("a.ubx", Login + Header, ""));
        Assert.Matches("(?s)^HTTP/1.1 413.*2000 MB", await Post("a.ubx", Login + Header, "", claimedBytes: 2_000_000_001));

        // One that breaks off leaves nothing behind.
        string unfinished = Scratch["logs/.upload.part"];
        using (await Peer.Call(new Uri(Url).Port, Request("cut.ubx", Login + Header, "on", claimedBytes: 3)))
        {
            await Poll.Until(() => Task.FromResult(File.Exists(unfinished)));
            Assert.Contains("Another upload is under way", await Post("a.ubx", Login + Header, "one"));
        }

        await Poll.Until(async () => (await Post("a.ubx", Login + Header, "one")).Contains("\"name\":\"a.ubx\""));
        Assert.Contains("\"name\":\"a.ubx\"", await Post("a.ubx", Login + Header, "one"));
        Assert.Contains("\"name\":\"a_2.ubx\"", await Post("a.ubx", Login + Header, new string('x', 100_000)));
        Assert.Equal(["a.ubx", "a_2.ubx"], Directory.GetFiles(Scratch["logs"]).Select(Path.GetFileName).Order());
        Assert.Equal("one", File.ReadAllText(Scratch["logs/a.ubx"]));
    }

    [Fact]
    public async Task A_base_that_takes_logs_is_recorded_finely_though_no_helper_is_among_the_stations()
    {
        await Start(FarmBase.Station, FarmBase.Users, FarmBase.Unscheduled);
        await FarmBase.RecordAnHour(Scratch, Port);
        string log = File.ReadAllText(Scratch[FarmBase.HelperLog], Encoding.Latin1);
        Assert.StartsWith("HTTP/1.1 20", await Post("help.ubx", Login + "X-Requested-With: test\r\n", log));

        Http.DefaultRequestHeaders.Authorization = new("Basic", Convert.ToBase64String("farmer:secret"u8));
        JsonNode? file = null;
        await Poll.Until(async () =>
        {
            file = (await Get("stations/DESS/logs"))["files"]!.AsArray().SingleOrDefault(one => (string?)one!["format"] == "UBX");
            return file is not null;
        });
        Assert.Equal(5, (int)file!["days"]![0]!["base_interval_seconds"]!);
    }

    [Fact]
    public async Task A_real_stations_wrong_position_is_told_in_the_report_and_the_API()
    {
        await Start(await Northumberland.CalibratedStation(Scratch));

        // The data's index has it 2.6 m off.
        JsonNode check = (await Get("stations/NSLG/position"))["check"]!;
        Assert.InRange((double)check["distance_m"]!, 2.5, 2.75);
        JsonNode neighbour = check["neighbours"]!.AsArray().Single()!;
        Assert.Equal(("neighbours", "MORP", 2), ((string)check["basis"]!, (string)neighbour["name"]!, (int)neighbour["days"]!));
        Assert.Contains((string)check["finding"]!, File.ReadAllText(Scratch["out/report.html"]));
    }

    private static string Request(string name, string headers, string body, long? claimedBytes) =>
        $"POST /{Logs}?name={name} HTTP/1.1\r\nHost: 127.0.0.1\r\nConnection: close\r\n{headers}"
        + $"Content-Length: {claimedBytes ?? Encoding.Latin1.GetByteCount(body)}\r\n\r\n{body}";

    private async Task<string> Post(string name, string headers, string body, long? claimedBytes = null)
    {
        using Peer client = await Peer.Call(new Uri(Url).Port, Request(name, headers, body, claimedBytes));
        await client.Heard.Says("\"}|\\d}");
        return client.Heard.Text;
    }
}
