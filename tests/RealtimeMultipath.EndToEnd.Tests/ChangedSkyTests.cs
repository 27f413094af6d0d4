using System.Numerics;
using System.Text.Json;
using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Web;
using RealtimeMultipath.Service.Web.Status;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Network;
using RealtimeMultipath.Simulation.Surroundings;

namespace RealtimeMultipath.EndToEnd.Tests;

public class ChangedSkyTests
{
    private const string Name = "DESS";

    [Fact]
    public async Task A_new_mast_takes_out_its_part_of_the_sky_also_after_a_restart_until_it_is_gone()
    {
        using Scratch scratch = new();
        Scenario scenario = new(Seed: 5) { Signals = SignalSet.F9P };
        Roof roof = LoneWatch.Site.Roof;
        Vector3 lit = new LookAngle(105, 35).ToVector3();
        Roof withMast = RoofChange.Edit(roof, points: [new PointReflector(new Vector3(-1, 2, -1), 0.3, lit, 15)]);
        MapHeader header = new() { Pattern = LoneWatch.Learn(new LoneStation(scenario, 0), roof, scratch.Folder) };
        AtomicFile.WriteText(
            scratch["m.csv"], text => MapFile.Write(MultipathMap.Sample(header, SkyGrid.Regular(2, 2), Bands.All, (_, _) => 5), text));
        Queue<byte[]> pieces = new(new LoneStation(scenario, 1).Epochs(LoneWatch.Site, 0, 1800, epoch => epoch < 600 ? withMast : roof)
            .Chunk(20).Select(epochs => epochs.SelectMany(epoch => epoch.Frames).ToArray()));
        await using RacingService rig = new(scratch, new(NetworkSimulation.FirstDay.AddDays(1), default, default), Name);
        rig.Configure("", """ "Map": "m.csv", """);

        // The share of the last epoch's phases that are left as they came.
        async Task<double> Play(int count)
        {
            (byte[] sent, byte[] heard) = ([], []);
            for (int i = 0; i < count; i++)
            {
                heard = (await rig.Play([sent = pieces.Dequeue()]))[0];
            }

            static IEnumerable<long> Phases(byte[] stream) =>
                NaiveRtcm3.Frames(stream).TakeLast(4).SelectMany(frame => frame.Phases()).Select(phase => phase.Raw);
            return Phases(sent).Zip(Phases(heard)).Average(pair => pair.First == pair.Second ? 1 : 0);
        }

        await rig.Start();
        Assert.Equal(0, await Play(2));
        Assert.InRange(await Play(22), 0.01, 0.3);
        Finding finding = rig[Name].Watchdog!;
        Assert.InRange(finding.Changed.Count, 1, 6);
        Assert.All(finding.ChangedSky, area => Assert.True(area is { AzimuthFromDeg: >= 60, AzimuthToDeg: <= 150, ElevationToDeg: <= 60 }));
        Assert.Contains($"{Name}: the map fades out in azimuth", rig.Log.Lines.Text);
        string json = JsonSerializer.Serialize(new StationDetail(rig[Name]), ApiJson.Default.StationDetail);
        Assert.Contains("\"changed_sky\":[{\"azimuth_from_deg\":", json);
        JournalEntry entry = new MapJournal(scratch["data"], Name).Read()[^1];
        Assert.Equal(finding.Changed, SkyPart.Of(entry.ChangedSky ?? []));
        Assert.Contains($"has changed in {finding.Changed}", entry.Reason);

        await rig.DisposeAsync();
        await rig.Start();
        Assert.InRange(await Play(1), 0.01, 0.3);
        Assert.Equal(finding.Changed, rig[Name].Watchdog!.Changed);

        Assert.Equal(0, await Play(pieces.Count));
        Assert.Null(new MapJournal(scratch["data"], Name).Read()[^1].ChangedSky);
        Assert.DoesNotContain(new MapJournal(scratch["data"], Name).Read(), one => one.State == MapState.Withheld);
        Assert.Contains("and fades in there", rig.Log.Lines.Text);
    }
}
