using RealtimeMultipath.Calibration.Collocation.Validation;
using RealtimeMultipath.Calibration.Common;
using RealtimeMultipath.Calibration.Rolling;
using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Tests.Calibration;

/// <summary>The rules of validation and of the watchdog, on either side of the limits that the manual states.</summary>
public class DecisionTests
{
    private static readonly DateOnly Monday = new(2025, 3, 3);

    [Theory]
    [InlineData(0.29, 0.1, false, Verdict.Misfits)]
    [InlineData(0.31, 0.1, false, Verdict.Undecided)]
    [InlineData(0.69, 0.1, false, Verdict.Undecided)]
    [InlineData(0.71, 0.1, false, Verdict.Fits)]
    [InlineData(-5, 0.31, false, Verdict.Undecided)]
    [InlineData(-0.21, 0.1, true, Verdict.Misfits)]
    [InlineData(-0.19, 0.1, true, Verdict.Undecided)]
    [InlineData(0.31, 0.1, true, Verdict.Fits)]
    public void A_scale_factor_speaks_only_when_it_is_clear_of_break_even(double value, double sigma, bool isAlone, Verdict expected) =>
        Assert.Equal(expected, PhaseRules.IndicationOf(new ScaleFactor(value, sigma), isAlone));

    [Theory]
    [InlineData(Verdict.Fits, Verdict.Misfits, 1, Verdict.Fits)]
    [InlineData(Verdict.Fits, Verdict.Misfits, 2, Verdict.Misfits)]
    [InlineData(Verdict.Misfits, Verdict.Fits, 5, Verdict.Misfits)]
    [InlineData(Verdict.Misfits, Verdict.Fits, 6, Verdict.Fits)]
    [InlineData(Verdict.Undecided, Verdict.Fits, 1, Verdict.Fits)]
    [InlineData(Verdict.Misfits, Verdict.Undecided, 99, Verdict.Misfits)]
    public void A_map_goes_out_after_two_tests_and_returns_after_six(Verdict present, Verdict indication, int tests, Verdict expected) =>
        Assert.Equal(expected, PhaseRules.NextVerdict(present, indication, tests));

    [Fact]
    public void A_neighbour_with_poor_data_cannot_keep_a_map_in() =>
        Assert.Equal(0.2, PhaseRules.EvidenceOf([new(0.1, 0.1), new(0.2, 0.1), new(1, 0.25)]).Highest.Value);

    [Theory]
    [InlineData(2, false, 2, true)]
    [InlineData(1.9, false, 2, false)]
    [InlineData(9, false, 1, false)]
    [InlineData(24, true, 2, false)]
    [InlineData(25, true, 2, true)]
    public void A_zone_returns_by_a_second_satellite_after_a_quiet_time(double hours, bool hasRelapsed, byte satellite, bool returns)
    {
        ZoneHistory zone = new() { HasRelapsed = hasRelapsed, FirstToMatch = new Satellite(GnssSystem.Gps, 1) };

        Assert.Equal(returns, PatternRules.Returns((long)(hours * Day.EpochsPerHour), new Satellite(GnssSystem.Gps, satellite), zone));
    }

    [Theory]
    [InlineData(Verdict.Fits, 1, false)]
    [InlineData(Verdict.Fits, 0, true)]
    [InlineData(Verdict.Undecided, 3, true)]
    public void Only_neighbours_that_see_a_gain_overrule_a_lost_pattern(Verdict ofPhase, int neighbours, bool isOut) => Assert.Equal(
        isOut, JointRules.OutByPattern(new Finding(ofPhase, Neighbours: neighbours), isPatternLost: true, default) == SkyPart.Whole);

    [Theory]
    [InlineData(0.5f, 3, 2, 0.5, nameof(BandRuling.Proved))]
    [InlineData(0.4f, 9, 9, 1, nameof(BandRuling.NeighboursOwn))]
    [InlineData(1, 2.9, 9, 1, nameof(BandRuling.StationUnproved))]
    [InlineData(1, 9, 1.9, 1, nameof(BandRuling.BandUnproved))]
    [InlineData(1, 9, 9, 0.49, nameof(BandRuling.OwnPartMissing))]
    public void A_band_needs_every_kind_of_proof(float ownShare, double stationSigmas, double bandSigmas, double factor, string ruling) =>
        Assert.Equal(ruling, BandRules.Judge(ownShare, leadingSigmas: 9, stationSigmas, bandSigmas, factor, usedShare: 1).ToString());

    [Fact]
    public void Disturbed_days_are_left_out_until_they_are_the_majority()
    {
        DateOnly[] two = [Monday.AddDays(1), Monday];

        Assert.Equal(two, WindowRules.Judge(days: 4, two).LeftOut);
        Assert.Null(WindowRules.Judge(days: 4, two).NewFirstDay);
        Assert.Empty(WindowRules.Judge(days: 3, two).LeftOut);
        Assert.Equal(Monday, WindowRules.Judge(days: 3, two).NewFirstDay);
    }
}
