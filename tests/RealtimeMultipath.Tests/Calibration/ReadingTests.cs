using System.Text;
using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;

namespace RealtimeMultipath.Tests.Calibration;

public sealed class ReadingTests : IDisposable
{
    private static readonly Satellite G05 = new(GnssSystem.Gps, 5);
    private readonly Scratch _scratch = new();
    private readonly RunLog _log = new(_ => { }, _ => { });

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("station,x_m,y_m,z_m\nDESS,3855192.798,836041.81,4995249.812\n")]
    [InlineData("Our stations\r\n\r\nZ (m);Name;X (m);Y (m)\r\n4995249,812;dess;3855192,798;836041,81\r\n;;;\r\n")]
    [InlineData("# a comment\nDESS  3855192.798  836041.81  4995249.812")]
    [InlineData("""
        %=SNX 2.02 IGN
        +SOLUTION/APRIORI
             1 STAX   DESS  A    1 24:127:43200 m    2  3.85510000000000e+06 1.0e-03
        -SOLUTION/APRIORI
        +SOLUTION/ESTIMATE
        *INDEX TYPE__ CODE PT SOLN _REF_EPOCH__ UNIT S __ESTIMATED VALUE____ _STD_DEV___
             1 STAX   DESS  A    1 24:127:43200 m    2  3.85519279800000e+06 1.0e-03
             2 STAY   DESS  A    1 24:127:43200 m    2  8.36041810000000e+05 1.0e-03
             3 STAZ   DESS  A    1 24:127:43200 m    2  4.99524981200000e+06 1.0e-03
        -SOLUTION/ESTIMATE
        """)]
    public void Coordinates_are_read_however_they_were_saved(string text) => Assert.Equal(
        new Ecef(3855192.798, 836041.81, 4995249.812),
        CoordinateFile.Read(_scratch.Write("c.csv", [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text)]))["DESS"]);

    [Theory]
    [InlineData("station,x,y,z\nDESS,51.8,12.2,110\n", "line 2.*ECEF")]
    [InlineData("station,x,y,z\nDESS,3855192.7,836041.8\n", "line 2")]
    [InlineData("A,3855192.7,836041.8,4995249.8\na,3855193.7,836041.8,4995249.8\n", "line 2.*already")]
    [InlineData("", "no coordinates")]
    public void Wrong_coordinates_are_refused_by_line(string text, string complaint) =>
        Assert.Matches(complaint, Assert.Throws<InputException>(() => CoordinateFile.Read(_scratch.Write("c.csv", text))).Message);

    [Fact]
    public void Files_of_any_length_and_rate_are_gathered_into_days()
    {
        Write("delf_a.rnx", "Delft 16/b", At("2024-05-06 22:00"), hours: 1, step: 1);
        Write("delf_b.rnx", "Delft 16/b", At("2024-05-06 23:00"), hours: 1, step: 15);
        Write("long.rnx", "", At("2024-05-06 21:00"), hours: 28, step: 60);
        _scratch.Write("notes.txt", "Nothing to do with GNSS.");

        Catalog catalog = new([_scratch.Folder], null, _log);

        Assert.Equal(
            ["6 DELFT_16_B 240", "6 LONG 180", "7 LONG 1440", "8 LONG 60"],
            DayReader.Read(catalog.Sources, _log)
                .SelectMany(day => day.Stations.Select(station => $"{day.Date.Day} {station.Name} {station.EpochCount}")));
        Assert.Equal("DELFT_16_B", catalog.FindStation("delf"));
        Assert.Contains("notes.txt", Assert.Single(_log.Warnings));
    }

    [Fact]
    public void A_slip_flagged_between_kept_epochs_is_not_lost()
    {
        Write("a.rnx", "A", At("2024-05-06 00:00"), hours: 1, step: 1, lostAtSecond: 47);

        StationDay day = DayReader.Read(new Catalog([_scratch.Folder], null, _log).Sources, _log).Single().Stations[0];

        Assert.Equal([60], day.Epochs.Where(epoch => day.Read(G05, Band.L1, epoch.Row).LostLock).Select(epoch => epoch.Second));
    }

    [Fact]
    public void Interpolated_precise_orbits_agree_with_broadcast_ones()
    {
        OrbitArchive precise = new(), broadcast = new();
        precise.Add(Sp3File.Read(Outside.Data("networks/netherlands-2021/igs21385.sp3")).Points);
        broadcast.Add(NavigationFile.Read(Outside.Data("networks/netherlands-2021/brdc0010.21n")).Ephemerides);

        Assert.All(Enumerable.Range(0, 200).Select(i => At("2021-01-01 00:00").AddSeconds(421 * i)), time =>
        {
            (SatelliteState a, SatelliteState b) = (precise.StateAt(G05, time)!.Value, broadcast.StateAt(G05, time)!.Value);
            Assert.InRange(a.Position.DistanceTo(b.Position), 0.01, 4);
            Assert.InRange(a.Velocity.DistanceTo(b.Velocity), 0, 0.01);
            Assert.Equal(a.ClockSeconds, b.ClockSeconds, 1e-7);
        });
    }

    [Theory]
    [InlineData(Outside.Legacy, "base.rtcm3")]
    [InlineData(Outside.Trimble, "base.rtcm3")]
    [InlineData(Outside.Rtcm2, "base_2009-12-18T23.rtcm2")]
    public void A_recording_is_dated_and_its_ranges_fit_its_station(string capture, string name)
    {
        string[] files =
        [
            _scratch.Write(name, Outside.Bytes(capture)),
            .. capture == Outside.Rtcm2 ? new[] { Outside.Data(Outside.Rtcm2Orbits) } : [],
        ];
        Catalog catalog = new(files, null, _log);
        Source source = Assert.Single(catalog.Sources);
        Dictionary<DateOnly, StationDay> days = [];
        _ = source.Read((date, setup) => days.GetValueOrDefault(date) ?? (days[date] = new("BASE", setup)), _log).Count();
        StationDay day = days[source.FirstDay];
        RangeModel model = new(day, new DayOrbits(source.FirstDay, [day], catalog.Orbits, _log), null, null);
        double[] site = [.. Outside.IndexRow(capture)["position_llh"].Split(',').Select(Rtklib.Number)];

        // Against the first satellite, which removes the clock, code must fit the position and phase must follow it.
        Sighting[][] epochs =
        [
            .. model.At(new Geodetic(site[0], site[1], site[2]).ToEcef())
                .Sightings.Where(r => r.Satellite.System == GnssSystem.Gps)
                .GroupBy(r => r.Epoch)
                .Select(e => e.Take(4).ToArray())
                .TakeLast(2),
        ];

        double Code(Sighting one) => model.CarrierOf(one, Band.L1).CodeMetres - one.RangeMetres;
        double Phase(Sighting one, Band band) => model.PhaseMetres(one, band, model.CarrierOf(one, band));

        Assert.Equal("BASE", source.Station);
        Assert.All(epochs[1].Zip(epochs[0]).Skip(1), pair =>
        {
            Assert.Equal(Code(epochs[1][0]), Code(pair.First), 30.0);
            Assert.All([Band.L1, Band.L2], band => Assert.Equal(
                Phase(epochs[1][0], band) - Phase(epochs[0][0], band), Phase(pair.First, band) - Phase(pair.Second, band), 0.3));
        });
    }

    private void Write(string file, string marker, GpsTime start, int hours, int step, int lostAtSecond = -1)
    {
        using FileStream stream = File.Create(_scratch[file]);
        ObservationWriter writer = new(stream);
        writer.WriteHeader(marker, Site, "ANTENNA", start,
            [(GnssSystem.Gps, ["C1C", "L1C", "C2W", "L2W"])], new Dictionary<Satellite, int>());
        for (int second = 0; second < hours * 3600; second += step)
        {
            writer.WriteEpoch(start.AddSeconds(second), 1);
            writer.WriteSatellite(G05, [(2e7, false), (1e8, second == lostAtSecond), (2e7, false), (8e7, false)]);
        }
    }
}
