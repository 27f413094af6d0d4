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

        // The recording is written every two seconds, and a log is compared with as much of it as is there when the log comes.
        await Poll.Until(() => Task.FromResult(LastHour(RecordingOf(scratch, "DESS", "2024-05-06")) > 0.99));
    }

    /// <summary>As far as it has been written.</summary>
    public static byte[] RecordingOf(Scratch scratch, string mount, string day)
    {
        string folder = scratch[$"data/recordings/v1/{day}"];
        return Directory.Exists(folder) ? [.. Directory.GetFiles(folder, $"{mount}@*.rtcm").Order().SelectMany(File.ReadAllBytes)] : [];
    }

    /// <summary>Of the day, by the last GPS message.</summary>
    public static double LastHour(byte[] stream) =>
        NaiveRtcm3.Frames(stream[Math.Max(0, stream.Length - 10_000)..]).LastOrDefault(frame => frame.Type == 1077) is { Type: 1077 } last
            ? last.Field(24, 30) % 86_400_000 / 3.6e6
            : 0;
}
