using MathNet.Numerics.Distributions;
using RealtimeMultipath.Calibration.Collocation.Covariance;
using RealtimeMultipath.Calibration.Collocation.Estimation;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Collocation.Validation;
using RealtimeMultipath.Calibration.Common;

namespace RealtimeMultipath.Tests.Calibration;

/// <summary>The reason that is given for a band without a column.</summary>
public sealed class BandReasonTests
{
    private const double NoiseMm = 2;

    private static readonly Scale Broad = new(4, 4);

    [Fact]
    public void Noise_is_not_blamed_on_a_neighbour()
    {
        string[] reasons = [.. Enumerable.Range(1, 8).Select(seed => ReasonFor(ofSideAMm: (_, _) => 0, seed))];

        Assert.All(reasons, reason => Assert.DoesNotContain("theirs", reason));
    }

    [Fact]
    public void The_multipath_of_one_side_is() => Assert.Contains("theirs", ReasonFor(TestPasses.Field(Broad, sigmaMm: 5), seed: 1));

    // Side B's scale factor has a sigma of 0.05.
    [Theory]
    [InlineData(-0.2, 0.05, -0.2, false, nameof(BandRuling.StationUnproved))]
    [InlineData(0.14, 0.05, -0.1, false, nameof(BandRuling.StationUnproved))]
    [InlineData(0.16, 0.05, -0.1, false, nameof(BandRuling.NeighboursOwn))]
    [InlineData(1, 0.05, 0.3, true, nameof(BandRuling.NeighboursOwn))]
    [InlineData(0, 1, 0.3, false, nameof(BandRuling.StationUnproved))]
    [InlineData(0, 1, 0.3, true, nameof(BandRuling.SidesUnsettled))]
    public void A_neighbour_is_blamed_only_for_what_its_side_proves(double ofA, double sigmaOfA, double ofB, bool isOwner, string expected)
    {
        ScaleFactor[] sides = [new(ofA, sigmaOfA), new(ofB, 0.05)];
        float[] shares = Array.ConvertAll(sides, side => HeldOutTest.ShareToUse(side, isOffTrack: false));

        BandRuling ruling = BandRules.Judge(
            BandRules.OwnShareOf(shares),
            BandRules.LeadingSigmasOf(sides, shares),
            BandRules.StationSigmasOf(sides, isOwner),
            bandSigmas: 9,
            bandFactor: 1,
            usedShare: 1);

        Assert.Equal(expected, ruling.ToString());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(10)]
    public void One_bands_failure_is_not_told_as_that_of_all(int days) =>
        Assert.StartsWith("no gain is proved", BandVerdicts.ObjectionOf(BandRuling.BandUnproved, 9, bandSigmas: 0, days).Words);

    /// <summary>Tries to map a station that has no multipath of its own, against two sides of neighbours.</summary>
    private static string ReasonFor(Func<SkyPoint, Band, double> ofSideAMm, int seed)
    {
        Random random = new(seed);
        Pass WithSideB(Pass pass)
        {
            Series series = pass.Series[0];
            float[] againstB = Array.ConvertAll(series.Mm, _ => (float)Normal.Sample(random, 0, NoiseMm));
            float[] mean = [.. series.Mm.Zip(againstB, (a, b) => (a + b) / 2)];
            float[] split = [.. series.Mm.Zip(againstB, (a, b) => a - b)];
            return pass with { Series = [series with { Mm = mean, Split = split, WeightOfA = 0.5f }] };
        }

        Pass[] againstA = TestPasses.Of(TestPasses.L1, count: 30, length: 200, ofSideAMm, NoiseMm, seed: 100 + seed);
        Folds folds = new(Array.ConvertAll(againstA, WithSideB).WithWhiteFilters((float)NoiseMm));
        DiffuseCovariance covariance = new([(Broad, 9)], [.. Enumerable.Repeat(1f, SkyCells.Count)], [.. Bands.All.Select(_ => 1.0)], 0);
        StationModel model = new([], DiffuseFit.Run(folds.Training, covariance, [[Band.L1]], start: null), folds.Signals);
        return new BandVerdicts(new HeldOutTest(folds, model), days: 1, isOwner: false).Reasons[Band.L1].Words;
    }
}
