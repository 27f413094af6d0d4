using System.IO.Compression;
using System.Text;
using RealtimeMultipath.Cli.Commands;
using RealtimeMultipath.Fuzzing;
using RealtimeMultipath.Rinex.Archives;
using RealtimeMultipath.Service.Tools.Archives;
using static RealtimeMultipath.Tests.Service.Archives.SmallArchive;

namespace RealtimeMultipath.Tests.Service.Archives;

public sealed class ArchiveCorrectionTests : IDisposable
{
    private static readonly double[] TenEverywhere = [10, 10, 10, 10, 10, 10];

    private readonly SmallArchive _archive = new();

    public void Dispose() => _archive.Dispose();

    [Theory]
    [InlineData("dess1270.24o")]
    [InlineData("dess1270.24d")]
    [InlineData("dess1270.24d.Z")]
    [InlineData("dess1270.24o.bz2")]
    [InlineData("dess1270.24d.zip")]
    [InlineData("DESS00DEU_R_20241270708_01D_30S_MO.crx.gz")]
    public void A_file_keeps_its_place_its_name_and_its_form(string name)
    {
        string input = _archive.Write($"raw/2024/127/{name}", SmallArchive.Rinex);
        _archive.Write("raw/2024/README", "Not observations.");
        Directory.CreateDirectory(_archive["raw/2024/128"]);
        SortedDictionary<string, string> before = _archive.Listing("raw");

        ArchiveReport report = _archive.Run();

        string output = _archive[$"out/2024/127/{name}"];
        Assert.Null(ArchiveSummary.FailureOf(report));
        Assert.Equal(before, _archive.Listing("raw"));
        Assert.Equal(before.Keys, _archive.Listing("out").Keys);
        Assert.Equal(Path.Combine("2024", "127", name), Assert.Single(_archive.Listing("out").Except(before)).Key);
        Assert.True(Directory.Exists(_archive["out/2024/128"]));
        Assert.Equal(File.ReadAllBytes(input)[..2], File.ReadAllBytes(output)[..2]);
        Assert.Equal(TextOf(input)[..80], TextOf(output)[..80]);
        Assert.Equal(TenEverywhere, RemovedMillimetres(output));
    }

    [Fact]
    public void The_form_is_that_of_the_content_whatever_the_name_says()
    {
        File.Move(_archive.Write("raw/dess.crx.gz", SmallArchive.Rinex), _archive["raw/dess.dat"]);

        _archive.Run();

        using StreamReader content = new(new GZipStream(File.OpenRead(_archive["out/dess.dat"]), CompressionMode.Decompress));
        Assert.EndsWith("CRINEX VERS   / TYPE", content.ReadLine());
    }

    [Fact]
    public void A_zip_archive_keeps_its_other_members_and_each_members_own_packing()
    {
        using (ZipArchive zip = ZipFile.Open(_archive["raw/day.zip"], ZipArchiveMode.Create))
        {
            zip.CreateEntryFromFile(_archive.Write("a.crx.gz", SmallArchive.Rinex), "obs/a.crx.gz");
            zip.CreateEntryFromFile(_archive.Write("b.obs", Samples.Rinex(marker: "MAGD")), "b.obs");
            zip.CreateEntryFromFile(_archive["raw/orbits/brdc1270.24p"], "brdc1270.24p");
        }

        Directory.Delete(_archive["raw/orbits"], recursive: true);

        _archive.Run();

        ZipFile.ExtractToDirectory(_archive["out/day.zip"], _archive["unzipped"]);
        Assert.Equal(3, _archive.Listing("unzipped").Count);
        Assert.Equal(Sha256Of(_archive["b.obs"]), Sha256Of(_archive["unzipped/b.obs"]));
        Assert.Equal([0x1F, 0x8B], File.ReadAllBytes(_archive["unzipped/obs/a.crx.gz"])[..2]);
        Assert.Equal(TenEverywhere, RemovedMillimetres(_archive["unzipped/obs/a.crx.gz"]));
    }

    [Fact]
    public void The_header_names_the_map_by_hash_and_dates_and_the_share_that_was_corrected()
    {
        // The map has L1 alone, which is one of the three phases.
        _archive.Write("raw/dess.obs", Samples.Rinex(["C1C", "L1C", "L2W", "L2L"], epochs: 3));
        File.Delete(_archive["maps/DESS.map"]);
        string map = _archive.Write(
            "maps/DESS.map.csv", "# days: 2024-05-01 2024-05-03\n# grid_deg: 360 90\nazimuth_deg,elevation_deg,L1_mm\n180,45,5\n");

        _archive.Run();

        string[] expected =
        [
            "RTMULTIPATH CORRECTED 33.3 % OF THE PHASES",
            "MAP DESS.map.csv",
            $"MAP SHA-256 {Sha256Of(map)[..40]}",
            "MAP MADE FROM DATA OF 2024-05-01 TO 2024-05-03",
            "MAP APPLIED 2024-05-06 07:08:00 TO 2024-05-06 07:09:00 GPS",
        ];
        IEnumerable<string> added = File.ReadLines(_archive["out/dess.obs"]).TakeWhile(line => line[0] != '>')
            .Except(File.ReadLines(_archive["raw/dess.obs"]));
        Assert.Equal(expected.Select(text => $"{text,-60}COMMENT"), added);
    }

    [Fact]
    public void Bad_files_are_named_and_copied_and_the_others_are_corrected()
    {
        byte[] whole = File.ReadAllBytes(_archive.Write("raw/good.crx.gz", SmallArchive.Rinex));
        _archive.WriteBytes("raw/cut.crx.gz", whole[..^40]);
        _archive.WriteBytes("raw/login.crx.gz", "<html>Please log in</html>"u8.ToArray());
        _archive.WriteBytes("raw/empty.24o", []);
        _archive.WriteBytes("raw/packed.crx.xz", [0xFD, .. "7zXZ"u8, 0]);
        _archive.Write("raw/late.obs", Samples.Rinex(start: Samples.Start.AddSeconds(9 * 86_400)));
        _archive.Write("raw/dess1270.24m", $"{"     2.11           METEOROLOGICAL DATA",-60}RINEX VERSION / TYPE\n");

        ArchiveReport report = _archive.Run();

        string summary = ArchiveSummary.Of(report, _archive.Job);
        Assert.StartsWith("5 files failed", ArchiveSummary.FailureOf(report));
        Assert.Matches("Failed: .*cut.crx.gz.*cut short", summary);
        Assert.Matches("Failed: .*login.crx.gz.*web page", summary);
        Assert.Matches("Failed: .*empty.24o.*empty", summary);
        Assert.Matches("Failed: .*packed.crx.xz.*Unpack it first", summary);
        Assert.Matches("Failed: .*late.obs.*no orbit", summary);
        Assert.Equal(_archive.Listing("raw").Keys, _archive.Listing("out").Keys);
        Assert.Equal("good.crx.gz", Assert.Single(_archive.Listing("out").Except(_archive.Listing("raw"))).Key);
    }

    [Fact]
    public void What_has_no_map_or_was_corrected_before_is_copied_with_its_reason()
    {
        string earlierMark = $"{"MULTIPATH REMOVED BY RTMULTIPATH, MAP DESS.map",-60}COMMENT\n{"",60}END OF HEADER";
        _archive.Write("raw/dess.obs", SmallArchive.Rinex);
        _archive.Write("raw/old.obs", SmallArchive.Rinex.Replace($"{"",60}END OF HEADER", earlierMark, StringComparison.Ordinal));
        _archive.Write("raw/magd.obs", Samples.Rinex(marker: "MAGD"));
        _archive.Write("raw/hall.obs", Samples.Rinex(marker: "HALL"));
        _archive.WriteMap("maps/HALL.map", 10, antenna: "ANOTHER");
        _archive.WriteBytes("raw/base.rtcm3", Samples.Rtcm3());

        ArchiveReport report = _archive.Run();

        string summary = ArchiveSummary.Of(report, _archive.Job);
        Assert.Null(ArchiveSummary.FailureOf(report));
        Assert.Contains("DESS: 1 file copied unchanged, since it was corrected before.", summary);
        Assert.Matches("MAGD: 1 file copied unchanged, since .*maps has no map of its station.", summary);
        Assert.Matches("HALL: 1 file copied unchanged, since .*another antenna", summary);
        Assert.Contains("1 file copied unchanged, such as base.rtcm3", summary);
        Assert.Equal("dess.obs", Assert.Single(_archive.Listing("out").Except(_archive.Listing("raw"))).Key);
    }

    [Fact]
    public void A_short_name_finds_its_map_unless_two_stations_have_it()
    {
        _archive.Write("raw/a.obs", Samples.Rinex(epochs: 6, marker: "DESS00DEU"));
        _archive.Run();
        Assert.Equal(TenEverywhere, RemovedMillimetres(_archive["out/a.obs"]));

        _archive.Write("raw/b.obs", Samples.Rinex(epochs: 6, marker: "DESS01DEU"));
        ArchiveReport report = _archive.Run();

        Assert.Equal(2, report.Files.Count(file => file.Problem?.Contains("in doubt", StringComparison.Ordinal) == true));
        Assert.Equal(_archive.Listing("raw"), _archive.Listing("out"));
    }

    [Fact]
    public void An_SP3_file_serves_as_the_only_orbits()
    {
        StringBuilder sp3 = new("#dP2024  5  6  5  0  0.00000000\n%c G  cc GPS ccc\n");
        foreach (GpsTime time in Enumerable.Range(0, 16).Select(i => Fixtures.At("2024-05-06 05:00").AddSeconds(900 * i)))
        {
            sp3.Append(FormattableString.Invariant($"*  {time.Calendar:yyyy MM dd HH mm}  0.00000000\n"));
            foreach (Ephemeris orbit in Samples.Orbits.Where(orbit => orbit.Satellite.System == GnssSystem.Gps))
            {
                Ecef km = orbit.PositionAt(time) * 0.001;
                double microseconds = orbit.ClockBiasSeconds * 1e6;
                sp3.Append(FormattableString.Invariant($"P{orbit.Satellite}{km.X,14:F6}{km.Y,14:F6}{km.Z,14:F6}{microseconds,14:F6}\n"));
            }
        }

        File.Delete(_archive["raw/orbits/brdc1270.24p"]);
        _archive.Write("raw/dess.obs", SmallArchive.Rinex);
        Assert.Contains("no orbits were found", Assert.Throws<InputException>(() => _archive.Run()).Message);

        _archive.Run(_archive.Job with { OrbitPaths = [_archive.Write("elsewhere/day.sp3.gz", $"{sp3}EOF\n")] });

        Assert.Equal(TenEverywhere, RemovedMillimetres(_archive["out/dess.obs"]));
    }

    [Fact]
    public void Several_folders_go_under_their_own_names()
    {
        _archive.Write("obs/dess.obs", SmallArchive.Rinex);

        _archive.Run(_archive.Job with { Inputs = [_archive["obs"], _archive["raw/orbits"] + "/"] });

        Assert.Equal([Path.Combine("obs", "dess.obs"), Path.Combine("orbits", "brdc1270.24p")], _archive.Listing("out").Keys);
    }

    [Fact]
    public void Cleaning_needs_no_maps()
    {
        _archive.Write("raw/dess.crx.gz", SmallArchive.Rinex);

        ArchiveReport report = _archive.Run(_archive.Job with { Maps = null, IsClean = true });

        Assert.Null(ArchiveSummary.FailureOf(report));
        Assert.Matches(
            @"CORRECTED 0\.0 % OF THE PHASES +COMMENT\nCLEANED, \d+ SIGNALS HELD BACK, NO MAP", TextOf(_archive["out/dess.crx.gz"]));
    }

    [Theory]
    [InlineData("one.crx.gz", true)]
    [InlineData("one.24d.Z", true)]
    [InlineData("one.rnx.gz", false)]
    public void A_single_file_gets_the_form_that_its_name_says(string name, bool isHatanaka)
    {
        OrbitStore orbits = new();
        foreach (Ephemeris orbit in Samples.Orbits)
        {
            orbits.Add(orbit);
        }

        using RealtimeMultipath.Service.Tools.FileCorrection file = new(_archive.Write("in.obs", SmallArchive.Rinex));

        file.RunRinex(_archive[name], new RealtimeMultipath.Correction.RinexCorrector(orbits, Map(10), "flat", null));

        using FileStream written = File.OpenRead(_archive[name]);
        Assert.Equal(name.EndsWith('Z') ? Compression.UnixCompress : Compression.Gzip, Packing.OfContent(written));
        Assert.Equal(isHatanaka, TextOf(_archive[name]).Contains("CRINEX VERS", StringComparison.Ordinal));
        Assert.Equal(TenEverywhere, RemovedMillimetres(_archive[name]));
    }
}
