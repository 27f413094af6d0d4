using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Detection;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Paper;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Tests.Calibration;

public class PaperTests
{
    private static readonly RunLog Quiet = new(_ => { }, _ => { });
    private static readonly double[] Table1Deviations = [31, 14, 27, 26, 30, 27, 23];

    private static readonly double[] Table1Correlations =
        [.66, .95, .94, .96, .80, .95, .73, .67, .70, .73, .67, .94, .97, .82, .94, .93, .80, .93, .83, .95, .78];

    [Theory]
    [InlineData(15, 0.8, true)]
    [InlineData(27, 0.8, false)]
    [InlineData(15, 0.9, false)]
    public void Table_1_gives_the_papers_verdict_at_its_thresholds(double millimetres, double correlation, bool detected) =>
        Assert.Equal(
            detected,
            BlockTest.IsMultipath(Table1Deviations, Table1Correlations, new() { DetectionMm = millimetres, Correlation = correlation }));

    [Fact]
    public void Scatter_that_differs_on_each_baseline_is_not_the_tested_stations()
    {
        double[] Wave(int cycles) => [.. Enumerable.Range(0, 40).Select(i => 500 + (30 * Math.Sin(Math.Tau * cycles * i / 40)))];

        Assert.Null(BlockTest.Run([Wave(1), Wave(2), Wave(3)], new()));
        Assert.Equal(30 / Math.Sqrt(2), BlockTest.Run([Wave(1), Wave(1), Wave(1)], new())!.Value, 0.3);
    }

    [Fact]
    public void Equation_3_gives_the_known_offset_for_real_orbits() =>
        Assert.InRange(
            OrbitRepeats.Of(new Catalog([Outside.Data("networks/gps-orbits-2003")], null, Quiet))!.MedianOffsetSeconds,
            243,
            247);

    [Fact]
    public void A_satellite_in_a_lower_orbit_is_flagged_as_drifting()
    {
        // Kepler's third law, for two revolutions in a day less the offset.
        static KeplerEphemeris Orbit(byte number, double offset) => new()
        {
            Satellite = new(GnssSystem.Gps, number),
            ReferenceTime = At("2024-05-06 02:00"),
            RootSemiMajorAxis = Math.Pow(3.986005e14 * Math.Pow((86_400 - offset) / (4 * Math.PI), 2), 1.0 / 6),
        };
        using Scratch scratch = new();
        using StringWriter text = new();
        NavigationWriter.Write(text, [Orbit(1, 244), Orbit(2, 246), Orbit(8, 336)]);

        OrbitRepeats repeats = OrbitRepeats.Of(new Catalog([scratch.Write("a.nav", text.ToString())], null, Quiet))!;

        SatelliteRepeat drifter = Assert.Single(repeats.Satellites, repeat => repeat.Drifts);
        Assert.Equal(
            ("G08", 336, 0.38),
            (drifter.Satellite.ToString(), Math.Round(drifter.OffsetSeconds, 2), Math.Round(drifter.DriftDegreesPerDay, 2)));
    }

    [Fact]
    public void Equation_6_weighs_stations_by_inverse_distance_and_uses_only_high_fixed_references()
    {
        static SolvedStation Station(string name, double kilometres, short datum, params float[] millimetres) => new(
            new StationFacts(name, Site + new Ecef(0, kilometres * 1000, 0), null, null, false),
            [.. millimetres.Select((value, i) => new Sample
            {
                Satellite = new(GnssSystem.Gps, (byte)(i + 1)),
                ElevationDegrees = new[] { 20, 60, 70, 45 }[i],
                Mm = OnBands((Band.L1, value), (Band.L2, -value)),
                FixedDatum = datum,
            })],
            []);
        SolvedDay day = new(
            new DateOnly(2024, 5, 6),
            [
                Station("S", 0, 0, 10, 1, 3, 99),
                Station("A", 10, 0, 0, 0, 0, 0),
                Station("B", 30, 0, 5, 1, 1, 0),
                Station("C", 5, 1, 77, 0, 0, 0),
            ],
            [],
            []);
        CalibrationOptions options = new() { AllCells = true };

        Estimate estimate = new PaperEstimator(Survey.Of([day], options, Quiet), options).Of("S", day).First();

        // A gives 10 − 2, and B gives 5 − 1, at a third of the weight.
        Assert.Equal((7, -7), (Math.Round(estimate.L1Mm, 6), Math.Round(estimate.L2Mm, 6)));
    }

    [Fact]
    public void A_cell_is_the_mean_of_its_estimates_without_the_outlier()
    {
        var grid = SkyGrid.Regular(1, 1);
        Estimate[] estimates =
        [
            .. Enumerable.Range(0, 60).Select(i => new Estimate(new(270.2, 15.9), 4 + (i % 2), -6)),
            new(new(270.7, 15.1), 194, -6),
        ];
        CellMeans rough = new(grid);
        Array.ForEach(estimates, rough.Add);
        CellMeans final = new(grid, rough);
        Array.ForEach(estimates, final.Add);

        MultipathMap map = final.ToMap(new());

        Assert.Equal(
            (4.5, -6, 1),
            (
                map.MillimetresAt(new LookAngle(270.01, 15.99), Band.L1),
                map.MillimetresAt(new LookAngle(270.5, 15.5), Band.L2),
                final.Outliers));
        Assert.Equal(0, map.MillimetresAt(new LookAngle(271.01, 15.5), Band.L1));
    }
}
