using System.Text;
using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Storage;

namespace RealtimeMultipath.Tests.Calibration;

public sealed class DayFileTests : IDisposable
{
    // Both were packed by Python, apart from our writer. Every later release must open them.
    private static readonly byte[] Format1 = Packed(
        """
        rtmultipath-day 1
        {"date":"2024-05-06","origin":{"inputs":"AB","ends_its_files":true,"warnings":["w"]},"stations":[{"facts":{"name":"DESS",
        "position":{"x":1,"y":2,"z":3},"stated":null,"antenna":"A","has_pattern":true},"samples":1,"third_samples":1,"crc32":946447054}],
        "baselines":[{"from":"A","to":"B","kilometres":24.5,"long_arcs":5,"fixed_long_arcs":4}]}
        """,
        "0000C03F000000C000008743000070413F0B0207030004000000003F000087430000704102070500");

    private static readonly byte[] Format2 = Packed(
        """
        rtmultipath-day 2
        {"date":"2024-05-06","origin":{"inputs":"AB","ends_its_files":true,"warnings":["w"]},"stations":[{"facts":{"name":"DESS",
        "position":{"x":1,"y":2,"z":3},"stated":null,"antenna":"A","has_pattern":true},"samples":1,"crc32":3228875844,"bytes":26,
        "tracked":["L1","E5b"],"third_samples":null}],"baselines":[],
        "short_baselines":[{"from":"A","to":"B","samples":1,"bytes":22,"crc32":529286790}]}
        """,
        "0000874300007041020709003F0B030004000000C03F000000C00000B442000020400005050076510100D8DA1F7D002C");

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Format_1_is_read_with_its_third_carrier_restored()
    {
        Sample sample = Assert.Single(DayFile.Read(_scratch.Write("a.day", Format1)).Stations[0].Samples);

        // The stored 0.5 mm are what E6 has beyond the line through E1 and E5a, in the square of the wavelength.
        double fraction = (Math.Pow(154.0 / 125, 2) - 1) / (Math.Pow(154.0 / 115, 2) - 1);
        Assert.Equal((new LookAngle(270, 15), "E07", 2879, 3, 4), Place(sample));
        Assert.Equal((1.5f, -2), (sample.Mm[(int)Band.L1], sample.Mm[(int)Band.L5]));
        Assert.Equal(0.5 + 1.5 - (3.5 * fraction), sample.Mm[(int)Band.E6], 1e-5);
    }

    [Fact]
    public void Format_2_is_read_and_written_as_documented()
    {
        SolvedDay day = DayFile.Read(_scratch.Write("a.day", Format2));
        DayFile.Write(_scratch["b.day"], day, DayHeader.Read(_scratch["a.day"]).Origin);

        (Sample sample, ShortSample near) = (Assert.Single(day.Stations[0].Samples), Assert.Single(day.ShortBaselines[0].Samples));
        Assert.Equal((new LookAngle(270, 15), "E07", 2879, 3, 4), Place(sample));
        Assert.Equal((1.5f, -2, float.NaN), (sample.Mm[(int)Band.L1], sample.Mm[(int)Band.E5b], sample.Mm[(int)Band.L5]));
        Assert.Equal((new LookAngle(90, 2.5), "G05", 86390), (near.Look, near.Satellite.ToString(), near.Second));
        Assert.Equal(-95.12, near.Mm[(int)Band.L1], 1e-4);
        Assert.Equal((1.25f, 44), (near.Mm[(int)Band.L5], near.StrengthDbHz[(int)Band.L5]));
        Assert.Equal(Format2, File.ReadAllBytes(_scratch["b.day"]));
    }

    [Fact]
    public void A_cut_file_a_flipped_bit_and_a_later_format_are_refused() => Assert.All([Format1, Format2], whole =>
    {
        string Complaint(byte[] bytes) => Assert.Throws<InputException>(() => DayFile.Read(_scratch.Write("a.day", bytes))).Message;

        Assert.All(Enumerable.Range(18, whole.Length - 18), length => Assert.Contains("damaged", Complaint(whole[..length])));
        Assert.Contains("damaged", Complaint([.. whole[..^1], 1]));
        Assert.Contains("later release", Complaint([.. whole[..16], (byte)'3', .. whole[17..]]));
    });

    private static (LookAngle, string, int, int, int) Place(Sample sample) =>
        (sample.Look, sample.Satellite.ToString(), sample.Epoch, sample.Datum, sample.FixedDatum);

    private static byte[] Packed(string header, string records) =>
        [.. Encoding.ASCII.GetBytes(header.ReplaceLineEndings("\n").Replace(",\n", ",") + "\n"), .. Convert.FromHexString(records)];
}
