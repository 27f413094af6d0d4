using System.IO.Pipelines;
using System.Text;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Tests.Ntrip;

public class WireTests
{
    [Theory]
    [InlineData("ntrip://caster.example/A", "ntrip://caster.example:2101/A", null, null)]
    [InlineData("NTRIP://me@mail.example:p:a/s@s@[::1]:80/a.B", "ntrip://[::1]:80/a.B", "me@mail.example", "p:a/s@s")]
    [InlineData("ntrip://me:100%25%zz@localhost/A/", "ntrip://localhost:2101/A", "me", "100%%zz")]
    [InlineData("tcp://127.0.0.1:5018", "tcp://127.0.0.1:5018", null, null)]
    public void Addresses_are_read_and_shown_without_their_login(string text, string shown, string? name, string? password)
    {
        var address = SourceAddress.Parse(text);

        Assert.Equal((shown, name, password), (address.ToString(), address.Login?.Name, address.Login?.Password));
    }

    [Theory]
    [InlineData("me:hunter2@localhost/A")]
    [InlineData("ntrip://me:hunter2@localhost")]
    [InlineData("ntrip://me:hunter2@localhost:99999/A")]
    [InlineData("ntrip://me:hunter2@localhost/A B")]
    [InlineData("ntrip://me:hunter2/A")]
    [InlineData("tcp://localhost")]
    public void A_bad_address_is_refused_without_repeating_it(string text) =>
        Assert.DoesNotContain("hunter2", Assert.Throws<FormatException>(() => SourceAddress.Parse(text)).Message);

    [Theory]
    [InlineData("Basic dXNlcjpwYXNz", "user", "pass")]
    [InlineData("basic YTpiOmM", "a", "b:c")]
    [InlineData("Basic YTr8", "a", "ü")]
    [InlineData("Basic YTrDvA==", "a", "ü")]
    [InlineData("Basic !!", null, null)]
    [InlineData("Digest dXNlcjpwYXNz", null, null)]
    public void Basic_logins_are_read_as_clients_send_them(string header, string? name, string? password) =>
        Assert.Equal(name is null ? null : new Login(name, password!), Login.FromHeader(header));

    [Fact]
    public void GGA_has_a_fix_hemispheres_and_a_checksum_and_never_60_minutes() => Assert.Equal(
        "$GPGGA,030405.00,3400.000000,S,07015.000000,W,1,12,1.0,570.800,M,0.000,M,,*5D",
        new GgaPosition(-33.999999999, -70.25, 570.8).Sentence(new DateTimeOffset(2026, 1, 2, 3, 4, 5, TimeSpan.Zero)));

    [Theory]
    [InlineData("Chunked", "3\r\nabc\r\nA;x=1\r\n0123456789\r\nb \r\n\r\n345678\r\n9\r\n0\r\n\r\nlate", "abc0123456789\r\n345678\r\n9")]
    [InlineData("Chunked", "3\nabc\n5\nde", "abcde")]
    [InlineData("AfterIcy", "\u00D3\0\r\n", "\u00D3\0\r\n")]
    [InlineData("AfterIcy", "\r\n\r\n\u00D3", "\r\n\u00D3")]
    [InlineData("AfterIcy", "Content-Length: 0\r\nConnection: close\r\n\r\nA: b\r\n", "A: b\r\n")]
    [InlineData("AfterIcy", "Server: x\n\u00D3", "\u00D3")]
    [InlineData("AfterIcy", "fArlXYC\r\nYvN", "fArlXYC\r\nYvN")]
    [InlineData("AfterIcy", "fAr", "fAr")]
    public async Task A_body_is_the_same_however_it_is_split(string framing, string wire, string expected)
    {
        for (int size = 1; size <= wire.Length; size++)
        {
            Assert.Equal($"[{expected}]", (await Pump(Enum.Parse<BodyFraming>(framing), Encoding.Latin1.GetBytes(wire), size)).Text);
        }
    }

    [Theory]
    [InlineData("xyz\r\n")]
    [InlineData("FFFFFFFFF\r\n")]
    [InlineData("1\r\nab!\r\n")]
    public Task Broken_chunks_end_the_connection(string wire) =>
        Assert.ThrowsAsync<NtripException>(() => Pump(BodyFraming.Chunked, Encoding.ASCII.GetBytes(wire), 2));

    [Theory]
    [InlineData("rtcm3/trimble_alloy_msm7_eph_httpchunked.bin")]
    [InlineData("rtcm3/trimble_alloy_httpchunked_100B_splitting_frames.bin")]
    public async Task Real_chunked_streams_give_all_their_frames(string capture)
    {
        // One recorder left a mark of its own behind the last chunk.
        byte[] wire = Outside.Bytes(capture);
        wire = wire[..(wire.AsSpan().LastIndexOf("\r\n"u8) + 2)];

        Assert.Equal(Outside.IndexRow(capture)["frames"], $"{NaiveRtcm3.Frames((await Pump(BodyFraming.Chunked, wire, 77)).Bytes).Count}");
    }

    private static async Task<Transcript> Pump(BodyFraming framing, byte[] wire, int readSize)
    {
        // Inline scheduling makes each write one read.
        Pipe pipe = new(
            new PipeOptions(
                readerScheduler: PipeScheduler.Inline,
                pauseWriterThreshold: 0,
                resumeWriterThreshold: 0,
                useSynchronizationContext: false));
        TestSink sink = new();
        await Task.Run(async () =>
        {
            Task pumping = BodyPump.RunAsync(pipe.Reader, null, framing, sink, TimeSpan.FromSeconds(1), new TestClock(), default);
            foreach (byte[] piece in wire.Chunk(readSize))
            {
                await pipe.Writer.WriteAsync(piece);
            }

            await pipe.Writer.CompleteAsync();
            await pumping;
        });
        return sink.Got;
    }
}
