using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using RealtimeMultipath.Service.Common;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>kill -9 and damaged files, with the built command.</summary>
public sealed class CrashTests : IDisposable
{
    private static readonly string[] Names = ["DEMO", "EAST", "WEST"];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Kills_and_a_corrupt_recording_lose_no_earlier_data_and_leave_a_valid_map()
    {
        new NetworkSimulation(new Scenario(1) { Sites = SimulatedStation.ExampleNetwork, Systems = [Gnss.GnssSystem.Gps] }, _scratch["in"])
            .Write(2, _ => { });
        string path = Configure(scheduled: false);

        // While recording: a day, a kill, and another day.
        foreach (string day in Directory.GetDirectories(_scratch["in/rtcm"]).Order())
        {
            using Child serve = Product.Start(["serve", path]);
            foreach (string name in Names)
            {
                byte[] stream = File.ReadAllBytes(Directory.GetFiles(day, $"{name}*")[0]);
                using Peer source = await Peer.Source(await serve.Port(), name);
                await source.Say(stream);
                await Until(() =>
                    Recordings(Path.GetFileName(day), name).Any(file => File.ReadAllBytes(file).AsSpan().EndsWith(stream.AsSpan(^100))));
            }

            await serve.Signal("KILL");
        }

        string recording = Recordings("2024-05-06", "DEMO").Single();
        Assert.Contains("\"damaged_frames\": 0", await Product.Output("inspect", recording, "--json"));

        // While calibrating: the child is killed, and then its parent.
        Configure(scheduled: true);
        using (Child serve = Product.Start(["serve", path]))
        {
            using var job = Process.GetProcessById(
                int.Parse((await serve.Errors.Says(@"as process (\d+)\r?\n")).Groups[1].Value, CultureInfo.InvariantCulture));
            await Until(() => Directory.Exists(_scratch["data/calibration/DEMO/days"]));
            job.Kill();
            await serve.Errors.Says("error: calibration: it failed");
            (await Peer.Source(await serve.Port(), "DEMO")).Dispose();
            await serve.Signal("KILL");
        }

        // Noise in one recording, another that is nothing else, and an archive that is cut short.
        byte[] bytes = File.ReadAllBytes(recording);
        new Random(1).NextBytes(bytes.AsSpan(100_000, 20_000));
        File.WriteAllBytes(recording, bytes[..^7]);
        _scratch.Write("data/recordings/v1/2024-05-06/EAST@2024-05-06T120000.rtcm", bytes[100_000..120_000]);
        _scratch.Write("data/recordings/v1/2024-05-06/WEST@2024-05-06T120000.rtcm.gz", [0x1F, 0x8B, 8, 0, 0, 0]);
        using (Child job = await Product.Run("recalibrate", path))
        {
            Assert.Contains("DEMO: map 1 goes live", job.Output.Text);
            Assert.Matches("warning: .*EAST@.*no RTCM", job.Errors.Text);
        }

        // While promoting: as soon as the next map begins to be written.
        Configure(scheduled: false);
        using (Child job = Product.Start(["recalibrate", path]))
        {
            await Until(() => Directory.GetFiles(_scratch["data/maps/DEMO"], "2.*").Length > 0);
        }

        using Child restarted = Product.Start(["serve", path]);
        using Peer receiver = await Peer.Source(await restarted.Port(), "DEMO");
        await receiver.Say(File.ReadAllBytes(Directory.GetFiles(_scratch["in/rtcm/2024-05-07"], "DEMO*")[0])[..200_000]);
        await restarted.Errors.Says("DEMO: correcting");
        (await restarted.Signal("TERM")).Succeeded();
        Assert.Matches(@"applied +1 +[0-9a-f]{12}[\s\S]*stopped", await Product.Output("map", "journal", path, "DEMO"));
    }

    [Theory]
    [InlineData("{}", "5")]
    [InlineData("""{ "OnlyWhenIdle": false }""", "0")]
    public async Task The_scheduled_job_takes_only_idle_time_unless_told_otherwise(string calibration, string policy)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The scheduling policy is Linux's.");
        string path = _scratch.Write(
            "config.json", $$"""{ "Calibration": {{calibration}}, "Stations": [{ "Mount": "DEMO", "SourcePassword": "pw" }] }""");
        using IDisposable? turn = FileLock.Take(new DataFolder(_scratch["data"]).JobLock);
        using Child job = Product.Start(["recalibrate", path, "--background"]);

        // It offers itself to the out-of-memory killer last, and then waits for its turn. By sched(7), SCHED_IDLE is 5.
        await Until(() => File.ReadAllText($"/proc/{job.Id}/oom_score_adj") == "1000\n");
        Assert.Equal(policy, File.ReadAllText($"/proc/{job.Id}/stat").Split(") ")[^1].Split(' ')[41 - 3]);
    }

    // Often, so that a kill lands while the file is still being written.
    private static Task Until(Func<bool> condition) => Poll.Until(() => Task.FromResult(condition()), everyMilliseconds: 10);

    private string[] Recordings(string day, string name) =>
        Directory.Exists(_scratch[$"data/recordings/v1/{day}"])
            ? Directory.GetFiles(_scratch[$"data/recordings/v1/{day}"], $"{name}@*")
            : [];

    private string Configure(bool scheduled) => _scratch.Write("config.json", JsonSerializer.Serialize(new
    {
        Caster = new { Listen = Product.AnyPort },
        Calibration = new { Scheduled = scheduled, OnlyWhenIdle = false },
        Stations = Names.Select(name => new { Mount = name, SourcePassword = "pw" }),
    }));
}
