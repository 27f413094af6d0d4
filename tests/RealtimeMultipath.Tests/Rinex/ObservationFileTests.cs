using System.IO.Compression;
using System.Text;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;

namespace RealtimeMultipath.Tests.Rinex;

public class ObservationFileTests
{
    // Cut or wrong on purpose, by their authors.
    private static readonly string[] Damaged =
    [
        "hubu00DEU_R_20230931500_01H_30S_MO.crx", "badtime.10o", "junk_time_obs3.10o", "wrong_obs2_count.10o", "example1.sp3a",
        "truncated.sp3", "rovn0010.21o", "clckReset_U_20190320000_10M_10M_MO.crx", "truncateA_U_20190320000_15M_30S_MO.crx",
    ];

    public static TheoryData<string> Files => [.. Outside.Names("rinex").DefaultIfEmpty("rinex/none")];

    public static TheoryData<string> Twins =>
        [
            "bkg_Apache/brst155h.20d",
            "hatanaka_GSI/sample.crx",
            "hatanaka_GSI/sample.crx.Z",
            "hatanaka_GSI/sample.crx.bz2",
            "hatanaka_GSI/sample.crx.gz",
            "hatanaka_GSI/sample.crx.zip",
            .. (
                "ACOR00ESP_R_20213550000_01D_30S_MO.crx AJAC3550.21D DUTH0630.22D KOSG0010.95D VLNS0010.22D VLNS0630.22D aopr0010.17d "
                + "barq071q.19d delf0010.21d flrs0010.12d npaz3550.21d pdel0010.21d wsra0010.21d zegv0010.21d")
                .Split(' ')
                .Select(name => $"navsolutions_MPL/{name}"),
        ];

    [Theory]
    [MemberData(nameof(Files))]
    [Trait("Speed", "Slow")]
    public void Every_real_file_is_read_or_its_damage_is_named_by_line(string name)
    {
        string path = Outside.Data(name);
        string[] problems;
        try
        {
            using Stream stream = Decompression.Open(path);
            byte[] start = new byte[FileKinds.ProbeBytes];
            problems = FileKinds.Of(start.AsSpan(0, stream.ReadAtLeast(start, start.Length, false))) switch
            {
                FileKind.Observations => Read(path).Problems,
                FileKind.Navigation => [.. NavigationFile.Read(path).Problems],
                FileKind.PreciseOrbits => [.. Sp3File.Read(path).Problems.Messages],
                FileKind.Antennas => [.. AntexFile.Read(path).Problems.Messages],
                _ => ["unknown kind"],
            };
        }
        catch (InputException e)
        {
            problems = [e.Message];
        }

        Assert.True(Damaged.Contains(Path.GetFileName(name)) == problems.Length > 0, string.Join('\n', problems));
        Assert.All(problems.Take(1), problem => Assert.Matches(@", line \d+: \w?.{10,}", problem));
    }

    [Theory]
    [MemberData(nameof(Twins))]
    [Trait("Speed", "Slow")]
    public void Hatanaka_files_equal_their_expanded_twins(string name)
    {
        string twin = name.Contains(".crx", StringComparison.Ordinal)
            ? name.Replace(".crx", ".rnx")
            : name[..^1] + (name[^1] == 'd' ? 'o' : 'O');
        var (compact, plain) = (Read(Outside.Data($"rinex/{name}")).Values, Read(Outside.Data($"rinex/{twin}")).Values);

        // This twin was cut after its first epoch.
        Assert.NotEmpty(plain);
        Assert.Equal(plain, name.Contains("barq", StringComparison.Ordinal) ? compact.Take(plain.Count) : compact);
    }

    [Theory]
    [InlineData("rtklib_BSD/07590920.05o")]
    [InlineData("navsolutions_MPL/ACOR00ESP_R_20213550000_01D_30S_MO.rnx")]
    public async Task Phases_are_those_that_RTKLIB_reads(string name)
    {
        using Scratch scratch = new();
        string path = Outside.Data($"rinex/{name}");
        Rtklib theirs = await Rtklib.Decode(path, new DateTime(2020, 1, 1), scratch["out"], "rinex");

        Assert.Equal(
            theirs.Values.Where(pair => pair.Key is { Satellite: ['G', ..], Code: ['L', '1' or '2', _] } && pair.Value[..14].Trim() != "")
                .Select(pair => (pair.Key.Satellite, Rtklib.Number(pair.Value[..14]))).Order(),
            Read(path).Values.Where(value => value is { Satellite.System: GnssSystem.Gps, Code: ['L', '1' or '2', ..] })
                .Select(value => (value.Satellite.ToString(), value.Value)).Order());
    }

    [Fact]
    public void A_damaged_epoch_is_named_and_the_others_are_used()
    {
        using Scratch scratch = new();
        string[] lines = Encoding.ASCII.GetString(ThreeEpochs()).Split('\n');
        int second = Array.FindIndex(lines, line => line.Contains("2000.000", StringComparison.Ordinal));
        lines[second] = lines[second].Replace("2000", "2#00");

        var (values, problems) = Read(scratch.Write("a.rnx", string.Join('\n', lines)));

        Assert.Equal([1000.0, 3000.0], values.Select(value => value.Value));
        Assert.Contains($"a.rnx, line {second + 1}: '2#00.000'", Assert.Single(problems));
    }

    [Theory]
    [InlineData(null)]
    [InlineData("rinex/hatanaka_GSI/sample.crx")]
    [InlineData("rinex/navsolutions_MPL/KOSG0010.95D")]
    public void Random_damage_never_ends_in_a_crash(string? name)
    {
        byte[] sound = name is null ? ThreeEpochs() : Outside.Bytes(name);
        Random random = new(5);
        int noticed = 0;
        for (int round = 0; round < 500; round++)
        {
            byte[] bytes = sound[..(round % 4 == 0 ? random.Next(sound.Length) : sound.Length)];
            Enumerable.Range(0, Math.Min(6, bytes.Length))
                .ToList()
                .ForEach(_ => bytes[random.Next(bytes.Length)] = " \n&-9>.x"u8[random.Next(8)]);
            try
            {
                ObservationReader reader = new(new MemoryStream(bytes), "a");
                while (reader.Read())
                {
                }

                noticed += Math.Sign(reader.Problems.Count);
            }
            catch (InputException)
            {
                noticed++;
            }
        }

        Assert.InRange(noticed, 100, 500);
    }

    [Fact]
    public void An_archive_that_expands_past_the_limit_is_refused()
    {
        using Scratch scratch = new();
        using (GZipStream bomb = new(File.Create(scratch["bomb.gz"]), CompressionLevel.Optimal))
        {
            bomb.Write(ThreeEpochs());
            byte[] blanks = Encoding.ASCII.GetBytes(new string(' ', 49_999) + "\n");
            Enumerable.Range(0, 1500).ToList().ForEach(_ => bomb.Write(blanks));
        }

        Assert.Contains("limit of 64 MB", Assert.Throws<InputException>(() => Read(scratch["bomb.gz"])).Message);
    }

    [Fact]
    public void An_antenna_lengthens_a_range_by_its_pattern_less_its_offset()
    {
        string path = Outside.Data("networks/northumberland-2014/igs08_1648_subset.atx");
        string[] lines = [.. File.ReadLines(path).SkipWhile(line => !line.StartsWith("AOAD/M_T        NONE", StringComparison.Ordinal))];
        double[] Numbers(string label) =>
            [
                .. lines.First(line => line.Contains(label, StringComparison.Ordinal))
                    .Replace(label, "")
                    .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                    .Select(Rtklib.Number),
            ];
        (double[] offset, double[] mean) = (Numbers("NORTH / EAST / UP"), Numbers("NOAZI"));
        AntennaPattern pattern = AntexFile.Read(path)
            .Antennas.Single(antenna => antenna.Type == "AOAD/M_T        NONE")
            .PatternFor(Band.L1);

        // Around a ring, the horizontal offset and the variation with azimuth average out.
        double ring = Enumerable.Range(0, 72).Average(i => pattern.ExtraMetres(new LookAngle(5 * i, 30))) * 1000;

        Assert.Equal(mean[12] - (offset[2] / 2), ring, 0.05);
    }

    private static byte[] ThreeEpochs()
    {
        using MemoryStream stream = new();
        ObservationWriter writer = new(stream);
        writer.WriteHeader("TEST", Site, "ANTENNA", Today, [(GnssSystem.Gps, ["L1C"])], new Dictionary<Satellite, int>());
        for (int epoch = 1; epoch <= 3; epoch++)
        {
            writer.WriteEpoch(Today.AddSeconds(epoch), 1);
            writer.WriteSatellite(new Satellite(GnssSystem.Gps, 5), [(epoch * 1000, false)]);
        }

        return stream.ToArray();
    }

    private static (List<(GpsTime Time, Satellite Satellite, string Code, double Value, int Flags)> Values, string[] Problems) Read(
        string path)
    {
        using Stream stream = Decompression.Open(path);
        ObservationReader reader = new(stream, path);
        List<(GpsTime, Satellite, string, double, int)> values = [];
        while (reader.Read())
        {
            for (int i = 0; i < reader.Record.SatelliteCount; i++)
            {
                Satellite satellite = reader.Record.SatelliteAt(i);
                values.AddRange(
                    reader.Header.TypesOf(satellite.System)
                        .Zip(reader.Record.ValuesAt(i).ToArray())
                        .Where(pair => pair.Second.Value != 0)
                        .Select(pair => (reader.Record.Time!.Value, satellite, pair.First.Code, pair.Second.Value, pair.Second.LockFlags)));
            }
        }

        return (values, [.. reader.Problems.Messages]);
    }
}
