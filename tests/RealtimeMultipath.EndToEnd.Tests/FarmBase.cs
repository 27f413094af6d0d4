using RealtimeMultipath.Gnss;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>A base whose receiver sends UBX, and whose owner hands in a helper's logs.</summary>
internal static class FarmBase
{
    public const string Station = """{ "Mount": "DESS", "SourcePassword": "pw", "HelperLogs": "logs", "BroadcastAntennaHeight": 1.5 }""";
    public const string Unscheduled = """ "Calibration": { "Scheduled": false }, """;
    public const string Users = """ "Users": [{ "Name": "farmer", "Password": "secret" }], """;
    public const string HelperLog = "sim/ubx/HELP/HELP_2024-05-06.ubx";

    /// <summary>Pushes a simulated hour of the base to the service, and writes the helper's log of the same hour.</summary>
    public static async Task RecordAnHour(Scratch scratch, int casterPort)
    {
        Scenario scenario = new(5)
        {
            Sites = [Site.PaperNetwork[0], Site.Helper],
            Systems = [GnssSystem.Gps],
            Hours = 1,
            IntervalSeconds = 5,
            WriteTruth = false,
            UbxSites = ["DESS", "HELP"],
        };
        new NetworkSimulation(scenario, scratch["sim"]).Write(1, _ => { });

        using Peer source = await Peer.Source(casterPort, "DESS");
        await source.Say(File.ReadAllBytes(scratch["sim/ubx/DESS/DESS_2024-05-06.ubx"]));
        source.HangUp();
        await source.Heard.End();
        await Poll.Until(() => Task.FromResult(Directory.Exists(scratch["data/recordings/v1/2024-05-06"])));
    }
}
