using System.Net;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Tests.Ntrip;

public sealed class ClientTests : IDisposable
{
    private readonly Switchboard _caster = new();
    private readonly TestClock _clock = new();
    private readonly TestSink _sink = new();
    private readonly CancellationTokenSource _stop = new();

    private ClientOptions Options => new(SourceAddress.Parse($"ntrip://user:pass@127.0.0.1:{_caster.Port}/ROOF"));

    public void Dispose()
    {
        _stop.Cancel();
        _stop.Dispose();
        _caster.Dispose();
    }

    [Theory]
    [InlineData("ICY 200 OK\r\n\r\n{data}")]
    [InlineData("ICY 200 OK\r\n{data}")]
    [InlineData("ICY 200 OK\r\nContent-Length: 0\r\nConnection: close\r\n\r\n{data}")] // Millipede
    [InlineData("ICY 200 OK\r\nConnection: keep-alive\r\n\r\n{data}")] // 2RTK
    [InlineData("ICY 200 OK\n\n{data}")]
    [InlineData("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1;x=y\r\n{\r\n5\r\ndata}\r\n")] // Closed without a last chunk
    [InlineData("HTTP/1.1 200 OK\r\nContent-Type: gnss/data\r\n\r\n{data}")]
    [InlineData("HTTP/1.1 200 OK\ntransfer-encoding:Chunked\n\n2\r\n{d\r\n4\r\nata}\r\n0\r\n\r\n")]
    public async Task Any_style_of_success_gives_the_stream(string reply)
    {
        foreach (bool byteByByte in new[] { false, true })
        {
            Task receiving = Receive(Options);
            using Peer peer = await _caster.Answer();
            await peer.Heard.Says(
                $"^GET /ROOF HTTP/1.1\r\nHost: 127.0.0.1:{_caster.Port}\r\nNtrip-Version: Ntrip/2.0\r\n"
                + "User-Agent: NTRIP .*\r\nAuthorization: Basic dXNlcjpwYXNz\r\nConnection: close\r\n\r\n");
            await peer.SayLast(reply, byteByByte);
            await receiving;
        }

        Assert.Equal("[{data}][{data}]", _sink.Got.Text);
    }

    [Fact]
    public async Task Frames_may_follow_the_headers_without_an_empty_line()
    {
        Task receiving = Receive(Options);
        using Peer peer = await _caster.Answer();
        await peer.Heard.Says("\r\n\r\n");
        await peer.SayLast("HTTP/1.1 200 OK\r\nContent-Type: gnss/data\r\n\u00D3data\nmore");
        await receiving;

        Assert.Equal("[\u00D3data\nmore]", _sink.Got.Text);
    }

    [Theory]
    [InlineData("SOURCETABLE 200 OK\r\n\r\nENDSOURCETABLE\r\n", "does not offer the mount 'ROOF'")]
    [InlineData("HTTP/1.1 200 OK\r\nContent-Type: gnss/sourcetable\r\n\r\n", "does not offer")]
    [InlineData("HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\nContent-Length: 16\r\n\r\n", "does not offer")]
    [InlineData("HTTP/1.1 404 Not Found\r\n\r\n", "does not offer")]
    [InlineData(
        "SOURCETABLE 200 OK\r\n\r\nCAS;a;1\r\nSTR;A;K\u00F6then\r\nSTR;Roof;;;GPS & GLONASS\r\nENDSOURCETABLE\r\n",
        "It offers Roof, A")]
    [InlineData("ERROR - Bad Mountpoint\r\n", "does not offer")]
    [InlineData("HTTP/1.1 403 Forbidden\r\n\r\n", "answered 'HTTP/1.1 403 Forbidden'")]
    [InlineData("HTTP/1.1 406 Not Acceptable\r\n\r\n", "answered 'HTTP/1.1 406")]
    [InlineData("HTTP/1.1 503 Service Unavailable\r\n\r\n", "answered 'HTTP/1.1 503")]
    [InlineData("\u00D3\0\0G", "does not speak plain NTRIP")]
    [InlineData("HTTP/1.0 401 Unauthorized\r\n\r\n", "refused the login")]
    [InlineData("HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\n\r\n", "compresses")]
    [InlineData("ERROR - \u001B[2JBusy\r\n", "answered 'ERROR - ?[2JBusy'")]
    public async Task A_refusal_is_put_into_words(string reply, string complaint)
    {
        foreach (bool byteByByte in new[] { false, true })
        {
            Task receiving = Receive(Options);
            using Peer peer = await _caster.Answer();
            await peer.Heard.Says("\r\n\r\n");
            await peer.SayLast(reply, byteByByte);

            Assert.Contains(complaint, (await Assert.ThrowsAsync<NtripException>(() => receiving)).Message);
        }

        Assert.Empty(_sink.Got.Text);
    }

    [Theory]
    [InlineData(":p w", "ICY 200 OK\r\n\r\n", "^SOURCE p w /UP\r\nSource-Agent: NTRIP [^\r]*\r\n\r\ndata$")]
    [InlineData(":pw", "OK\r\n", "\r\n\r\ndata$")]
    [InlineData(":pw", "HTTP/1.1 200 OK\r\n\r\n", "\r\n\r\ndata$")]
    [InlineData(
        "user:pass",
        "HTTP/1.1 200 OK\r\nNtrip-Version: Ntrip/2.0\r\n\r\n",
        "(?s)^POST /UP HTTP/1.1\r\nHost: .*Ntrip/2.0.*Basic dXNlcjpwYXNz.*Transfer-Encoding: chunked\r\n\r\n4\r\ndata\r\n$")]
    [InlineData("user:pass", "ICY 200 OK\r\n\r\n", "(?s)^POST /UP .*\r\n\r\ndata$")]
    public async Task A_push_starts_once_it_is_accepted(string login, string reply, string expected)
    {
        foreach (bool byteByByte in new[] { false, true })
        {
            Mount mount = new("A", _clock);
            Task<string> pushing = Push(login, mount);
            using Peer peer = await _caster.Answer();
            await peer.Heard.Says("\r\n\r\n");
            await peer.Say(reply, byteByByte);
            await mount.FirstRover.WaitAsync(Transcript.Patience);
            mount.Publish("data"u8);

            await peer.Heard.Says(expected);
            peer.HangUp();
            Assert.Equal("closed", await pushing);
        }
    }

    [Theory]
    [InlineData(":pw", "ERROR - Bad Password\r\n", "refused the login")]
    [InlineData(":pw", "ERROR - Mount Point Taken or Invalid\r\n\r\n", "Taken or Invalid")]
    [InlineData(":pw", "ERROR - Already Connected\r\n", "Already Connected")]
    [InlineData(":pw", "SOURCETABLE 200 OK\r\n\r\nENDSOURCETABLE\r\n", "does not offer")]
    [InlineData("user:pw", "HTTP/1.1 409 Conflict\r\n\r\n", "409 Conflict")]
    [InlineData("user:pw", "HTTP/1.1 501 Not Implemented\r\n\r\n", "501")]
    public async Task A_refused_push_says_why_and_does_not_fall_back(string login, string reply, string complaint)
    {
        foreach (bool byteByByte in new[] { false, true })
        {
            Task pushing = Push(login, new("A", _clock));
            using Peer peer = await _caster.Answer();
            await peer.Heard.Says("\r\n\r\n");
            await peer.SayLast(reply, byteByByte);

            Assert.Contains(complaint, (await Assert.ThrowsAsync<NtripException>(() => pushing)).Message);
        }
    }

    [Fact]
    public async Task A_name_is_looked_up_for_each_attempt_and_all_its_addresses_are_tried()
    {
        Queue<IPAddress[]> answers = new([[], [IPAddress.Parse("127.0.0.2"), IPAddress.Loopback]]);
        ClientOptions options = new(SourceAddress.Parse($"tcp://receiver.test:{_caster.Port}"))
        {
            Dialler = new() { Resolve = (_, _) => Task.FromResult(answers.Dequeue()) },
        };
        await Assert.ThrowsAsync<NtripException>(() => Receive(options));

        Task receiving = Receive(options);
        using Peer peer = await _caster.Answer();
        await peer.SayLast("data");
        await receiving;
        Assert.Equal("[data]", _sink.Got.Text);
    }

    [Fact]
    public async Task A_serial_port_passes_every_byte_value_and_its_loss_is_noticed()
    {
        byte[] data = [.. Enumerable.Range(0, 4096).Select(i => (byte)i)];
        ClientOptions options;
        Task receiving;
        using (PseudoTerminal terminal = new())
        {
            options = new(SourceAddress.Parse($"serial://{terminal.Device}?baud=38400&frame=8N1"));
            receiving = Receive(options);
            await _sink.Got.Says(@"^\[");
            terminal.Write(data);
            Assert.Equal(data, (await _sink.Got.Holds(1 + data.Length))[1..]);
        }

        _clock.Advance(options.NoDataTimeout);
        await Assert.ThrowsAsync<NtripException>(() => receiving);
        Assert.Contains(
            "check that the port exists",
            (await Assert.ThrowsAsync<NtripException>(() => Receive(new(SourceAddress.Parse("serial:///no/such/port"))))).Message);
    }

    // A pseudo-terminal has no such lines to look at.
    [Fact]
    public void A_serial_port_is_opened_with_DTR_and_RTS_up()
    {
        using System.IO.Ports.SerialPort port = SerialLine.Parse("COM3").NewPort();
        Assert.True(port.DtrEnable && port.RtsEnable);
    }

    // RTKLIB's caster hangs up on HTTP/1.1.
    [Fact]
    public async Task A_caster_that_hangs_up_on_version_2_is_asked_in_version_1()
    {
        Task receiving = Receive(Options);
        using Peer first = await _caster.Answer();
        first.HangUp();
        using Peer second = await _caster.Grant();
        second.HangUp();
        await receiving;

        Assert.StartsWith("GET /ROOF HTTP/1.0\r\nHost:", second.Heard.Text);
        Assert.DoesNotContain("Ntrip-Version", second.Heard.Text);
    }

    [Fact]
    public async Task Raw_TCP_sends_nothing_and_takes_all()
    {
        Task receiving = Receive(new(SourceAddress.Parse($"tcp://127.0.0.1:{_caster.Port}")) { Gga = () => new(1, 2, 3) });
        using Peer peer = await _caster.Answer();
        await peer.Say("ICY 200 OK\r\n");
        peer.HangUp();
        await receiving;

        Assert.Equal(("[ICY 200 OK\r\n]", ""), (_sink.Got.Text, await peer.Heard.End()));
    }

    [Fact]
    public async Task GGA_goes_out_at_once_and_then_every_ten_seconds()
    {
        _ = Receive(Options with { Gga = () => new(51.5, 12.25, 100) });
        using Peer peer = await _caster.Grant();

        await peer.Heard.Says(@"Ntrip-GGA: \$GPGGA,102012.00,5130.000000,N,01215.000000,E(?s).*\r\n\r\n\$GPGGA,102012.00");
        _clock.Advance(NtripClient.GgaInterval);
        await peer.Heard.Says(@"\n\$GPGGA,102022.00.*\*[0-9A-F]{2}\r\n");
    }

    [Fact]
    public async Task Silence_ends_a_connection_and_data_defers_that()
    {
        Task receiving = Receive(Options);
        using Peer peer = await _caster.Grant();
        await _sink.Got.Says(@"\[");
        for (int i = 1; i <= 3; i++)
        {
            _clock.Advance(TimeSpan.FromSeconds(29));
            await peer.Say("$");
            await _sink.Got.Says(@"\$", times: i);
        }

        _clock.Advance(TimeSpan.FromSeconds(35));
        Assert.Equal("no data for 35 s", (await Assert.ThrowsAsync<NtripException>(() => receiving)).Message);
    }

    [Fact]
    public async Task A_caster_that_never_answers_is_given_up()
    {
        Task receiving = Receive(Options with { NtripVersion = 1 });
        using Peer peer = await _caster.Answer();
        _clock.Advance(NtripClient.ReplyTimeout);

        Assert.Equal("no answer within 15 s", (await Assert.ThrowsAsync<NtripException>(() => receiving)).Message);
    }

    [Fact]
    public async Task Reconnecting_goes_on_until_it_works_and_logs_each_new_reason()
    {
        TestLog log = new();
        Task running = new ReconnectingClient("ROOF", Options, _clock, log).PullAsync(_sink, _stop.Token);
        for (int attempt = 0; attempt < 12; attempt++)
        {
            using Peer refusing = await _caster.Answer();
            await refusing.Say($"HTTP/1.1 503 Busy {attempt}\r\n\r\n");
            await log.Lines.Says($"Warning ROOF: .*Busy {attempt}'");
            _clock.Advance(TimeSpan.FromSeconds(30));
        }

        using Peer granting = await _caster.Grant();
        await granting.Say("$");
        await _sink.Got.Says(@"\[\$");
        await _stop.CancelAsync();
        await running.WaitAsync(Transcript.Patience);
        Assert.DoesNotContain("pass", log.Lines.Text);
    }

    [Theory]
    [InlineData(0, 0, 1)]
    [InlineData(3, 0, 8)]
    [InlineData(3, 1, 6)]
    [InlineData(int.MaxValue, 0, 30)]
    public void The_pause_doubles_up_to_half_a_minute(int failures, double chance, double seconds) =>
        Assert.Equal(seconds, RetryPolicy.Eager.Delay(failures, chance).TotalSeconds);

    private Task<string> Push(string login, Mount mount) =>
        new NtripClient(new(SourceAddress.ParseTarget($"ntrip://{login}@127.0.0.1:{_caster.Port}/UP")), _clock)
            .PushAsync(mount, stationMessagesFirst: false, () => { }, _stop.Token)
            .WaitAsync(Transcript.Patience);

    private Task Receive(ClientOptions options) =>
        new NtripClient(options, _clock).ReceiveAsync(_sink, _stop.Token).WaitAsync(Transcript.Patience);
}
