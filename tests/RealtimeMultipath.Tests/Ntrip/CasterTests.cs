using System.Net;
using System.Net.Sockets;
using RealtimeMultipath.Ntrip.Caster;

namespace RealtimeMultipath.Tests.Ntrip;

public sealed class CasterTests : IAsyncDisposable
{
    private const string V2 = "Ntrip-Version: Ntrip/2.0\r\n";
    private const string UserPass = "Authorization: Basic dXNlcjpwYXNz\r\n";

    private readonly TestClock _clock = new();
    private readonly TestLog _log = new();
    private readonly TestSink _pushed = new();
    private readonly Mount _live;
    private NtripCaster? _caster;

    public CasterTests()
    {
        _live = new("LIVE", _clock) { Describe = () => new("Roof; east\r\n", "RTCM 2", 50, -8.126) };
        _live.SetOnline(true);
    }

    public async ValueTask DisposeAsync()
    {
        await _caster!.DisposeAsync().AsTask().WaitAsync(Transcript.Patience);
        Assert.DoesNotContain("Error", _log.Lines.Text);
    }

    [Theory]
    [InlineData("GET /LIVE HTTP/1.0\r\nUser-Agent: NTRIP x\r\n" + UserPass + "\r\n", "^ICY 200 OK\r\n\r\n")]
    [InlineData("GET /LIVE HTTP/1.1\nauthorization:Basic dXNlcjpwYXNz \n\n$GNGGA,1\r\n", "^ICY 200 OK\r\n\r\n")]
    [InlineData("GET http://host:2101/LIVE HTTP/1.0\r\n" + UserPass + "\r\n", "^ICY 200 OK\r\n\r\n")]
    [InlineData("GET /LIVE HTTP/1.0\r\n" + V2 + UserPass + "\r\n", "^HTTP/1.1 200 OK\r\n" + V2 + "(?s).*Content-Type: gnss/data\r\n\r\n")]
    public async Task A_rover_gets_its_style_of_reply_and_then_the_stream(string request, string reply)
    {
        int port = Start(new() { Users = [new("other", "x"), new("user", "pass")] });
        foreach (bool byteByByte in new[] { false, true })
        {
            _live.Publish("before"u8);
            using Peer rover = await Peer.Call(port, request, byteByByte);
            await rover.Heard.Says(reply);
            _live.Publish("after"u8);
            await rover.Heard.Says(reply + "after$");
        }
    }

    [Theory]
    [InlineData("GET /LIVE HTTP/1.0\r\n\r\n", "^HTTP/1.1 401 Unauthorized\r\n.*WWW-Authenticate: Basic realm=\"/LIVE\"")]
    [InlineData("GET /LIVE HTTP/1.1\r\n" + V2 + "Authorization: Basic dXNlcjpwYXNzMQ==\r\n\r\n", "^HTTP/1.1 401 Unauthorized\r\n" + V2)]
    [InlineData("GET /live HTTP/1.0\r\n\r\n", "^SOURCETABLE 200 OK\r\n.*ENDSOURCETABLE\r\n$")]
    [InlineData("GET /PUSH HTTP/1.0\r\n\r\n", "^SOURCETABLE 200 OK\r\n")]
    [InlineData("GET /PUSH HTTP/1.1\r\n" + V2 + "\r\n", "^HTTP/1.1 404 Not Found\r\n" + V2)]
    [InlineData("GET /?match=STR HTTP/1.1\r\n" + V2 + "\r\n", "^HTTP/1.1 200 OK\r\n.*gnss/sourcetable")]
    [InlineData("GET / HTTP/1.1\r\nUser-Agent: Mozilla/5.0\r\n\r\n", "^HTTP/1.1 200 OK\r\n.*text/plain")]
    [InlineData("SOURCE wrong /PUSH\r\n\r\n", "^ERROR - Bad Password\r\n")]
    [InlineData("SOURCE pass /LIVE\r\n\r\n", "^ERROR - Mount Point Taken or Invalid\r\n")]
    [InlineData("POST /PUSH HTTP/1.1\r\n" + V2 + "\r\n", "^HTTP/1.1 401 Unauthorized\r\n" + V2)]
    [InlineData("POST /NONE HTTP/1.1\r\n" + V2 + UserPass + "\r\n", "^HTTP/1.1 404")]
    [InlineData("DELETE /LIVE HTTP/1.1\r\n\r\n", "^HTTP/1.1 501")]
    [InlineData("\u0016\u0003\u0001\n\n", "^HTTP/1.1 400")]
    public async Task Other_requests_are_answered_and_closed(string request, string reply)
    {
        using Peer peer = await Peer.Call(Start(new() { Users = [new("user", "pass")] }), request);

        Assert.Matches("(?s)" + reply, await peer.Heard.End());
        Assert.Empty(_pushed.Got.Text);
    }

    [Fact]
    public async Task The_sourcetable_lists_live_mounts_in_19_fields()
    {
        using Peer peer = await Peer.Call(Start(new()), "GET / HTTP/1.0\r\n\r\n");
        string[] parts = (await peer.Heard.End()).Split("\r\n\r\n");

        Assert.Equal("STR;LIVE;Roof, east??;RTCM 2;;2;;;;50.00;-8.13;0;0;rtmultipath;none;N;N;0;\r\nENDSOURCETABLE\r\n", parts[1]);
        Assert.Equal(19, parts[1].Split(';').Length);
        Assert.EndsWith($"Content-Length: {parts[1].Length}", parts[0]);
    }

    [Theory]
    [InlineData("SOURCE pass /PUSH\r\nSource-Agent: NTRIP x\r\n\r\nab", "cd", "^ICY 200 OK\r\n\r\n$")]
    [InlineData("SOURCE pass PUSH\r\nSTR: \r\n\r\n", "abcd", "^ICY 200 OK\r\n\r\n$")]
    [InlineData("SOURCE pass /PUSH HTTP/1.1\r\n\r\n", "abcd", "^ICY 200 OK\r\n\r\n$")]
    [InlineData(
        "POST /PUSH HTTP/1.1\r\n" + V2 + UserPass + "Transfer-Encoding: chunked\r\n\r\n",
        "1\r\na\r\n3\r\nbcd\r\n",
        "^HTTP/1.1 200 OK\r\n" + V2)]
    [InlineData("POST /PUSH HTTP/1.1\r\n" + UserPass + "\r\n", "abcd", "^HTTP/1.1 200 OK\r\n")]
    public async Task A_source_pushes_and_a_second_one_is_turned_away(string request, string body, string reply)
    {
        int port = Start(new());
        using Peer source = await Peer.Call(port, request);
        await source.Heard.Says(reply);
        using Peer second = await Peer.Call(port, request);

        Assert.Matches("Taken|409 Conflict", await second.Heard.End());
        await source.Say(body);
        source.HangUp();
        await _pushed.Got.Says(@"^\[abcd]$");
        Assert.DoesNotContain("pass", _log.Lines.Text);
    }

    [Fact]
    public async Task A_silent_source_frees_its_mount()
    {
        int port = Start(new());
        using Peer silent = await Peer.Call(port, "SOURCE pass /PUSH\r\n\r\n");
        await silent.Heard.Says("ICY");
        _clock.Advance(TimeSpan.FromSeconds(20));
        await silent.Heard.End();

        using Peer next = await Peer.Call(port, "SOURCE pass /PUSH\r\n\r\n");
        await next.Heard.Says("ICY");
    }

    [Fact]
    public async Task Chunking_is_for_version_2_only_and_ends_properly()
    {
        int port = Start(new() { Chunked = true });
        using Peer modern = await Peer.Call(port, $"GET /LIVE HTTP/1.1\r\n{V2}\r\n"), old = await Peer.Rover(port, "LIVE");
        await modern.Heard.Says("Transfer-Encoding: chunked\r\n\r\n");
        _live.Publish([]);
        _live.Publish("twelve bytes"u8);
        Task closing = _caster!.DisposeAsync().AsTask();

        Assert.EndsWith("\r\n\r\nC\r\ntwelve bytes\r\n0\r\n\r\n", await modern.Heard.End());
        Assert.Equal("ICY 200 OK\r\n\r\ntwelve bytes", await old.Heard.End());
        modern.HangUp();
        old.HangUp();
        await closing.WaitAsync(Transcript.Patience);
    }

    [Fact]
    public async Task A_request_without_its_empty_line_is_served_after_a_pause()
    {
        using Peer rover = await Peer.Call(Start(new()), "GET /LIVE HTTP/1.0\r\n");
        await _clock.TimerSet(Request.HeadPause);
        _clock.Advance(Request.HeadPause);

        await rover.Heard.Says("^ICY 200 OK");
    }

    [Fact]
    public async Task Endless_and_unfinished_requests_are_cut_off()
    {
        int port = Start(new());
        using Peer slow = await Peer.Call(port, "GET /LI");
        await _clock.TimerSet(CasterSession.RequestTimeout);
        _clock.Advance(CasterSession.RequestTimeout);
        using Peer endless = await Peer.Call(port, new string('A', 9000));

        Assert.Empty(await slow.Heard.End());
        Assert.StartsWith("HTTP/1.1 400", await endless.Heard.End());
    }

    [Fact]
    public async Task Rovers_outlast_a_short_outage_and_are_closed_in_a_long_one()
    {
        using Peer rover = await Peer.Rover(Start(new()), "LIVE");
        _live.SetOnline(false);
        _clock.Advance(Mount.Grace * 0.9);
        _live.SetOnline(true);
        _clock.Advance(Mount.Grace);
        _live.Publish("back"u8);
        _live.SetOnline(false);
        _clock.Advance(Mount.Grace);

        Assert.EndsWith("back", await rover.Heard.End());
    }

    [Fact]
    public async Task A_rover_that_never_reads_is_dropped_and_delays_nobody()
    {
        int port = Start(new());
        using Socket deaf = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { ReceiveBufferSize = 4096 };
        await deaf.ConnectAsync(IPAddress.Loopback, port);
        await deaf.SendAsync("GET /LIVE HTTP/1.0\r\n\r\n"u8.ToArray());
        await _log.Lines.Says("rover .* connected");
        using Peer healthy = await Peer.Rover(port, "LIVE");
        byte[] data = new byte[12 << 20];
        new Random(1).NextBytes(data);

        for (int sent = 0; sent < data.Length; sent += 1 << 19)
        {
            _live.Publish(data.AsSpan(sent, 1 << 19));
            await healthy.Stream(sent + (1 << 19));
        }

        await _log.Lines.Says("fell too far behind");
        AssertSameBytes(data, await healthy.Stream(data.Length));
    }

    private int Start(CasterOptions options)
    {
        _caster = new(
            options with
            {
                Listen = [new("127.0.0.1", 0)],
            },
            [_live, new("PUSH", _clock, new("pass", _pushed, TimeSpan.FromSeconds(20)))],
            _clock,
            _log);
        _caster.Start();
        return _caster.Addresses[0].Port;
    }
}
