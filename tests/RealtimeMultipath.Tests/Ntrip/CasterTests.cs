using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Mounts;

namespace RealtimeMultipath.Tests.Ntrip;

/// <summary>What real rovers and receivers send, and the bytes that they need back.</summary>
public sealed class CasterTests : CasterRig
{
    private const string Icy = "^ICY 200 OK\r\n\r\n";
    private const string Http = "^HTTP/1.1 200 OK\r\n" + V2 + "(?s).*Content-Type: gnss/data\r\n\r\n";

    [Theory]
    [InlineData("GET /LIVE HTTP/1.0\r\nUser-Agent: NTRIP RTKLIB/2.4.3\r\n" + UserPass + "\r\n", Icy)]
    [InlineData("GET /LIVE HTTP/1.1\r\nHost: h\r\nUser-Agent: NTRIP BKG\r\n" + UserPass + "\r\n$GPGGA,1\r\n", Icy)] // Version 1 in HTTP/1.1
    [InlineData("GET /LIVE HTTP/1.1\r\nNtrip-Version: Ntrip/1.0\r\n" + UserPass + "\r\n", Icy)]
    [InlineData("GET /LIVE HTTP/1.1\r\nUser-Agent: NTRIP LefebureNTRIPClient\r\n" + UserPass + "\r\n", Icy)] // AgOpenGPS: no Host
    [InlineData("GET /LIVE HTTP/1.0\r\nUser-Agent: SparkFun u-blox\r\nAccept: */*\r\nConnection: close\r\n" + UserPass + "\r\n", Icy)]
    [InlineData("GET /LIVE HTTP/1.1\nauthorization:Basic dXNlcjpwYXNz \n\n$GNGGA,1\r\n", Icy)]
    [InlineData("GET /LIVE HTTP/1.0\r\nAuthorization: Basic b3RoZXI6eA\r\n\r\n", Icy)] // No padding
    [InlineData("GET http://host:2101/LIVE HTTP/1.0\r\n" + UserPass + "\r\n", Icy)]
    [InlineData("GET /LIVE HTTP/1.0\r\n" + V2 + UserPass + "\r\n", Http)]
    [InlineData(
        "GET /LIVE HTTP/1.1\r\nNTRIP-VERSION: ntrip/2.0\r\nNtrip-GGA: $GPGGA,1\r\nTransfer-Encoding: chunked\r\n" + UserPass + "\r\n",
        Http)]
    public async Task A_rover_gets_its_style_of_reply_and_then_the_stream(string request, string reply)
    {
        int port = await Start(WithUser);
        foreach (bool byteByByte in WholeAndByteByByte)
        {
            Live.Publish("before"u8);
            using Peer rover = await Peer.Call(port, request, byteByByte);
            string head = (await rover.Heard.Says(reply)).Value;
            await rover.Say(new string('x', 100_000));
            Live.Publish("after"u8);

            await rover.Heard.Says(reply + "after$");

            // SparkFun's example takes 401 anywhere for a refusal; ntripclient and gpsd read the head once.
            Assert.DoesNotMatch("401|chunked", head);
            Assert.InRange(head.Length, 14, 511);
        }
    }

    [Fact]
    public async Task A_login_on_an_open_mount_is_ignored()
    {
        int port = await Start();
        foreach (bool byteByByte in WholeAndByteByByte)
        {
            using Peer rover = await Peer.Call(port, $"GET /LIVE HTTP/1.0\r\n{Peer.Basic("me@mail.example:")}\r\n", byteByByte);
            await rover.Heard.Says(Icy + "$");
        }
    }

    [Theory]
    [InlineData("GET /LIVE HTTP/1.0\r\n\r\n", "^HTTP/1.1 401 Unauthorized\r\n.*WWW-Authenticate: Basic realm=\"/LIVE\"")]
    [InlineData("GET /LIVE HTTP/1.1\r\n" + V2 + "Authorization: Basic dXNlcjpwYXNzMQ==\r\n\r\n", "^HTTP/1.1 401 Unauthorized\r\n" + V2)]
    [InlineData("GET /LIVE HTTP/1.0\r\nAuthorization: Digest username=\"user\"\r\n\r\n", "^HTTP/1.1 401")]
    [InlineData("GET /live HTTP/1.0\r\n\r\n", "^SOURCETABLE 200 OK\r\n.*ENDSOURCETABLE\r\n$")]
    [InlineData("GET /PUSH HTTP/1.0\r\n\r\n", "^SOURCETABLE 200 OK\r\n")]
    [InlineData("GET / HTTP/1.0\r\n\r\n", "^SOURCETABLE 200 OK\r\n.*text/plain.*STR;LIVE;.*;none;B;")]
    [InlineData("GET /PUSH HTTP/1.1\r\n" + V2 + "\r\n", "^HTTP/1.1 404 Not Found\r\n" + V2)]
    [InlineData("GET /?match=STR HTTP/1.1\r\n" + V2 + "\r\n", "^HTTP/1.1 200 OK\r\n.*st_filter.*gnss/sourcetable.*\r\n\r\nSTR;LIVE")]
    [InlineData("GET /?STR;NONE HTTP/1.1\r\n" + V2 + "\r\n", "\r\n\r\nENDSOURCETABLE")]
    [InlineData("GET /?filter=STR;(&strict=1 HTTP/1.1\r\n" + V2 + "\r\n", "^HTTP/1.1 400")]
    [InlineData("GET /?auth=1 HTTP/1.1\r\n" + V2 + "\r\n", "\r\n\r\nENDSOURCETABLE")]
    [InlineData("GET /?auth=1 HTTP/1.1\r\n" + V2 + UserPass + "\r\n", "\r\n\r\nSTR;LIVE")]
    [InlineData("GET / HTTP/1.1\r\nUser-Agent: Mozilla/5.0\r\n\r\n", "^HTTP/1.1 200 OK\r\n.*text/plain.*nosniff")]
    [InlineData("SOURCE wrong /PUSH\r\n\r\n", "^ERROR - Bad Password\r\n")]
    [InlineData("SOURCE /PUSH\r\n\r\n", "^ERROR - Bad Password\r\n")]
    [InlineData("SOURCE pa ss /LIVE\r\n\r\n", "^ERROR - Mount Point Taken or Invalid\r\n")]
    [InlineData("POST /PUSH HTTP/1.1\r\n" + V2 + "\r\n", "^HTTP/1.1 401 Unauthorized\r\n" + V2)]
    [InlineData("POST /NONE HTTP/1.1\r\n" + V2 + UserPass + "\r\n", "^HTTP/1.1 404 Not Found\r\n" + V2)]
    [InlineData("SETUP rtsp://host/LIVE RTSP/1.0\r\n\r\n", "^HTTP/1.1 501")]
    [InlineData("hello\r\n", "^HTTP/1.1 400")]
    [InlineData("\u0016\u0003\u0001", "^HTTP/1.1 400.*TLS")]
    public async Task Other_requests_are_answered_and_closed(string request, string reply)
    {
        int port = await Start(WithUser);
        foreach (bool byteByByte in WholeAndByteByByte)
        {
            string answer = await Peer.Ask(port, request, byteByByte);

            Assert.Matches("(?s)" + reply, answer);
            Assert.True(answer.Contains("SOURCETABLE") || !answer.Contains("200"), "Some rovers take 200 anywhere for success.");
        }

        Assert.Empty(Pushed.Got.Text);
        Assert.DoesNotMatch("wrong /|pa ss|pass1", Log.Lines.Text + string.Concat(Accesses));
    }

    [Fact]
    public async Task The_sourcetable_lists_live_mounts_in_19_fields()
    {
        string[] parts = (await Peer.Ask(await Start(), "GET / HTTP/1.0\r\n\r\n")).Split("\r\n\r\n");

        Assert.Equal("STR;LIVE;Roof, east??;RTCM 2;;0;;;;50.00;-8.13;0;0;rtmultipath;none;N;N;0;\r\nENDSOURCETABLE\r\n", parts[1]);
        Assert.Equal(19, parts[1].Split(';').Length);
        Assert.EndsWith($"Content-Length: {parts[1].Length}", parts[0]);
    }

    [Theory]
    [InlineData("SOURCE pa ss /PUSH\r\nSource-Agent: NTRIP x\r\n\r\nab", "cd", Icy + "$")]
    [InlineData("SOURCE pa ss PUSH\r\nSTR: \r\n\r\n", "abcd", Icy + "$")]
    [InlineData("SOURCE pa ss /PUSH HTTP/1.1\nSTR: STR;PUSH;Roof;RTCM 3\n\n", "abcd", Icy + "$")]
    [InlineData(
        "POST /PUSH HTTP/1.1\r\n" + V2 + "Authorization: Basic dTpwYSBzcw==\r\nNtrip-STR: ;;\r\nTransfer-Encoding: chunked\r\n\r\n",
        "1\r\na\r\n3;x\r\nbcd\r\n",
        "^HTTP/1.1 200 OK\r\n" + V2)]
    [InlineData("POST /PUSH HTTP/1.1\r\nAuthorization: Basic OnBhIHNz\r\n\r\n", "abcd", "^HTTP/1.1 200 OK\r\n")]
    public async Task A_source_is_answered_before_its_data_and_pushes(string request, string body, string reply)
    {
        int port = await Start();
        foreach (bool byteByByte in WholeAndByteByByte)
        {
            using Peer source = await Peer.Call(port, request, byteByByte);
            await source.Heard.Says(reply);
            await source.SayLast(body, byteByByte);
            await source.Heard.End();
        }

        Assert.Equal("[abcd][abcd]", Pushed.Got.Text);
    }

    [Theory]
    [InlineData("SOURCE pa ss /PUSH\r\n\r\n", "^ERROR - Mount Point Taken")]
    [InlineData("POST /PUSH HTTP/1.1\r\nAuthorization: Basic OnBhIHNz\r\n\r\n", "^HTTP/1.1 409 Conflict")]
    public async Task A_live_source_keeps_its_place(string request, string refusal)
    {
        int port = await Start();
        using Peer first = await Peer.Source(port, "PUSH", "pa ss");

        // No other timer is this long, so it shows that the second source waits for the first.
        var rest = TimeSpan.FromMilliseconds(2300);
        Clock.Advance(SourceSlots.IdleTime - rest);
        using Peer second = await Peer.Call(port, request);
        await Clock.TimerSet(rest);
        await first.Say("a");
        await Pushed.Got.Says("a");
        Clock.Advance(rest);
        await second.Heard.End();

        Assert.Matches(refusal, second.Heard.Text);
        Assert.Equal("[a", Pushed.Got.Text);
    }

    [Fact]
    public async Task A_source_that_logs_in_again_replaces_its_dead_connection()
    {
        int port = await Start();
        using Peer dead = await Peer.Source(port, "PUSH", "pa ss");
        Clock.Advance(SourceSlots.IdleTime);
        Assert.StartsWith("ERROR - Bad", await Peer.Ask(port, "SOURCE guess /PUSH\r\n\r\n"));
        Assert.Equal("[", Pushed.Got.Text);

        using Peer again = await Peer.Source(port, "PUSH", "pa ss");
        await again.Say("b");

        await dead.Heard.End();
        await Pushed.Got.Says(@"^\[]\[b$");
        Assert.Contains("left: it logged in again", Log.Lines.Text);
    }

    [Fact]
    public async Task A_silent_source_is_dropped()
    {
        using Peer silent = await Peer.Source(await Start(), "PUSH", "pa ss");
        Clock.Advance(TimeSpan.FromSeconds(20));
        await silent.Heard.End();

        Assert.Contains("left: no data for 20 s", Log.Lines.Text);
    }

    [Fact]
    public async Task Chunking_is_for_version_2_only_and_ends_properly()
    {
        int port = await Start(new() { Chunked = true });
        using Peer modern = await Peer.Call(port, $"GET /LIVE HTTP/1.1\r\n{V2}\r\n"), old = await Peer.Rover(port, "LIVE");
        await modern.Heard.Says("Transfer-Encoding: chunked\r\n\r\n");
        Live.Publish([]);
        Live.Publish("twelve bytes"u8);
        Offers.Clear();
        await Start();

        Assert.EndsWith("\r\n\r\nC\r\ntwelve bytes\r\n0\r\n\r\n", await modern.Heard.End());
        Assert.Equal("ICY 200 OK\r\n\r\ntwelve bytes", await old.Heard.End());
    }

    [Theory]
    [InlineData("GET /LIVE HTTP/1.0\r\nUser-Agent: NTRIP LefebureAndroidNTRIPClient\r\n" + UserPass, Icy)]
    [InlineData("GET / HTTP/1.0\r\nUser-Agent: NTRIPClient for Arduino v1.0\r\n", "^SOURCETABLE")]
    public async Task A_request_without_its_empty_line_is_served_after_a_pause(string request, string reply)
    {
        int port = await Start(WithUser);
        foreach (bool byteByByte in WholeAndByteByByte)
        {
            using Peer rover = await Peer.Call(port, request, byteByByte);
            await Clock.TimerSet(Request.HeadPause, times: (byteByByte ? 2 : 1) * request.Count('\n'));
            Assert.Empty(rover.Heard.Text);
            Clock.Advance(Request.HeadPause);

            await rover.Heard.Says(reply);
        }
    }

    // ntripclient, Lefebure and Mission Planner throw away whatever comes in one read with the reply.
    [Fact]
    public async Task Station_messages_come_apart_from_the_reply_and_only_if_asked_for()
    {
        Live.StationMessages = "station"u8.ToArray();
        using Peer plain = await Peer.Rover(await Start(), "LIVE");
        Offers[0] = Offers[0] with { StationMessagesFirst = true };
        using Peer asking = await Peer.Rover(await Start(), "LIVE");
        Assert.Equal(14, asking.Heard.Bytes.Length);

        Clock.Advance(Mount.ReplyPause);
        await asking.Heard.Says("station");
        Live.Publish("data"u8);

        await asking.Heard.Says(Icy + "stationdata$");
        await plain.Heard.Says(Icy + "data$");
    }

    [Fact]
    public async Task A_raw_port_gives_the_stream_and_nothing_else()
    {
        Offers[0] = Offers[0] with { TcpListen = [new("127.0.0.1", 0)] };
        await Start(WithUser);
        using Peer client = await Peer.Call(Caster.Addresses[1].Port);
        await Log.Lines.Says("LIVE: rover .* connected");
        Live.Publish("data"u8);
        Offers[0] = Offers[0] with { TcpListen = [] };
        await Start(WithUser);

        Assert.Equal("data", await client.Heard.End());
    }
}
