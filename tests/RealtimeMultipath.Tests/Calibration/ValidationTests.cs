using RealtimeMultipath.Calibration.Collocation.Covariance;
using RealtimeMultipath.Calibration.Collocation.Estimation;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Collocation.Validation;
using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Tests.Calibration;

public class ValidationTests
{
    private static readonly Signal L2 = Signal.Of(SignalKind.Carrier, GnssSystem.Gps, Band.L2);

    [Fact]
    public void A_scale_factor_and_its_error_are_those_of_a_weighted_regression()
    {
        HeldOutSums sums = new();
        foreach (Pass pass in TestPasses.Of(TestPasses.L1, 30, 100, (point, _) => 0.6 * Math.Sin(point.ElevationDegrees), 1)
            .WithWhiteFilters(2))
        {
            sums.Add(pass.Satellite, pass.Series[0], [.. pass.Series[0].Mm], [[.. pass.Elevations.Select(MathF.Sin)]]);
        }

        ScaleFactor estimate = sums.Regress((_, _, _, factor) => factor);

        Assert.Equal(2 / Math.Sqrt(3000 / 2.0), estimate.Sigma, 0.003);
        Assert.Equal(0.6, estimate.Value, 0.08);
    }

    [Fact]
    public void Days_are_held_out_from_the_last_backward_and_from_one_day_satellites()
    {
        Pass[] day = TestPasses.Of(TestPasses.L1, 6, 20, (_, _) => 0, 1);

        Folds five = new([.. Enumerable.Range(0, 5).SelectMany(age => day.Select(pass => pass with { Date = pass.Date.AddDays(age) }))]);
        Folds one = new(day);

        Assert.Equal([7, 10], five.HeldOutDays.Select(date => date.Day));
        Assert.Equal(["G02", "G05"], one.HeldOut.Select(pass => pass.Satellite.ToString()));
        Assert.Equal((18, 4), (five.Training.Count, one.Training.Count));
    }

    // Other satellites gain next to nothing from so fine a map, though the same ones would tomorrow. L2's does not repeat at all.
    [Fact]
    public void One_day_proves_a_fine_map_where_tracks_cross_and_judges_each_carrier_by_itself()
    {
        Scale fine = new(0.25f, 0.25f);
        Pass[] first = TestPasses.Of(TestPasses.L1, 30, 500, TestPasses.Field(fine, 5), noiseMm: 1);
        Pass[] second = TestPasses.Of(L2, 30, 500, (_, _) => 0, noiseMm: 6);
        Folds folds = new([.. first.Zip(
            second, (a, b) => new Pass(a.Date, a.Satellite, a.Seconds, a.Azimuths, a.Elevations, [.. a.Series, .. b.Series]))]);
        DiffuseCovariance covariance = new([(fine, 25)], [.. Enumerable.Repeat(1f, SkyCells.Count)], [.. Bands.All.Select(_ => 1.0)], 0);
        StationModel model =
            new([], DiffuseFit.Run(folds.Training.ToArray().WithWhiteFilters(1), covariance, [[Band.L1], [Band.L2]], null), folds.Signals);
        folds.HeldOut.ToArray().WithWhiteFilters(5);

        BandVerdicts verdicts = new(new HeldOutTest(folds, model), days: 1, isOwner: true);

        double left =
            folds.HeldOut.Sum(pass => pass.Points().Zip(pass.Series[0].Mm, (point, mm) => Math.Pow(mm - model.At(point)[0], 2)).Sum());
        Assert.InRange(Math.Sqrt(left / folds.HeldOut.Sum(pass => pass.Series[0].Mm.Sum(mm => mm * mm))), 0.85, 1);
        Assert.InRange(verdicts.Factors[(int)Band.L1], 0.9, 1);
        Assert.Equal([Band.L2], verdicts.Reasons.Keys);
        Assert.InRange(ExpectedGain.Of(folds, model)[0].Percent, -80, -35);
    }

    [Theory]
    [InlineData(1.5, 1, "about 3 more days of data would likely prove it")]
    [InlineData(2.9, 2, "about 1 more day of data")]
    [InlineData(0.2, 1, "if its multipath is weak or very fine, about 8 more days")]
    [InlineData(0.2, 10, "more days are unlikely to change that")]
    public void The_days_still_needed_follow_from_evidence_that_grows_with_their_root(double sigmas, int days, string advice) =>
        Assert.Contains(advice, BandVerdicts.Unproved(sigmas, needed: 3, days));

    [Theory]
    [InlineData(1, 0.05, 1)]
    [InlineData(0.3, 0.05, 0.3)]
    [InlineData(-0.5, 0.05, 0)]
    [InlineData(0, 1000, 0.75)]
    public void Reflectors_depart_from_the_least_split_as_far_as_held_out_data_follow(double estimate, double sigma, double kept) =>
        Assert.Equal(kept, HeldOutTest.SplitFrom(new ScaleFactor(estimate, sigma)), 0.02);

    // The prediction is the least split of L1's multipath alone, so 1 / 0.62 − 1 of it is missing on L1.
    [Fact]
    public void The_asymmetry_of_multipath_on_one_carrier_is_found_in_the_carriers_mean()
    {
        Signal mean = TestPasses.L0 with { Kind = SignalKind.CarrierMean };
        Func<SkyPoint, Band, double> field = TestPasses.Field(new(2, 2), 4);
        HeldOutSums sums = new();
        foreach (Pass pass in TestPasses.Of(mean, 30, 200, (point, band) => band == Band.L1 ? field(point, band) : 0, 2)
            .WithWhiteFilters(2))
        {
            float[] upper = [.. pass.Points().Select(point => CarrierPair.UpperFraction * (float)field(point, Band.L1))];
            sums.Add(pass.Satellite, pass.Series[0], [.. pass.Series[0].Mm], [upper, Array.ConvertAll(upper, mm => -mm)]);
        }

        Assert.Equal(0.61, CarrierAsymmetry.Of(sums, [new Scale(2, 2)], [1])[0], 0.04);
    }
}
