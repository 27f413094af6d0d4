using System.Net;
using System.Net.Sockets;
using RealtimeMultipath.Ntrip.Caster;

namespace RealtimeMultipath.Tests.Ntrip;

public sealed class LimitTests : CasterRig
{
    private const string Get = "GET /LIVE HTTP/1.0\r\n\r\n";
    private static readonly CasterLimits Usual = new();

    [Fact]
    public async Task Endless_and_unfinished_requests_are_refused()
    {
        int port = await Start();
        using Peer slow = await Peer.Call(port, "GET /LI");
        await Clock.TimerSet(Usual.RequestTime);
        Clock.Advance(Usual.RequestTime);

        Assert.Matches("(?s)^HTTP/1.1 408.*took too long", await slow.Heard.End());
        Assert.Matches("(?s)^HTTP/1.1 400.*too long", await Peer.Ask(port, new string('A', Usual.RequestBytes + 1)));
    }

    [Theory]
    [InlineData(2, null, "too many connections\r\n")]
    [InlineData(100, 2, "too many connections from this address")]
    public async Task A_connection_over_a_limit_is_refused_at_once_and_room_comes_back(int inAll, int? perAddress, string reason)
    {
        int port = await Start(new() { Limits = new() { Connections = inAll, ConnectionsPerAddress = perAddress } });
        using Peer first = await Peer.Rover(port, "LIVE"), second = await Peer.Rover(port, "LIVE");

        Assert.Matches("(?s)^HTTP/1.1 503.*" + reason, await Peer.Ask(port, Get));
        second.HangUp();
        await second.Heard.End();
        using Peer third = await Peer.Rover(port, "LIVE");
        Live.Publish("data"u8);
        await Task.WhenAll(first.Stream(4), third.Stream(4));
    }

    [Fact]
    public void Unless_it_is_set_the_limit_per_address_spares_loopback_and_counts_an_IPv6_network_as_one()
    {
        Admission admission = new();
        int Admitted(Func<int, string> address) =>
            Enumerable.Range(1, 300).Count(i => admission.Admit(IPAddress.Parse(address(i)), Usual) is { Refusal: null });

        Assert.Equal(
            [300, 256, 0, 256],
            [Admitted(_ => "127.0.0.1"), Admitted(_ => "192.0.2.1"), Admitted(_ => "::ffff:192.0.2.1"), Admitted(i => $"2001:db8::{i}")]);
    }

    [Fact]
    public async Task Rovers_outlast_a_short_outage_and_are_closed_in_a_long_one()
    {
        using Peer rover = await Peer.Rover(await Start(), "LIVE");
        Live.Publish("-"u8);
        Live.SetOnline(false);
        Clock.Advance(Usual.Grace * 0.9);
        Live.SetOnline(true);
        Clock.Advance(Usual.Grace);
        Live.Publish("back"u8);
        Live.SetOnline(false);
        Clock.Advance(Usual.Grace);

        Assert.EndsWith("back", await rover.Heard.End());
    }

    // Small epochs fit into the kernel's buffer for minutes, so the first case shows only in what the kernel says.
    [Theory]
    [InlineData(1600, 40, true, "it fell more than 10 s behind")]
    [InlineData(40_000, 40, false, "it fell too far behind")]
    public async Task One_rover_of_50_that_never_reads_is_dropped_and_delays_nobody(int epochBytes, int epochs, bool paced, string reason)
    {
        Assert.SkipWhen(paced && !OperatingSystem.IsLinux(), "Only Linux tells what a socket's buffer holds.");
        int port = await Start();
        using Socket deaf = await Peer.Connect(port, Get, receiveBufferBytes: 2048);
        await Log.Lines.Says("rover .* connected");
        using Crowd healthy = await Crowd.Of(49, _ => Peer.Rover(port, "LIVE"));
        byte[] data = new byte[epochs * epochBytes];
        new Random(1).NextBytes(data);

        for (int sent = 0; sent < data.Length; sent += epochBytes)
        {
            Live.Publish(data.AsSpan(sent, epochBytes));
            await healthy.Hold(sent + epochBytes);
            Clock.Advance(TimeSpan.FromSeconds(paced ? 1 : 0));
        }

        await Log.Lines.Says("left: " + reason);
        await healthy.AssertGot(data);
        Assert.Single(Accesses, access => access.Reason is not null);
    }

    [Fact]
    public async Task A_thousand_unfinished_requests_keep_no_rover_out_and_are_all_cleared()
    {
        int port = await Start(new() { Limits = new() { Connections = 600 } });
        using Peer early = await Peer.Rover(port, "LIVE");
        List<Socket> idle = [];
        for (int i = 0; i < 1000; i++)
        {
            idle.Add(await Peer.Connect(port, "GET /LIVE HT"));
            Live.Publish([(byte)i]);
        }

        using Peer late = await Peer.Rover(port, "LIVE");
        await Clock.TimerSet(Usual.RequestTime, times: 1002);
        Clock.Advance(Usual.RequestTime);
        Live.Publish("end"u8);

        byte[] reply = new byte[12];
        List<string> statuses = [];
        foreach (Socket socket in idle)
        {
            using NetworkStream stream = new(socket, ownsSocket: true);
            await stream.ReadExactlyAsync(reply).AsTask().WaitAsync(Transcript.Patience);
            statuses.Add(System.Text.Encoding.ASCII.GetString(reply));
        }

        Assert.Equal((402, 598), (statuses.Count(status => status == "HTTP/1.1 503"), statuses.Count(status => status == "HTTP/1.1 408")));
        byte[] expected = [.. Enumerable.Range(0, 1000).Select(i => (byte)i), .. "end"u8];
        AssertSameBytes(expected, await early.Stream(expected.Length));
        Assert.Equal("end"u8.ToArray(), await late.Stream(3));
    }
}
