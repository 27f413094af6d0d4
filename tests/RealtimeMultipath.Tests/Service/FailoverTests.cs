using RealtimeMultipath.Service.Live.Stations;

namespace RealtimeMultipath.Tests.Service;

/// <summary>Every way in which an upstream caster fails, with a rover that stays connected throughout.</summary>
public sealed class FailoverTests : ServiceRig
{
    private static readonly byte[] Noise = [.. Enumerable.Repeat((byte)0xA5, 500)];

    public static TheoryData<string> Faults => ["refuses", "resets", "stalls", "sourcetable", "noise"];

    [Theory]
    [MemberData(nameof(Faults))]
    public async Task A_lone_source_is_called_until_it_works_again(string fault)
    {
        using Switchboard upstream = new();
        await Start($$"""{ "Mount": "A", "Source": "ntrip://127.0.0.1:{{upstream.Port}}/X", "NoDataTimeoutSeconds": 5 }""");
        using Peer first = await upstream.Grant();
        await Log.Lines.Says("A: connected");
        using Peer rover = await Peer.Rover(Port, "A");
        await first.Say(Epochs[0]);
        await rover.Stream(Epochs[0].Length);
        first.HangUp();
        await Log.Lines.Says("Retrying");
        Clock.Advance(TimeSpan.FromSeconds(1));

        using Peer faulty = await Fail(upstream, fault, rover, Epochs[0].Length);
        Clock.Advance(TimeSpan.FromSeconds(fault is "stalls" or "noise" ? 5 : 0));
        await Log.Lines.Says("Retrying", times: 2);
        Clock.Advance(TimeSpan.FromSeconds(2));
        using Peer last = await upstream.Grant();
        await last.Say(Epochs[1]);

        byte[] expected = [.. Epochs[0], .. fault == "noise" ? Noise : [], .. Epochs[1]];
        AssertSameBytes(expected, await rover.Stream(expected.Length));
    }

    [Theory]
    [MemberData(nameof(Faults))]
    public async Task A_fallback_stands_in_until_the_source_has_proved_itself(string fault)
    {
        // So long that the clock cannot outrun a source whose data the service has yet to read.
        TimeSpan patience = TimeSpan.FromHours(1);
        using Switchboard primary = new(), spare = new();
        await Start($$"""
            { "Mount": "A", "Source": "ntrip://127.0.0.1:{{primary.Port}}/X", "Fallbacks": ["tcp://127.0.0.1:{{spare.Port}}"],
              "NoDataTimeoutSeconds": {{patience.TotalSeconds}} }
            """);
        Assert.False(spare.IsRinging);
        using Peer faulty = await Fail(primary, fault, null, 0);
        if (fault == "stalls")
        {
            Clock.Advance(patience);
            await Log.Lines.Says("no data");
        }
        else if (fault == "noise")
        {
            // Noise keeps the connection alive, so only its lack of frames can end it.
            using Peer witness = await Peer.Rover(Port, "A");
            for (int half = 1; half <= 2; half++)
            {
                await faulty.Say(Noise);
                await witness.Stream(half * Noise.Length);
                Clock.Advance(patience / 2);
            }

            await faulty.Say(Noise);
            await Log.Lines.Says("data but no RTCM");
        }

        using Peer fallback = await spare.Answer();
        await Log.Lines.Says("Warning A: using the fallback");
        using Peer rover = await Peer.Rover(Port, "A");
        int sent = 0;
        async Task Deliver(Peer source, byte[] epoch)
        {
            await source.Say(epoch);
            AssertSameBytes(epoch, (await rover.Stream(sent + epoch.Length))[sent..]);
            sent += epoch.Length;
        }

        await Deliver(fallback, Epochs[0]);
        Clock.Advance(TimeSpan.FromSeconds(1));
        using Peer recovered = await primary.Grant();
        await Log.Lines.Says("A: connected to ntrip", times: fault is "refuses" or "sourcetable" ? 1 : 2);
        for (int second = 1; second <= SourceSelector.Probation.TotalSeconds; second++)
        {
            await recovered.Say(Epochs[50 + second]);
            await Deliver(fallback, Epochs[second]);
            Clock.Advance(TimeSpan.FromSeconds(1));
        }

        // Whole epochs of one source or the other, until the fallback is hung up on.
        Task takenBack = fallback.Heard.End();
        await Clock.RunUntil(takenBack, () => recovered.Say(Epochs[70]).Wait());
        await recovered.Say(Epochs[71]);
        await Clock.RunUntil(
            rover.Heard.Says(System.Text.RegularExpressions.Regex.Escape(System.Text.Encoding.Latin1.GetString(Epochs[71]))));
        Assert.Equal(rover.Heard.Bytes[14..], NaiveRtcm3.Without(rover.Heard.Bytes[14..], _ => false));
    }

    [Fact]
    public async Task A_receiver_that_pushes_can_have_a_fallback_too()
    {
        using Switchboard spare = new();
        await Start($$"""{ {{Pushed}}, "NoDataTimeoutSeconds": 9999, "Fallbacks": "tcp://127.0.0.1:{{spare.Port}}" }""");
        using Peer fallback = await spare.Answer();
        await Log.Lines.Says("using the fallback");
        using Peer rover = await Peer.Rover(Port, "A"), source = await Peer.Source(Port, "A");

        await source.Say(Epochs[0]);

        AssertSameBytes(Epochs[0], await rover.Stream(Epochs[0].Length));
        await Clock.RunUntil(fallback.Heard.End(), () => source.Say(Epochs[1]).Wait());
    }

    private async Task<Peer> Fail(Switchboard upstream, string fault, Peer? rover, int got)
    {
        int connections = Log.Lines.Text.Split("A: connected").Length;
        Peer peer = await upstream.Grant(fault switch
        {
            "refuses" => "HTTP/1.1 503 Service Unavailable\r\n\r\n",
            "sourcetable" => "SOURCETABLE 200 OK\r\n\r\nENDSOURCETABLE\r\n",
            _ => "ICY 200 OK\r\n\r\n",
        });
        await (fault is "refuses" or "sourcetable" ? Task.CompletedTask : Log.Lines.Says("A: connected", connections));
        if (fault == "resets")
        {
            peer.Reset();
        }
        else if (fault == "noise" && rover is not null)
        {
            await peer.Say(Noise);
            await rover.Stream(got + Noise.Length);
        }

        return peer;
    }
}
