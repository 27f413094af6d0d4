using System.Text.Json;
using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>The service's watchdog and its scheduled calibration, on real data.</summary>
public sealed class UnattendedRealDataTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(1, true)]
    [InlineData(-1, true)]
    [InlineData(1, false)]
    [InlineData(-1, false)]
    public async Task A_real_map_stays_in_and_its_reverse_goes_out(int sign, bool withNeighbour)
    {
        string data = Northumberland.Folder;
        MultipathMap made = MapFile.Read(await Northumberland.WriteMap(_scratch));
        AtomicFile.WriteText(
            _scratch["m.csv"],
            text => MapFile.Write(
                MultipathMap.Sample(made.Header, made.Grid, made.Bands, (look, band) => sign * made.MillimetresAt(look, band)), text));
        string[] names = withNeighbour ? ["MORP", "NSLG"] : ["MORP"];
        ILookup<int, byte[]>[] days =
        [
            .. names.Select(name => RinexStream.Epochs(Path.Combine(data, $"{name.ToLowerInvariant()}0360.14d.Z"))
                .ToLookup(epoch => (int)(epoch.Time - GpsTime.FromCalendar(new(2014, 2, 5))).TotalMinutes / 10, epoch => epoch.Frames)),
        ];
        File.Copy(Path.Combine(data, "morp0360.14n.Z"), _scratch["nav"]);
        await using RacingService rig = new(_scratch, new(2014, 2, 5, 0, 0, 0, default), names);
        rig.Configure(""" "Orbits": "nav", """, """ "Map": "m.csv", """);
        await rig.Start();

        List<Verdict?> verdicts = [];
        for (int piece = 0; piece < 144; piece++)
        {
            await rig.Play([.. days.Select(day => day[piece].SelectMany(frames => frames).ToArray())]);
            verdicts.Add(rig["MORP"].Watchdog?.Verdict);
        }

        // Out within the hour, or within two for a station alone.
        Assert.All(verdicts[(sign > 0 ? 0 : withNeighbour ? 5 : 11)..], verdict => Assert.Equal(sign < 0, verdict == Verdict.Misfits));
        Assert.Equal(sign > 0 ? Verdict.Fits : Verdict.Misfits, verdicts[^1]);

        // The verdict outlives a restart.
        await rig.DisposeAsync();
        await rig.Start();
        byte[][] again = [.. days.Select(day => day[143].SelectMany(frames => frames).ToArray())];
        byte[][] heard = await rig.Play(again);
        Assert.Equal(sign < 0, again[0].SequenceEqual(heard[0]));
    }

    [Fact]
    public async Task A_lone_base_is_calibrated_from_its_rinex_and_an_archive_and_waits_for_approval()
    {
        string data = Northumberland.Folder;
        using Archive archive = new();
        foreach (string file in Directory.GetFiles(data))
        {
            archive.Replies[$"/{Path.GetFileName(file)}"] = Archive.File(File.ReadAllBytes(file));
        }

        string[] inputs =
        [
            .. Directory.GetFiles(data, "morp*d.Z"), $"{archive.Url}/nslg{{ddd}}0.{{yy}}d.Z",
            $"{archive.Url}/{Path.GetFileName(Directory.GetFiles(data, "*.atx*")[0])}",
        ];
        string Configure(string keys) => _scratch.Write("config.json", $$"""
            { "Calibration": { "Inputs": {{JsonSerializer.Serialize(inputs)}}, "WindowDays": 2, {{keys}} },
              "Orbits": "{{archive.Url}}/morp{ddd}0.{yy}n.Z", "Stations": [{ "Mount": "MORP", "SourcePassword": "pw" }] }
            """);

        await Product.Output("serve", "--check", Configure(""));
        Assert.Empty(archive.Requests);
        using (Child first = await Product.Run("recalibrate", Configure(""" "Mode": "shadow" """)))
        {
            Assert.Contains("Map 1 is code only", first.Output.Text);
            Assert.Contains("two stations cannot show whose", first.Output.Text);
            Assert.Contains("nslg{ddd}0.{yy}d.Z: the server has no file for 2014-01-31, which is left out", first.Errors.Text);
        }

        string path = Configure(""" "AssumeCleanNeighbour": true, "Mode": "shadow" """);
        Assert.Matches(
            @"^MORP: map 2 is best, but this is shadow mode\.\r?\n  On 2014-02-05.*\n  Map 2 gives \d+ % less scatter",
            await Product.Output("recalibrate", path));
        Configure(""" "AssumeCleanNeighbour": true, "Mode": "manual" """);
        Assert.Contains("map 3 is best, but waits for approval", await Product.Output("recalibrate", path));
        Assert.Matches(
            @"^MORP: no map is live[\s\S]* shadow [\s\S]* waiting +2014-02-05 +\d\d % less scatter",
            await Product.Output("map", "list", path));

        Assert.StartsWith("MORP: map 3 is live", await Product.Output("map", "approve", path, "MORP"));
        Configure(""" "AssumeCleanNeighbour": true """);
        Assert.StartsWith("MORP: nothing changes", await Product.Output("recalibrate", path));
        Assert.StartsWith("MORP: no map is live, pinned", await Product.Output("map", "rollback", path, "MORP"));
        Assert.Contains("the station is pinned", await Product.Output("recalibrate", path));
        Assert.DoesNotContain("pinned", await Product.Output("map", "unpin", path, "MORP"));
        Assert.Single(archive.Requests, request => request.Contains("nslg0360"));
    }
}
