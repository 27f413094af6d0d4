using System.IO.Pipelines;
using System.Text;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Tests.Ntrip;

public class ParserTests
{
    private const string Gga = "$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47";
    private const string Table = """
        CAS;caster.example;2101;Lab;Lab;0;DEU;50.00;8.00;none
        STR;M2;Roof;RTCM 3.2;1005(10),1077(1);2;GPS;LAB;DEU;50.00;8.00;0;0;Proxy;none;B;N;9600;none
        STR;M22;Mast;RTCM 2.3;18(1);1;GPS & GLONASS;LAB;NLD;52.00;5.00;0;0;Proxy;none;N;N;2400;a";"b
        STR;X;Barn;RTCM 3;;2;GPS+GAL;LAB;DEU;53.50;9.00;1;1;Proxy;none;B;Y;;
        ENDSOURCETABLE
        STR;LATE
        """;

    [Theory]
    [InlineData("", "caster.example M2 M22 X")]
    [InlineData("match=STR;M2", "M2")]
    [InlineData("match=STR;;;;;;;;DEU", "M2 X")]
    [InlineData("match=STR;M*", "")]
    [InlineData("STR;m*", "M2 M22")]
    [InlineData("filter=STR%3B%3B%3B%3B%3B%3B*gal*", "X")]
    [InlineData("filter=STR;;;;;;;;;>50&<=52&auth=0", "M22")]
    [InlineData("filter=STR;;;;;;;;;=50|>=53.5", "M2 X")]
    [InlineData("filter=STR;;!(Roof|Mast)", "X")]
    [InlineData("filter=STR;;;;;!=2", "M22")]
    [InlineData("filter=STR;;;;;;;;;~52.9;~5.5", "M22")]
    [InlineData("filter=STR;;;;;;;;DEU;~52", "X")]
    [InlineData("filter=;;;;;;;;;;;;;;;;;<5000", "M22")]
    [InlineData("filter=STR;;;;;>two", "caster.example M2 M22 X")]
    public void A_query_selects_records(string query, string expected) => Assert.Equal(
        expected,
        string.Join(' ', new TableQuery(query).Select(Sourcetable.Parse(Encoding.ASCII.GetBytes(Table))).Select(record => record[1])));

    // The first is the example of the NMEA manuals.
    [Theory]
    [InlineData(Gga, 48.1173, 11.516667)]
    [InlineData("$GNGGA,,3330.00,S,07015.00,W,4,00,,,,,,,", -33.5, -70.25)]
    [InlineData("$GPGGA,123519,4807.039,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47", null, null)]
    [InlineData("$GPGGA,,0000.00,N,00000.00,E,1,08,,,,,,,", null, null)]
    [InlineData("$GPGGA,,9107.00,N,01131.00,E,1,08,,,,,,,", null, null)]
    [InlineData("$GPGGA,,NaN,N,01131.00,E,1,08,,,,,,,", null, null)]
    public void GGA_gives_a_position_only_if_it_holds_one(string line, double? latitude, double? longitude) =>
        Assert.Equal(
            (latitude, longitude),
            GgaPosition.Parse(line) is { } at
                ? (Math.Round(at.LatitudeDegrees, 6), Math.Round(at.LongitudeDegrees, 6))
                : ((double?, double?))default);

    [Fact]
    public Task A_mangled_request_reads_the_same_whole_and_byte_by_byte() => SameHoweverSplit(
        [
            $"GET http://h/A?filter=STR HTTP/1.1\r\nNtrip-Version: Ntrip/2.0\r\nAuthorization: Basic dTpw\r\nNtrip-GGA: {Gga}\r\n\r\n",
            "SOURCE p w /A HTTP/1.1\nSTR: \n\n",
        ],
        async input => $"{await Request.ReadAsync(new HeadReader(input, 200), new TestClock(), default)}");

    [Fact]
    public Task A_mangled_reply_with_its_chunks_reads_the_same_whole_and_byte_by_byte() => SameHoweverSplit(
        [
            "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n3;x\r\nabc\r\nA\r\n0123456789\r\n0\r\n\r\n",
            "ICY 200 OK\r\nContent-Length: 0\r\n\r\n\u00D3data",
            "SOURCETABLE 200 OK\r\n\r\nSTR;A;b\r\nSTR;B;c\r\n",
        ],
        async input =>
        {
            (TestSink sink, TestClock clock) = (new(), new());
            await BodyPump.RunAsync(
                input,
                null,
                await CasterReply.ReadAsync(input, "A", clock, default),
                sink,
                TimeSpan.FromSeconds(1),
                clock,
                default);
            return sink.Got.Text;
        });

    [Fact]
    public void Mangled_GGA_never_leaves_the_Earth_and_never_hides_the_next_sentence()
    {
        foreach (byte[] input in Mangled([Gga + "\r\n", Gga[..^3] + "\r\n"], 20_000))
        {
            List<GgaPosition> heard = [];
            GgaListener listener = new(heard.Add);
            listener.Push(input);
            listener.Push(Encoding.ASCII.GetBytes(Gga));

            Assert.Equal(GgaPosition.Parse(Gga), heard[^1]);
            Assert.All(heard, at => Assert.True(Math.Abs(at.LatitudeDegrees) <= 90 && Math.Abs(at.LongitudeDegrees) <= 180));
        }
    }

    [Fact]
    public void Mangled_tables_and_queries_give_a_table_with_one_line_for_each_record()
    {
        string[] queries = ["filter=STR;M*2;!(a|b)&c;;;>=1&<3;;;;~50;~8&strict=1", "match=STR;%4D2&auth=1", "STR;((((!!a))))"];
        foreach ((byte[] table, byte[] query) in Mangled([Table], 5000).Zip(Mangled(queries, 5000)))
        {
            string[][] selected = [.. new TableQuery(WireText.Decode(query)).Select(Sourcetable.Parse(table))];
            string body = Encoding.UTF8.GetString(Sourcetable.Body(selected));

            Assert.Equal(selected.Length + 1, body.Count('\n'));
            Assert.Equal(body.Length - 16, body.IndexOf("ENDSOURCETABLE", StringComparison.Ordinal));
        }
    }

    private static IEnumerable<byte[]> Mangled(string[] samples, int count)
    {
        Random random = new(5);
        byte[] marks = Encoding.Latin1.GetBytes("\r\n :;$*,.-%&|!()<>=~/?\"0F\0\u00FF");
        for (int i = 0; i < count; i++)
        {
            List<byte> bytes = [.. Encoding.Latin1.GetBytes(samples[i % samples.Length])];
            for (int edits = random.Next(6); edits > 0 && bytes.Count > 0; edits--)
            {
                int at = random.Next(bytes.Count), length = random.Next(Math.Min(12, bytes.Count - at)) + 1;
                byte[] insertion = random.Next(5) switch
                {
                    0 => [(byte)random.Next(256)],
                    1 => [.. Enumerable.Repeat(bytes.GetRange(at, length), random.Next(40)).SelectMany(part => part)],
                    2 => [],
                    _ => random.GetItems(marks, random.Next(1, 4)),
                };
                bytes.RemoveRange(at, random.Next(8) == 0 ? bytes.Count - at : random.Next(2) * length);
                bytes.InsertRange(at, insertion);
            }

            yield return [.. bytes];
        }
    }

    // Inline scheduling makes each write one read, so a parser that has not finished when its input has is hanging.
    private static Task SameHoweverSplit(string[] samples, Func<PipeReader, Task<string>> parse) => Task.Run(async () =>
    {
        async Task<string> Outcome(byte[] wire, int readSize)
        {
            Pipe pipe = new(new PipeOptions(readerScheduler: PipeScheduler.Inline, pauseWriterThreshold: 0, resumeWriterThreshold: 0));
            Task<string> parsing = parse(pipe.Reader);
            foreach (byte[] piece in wire.Chunk(readSize))
            {
                await pipe.Writer.WriteAsync(piece);
            }

            await pipe.Writer.CompleteAsync();
            try
            {
                return await parsing.WaitAsync(Transcript.Patience);
            }
            catch (NtripException refusal)
            {
                return refusal.Message;
            }
        }

        HashSet<string> outcomes = [];
        foreach (byte[] wire in Mangled(samples, 3000))
        {
            string whole = await Outcome(wire, int.MaxValue);
            Assert.Equal(whole, await Outcome(wire, 1));
            outcomes.Add(whole);
        }

        Assert.InRange(outcomes.Count, 100, 3000);
    });
}
