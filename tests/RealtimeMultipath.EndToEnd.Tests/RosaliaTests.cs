using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Storage;
using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>A real base under trees: mapped from one day, and judged on the next morning.</summary>
public sealed class RosaliaTests(RosaliaTests.FirstDay first, ITestOutputHelper output) : IClassFixture<RosaliaTests.FirstDay>, IDisposable
{
    private static readonly DateTime Morning = new(2025, 1, 2);

    private readonly Scratch _scratch = new();

    private static Rosalia Data => new(Outside.Data("networks/rosalia-2025"));

    private static string Orbits => Outside.Data("networks/rosalia-2025/brdc0020.25n.gz");

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task One_day_halves_L1_and_beats_the_smoother_on_every_signal()
    {
        (string map, SolvedDay day, string summary) = await first.Run;
        ArcScatter test = Data.Test(day);

        MultipathMap made = MapFile.Read(map);
        double[] ours = test.GainsOf(made), plain = test.GainsOf(PlainSmoother.ForTrees().Run([day], "RACT"));

        Assert.InRange(ours[0], 50, 80);
        Assert.All(ours.Zip(plain), pair => Assert.InRange(pair.First, Math.Max(30, pair.Second), 80));

        // The other four halve only if whole cycles do not count: L2 winds past half a cycle in two arcs.
        Assert.All(test.GainsOf(made, wrapped: true), gain => Assert.InRange(gain, 50, 80));
        Assert.Contains("All of it is put on RACT, so its map also holds RREF's", summary);
    }

    [Fact(Explicit = true)]
    public async Task RTKLIB_fixes_more_single_epochs_rightly_on_the_corrected_mount()
    {
        (string map, SolvedDay day, _) = await first.Run;
        (Ecef station, Ecef rover) = (day["RACT"]!.Facts.Position, day["RREF"]!.Facts.Position);
        byte[] stream = [.. StreamOf("ract", station).SelectMany(epoch => epoch.Frames)];
        string[] others = [Observations("rref"), first.Unpacked(Orbits)];

        var (raw, corrected) = await LivePath.Relay(_scratch, _scratch.Write("RACT_2025-01-02.rtcm3", stream), map, 1_000_000);

        async Task<double> RightlyFixed(string name, byte[] heard)
        {
            Rtklib decoded = await Rtklib.Decode(_scratch.Write($"{name}.rtcm3", heard), Morning, _scratch[name]);
            var epochs =
                await Rtklib.Relative("-p 2 -i -f 2 -m 15 -sys G", station.ToString(), others[0], decoded.ObservationPath, others[1]);
            int right = epochs.Count(
                epoch => epoch.IsFixed && new Ecef(epoch.Position[0], epoch.Position[1], epoch.Position[2]).DistanceTo(rover) < 0.1);
            output.WriteLine($"{name}: {epochs.Length} solved, {epochs.Count(epoch => epoch.IsFixed)} fixed, {right} within 10 cm.");
            return right / (12.0 * 240);
        }

        (double before, double after) = (await RightlyFixed("raw", raw), await RightlyFixed("corrected", corrected));
        Assert.InRange(after, Math.Max(0.03, 2 * before), 1);
    }

    [Fact]
    public async Task RTKLIB_fixes_on_the_cleaned_base_in_hours_that_nothing_was_tuned_on()
    {
        (string csv, SolvedDay day, _) = await first.Run;
        string[] others = [Observations("rref"), first.Unpacked(Orbits)];
        File.WriteAllLines(_scratch["rover.conf"], ["pos2-niter=2", "pos1-tropopt=saas", "pos1-ionoopt=brdc"]);
        string map = Path.ChangeExtension(csv, null);

        await Product.Output(["correct", Observations("ract"), "--map", map, "--nav", Orbits, "--clean", "-o", _scratch["clean.obs"]]);

        var epochs = await Rtklib.Relative(
            $"-k {_scratch["rover.conf"]} -p 2 -i -f 2 -m 15 -sys G -ts 2025/01/02 06:00:00",
            day["RACT"]!.Facts.Position.ToString(),
            others[0],
            _scratch["clean.obs"],
            others[1]);
        double[] errorsMetres =
        [
            .. epochs.Where(epoch => epoch.IsFixed)
                .Select(epoch => new Ecef(epoch.Position[0], epoch.Position[1], epoch.Position[2]).DistanceTo(day["RREF"]!.Facts.Position)),
        ];
        const double Epochs = 6 * 240;
        Assert.InRange(errorsMetres.Count(metres => metres < 0.1) / Epochs, 0.3, 1);
        Assert.InRange(errorsMetres.Count(metres => metres >= 0.1) / Epochs, 0, 0.01);
        Assert.InRange(new FileInfo(map).Length, 0, 20e6);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public async Task The_watchdog_keeps_the_map_and_withdraws_its_reverse(int sign)
    {
        (string path, SolvedDay day, _) = await first.Run;
        MultipathMap made = MapFile.Read(path);
        var map = MultipathMap.Sample(made.Header, made.Grid, [Band.L1, Band.L2], (look, band) => sign * made.MillimetresAt(look, band));
        (Ecef, byte[][]) Station(string name) => day[name.ToUpperInvariant()]!.Facts.Position is var position
            ? (position, [.. StreamOf(name, position).Select(epoch => epoch.Frames)])
            : default;

        Verdict[] verdicts = WatchedStreams.Verdicts(map, GpsTime.FromCalendar(Morning), Station("ract"), Station("rref"));

        output.WriteLine(string.Join(", ", verdicts.CountBy(verdict => verdict)));
        Assert.DoesNotContain(sign > 0 ? Verdict.Misfits : Verdict.Fits, verdicts);
        Assert.Equal(sign > 0 ? Verdict.Fits : Verdict.Misfits, verdicts[^1]);
    }

    private string Observations(string station) => first.Unpacked(Outside.Data($"networks/rosalia-2025/{station}0020.25o.bz2"));

    private IEnumerable<(GpsTime Time, byte[] Frames)> StreamOf(string station, Ecef position) =>
        RinexStream.Epochs(Observations(station), position, Orbits);

    /// <summary>Calibrated, and unpacked, once for all tests.</summary>
    public sealed class FirstDay : IDisposable
    {
        private readonly Scratch _scratch = new();

        internal Task<(string Map, SolvedDay Day, string Summary)> Run => field ??= Calibrate();

        public void Dispose() => _scratch.Dispose();

        internal string Unpacked(string path)
        {
            string target = _scratch[Path.GetFileNameWithoutExtension(path)];
            if (!File.Exists(target))
            {
                using Stream packed = Rinex.Decompression.Open(path), plain = File.Create(target);
                packed.CopyTo(plain);
            }

            return target;
        }

        private async Task<(string, SolvedDay, string)> Calibrate()
        {
            string summary = await Product.Output(["calibrate", .. Data.FirstDay, "--station", "RACT", "-o", _scratch.Folder]);
            return (_scratch["RACT.map.csv"], DayFile.Read(_scratch["days/2025-01-01.day"]), summary.ReplaceLineEndings(" "));
        }
    }
}
