using System.Numerics;
using System.Security.Cryptography;
using System.Text;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Tests.Maps;

public sealed class MapCacheTests : IDisposable
{
    // Neither axis fills its last tile.
    private static readonly string Text = Written(MultipathMap.Sample(
        new MapHeader
        {
            Station = "Süd",
            Antenna = "AOAD/M_T        NONE",
            Position = Site,
            StatedPosition = new Ecef(Site.X + 3, Site.Y, Site.Z),
            Notes = [new("method", "collocation")],
            Pattern = new([new(GnssSystem.Galileo, [Vector3.UnitZ, Vector3.UnitX], [.. Enumerable.Repeat(new Vector4(1, 2, 3, 4), 11)])]),
        },
        SkyGrid.Regular(2, 2),
        Bands.All,
        (look, band) => Plane(look) + (int)band));

    private readonly Scratch _scratch = new();
    private readonly List<string> _warnings = [];

    private MapCache Cache => new(_scratch["compiled"], _warnings.Add);

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_compiled_map_is_the_same_map_under_any_name_with_the_same_warnings()
    {
        string text = Text.Replace("# rows: 8100", "# rows: 8101").Replace("G2_mm", "X_mm");
        Assert.Null(Cache.Find(_scratch.Write("a.csv", text)));
        Cache.Compile(_scratch["a.csv"]);

        CachedMap found = Cache.Find(_scratch.Write("b.csv", text))!;

        List<string> expected = [];
        MultipathMap map = found.Accept(_warnings.Add, mustBeWhole: false);
        Assert.Equal(Written(MapFile.Read(_scratch["b.csv"], expected.Add)), Written(map));
        Assert.Equal(expected, _warnings);
        Assert.Equal(2, expected.Count);
        Assert.Equal(Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(_scratch["b.csv"]))), found.Sha256);
        Assert.Contains("cut short", Assert.Throws<InputException>(() => found.Accept(_ => { }, mustBeWhole: true)).Message);
        Random random = new(1);
        foreach (int _ in Enumerable.Range(0, 2000))
        {
            LookAngle look = new(1 + (358 * random.NextDouble()), 1 + (88 * random.NextDouble()));
            Assert.Equal(Plane(look) + (int)Band.L5, map.MillimetresAt(look, Band.L5), 1e-4);
        }
    }

    [Fact]
    public void A_change_is_seen_whatever_the_size_and_time_of_the_file()
    {
        Cache.Compile(_scratch.Write("a.csv", Text));
        DateTime written = File.GetLastWriteTimeUtc(_scratch["a.csv"]);
        File.SetLastWriteTimeUtc(_scratch.Write("a.csv", Text[..^2] + "9\n"), written);

        Assert.Null(Cache.Find(_scratch["a.csv"]));
    }

    [Fact]
    public void Damage_is_found_and_mended_while_the_earlier_entry_stays_readable()
    {
        CachedMap first = Cache.Compile(_scratch.Write("a.csv", Text));
        byte[] good = File.ReadAllBytes(first.Entry!);
        byte[] Flipped(int at) => [.. good[..at], (byte)(good[at] ^ 16), .. good[(at + 1)..]];
        int[] places = [0, 8, 13, 15, 20, 200, 9999, good.Length - 1];
        byte[][] damaged = [[], good[..20], good[..4096], good[..^1], [.. good, 0], .. places.Select(Flipped)];
        foreach (byte[] content in damaged)
        {
            File.WriteAllBytes(_scratch["next"], content);
            File.Move(_scratch["next"], first.Entry!, overwrite: true);
            Assert.Null(Cache.Find(_scratch["a.csv"]));
        }

        Assert.Equal(damaged.Length, _warnings.Count(warning => warning.Contains("damaged")));
        Assert.Equal(good, File.ReadAllBytes(Cache.Compile(_scratch["a.csv"]).Entry!));
        first.Renew(DateTimeOffset.UnixEpoch);
        Assert.Equal(Text, Written(first.Accept(Assert.Fail, mustBeWhole: true)));
    }

    [Fact]
    public void A_masked_map_outlives_the_map_and_the_entry_that_it_came_from()
    {
        MultipathMap Masked() =>
            Cache.Compile(_scratch.Write("a.csv", Text)).Accept(Assert.Fail, true).Without(default(SkyPart).With(0));
        MultipathMap masked = Masked().Without(default(SkyPart).With(35));
        Cache.Clear([], DateTimeOffset.UnixEpoch);
        GC.Collect();
        GC.WaitForPendingFinalizers();

        Assert.Equal(0, masked.MillimetresAt(new LookAngle(15, 15), Band.L2));
        Assert.Equal(0, masked.MillimetresAt(new LookAngle(345, 75), Band.L2));
        Assert.Equal(Plane(new LookAngle(31, 15)) / 2, masked.MillimetresAt(new LookAngle(30, 15), Band.L1), 1e-4);
    }

    [Fact]
    public void Only_entries_that_no_process_uses_are_cleared()
    {
        CachedMap[] maps = [.. "abc".Select(name => Cache.Compile(_scratch.Write($"{name}.csv", $"{Text}# {name}\n")))];
        DateTimeOffset now = DateTimeOffset.UnixEpoch;
        Array.ForEach(maps, map => map.Renew(now));
        maps[1].Renew(now.AddMinutes(50));

        Cache.Clear([maps[0]], now.AddMinutes(61));

        Assert.Equal([true, true, false], maps.Select(map => File.Exists(map.Entry)));
    }

    [Fact]
    public void A_folder_that_cannot_be_written_costs_one_warning_and_no_map()
    {
        MapCache cache = new(Path.Combine(_scratch.Write("a.csv", Text), "compiled"), _warnings.Add);

        CachedMap[] maps = [cache.Compile(_scratch["a.csv"]), cache.Compile(_scratch["a.csv"])];

        Assert.Contains("cannot be kept there", Assert.Single(_warnings));
        Assert.Equal(Text, Written(maps[1].Accept(Assert.Fail, mustBeWhole: true)));
    }

    [Theory]
    [InlineData("\r\n", "utf-8")]
    [InlineData("\r", "utf-8")]
    [InlineData("\n", "utf-16")]
    [InlineData("\n", "latin1")]
    public void A_file_of_many_blocks_reads_the_same_and_names_the_same_line(string lineEnd, string encoding)
    {
        // The first byte that tells the encoding comes last.
        string Save(string name, string text)
        {
            File.WriteAllText(_scratch[name], (text + "# Ort: Süd\n").Replace("\n", lineEnd), Encoding.GetEncoding(encoding));
            return _scratch[name];
        }

        string text = Text.Replace("# station: Süd\n", "");
        Cache.Compile(Save("a.csv", text));
        MultipathMap map = Cache.Find(_scratch["a.csv"])!.Accept(Assert.Fail, mustBeWhole: true);

        Assert.Equal(Written(ParseMap(text + "# Ort: Süd\n")), Written(map));
        Assert.Contains(
            $"line {text.Count('\n') + 1}: L1_mm is 99",
            Assert.Throws<InputException>(() => Cache.Compile(Save("b.csv", text + "1,1,99,0,0,0,0,0,0,0,0,0\n"))).Message);
    }

    [Fact]
    public void Plain_rows_read_exactly_as_quoted_ones_do()
    {
        Random random = new(2);
        string Digits(int most) => string.Concat(Enumerable.Range(0, random.Next(most + 1)).Select(_ => random.Next(10)));
        string Field() =>
            random.Next(8) switch { 0 => "", 1 => $"-{Digits(1)}", 2 => $"-{Digits(1)},{Digits(3)}7", _ => $"1.{Digits(18)}" };
        string Samples() => random.Next(2) == 0 ? Digits(5) : $"1.{Digits(4)}";
        string[][] rows = [.. Enumerable.Range(-180, 360).Select(i => new[] { $"{i + 0.5}", "10.5", Field(), Field(), Samples() })];
        MultipathMap Read(string quote) => ParseMap("azimuth_deg;elevation_deg;L1_mm;L1_sigma_mm;samples\n"
            + string.Concat(rows.Select(row => $"{quote}{string.Join($"{quote};{quote}", row)}{quote}\n")));

        (MultipathMap plain, MultipathMap quoted) = (Read(""), Read("\""));

        Assert.All(Enumerable.Range(0, quoted.Grid.Cells).Where(quoted.IsPresent), cell => Assert.Equal(
            (quoted.MillimetresOf(cell, 0), quoted.SigmaOf(cell, 0), quoted.SamplesOf(cell)),
            (plain.MillimetresOf(cell, 0), plain.SigmaOf(cell, 0), plain.SamplesOf(cell))));
        Assert.Equal(360, plain.CountCells());
    }

    private static double Plane(LookAngle look) => (0.05 * look.AzimuthDegrees) - (0.2 * look.ElevationDegrees);
}
