using System.Text;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Archives;

namespace RealtimeMultipath.Tests.Rinex;

public sealed class PackingTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("a.gz", "gzip")]
    [InlineData("a.Z", "gzip")]
    [InlineData("a.bz2", "bzip2")]
    public async Task Outside_programs_unpack_what_is_packed(string name, string program)
    {
        Outside.Program(program);
        string text = ChangingText(600_000);

        Assert.Equal(text, await Child.Run(program, ["-dc", Pack(name, text)]));
    }

    // The width of the codes first grows after 256 of them. The long text fills the table, and has it cleared.
    [Theory]
    [InlineData("a.Z")]
    [InlineData("a.zip")]
    public void Any_length_comes_back(string name) => Assert.All([1, 2, .. Enumerable.Range(350, 150), 600_000], length =>
    {
        string text = ChangingText(length);
        using StreamReader unpacked = new(Decompression.Open(Pack(name, text)));
        Assert.Equal(text, unpacked.ReadToEnd());
    });

    [Fact]
    public void A_name_that_promises_another_packing_is_refused() =>
        Assert.Contains("End the name in .gz", Assert.Throws<InputException>(() => Packing.OfName("day.rnx.xz")).Message);

    [Fact]
    public void A_spool_gives_back_more_than_it_holds_in_memory_and_leaves_no_file()
    {
        byte[] content = Encoding.ASCII.GetBytes(ChangingText(3_000_000));
        using MemoryStream moved = new();
        using (Spool spool = new(_scratch.Folder))
        {
            foreach (byte[] piece in content.Chunk(70_001))
            {
                spool.Write(piece);
            }

            spool.MoveTo(moved);
        }

        Fixtures.AssertSameBytes(content, moved.ToArray());
        Assert.Empty(Directory.GetFiles(_scratch.Folder));
    }

    private static string ChangingText(int length)
    {
        Random random = new(length);
        return string.Concat(Enumerable.Range(0, length).Select(i => (char)('0' + (i / 200_000 % 3 * 20) + random.Next(16))));
    }

    private string Pack(string name, string text)
    {
        using FileStream file = File.Create(_scratch[name]);
        Packing.Write(file, Packing.OfName(name), name, content => content.Write(Encoding.ASCII.GetBytes(text)));
        return _scratch[name];
    }
}
