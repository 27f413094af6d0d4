using System.Text;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>The built command between other people's programs.</summary>
public sealed class RealPeerTests : IDisposable
{
    private const string Pushed = """{ "Mount": "IN", "SourcePassword": "pw" }""";
    private const string User = """ "Users": [{ "Name": "rover", "Password": "secret" }], """;
    private static readonly byte[] EmptyFrame = Convert.FromHexString("D3000047EA4B");

    private readonly Scratch _scratch = new();
    private readonly byte[] _recording = TestReceiver.Recording();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Str2str_pushes_to_us_and_reads_from_us()
    {
        string str2str = Outside.Program("str2str");
        using Child serve = Serve(Pushed, User);
        int port = await serve.Port();
        using Switchboard receiver = new(), output = new();
        using Child pusher = new(
            str2str,
            ["-in", $"tcpcli://127.0.0.1:{receiver.Port}", "-out", $"ntrips://:pw@127.0.0.1:{port}/IN", "-s", "0"]);
        using Peer source = await receiver.Answer();
        await serve.Errors.Says("IN: source .* connected");
        using Child rover = new(
            str2str,
            ["-in", $"ntrip://rover:secret@127.0.0.1:{port}/IN", "-out", $"tcpcli://127.0.0.1:{output.Port}", "-s", "0"]);

        await AssertPasses(data => source.Say(data), Accept(output));
    }

    [Fact]
    public async Task We_pull_from_str2str_s_caster()
    {
        using Switchboard receiver = new();
        int upstream = Switchboard.FreePort();
        using Child caster = new(
            Outside.Program("str2str"),
            ["-in", $"tcpcli://127.0.0.1:{receiver.Port}", "-out", $"ntripc://me:secret@:{upstream}/UP", "-s", "0"]);
        using Peer source = await receiver.Answer();
        using Child serve = Serve($$"""{ "Mount": "IN", "Source": "ntrip://me:secret@127.0.0.1:{{upstream}}/UP" }""");
        await serve.Errors.Says("IN: connected");
        using Peer rover = await Peer.Rover(await serve.Port(), "IN");

        await AssertPasses(data => source.Say(data), Task.FromResult(rover.Heard));
    }

    [Fact]
    public async Task Str2str_finds_the_nearest_station_by_its_GGA()
    {
        string str2str = Outside.Program("str2str");
        using Child serve = Serve(Pushed, rest: """ "NearestMounts": [{ "Mount": "NEAR", "MaxDistanceKm": 10 }], """);
        int port = await serve.Port();
        using Switchboard output = new();
        using Peer source = await Peer.Source(port, "IN");
        using Child rover = new(
            str2str,
            [
                "-in",
                $"ntrip://127.0.0.1:{port}/NEAR",
                "-out",
                $"tcpcli://127.0.0.1:{output.Port}",
                "-p",
                "51.85",
                "12.25",
                "100",
                "-n",
                "1000",
            ]);

        Task<Transcript> got = Accept(output);
        await Repeat(() => source.Say(_recording), Until(got, heard => heard.Reaches(2 * _recording.Length)));

        Assert.Contains(Encoding.Latin1.GetString(_recording), (await got).Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Gpsd_finds_the_mount_in_the_sourcetable_and_decodes_its_stream()
    {
        string gpsd = Outside.Program("gpsd");
        using Child serve = Serve(Pushed, User);
        int port = await serve.Port(), gpsdPort = Switchboard.FreePort();
        using Peer source = await Peer.Source(port, "IN"), witness = await Peer.Rover(port, "IN", "rover:secret");
        await source.Say(_recording);
        await witness.Stream(_recording.Length);

        using Child rover = new(gpsd, ["-N", "-n", "-S", $"{gpsdPort}", $"ntrip://rover:secret@127.0.0.1:{port}/IN"]);
        await serve.Errors.Says("IN: rover .* connected", times: 2);
        using Peer client = await Peer.Call(gpsdPort, "?WATCH={\"enable\":true,\"json\":true};\n");

        await Repeat(
            () => source.Say(_recording),
            client.Heard.Says("(?s)\"class\":\"RTCM3\"[^\n]*\"type\":1005[^\n]*\"x\":3859.*\"type\":1076"));
    }

    [Theory]
    [InlineData("http", 0)]
    [InlineData("https", 1)]
    public async Task Curl_reads_the_chunked_stream_and_the_filtered_sourcetable(string scheme, int listener)
    {
        string curl = Outside.Program("curl");
        Certificates authority = new();
        (string certificate, string key) = authority.Issue();
        _scratch.Write("both.pem", key + certificate);
        using Child serve = Serve(
            """{ "Mount": "IN", "SourcePassword": "pw", "RawMount": "RAW" }""",
            User + """ "Chunked": true, "Tls": { "Listen": "127.0.0.1:0", "Certificate": "both.pem" }, """);
        string address = $"{scheme}://{(await serve.Errors.Says(@"listening on ([\d.:]+)\s", times: listener + 1)).Groups[1].Value}";
        string[] options =
        [
            "-sSN",
            "--noproxy",
            "*",
            "--cacert",
            _scratch.Write("root.pem", authority.Root),
            "-H",
            "Ntrip-Version: Ntrip/2.0",
        ];
        using Peer source = await Peer.Source(await serve.Port(), "IN");
        using Child rover = new(curl, [.. options, "-u", "rover:secret", $"{address}/IN"]);
        await serve.Errors.Says("IN: rover .* connected");

        await source.Say(_recording);

        Assert.Equal(_recording, await rover.Output.Holds(_recording.Length));
        Assert.Matches(
            @"^STR;IN;IN;RTCM 3\.2;[^;]*1076\(1\)[^;]*;2;GPS\+GAL\+BDS;;;51\.84;12\.24;0;0;[^;]*;none;B;N;\d+;\r\nENDSOURCETABLE\r\n$",
            await Child.Run("curl", [.. options, $"{address}/?filter=STR;I*"]));
        (await serve.Signal("TERM")).Succeeded();
        (await rover.Finish()).Succeeded();
    }

    [Fact]
    public async Task A_pseudo_terminal_serves_as_the_serial_port()
    {
        using PseudoTerminal receiver = new();
        using Child serve = Serve($$"""{ "Mount": "IN", "Source": "serial://{{receiver.Device}}?baud=460800" }""");
        await serve.Errors.Says("IN: connected");
        using Peer rover = await Peer.Rover(await serve.Port(), "IN");

        receiver.Write(_recording);

        Assert.Equal(_recording, await rover.Stream(_recording.Length));
        (await serve.Signal("TERM")).Succeeded();
    }

    private static async Task<Transcript> Accept(Switchboard port) => (await port.Answer()).Heard;

    private static async Task Until(Task<Transcript> transcript, Func<Transcript, Task> condition) => await condition(await transcript);

    // These programs drop data until their own connections are through, and do not say when that is.
    private static async Task Repeat(Func<Task> send, Task arrived)
    {
        using PeriodicTimer beat = new(TimeSpan.FromMilliseconds(100));
        while (!arrived.IsCompleted && await beat.WaitForNextTickAsync())
        {
            await send();
        }

        await arrived;
    }

    private async Task AssertPasses(Func<byte[], Task> send, Task<Transcript> received)
    {
        await Repeat(() => send(EmptyFrame), Until(received, heard => heard.Says("\u00D3\0\0G")));
        await send(_recording);
        Transcript got = await received;
        await got.Says(System.Text.RegularExpressions.Regex.Escape(Encoding.Latin1.GetString(_recording[^200..])));
        Assert.Equal(_recording, got.Bytes[^_recording.Length..]);
    }

    private Child Serve(string station, string caster = "", string rest = "") =>
        Product.Start(
            [
                "serve",
                _scratch.Write(
                    "config.json",
                    $$"""{ {{rest}} "Caster": { {{caster}} "Listen": "127.0.0.1:0" }, "Stations": [{{station}}] }"""),
            ]);
}
