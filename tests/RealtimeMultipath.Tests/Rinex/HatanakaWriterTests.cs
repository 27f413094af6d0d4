using System.Text;
using RealtimeMultipath.Fuzzing;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Archives;
using RealtimeMultipath.Rinex.Observations;

namespace RealtimeMultipath.Tests.Rinex;

public sealed class HatanakaWriterTests
{
    // The first is damaged on purpose. The others have differences of the fifth order, and we write the usual third.
    private static readonly string[] NotAsWritten = ["/hubu00DEU", "/clckReset", "/ZIMM00CHE", "/truncateA"];

    /// <summary>Files that RNX2CRX has written, in formats 1.0 and 3.0.</summary>
    public static TheoryData<string> Packed =>
    [
        .. Outside.Names("rinex").Where(name => Packing.IsHatanakaName(name) && !NotAsWritten.Any(name.Contains)),
        "networks/northumberland-2014/morp0320.14d.Z",
        "networks/northumberland-2014/nslg0320.14d.Z",
    ];

    [Theory]
    [MemberData(nameof(Packed))]
    public void It_writes_the_lines_that_the_formats_own_program_wrote(string name)
    {
        using MemoryStream original = new();
        using (Stream content = Decompression.Open(Outside.Data(name)))
        {
            content.CopyTo(original);
        }

        string[] ours = Body(HatanakaCopies.Pack(new MemoryStream(original.ToArray())));

        Assert.Equal(Body(original.ToArray()), ours);
    }

    [Fact]
    public void Version_2_comes_back_to_the_byte_with_its_clocks_gaps_jumps_and_events()
    {
        string rinex = HatanakaCopies.Version2();

        string packed = Pack(rinex);

        Assert.StartsWith("1.0  ", packed);
        Assert.Equal(rinex, Expand(packed));
    }

    [Fact]
    public void Version_3_has_the_differences_of_an_independent_packer()
    {
        string rinex = Samples.Rinex(epochs: 8);

        // The two differ only in whether they spell out a new satellite's blank flags.
        static string[] Bare(string packed) => [.. Body(Encoding.ASCII.GetBytes(packed)).Select(line => line.TrimEnd('&', ' '))];

        Assert.Equal(Bare(CompactRinex.Pack(rinex)), Bare(Pack(rinex)));
    }

    [Fact]
    public void Further_digits_of_the_second_make_it_format_3_1_and_come_back()
    {
        IEnumerable<string> lines = Samples.Rinex(epochs: 3).Split('\n')
            .Select((line, i) => line.StartsWith('>') ? $"{line,-57}{12340 + i}" : line.TrimEnd());
        string rinex = string.Join('\n', lines);

        string packed = Pack(rinex);

        Assert.StartsWith("3.1  ", packed);
        Assert.Equal(rinex, Expand(packed));
    }

    [Theory]
    [InlineData("G02G03", "G03G03", "G03 comes twice")]
    [InlineData(" 24  5  6  7  1", "junk\n 24  5  6  7  1", "belongs to no epoch")]
    [InlineData("-3999999.500", "-399999.5001", "no number with 3 decimals")]
    public void What_the_format_cannot_hold_is_refused_with_its_line(string sound, string damaged, string complaint)
    {
        string rinex = HatanakaCopies.Version2().Replace(sound, damaged, StringComparison.Ordinal);

        string refusal = Assert.Throws<InputException>(() => Pack(rinex)).Message;

        Assert.Matches($@"^in, line \d+: .*{complaint}", refusal);
    }

    private static string Pack(string rinex) =>
        Encoding.ASCII.GetString(HatanakaCopies.Pack(new MemoryStream(Encoding.ASCII.GetBytes(rinex))));

    private static string Expand(string packed)
    {
        ObservationReader reader = new(new MemoryStream(Encoding.ASCII.GetBytes(packed)), "packed");
        StringBuilder text = new(string.Concat(reader.HeaderLines));
        while (reader.Read())
        {
            text.Append(Encoding.ASCII.GetString(reader.Record.Text));
        }

        return text.ToString();
    }

    private static string[] Body(byte[] packed) =>
        [.. Encoding.Latin1.GetString(packed).TrimEnd().Split('\n').Skip(2).Select(line => line.TrimEnd())];
}
