using System.Text;
using RealtimeMultipath.Fuzzing;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Tests.Maps;

public sealed class PackedMapTests : IDisposable
{
    private static readonly byte[] Sample = MapFile.Pack(PackedMaps.Map());

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void It_holds_what_the_CSV_holds_and_the_layers_too()
    {
        MultipathMap read = MapFile.Parse(Sample, "a.map", warning => Assert.Fail(warning), mustBeWhole: true);

        Assert.Equal(Csv(PackedMaps.Map()), Csv(read));
        AssertSameLayers(PackedMaps.Layers, read.Header.Layers);
    }

    [Fact]
    public void Both_formats_give_the_very_same_corrections()
    {
        Random random = new(1);
        var map = MultipathMap.Sample(new(), SkyGrid.Regular(7.2, 2.5), Bands.All, (_, _) => 90 * (random.NextDouble() - 0.5));

        MultipathMap packed = MapFile.Parse(MapFile.Pack(map), "a.map");
        MultipathMap csv = MapFile.Parse(Encoding.UTF8.GetBytes(Csv(map)), "a.map.csv");

        Assert.Equal(csv.Grid, packed.Grid);
        Assert.Equal(csv.Values.Counts.ToArray(), packed.Values.Counts.ToArray());
    }

    [Fact]
    public void A_file_written_by_hand_from_the_manual_is_read()
    {
        // Two sectors by two rings, without the second cell. The values 1, 0.98 and −0.3 mm are guessed as 0, 1 and −0.02 mm.
        byte[] grid = [.. Axis(90, 180, 2), .. Axis(22.5, 45, 2), 1, (byte)Band.L2, 1, 0, 1, 1];
        byte[] phase = [(byte)Band.L2, 0xC8, 0x01, 3, 55];

        MultipathMap map = Parse([("KEYS", "# station: DESS\n# lookup: cell\n"u8.ToArray()), ("GRID", grid), ("PHAS", phase)]);

        Assert.Equal("DESS", map.Header.Station);
        Assert.Equal(3, map.CountCells());
        LookAngle[] looks = [new(10, 10), new(200, 10), new(10, 80), new(200, 80)];
        Assert.Equal([1, 0, 0.98, -0.3], looks.Select(look => Math.Round(map.MillimetresAt(look, Band.L2), 4)));
    }

    [Fact]
    public void Every_flipped_bit_is_called_damage()
    {
        for (int bit = 0; bit < Sample.Length * 8; bit += bit < 200 ? 1 : 7)
        {
            byte[] damaged = [.. Sample];
            damaged[bit / 8] ^= (byte)(1 << (bit % 8));
            Assert.Matches("^a.map: the map is (cut short or )?damaged", Refusal(damaged));
        }
    }

    [Fact]
    public void Every_cut_is_called_one()
    {
        for (int length = 1; length < Sample.Length; length++)
        {
            Assert.StartsWith("a.map: the map is cut short", Refusal(Sample[..length]));
        }
    }

    [Fact]
    public void A_later_version_asks_for_an_upgrade() =>
        Assert.Matches("format 3 is not supported.*upgrade", Refusal(PackedMaps.Seal(PackedMaps.Expand(Sample), version: 3)));

    [Fact]
    public void An_unknown_section_is_named_and_left_out()
    {
        List<string> warnings = [];

        MultipathMap map = MapFile.Parse(PackedMaps.Seal([.. PackedMaps.Expand(Sample), ("NEXT", [1])]), "a.map", warnings.Add);

        Assert.Contains("section NEXT", Assert.Single(warnings));
        Assert.Equal(Csv(PackedMaps.Map()), Csv(map));
    }

    [Theory]
    [InlineData("TRAK", 1, "0000C07F", "the width is out of range")]
    [InlineData("TRAK", 1, "00000000", "the width is out of range")]
    [InlineData("TRAK", 5, "FFFFFF7F", "more than the limit of 100 MB")]
    [InlineData("TRAK", 0, "01", "GLONASS has no band L1")]
    [InlineData("TRAK", 13, "1F", "out of order")]
    [InlineData("TRST", 1, "0000C07F", "the share on a track")]
    [InlineData("TRST", 6, "000080BF", "a value is out of range")]
    [InlineData("CODE", 3, "00", "does not divide 90")]
    [InlineData("CODE", 4, "0000807F", "a value is out of range")]
    [InlineData("GRID", 8, "000000000000F87F", "do not lie on the sky")]
    [InlineData("GRID", 28, "8DEDB5A0F7C6B03E00B4C404", "do not lie on the sky|too fine")]
    [InlineData("PHAS", 1, "FF7F", "a value is out of range")]
    [InlineData("PHAS", 0, "02", "the band should be L1")]
    public void A_value_that_cannot_be_is_refused_despite_a_good_checksum(string tag, int offset, string hex, string problem)
    {
        List<(string Tag, byte[] Content)> sections = PackedMaps.Expand(Sample);
        Convert.FromHexString(hex).CopyTo(sections.Find(section => section.Tag == tag).Content, offset);

        Assert.Matches($"^a.map: this is no valid map: in section {tag}, .*({problem})", Refusal(PackedMaps.Seal(sections)));
    }

    [Fact]
    public void No_section_may_stand_twice_or_hold_more_or_less_than_its_values()
    {
        List<(string Tag, byte[] Content)> sections = PackedMaps.Expand(Sample);
        foreach ((int index, (string tag, byte[] content)) in sections.Index())
        {
            byte[] With(byte[] other) => PackedMaps.Seal([.. sections[..index], (tag, other), .. sections[(index + 1)..]]);
            Assert.Contains(tag, Refusal(PackedMaps.Seal([.. sections, (tag, content)])));
            Assert.Contains(tag, Refusal(With([.. content, .. new byte[tag is "KEYS" or "PATT" ? 9 << 20 : 1]])));
            if (tag != "KEYS")
            {
                Assert.Contains($"section {tag} ends too soon", Refusal(With(content[..^1])));
            }
        }
    }

    [Fact]
    public void A_map_without_phase_keeps_its_layers_and_has_no_CSV()
    {
        MapFile.Save(MultipathMap.WithoutPhase(PackedMaps.Header), _scratch["lone.map"]);

        MultipathMap map = MapFile.Read(_scratch["lone.map"], warning => Assert.Fail(warning), mustBeWhole: true);

        Assert.Empty(map.Bands);
        Assert.Equal(0, map.WithoutEvidence().CountCells());
        Assert.Equal(0, map.MillimetresAt(new LookAngle(90, 45), Band.L1));
        AssertSameLayers(PackedMaps.Layers, map.Header.Layers);
        Assert.Throws<ArgumentException>(() => Csv(map));
    }

    [Fact]
    public void A_map_that_could_not_be_read_back_does_not_replace_a_good_one()
    {
        File.WriteAllBytes(_scratch["a.map"], Sample);
        MapLayers bad = PackedMaps.Layers with { Trust = [PackedMaps.Layers.Trust[0] with { OnTrackShare = float.NaN }] };

        Assert.Throws<InputException>(() => MapFile.Save(PackedMaps.Map().With(bad), _scratch["a.map"]));

        Assert.Equal(Sample, File.ReadAllBytes(_scratch["a.map"]));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_cache_keeps_the_layers(bool hasPhase)
    {
        MultipathMap map = hasPhase
            ? MultipathMap.Sample(PackedMaps.Header, SkyGrid.Regular(2, 2), Bands.All, (look, _) => look.ElevationDegrees / 4)
            : MultipathMap.WithoutPhase(PackedMaps.Header);
        MapFile.Save(map, _scratch["a.map"]);
        MapCache cache = new(_scratch["compiled"], warning => Assert.Fail(warning));

        CachedMap compiled = cache.Compile(_scratch["a.map"]);
        CachedMap? found = cache.Find(_scratch["a.map"]);

        // A small map stays in memory.
        Assert.Equal(hasPhase, found is not null);
        MultipathMap loaded = (found ?? compiled).Accept(warning => Assert.Fail(warning), mustBeWhole: true);
        AssertSameLayers(PackedMaps.Layers, loaded.Header.Layers);
        Assert.Equal(hasPhase ? 10 : 0, loaded.MillimetresAt(new LookAngle(100, 40), Band.E6), 1e-4);
    }

    [Fact]
    public void The_limit_on_a_line_does_not_hold_for_it()
    {
        string text = new('x', 3 * FileLimit.MaxLineBytes);
        byte[] file = PackedMaps.Seal([("KEYS", []), ("NEXT", Encoding.ASCII.GetBytes(text))]);
        File.WriteAllBytes(_scratch["a.map"], [.. file, .. Encoding.ASCII.GetBytes(text)]);

        Assert.Equal(file.Length + text.Length, MapFile.ContentOf(_scratch["a.map"]).Length);
        Assert.Contains("the map is damaged", Assert.Throws<InputException>(() => MapFile.Read(_scratch["a.map"])).Message);
    }

    private static MultipathMap Parse(IEnumerable<(string Tag, byte[] Content)> sections) =>
        MapFile.Parse(PackedMaps.Seal(sections), "a.map");

    private static string Refusal(byte[] file) => Assert.Throws<InputException>(() => MapFile.Parse(file, "a.map")).Message;

    private static byte[] Axis(double firstDegrees, double stepDegrees, int count) =>
        [.. BitConverter.GetBytes(firstDegrees), .. BitConverter.GetBytes(stepDegrees), .. BitConverter.GetBytes(count)];

    private static string Csv(MultipathMap map)
    {
        using StringWriter text = new();
        MapFile.Write(map, text);
        return text.ToString();
    }

    private static void AssertSameLayers(MapLayers expected, MapLayers actual) => Assert.Equal(Listed(expected), Listed(actual));

    private static IEnumerable<string> Listed(MapLayers layers)
    {
        static string Text<T>(ReadOnlySpan<T> values) => $"[{string.Join(' ', values.ToArray())}]";
        foreach (TrackLayer tracks in layers.Tracks)
        {
            yield return $"{tracks.System} {tracks.WidthDegrees} {Text(tracks.Azimuths)} {Text(tracks.Elevations)}";
            foreach (TrackColumn column in tracks.Columns)
            {
                yield return $"{column.Signal} {Text(column.Weights)} {Text(column.Cosines)} {Text(column.Sines)} {Text(column.Codes)}";
            }
        }

        foreach (CodeLayer code in layers.Code)
        {
            yield return $"{code.Signal} {Text(code.Metres.Values)}";
        }

        foreach (TrustLayer trust in layers.Trust)
        {
            yield return $"{trust.Band} {trust.OnTrackShare} {Text(trust.OffTrackMillimetres.Values)}";
        }
    }
}
