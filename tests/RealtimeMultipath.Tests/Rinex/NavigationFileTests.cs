using System.Globalization;
using System.IO.Compression;
using System.Text;
using ICSharpCode.SharpZipLib.BZip2;
using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Tests.Rinex;

public class NavigationFileTests
{
    /// <summary>Writes Keplerian orbits as RINEX 2, 3 or 4.</summary>
    private static string Write(int version, params KeplerEphemeris[] orbits)
    {
        StringBuilder text = new(
            $"     {version}.00           N: GNSS NAV DATA    M: MIXED            RINEX VERSION / TYPE\n{"END OF HEADER",73}\n");
        foreach (KeplerEphemeris o in orbits)
        {
            GpsTime time = o.Satellite.System == GnssSystem.BeiDou ? o.ReferenceTime.AddSeconds(-14) : o.ReferenceTime;
            double[] values =
            [
                o.ClockBiasSeconds,
                0,
                0,
                1,
                o.CrsMetres,
                o.MeanMotionDelta,
                o.MeanAnomaly,
                o.Cuc,
                o.Eccentricity,
                o.Cus,
                o.RootSemiMajorAxis,
                time.TimeOfWeek.TotalSeconds,
                o.Cic,
                o.Node,
                o.Cis,
                o.Inclination,
                o.CrcMetres,
                o.Perigee,
                o.NodeRate,
                o.InclinationRate,
                .. new double[9],
            ];
            text.Append(version == 4 ? $"> STO G01 LNAV\n    2026 11 04 00 00 00 GPUT\n> EPH {o.Satellite} LNAV\n" : "");
            text.Append(
                version == 2
                    ? $"{o.Satellite.Number,2} {time.Calendar:yy MM dd HH mm ss.f}"
                    : $"{o.Satellite} {time.Calendar:yyyy MM dd HH mm ss}");
            foreach ((int i, double value) in values.Index())
            {
                text.Append(i % 4 == 3 ? "\n".PadRight(version == 2 ? 4 : 5) : "");
                text.Append(value.ToString("0.000000000000E+00", CultureInfo.InvariantCulture).Replace('E', 'D').PadLeft(19));
            }

            text.Append('\n');
        }

        return text.ToString();
    }

    private static KeplerEphemeris Sample(byte number) => new()
    {
        Satellite = new(GnssSystem.Gps, number),
        ReferenceTime = At("2026-11-04 10:00"),
        RootSemiMajorAxis = 5153.5,
        Eccentricity = 0.01,
        Inclination = 0.96,
        Node = -1.5,
        MeanAnomaly = 0.25,
        CrcMetres = 200,
        Cus = -1e-6,
    };

    [Theory]
    [InlineData(2, "\n")]
    [InlineData(3, "\r\n")]
    [InlineData(4, "\n")]
    public void Each_version_is_read(int version, string lineEnd)
    {
        NavigationFile file = NavigationFile.Parse(Write(version, Sample(5), Sample(12)).ReplaceLineEndings(lineEnd), "a.nav");

        Assert.Equal([Sample(5), Sample(12)], file.Ephemerides);
        Assert.Empty(file.Problems);
    }

    [Fact]
    public void Damaged_records_are_named_by_line_and_the_rest_is_used()
    {
        string text = Write(3, Sample(1), Sample(2), Sample(3), Sample(4)).Replace("G02 2026 11", "G02 2026 13", StringComparison.Ordinal);
        NavigationFile file = NavigationFile.Parse(string.Join('\n', text.Split('\n')[..31])[..^5], "a.nav");

        Assert.Equal([Sample(1), Sample(3)], file.Ephemerides);
        Assert.Equal(
            ["a.nav, line 11: '2026 13 04 10 00 00' is not a date and time.", "a.nav, line 31: the record is cut short."],
            file.Problems);
    }

    [Theory]
    [InlineData("gz")]
    [InlineData("bz2")]
    [InlineData("zip")]
    public void Compression_is_told_by_content_and_a_cut_file_is_refused(string kind)
    {
        using Scratch scratch = new();
        using MemoryStream packed = new();
        using (ZipArchive? zip = kind == "zip" ? new(packed, ZipArchiveMode.Create) : null)
        using (
            Stream stream =
                zip?.CreateEntry("a.nav").Open()
                ?? (kind == "gz" ? new GZipStream(packed, CompressionLevel.Optimal) : new BZip2OutputStream(packed)))
        {
            stream.Write(Encoding.ASCII.GetBytes(Write(3, Sample(5))));
        }

        Assert.Equal([Sample(5)], NavigationFile.Read(scratch.Write("plain.nav", packed.ToArray())).Ephemerides);
        Assert.Contains(
            "cut.nav",
            Assert.Throws<InputException>(() => NavigationFile.Read(scratch.Write("cut.nav", packed.ToArray()[..^60]))).Message);
    }

    [Fact]
    public void Mangled_text_never_fails_in_another_way()
    {
        Random random = new(1);
        int read = 0;
        for (int round = 0; round < 3000; round++)
        {
            char[] text = Write(2 + (round % 3), Sample(1), Sample(2)).ToCharArray();
            Array.ForEach(new int[5], _ => text[random.Next(text.Length)] = "\n 9-.>RSD"[random.Next(9)]);
            Exception? failure = Record.Exception(() =>
                read += NavigationFile.Parse(new string(text, 0, random.Next(text.Length)), "a")
                    .Ephemerides.Count(orbit => orbit.IsPlausible()));
            Assert.True(failure is null or InputException, failure?.ToString());
        }

        Assert.InRange(read, 100, 6000);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public void Every_real_file_is_read_without_a_problem_or_refused_as_no_navigation_file()
    {
        Outside.Data("rinex");
        int orbits = 0;
        foreach (string name in Outside.Names("rinex").Concat(Outside.Names("networks")))
        {
            try
            {
                NavigationFile file = NavigationFile.Read(Outside.Data(name));
                Assert.Empty(file.Problems);
                Assert.InRange(file.Ephemerides.Count(orbit => !orbit.IsPlausible()), 0, file.Ephemerides.Count / 100);
                orbits += file.Ephemerides.Count;
            }
            catch (InputException e)
            {
                Assert.Matches(@"line \d+: (not a RINEX file|this RINEX file holds '[OM])", e.Message);
            }
        }

        Assert.InRange(orbits, 40_000, int.MaxValue);
    }
}
