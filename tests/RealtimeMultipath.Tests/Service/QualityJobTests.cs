using System.Text.Json.Nodes;
using Microsoft.Extensions.Time.Testing;
using RealtimeMultipath.Calibration;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Unattended;
using RealtimeMultipath.Simulation.Network;
using Site = RealtimeMultipath.Simulation.Network.Site;

namespace RealtimeMultipath.Tests.Service;

[Trait("Speed", "Slow")]
public sealed class QualityJobTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public QualityJobTests() =>
        new NetworkSimulation(new Scenario(21) { Sites = [Site.PaperNetwork[0]], Hours = 1, WriteTruth = false }, _scratch["in"])
            .Write(2, _ => { });

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_lone_base_gets_a_report_of_each_day_that_is_new_or_has_grown()
    {
        Record("2024-05-06", 1);
        Record("2024-05-07", 0.5);
        string old = _scratch.Write("data/quality/DESS/2023-04-03.json", "");
        string kept = _scratch.Write("data/quality/DESS/2023-04-04.json", "");

        Assert.Empty(Run());
        Assert.Equal((120, false, true), ((int)Report("2024-05-06")["epochs"]!, File.Exists(old), File.Exists(kept)));
        Assert.InRange((int)Report("2024-05-07")["epochs"]!, 50, 70);
        Assert.InRange((double)Report("2024-05-06")["signals"]![0]!["code_multipath_m"]!, 0.2, 0.4);

        string finished = _scratch.Write("data/quality/DESS/2024-05-06.json", "not made again");
        File.SetLastWriteTimeUtc(Record("2024-05-07", 1), File.GetLastWriteTimeUtc(finished).AddMinutes(1));

        Assert.Empty(Run());
        Assert.Equal((120, "not made again"), ((int)Report("2024-05-07")["epochs"]!, File.ReadAllText(finished)));
        Assert.Contains("2024-05-07: 1 h,", File.ReadAllText(_scratch["data/quality/DESS/latest.html"]));
    }

    [Fact]
    public void A_report_that_cannot_be_written_is_only_a_warning()
    {
        Record("2024-05-06", 1);
        _scratch.Write("data/quality/DESS", "a file in the folder's place");

        Assert.StartsWith("quality of DESS on 2024-05-06: left as it was", Assert.Single(Run()));
    }

    private string Record(string day, double share)
    {
        byte[] stream = File.ReadAllBytes(_scratch[$"in/rtcm/{day}/DESS_{day}.rtcm3"]);
        return _scratch.Write($"data/recordings/v1/{day}/DESS@{day}T000000.rtcm", stream[..(int)(share * stream.Length)]);
    }

    private JsonNode Report(string day) =>
        JsonNode.Parse(File.ReadAllText(_scratch[$"data/quality/DESS/{day}.json"]))!["stations"]!.AsArray().Single()!;

    private IReadOnlyList<string> Run()
    {
        RunLog log = new(_ => { }, _ => { });
        string configuration = _scratch.Write(
            "c.json", """{ "DataDirectory": "data", "Calibration": {}, "Stations": [{ "Mount": "Dess", "SourcePassword": "secret" }] }""");
        QualityJob.Run(SettingsFile.Read(configuration), new FakeTimeProvider(new DateTimeOffset(2024, 5, 7, 12, 0, 0, default)), log);
        return log.Warnings;
    }
}
