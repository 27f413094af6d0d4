using System.Text;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Mounts;

namespace RealtimeMultipath.Tests.Ntrip;

/// <summary>Two stations on one meridian, 111 km apart. Station messages are a capital letter, and an epoch is in brackets.</summary>
public sealed class NearestTests : CasterRig
{
    private const string NearSouth = "$GNGGA,102012.00,5006.00,N,01000.00,E,1,00,1.0,0.0,M,0.0,M,,";
    private readonly Mount _south, _north;

    public NearestTests()
    {
        (_south, _north) = (Station("S", 50), Station("N", 51));
        Offers.AddRange([new(_south), new(_north), new(new NearestMount("NEAR", Clock) { Rules = new([_south, _north], 2000, 200_000) })]);
    }

    [Theory]
    [InlineData(V2 + "Ntrip-GGA: " + NearSouth + "\r\n\r\n", "")]
    [InlineData("\r\n" + NearSouth + "\r\n", "")]
    [InlineData(NearSouth + "\r\n\r\n", "")]
    [InlineData("\r\n", "noise" + NearSouth + "\n")]
    [InlineData("\r\n", "$GPGGA,,5100.00,N,01000.00,E,0,00,,,M,,M,,\r\n$GPRMC,1\r\n" + NearSouth + "*41")]
    public async Task A_position_is_taken_however_it_comes(string rest, string later)
    {
        int port = await Start();
        foreach (bool byteByByte in WholeAndByteByByte)
        {
            using Peer rover = await Peer.Call(port, "GET /NEAR HTTP/1.1\r\n" + rest, byteByByte);
            await rover.Heard.Says("200 OK");
            await rover.Say(later, byteByByte);
            Clock.Advance(Mount.ReplyPause);

            await rover.Heard.Says("\r\n\r\nS$");
        }
    }

    [Fact]
    public async Task A_rover_moves_over_only_past_the_hysteresis_and_between_epochs()
    {
        using Peer rover = await Join();

        // 0.9 km past the middle, the other station is 1.8 km nearer.
        await rover.Say(Gga(50.508));
        for (int i = 0; i < 15; i++)
        {
            await Second(rover, "[s]", _south, _north);
        }

        Half(_south, "[s");
        Half(_north, "[n");
        await rover.Say(Gga(50.51));
        Task leaving = Clock.TimerSet(Liveness.MinTimeout);
        await Clock.RunUntil(leaving, () => Array.ForEach([_south, _north], mount => mount.Liveness.Renew()));
        _south.Publish("s][s"u8, new EpochMarks(2, true));
        await Log.Lines.Says("served from N");
        _north.Publish("n][n"u8, new EpochMarks(2, true));
        _south.Publish("s]"u8);
        _north.Publish("n]"u8);

        await rover.Heard.Says(@"\r\n\r\nS(\[s]){15}\[ss]N\[nn]$");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_rover_leaves_a_station_that_fails_and_returns_once_it_is_steady(bool disconnects)
    {
        using Peer rover = await Join();
        Half(_south, "[s");
        _south.SetOnline(!disconnects);
        await Clock.RunUntil(Log.Lines.Says("served from N"), _north.Liveness.Renew);
        await rover.Heard.Says(@"S\[sN$");
        for (int i = 0; i < 6; i++)
        {
            await Second(rover, "[n]", _north);
        }

        _south.SetOnline(true);
        for (int i = 0; i < 9; i++)
        {
            await Second(rover, "[n]", _south, _north);
        }

        await Clock.RunUntil(rover.Heard.Says(@"N(\[n]){15}S$"), () => Array.ForEach([_south, _north], mount => mount.Liveness.Renew()));
    }

    [Theory]
    [InlineData(null, "it sent no GGA position")]
    [InlineData(40.0, "no working station is near enough")]
    public async Task A_rover_that_cannot_be_served_is_closed(double? latitude, string reason)
    {
        using Peer rover = await Peer.Rover(await Start(), "NEAR");
        await rover.Say(latitude is null ? "" : Gga(latitude.Value));
        Clock.Advance(latitude is null ? NearestMount.PositionTimeout : default);
        await Clock.RunUntil(rover.Heard.End(), _south.Liveness.Renew);
        rover.HangUp();

        await Log.Lines.Says("left: " + reason);
        Assert.Equal(14, rover.Heard.Bytes.Length);
    }

    [Fact]
    public async Task The_sourcetable_asks_for_a_position() =>
        Assert.Matches("STR;NEAR;([^;]*;){9}1;", await Peer.Ask(await Start(), "GET / HTTP/1.0\r\n\r\n"));

    private static void Half(Mount mount, string text) => mount.Publish(Encoding.ASCII.GetBytes(text), new EpochMarks(0, true));

    private string Gga(double latitude) => new GgaPosition(latitude, 10, 0).Sentence(Clock.GetUtcNow()) + "\r\n";

    private Mount Station(string name, double latitude)
    {
        Mount mount = new(name, Clock) { Location = new(latitude, 10), StationMessages = Encoding.ASCII.GetBytes(name) };
        mount.SetOnline(true);
        mount.Publish("[]"u8);
        return mount;
    }

    private async Task<Peer> Join()
    {
        Peer rover = await Peer.Rover(await Start(), "NEAR");
        await rover.Say(Gga(50.1));
        Clock.Advance(Mount.ReplyPause);
        await rover.Heard.Says("S$");
        return rover;
    }

    private async Task Second(Peer rover, string expected, params Mount[] sending)
    {
        int before = rover.Heard.Bytes.Length;
        Array.ForEach(sending, mount => mount.Publish(Encoding.ASCII.GetBytes($"[{mount.Name.ToLowerInvariant()}]")));
        await rover.Heard.Reaches(before + expected.Length);
        Assert.Equal(expected, rover.Heard.Text[before..]);
        Clock.Advance(TimeSpan.FromSeconds(1));
    }
}
