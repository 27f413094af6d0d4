using System.Numerics;
using System.Text.Json.Nodes;
using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Calibration.Evaluation;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Reports;
using RealtimeMultipath.Cli.Commands;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Simulation.Network;
using Site = RealtimeMultipath.Simulation.Network.Site;

namespace RealtimeMultipath.Tests.Calibration;

/// <summary>What <c>evaluate</c> tells, as text and as JSON.</summary>
public class EvaluationReportTests
{
    // Phases as from a base that stands this far from the true one put the rover as far the other way.
    [Theory]
    [InlineData("DESS", -1)]
    [InlineData("CHEK", 1)]
    public void A_map_in_the_shape_of_a_displacement_is_reported_as_that_mean_shift(string mapped, int sign)
    {
        Vector3 displacement = new(2, -3, 5);
        var map = MultipathMap.Sample(
            new MapHeader(), SkyGrid.Regular(2, 1), [Band.L1, Band.L2], (look, _) => Vector3.Dot(displacement, look.ToVector3()));

        BaselineEvaluation evaluation = Evaluate(mapped, map);

        JsonNode shifts = JsonNode.Parse(JsonReport.OfEvaluation(evaluation, []))!["mean_shift"]!;
        JsonNode?[] all = [.. shifts["daily"]!.AsArray(), .. shifts["single_epochs"]!.AsArray()];
        Assert.Equal(16 + 2, all.Length);
        Assert.All(all, shift =>
        {
            Vector3 found = new((float)shift!["east_mm"]!, (float)shift["north_mm"]!, (float)shift["up_mm"]!);
            Assert.InRange(Vector3.Distance(sign * displacement, found), 0, 0.3);
        });
        string row = sign > 0 ? @"\+2.0 +-3.0 +\+5.0" : @"-2.0 +\+3.0 +-5.0";
        Assert.Matches($"fixed, above 15°, troposphere modelled +{row}", EvaluationText.Of(evaluation));
    }

    [Fact]
    public void The_text_opens_with_the_rovers_gain_as_a_positive_number()
    {
        Site roof = Site.PaperNetwork[0];
        double TrueMm(LookAngle look, Band band) =>
            1000 * band.WavelengthMetres() * roof.Roof.Received(look, [band], 0)[0].Phase / Math.Tau;

        BaselineEvaluation evaluation =
            Evaluate(roof.Name, MultipathMap.Sample(new MapHeader(), SkyGrid.Regular(2, 0.5), [Band.L1, Band.L2], TrueMm));

        string text = EvaluationText.Of(evaluation);
        double heightGain = -evaluation.Rover!.Solutions[0].Axes[2].ChangePercent;
        Assert.InRange(heightGain, 10, 50);
        Assert.StartsWith("What CHEK gains as a rover", text, StringComparison.Ordinal);
        Assert.Matches($@"^  GPS, phase-corrected stream: \d+ % less scatter horizontally, and {heightGain:0} % less", text.Split('\n')[1]);
        Assert.DoesNotMatch(@"-[\d.]+ %", text);
    }

    [Theory]
    [InlineData(7.9, "21 % less")]
    [InlineData(10.3, "3 % more")]
    [InlineData(10.01, "0 % less")]
    public void A_loss_is_called_more_and_never_a_negative_gain(double afterMm, string words) =>
        Assert.Equal(words, EvaluationText.LessOrMore(10, afterMm));

    private static BaselineEvaluation Evaluate(string mapped, MultipathMap map)
    {
        using Scratch scratch = new();
        Scenario scenario = new(1)
        {
            Sites = [Site.PaperNetwork[0], Site.Check],
            Systems = [GnssSystem.Gps],
            Hours = 3,
            WriteRtcm = false,
            WriteTruth = false,
        };
        new NetworkSimulation(scenario, scratch.Folder).Write(1, _ => { });
        Catalog catalog = new(Directory.GetFiles(scratch.Folder, "*", SearchOption.AllDirectories), null, Gains.Quiet);
        return Evaluator.RunWithRover(catalog, "DESS", "CHEK", new Dictionary<string, MultipathMap> { [mapped] = map }, Gains.Quiet);
    }
}
