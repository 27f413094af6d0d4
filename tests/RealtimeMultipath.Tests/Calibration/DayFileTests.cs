using System.Text;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Storage;

namespace RealtimeMultipath.Tests.Calibration;

public sealed class DayFileTests : IDisposable
{
    // Packed by Python after docs/stored-days.md. Every later release must open it.
    private const string Header = """
        rtmultipath-day 1
        {"date":"2024-05-06","origin":{"inputs":"AB","ends_its_files":true,"warnings":["w"]},"stations":[{"facts":{"name":"DESS",
        "position":{"x":1,"y":2,"z":3},"stated":null,"antenna":"A","has_pattern":true},"samples":1,"third_samples":1,"crc32":946447054}],
        "baselines":[{"from":"A","to":"B","kilometres":24.5,"long_arcs":5,"fixed_long_arcs":4}]}
        """;

    private static readonly byte[] Format1 =
    [
        .. Encoding.ASCII.GetBytes(Header.ReplaceLineEndings("\n").Replace(",\n", ",") + "\n"),
        .. Convert.FromHexString("0000C03F000000C000008743000070413F0B0207030004000000003F000087430000704102070500"),
    ];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Format_1_is_read_and_written_as_documented()
    {
        SolvedDay day = DayFile.Read(_scratch.Write("a.day", Format1));
        DayFile.Write(_scratch["b.day"], day, DayFile.ReadHeader(_scratch["a.day"]).Origin);

        Satellite e07 = new(GnssSystem.Galileo, 7);
        Assert.Equal(
            new Sample
            {
                FirstMm = 1.5f,
                SecondMm = -2,
                AzimuthDegrees = 270,
                ElevationDegrees = 15,
                Epoch = 2879,
                Satellite = e07,
                Level = 3,
                FixedLevel = 4,
            },
            Assert.Single(day.Stations[0].Samples));
        Assert.Equal(new ThirdSample(0.5f, 270, 15, e07, Band.E6), Assert.Single(day.Stations[0].ThirdSamples));
        Assert.Equal(Format1, File.ReadAllBytes(_scratch["b.day"]));
    }

    [Fact]
    public void A_cut_file_a_flipped_bit_and_a_later_format_are_refused()
    {
        string Complaint(byte[] bytes) => Assert.Throws<InputException>(() => DayFile.Read(_scratch.Write("a.day", bytes))).Message;

        Assert.All(Enumerable.Range(18, Format1.Length - 18), length => Assert.Contains("damaged", Complaint(Format1[..length])));
        Assert.Contains("damaged", Complaint([.. Format1[..^1], 1]));
        Assert.Contains("later release", Complaint([.. Format1[..16], (byte)'2', .. Format1[17..]]));
    }
}
