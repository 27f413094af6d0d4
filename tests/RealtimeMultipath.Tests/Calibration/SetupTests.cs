using System.Globalization;
using System.Text.RegularExpressions;
using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Calibration.Storage;
using RealtimeMultipath.Fuzzing;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Stations;
using RealtimeMultipath.Simulation.Signals;

namespace RealtimeMultipath.Tests.Calibration;

/// <summary>Epochs, coordinates, antennas, signals and orbits, as calibration takes them from other people's files.</summary>
public sealed class SetupTests : IDisposable
{
    private static readonly Ecef Barn = Site + new Horizon(Site).ToEcef(1000, 0, 0);

    private readonly Scratch _scratch = new();
    private readonly RunLog _log = new(_ => { }, _ => { });

    public void Dispose() => _scratch.Dispose();

    // The data are free of noise. An epoch taken for a millisecond earlier would leave decimetres.
    [Theory]
    [InlineData(3.997, "GPS", 0)]
    [InlineData(-11, "GPS", 0)]
    [InlineData(14, "BDT", 14)]
    [InlineData(18, "GLO", 18)]
    public void A_receiver_that_never_measures_on_the_half_minute_is_solved(double lateSeconds, string system, int lagSeconds)
    {
        const string Format = "yyyy MM dd HH mm ss";
        string roof = Regex.Replace(
            Samples.Rinex(null, 120, Samples.Start.AddSeconds(lateSeconds), "ROOF").Replace("     GPS", $"     {system}"),
            "(?<=\n> ).{19}",
            date => DateTime.ParseExact(date.Value, Format, null).AddSeconds(-lagSeconds).ToString(Format, CultureInfo.InvariantCulture));

        float[] mm = [.. Solve(roof, Samples.Orbits).ShortDifferences("ROOF", "BARN")!.Select(sample => sample.Mm[(int)Band.L1])];

        Assert.InRange(mm.Length, 600, 1200);
        Assert.InRange(Math.Sqrt(mm.Average(value => value * value)), 0, 1);
    }

    [Fact]
    public void An_orbit_under_the_wrong_number_is_left_out_and_reported()
    {
        string roof = Samples.Rinex(null, 120, marker: "ROOF");
        string name = Regex.Matches(roof, @"(?m)^G\d\d").CountBy(one => one.Value).MaxBy(pair => pair.Value).Key;
        Assert.True(Satellite.TryParse(name, out Satellite seen));

        SolvedDay day = Solve(roof, Samples.Orbits.Select(orbit =>
            orbit is KeplerEphemeris kepler && orbit.Satellite == seen ? kepler with { MeanAnomaly = kepler.MeanAnomaly + 0.1 } : orbit));

        Assert.Contains(_log.Warnings, warning => warning.Contains($"the orbit of {seen} does not fit", StringComparison.Ordinal));
        Assert.DoesNotContain(seen, day.ShortDifferences("ROOF", "BARN")!.Select(sample => sample.Satellite));
    }

    [Fact]
    public void Coordinates_are_the_markers_and_1006_gives_the_height_above_it()
    {
        byte[] payload = [.. StationWriter.Encode1005(Site), 15_000 >> 8, 15_000 & 0xFF];
        NaiveRtcm3.Write(payload, 0, 12, 1006);
        _scratch.Write("base.rtcm3", [.. Rtcm3Frame.Wrap(payload), .. Simulate(Samples.Start, 60, 30).Joined()]);

        Setup setup = ReadDay().Setup;

        Assert.Equal(111.5, Geodetic.From(setup.AntennaOver(Site)!.Value).HeightMetres, 1e-4);
        Assert.Equal(110, Geodetic.From(setup.AntennaOver(setup.Position)!.Value).HeightMetres, 1e-3);
    }

    [Fact]
    public void A_SINEX_position_is_the_solution_of_its_day_moved_by_its_velocity()
    {
        Marker marker = CoordinateFile.Parse(Samples.Sinex, "a")["DESS"];

        Assert.InRange(marker.On(new(2024, 5, 6)).DistanceTo(new Ecef(3855192.798 - 0.15, 836041.81 + 0.17, 4995249.812 + 0.1)), 0, 1e-4);
        Assert.Equal(new Ecef(3855190, 836040, 4995240), marker.On(new(2019, 1, 1)));
    }

    [Fact]
    public void The_covariances_of_a_SINEX_file_may_pass_the_limit()
    {
        using (FileStream file = File.OpenWrite(_scratch.Write("a.snx", Samples.Sinex + new string('\n', 70_000))))
        {
            file.SetLength(100 << 20);
        }

        Assert.Equal(3855192.798, CoordinateFile.Read(_scratch["a.snx"])["DESS"].X);
    }

    [Theory]
    [InlineData("Station ID,ECEF X,ECEF Y,ECEF Z\nDESS,3859272.5693,837224.9172,4991909.9301")]
    [InlineData("station,x_m,y_m,z_m\nDESS00DEU,3859272.5693,837224.9172,4991909.9301")]
    [InlineData("name;lon;lat;height\nDESS;12,24;51,84;110")]
    public void Coordinates_find_their_station(string table)
    {
        Catalog catalog = new([_scratch.Write("a.obs", Samples.Rinex())], null, _log);

        Assert.Empty(catalog.AddCoordinates(_scratch.Write("c.csv", table)));
        Assert.InRange(catalog.CoordinatesOn(new(2024, 5, 6), new Dictionary<string, Ecef>())["DESS"].DistanceTo(Site), 0, 1e-4);
    }

    [Theory]
    [InlineData("4711", "4711")]
    [InlineData("CR520012345", "12345")]
    [InlineData("9", null)]
    [InlineData(null, null)]
    public void An_antennas_own_calibration_comes_before_its_types(string? serial, string? chosen)
    {
        string Entry(string number) => Samples.Antex.Replace($"NONE{"",20}", $"NONE{number,-20}");
        AntexFile file = AntexFile.Read(_scratch.Write("a.atx", Entry("12345") + Entry("") + Entry("4711")));

        Assert.Equal(chosen, AntennaChoice.Find(file.Antennas, new(null, default, "SIMULATED2 NONE") { AntennaSerial = serial })!.Serial);
    }

    // An offset of 10 mm to the antenna's north, and a variation of 4 mm everywhere.
    [Theory]
    [InlineData("", "COMMENT", 1, 4)]
    [InlineData("      180.0000", "ANTENNA: ZERODIR AZI", -1, 4)]
    [InlineData("G PAGES             igs05.atx", "SYS / PCVS APPLIED", 1, 0)]
    public void The_header_says_how_an_antennas_pattern_applies(string content, string label, int north, double variationMm)
    {
        _scratch.Write("a.obs", Samples.Rinex(epochs: 60).Replace($"{"",60}END OF", $"{content,-60}{label}\n{"",60}END OF"));
        (StationDay day, OrbitArchive orbits) = (ReadDay(), new());
        orbits.Add(Samples.Orbits);
        DayOrbits sky = new(new(2024, 5, 6), [day], orbits, _log);
        Antenna antenna = new("A", new Dictionary<Band, AntennaPattern> { [Band.L1] = new(10, 0, 0, 0, 5, [[4]]) });
        (RangeModel bare, RangeModel model) = (new(day, sky, null, null), new(day, sky, antenna, null));
        static double Mm(RangeModel model, Sighting one) => 1000 * model.PhaseMetres(one, Band.L1, model.CarrierOf(one, Band.L1));

        Assert.All(bare.At(Site).Sightings.Take(8).DefaultIfEmpty(), one => Assert.Equal(
            variationMm - (10 * north * double.CosPi(one.Look.AzimuthDegrees / 180) * double.CosPi(one.Look.ElevationDegrees / 180)),
            Mm(bare, one) - Mm(model, one),
            0.001));
    }

    // MSM puts L2C (signal 8) before P(Y) (signal 10), and a RINEX file may have either first.
    [Theory]
    [InlineData("L2C", "L2W")]
    [InlineData("L2W", "L2C")]
    public void RINEX_and_RTCM_choose_the_same_signal(string first, string second)
    {
        _scratch.Write("rinx.obs", Samples.Rinex([first, second], 0, marker: "RINX") + string.Concat(Enumerable.Range(0, 60).Select(epoch =>
            $"> {Samples.Start.AddSeconds(30 * epoch).Calendar:yyyy MM dd HH mm ss}.0000000  0  1\n"
            + $"G05{(first == "L2W" ? "100.000" : "200.000"),14}  {(first == "L2W" ? "200.000" : "100.000"),14}\n")));
        Satellite g05 = new(GnssSystem.Gps, 5);
        _scratch.Write("rtcm_2024-05-06.rtcm3", Enumerable.Range(0, 60).Select(epoch => Rtcm3Frame.Wrap(MsmWriter.Encode(
            Constellation.Of(GnssSystem.Gps) with { SignalIds = [8, 10] },
            Samples.Start.AddSeconds(30 * epoch),
            [new(g05, [new(2e7, 2e7 + 2, 40), new(2e7, 2e7 + 1, 40)])],
            moreFollows: false))).Joined());

        StationDay[] days = DayReader.Read(new Catalog([_scratch.Folder], null, _log).Sources, _log).Single().Stations;

        Assert.Equal([100, 2e7 + 1], days.Select(day => Math.Round(day.Read(g05, Band.L2, day.Epochs.First().Row).PhaseMetres(1), 2)));
    }

    private StationDay ReadDay() => DayReader.Read(new Catalog([_scratch.Folder], null, _log).Sources, _log).Single().Stations.Single();

    private SolvedDay Solve(string roof, IEnumerable<Ephemeris> orbits)
    {
        _scratch.Write("roof.obs", roof);
        _scratch.Write("barn.obs", Samples.Rinex(null, 120, null, "BARN", Barn));
        AtomicFile.WriteText(_scratch["brdc.nav"], text => NavigationWriter.Write(text, orbits));
        return new DayStore(new Catalog([_scratch.Folder], null, _log), new(), null, _log).Solve().Single();
    }
}
