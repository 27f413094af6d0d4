using RealtimeMultipath.Ntrip.Caster;

namespace RealtimeMultipath.Tests.Ntrip;

/// <summary>The caster's list of the rovers that it serves.</summary>
public sealed class RoverListTests : CasterRig
{
    [Fact]
    public async Task Time_that_passes_while_the_list_is_read_makes_no_rover_look_older_than_another()
    {
        int port = await Start();
        using Peer first = await Peer.Call(port, "GET /LIVE HTTP/1.0\r\n\r\n");
        using Peer second = await Peer.Call(port, "GET /LIVE HTTP/1.0\r\n\r\n");
        await Poll.Until(() => Task.FromResult(Caster.Rovers.Count() == 2));
        Clock.Advance(TimeSpan.FromSeconds(2));

        List<double> connectedSeconds = [];
        foreach (RoverStatus rover in Caster.Rovers)
        {
            connectedSeconds.Add(rover.ConnectedSeconds);
            Clock.Advance(TimeSpan.FromSeconds(1));
        }

        Assert.Equal([2, 2], connectedSeconds);
    }
}
