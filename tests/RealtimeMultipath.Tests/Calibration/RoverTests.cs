using System.Text.Json.Nodes;
using System.Xml.Linq;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Calibration.Evaluation;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Reports;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;
using RealtimeMultipath.Simulation.Network;
using Site = RealtimeMultipath.Simulation.Network.Site;

namespace RealtimeMultipath.Tests.Calibration;

[Trait("Speed", "Slow")]
public sealed class RoverTests(ITestOutputHelper output) : IDisposable
{
    private static readonly Lazy<MultipathMap> TrueMap = new(() =>
        Site.PaperNetwork[0].Roof.TrueMap(new MapHeader(), Sky.ConstellationsOf(SignalSet.Pairs)));

    private readonly Scratch _scratch = new();

    private string Orbits => _scratch["rinex/2024-05-06/BRDC_2024-05-06.nav"];

    private string Base => _scratch["rinex/2024-05-06/DESS_2024-05-06.obs"];

    private string Rover => _scratch["rinex/2024-05-06/ROVR_2024-05-06.obs"];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_search_finds_what_trying_all_integers_finds()
    {
        Random random = new(5);
        int[] near = [.. Enumerable.Range(-6, 13)];
        Vector<double>[] all = [.. from a in near from b in near from c in near select Vector<double>.Build.Dense([a, b, c])];
        int fixes = 0;
        for (int trial = 0; trial < 20; trial++)
        {
            Matrix<double> root = Matrix<double>.Build.Dense(3, 2, (_, _) => (2 * random.NextDouble()) - 1);
            Matrix<double> covariance = (root * root.Transpose()) + Matrix<double>.Build.DenseDiagonal(3, 0.01);
            Matrix<double> weight = covariance.Inverse();
            var floats = Vector<double>.Build.Dense(3, _ => (4 * random.NextDouble()) - 2);
            double Misfit(Vector<double> integers) => (floats - integers) * weight * (floats - integers);
            Vector<double>[] best = [.. all.OrderBy(Misfit).Take(2)];

            double[]? found = new IntegerSearch([.. covariance.ToRowArrays().Select((row, i) => row[..(i + 1)])]).Fix([.. floats]);

            Assert.Equal(Misfit(best[1]) >= 3 * Misfit(best[0]) ? [.. best[0]] : null, found?.Select(cycles => cycles + 0.0).ToArray());
            fixes += found is null ? 0 : 1;
        }

        Assert.InRange(fixes, 2, 18);
    }

    [Theory]
    [InlineData(SignalSet.Pairs)]
    [InlineData(SignalSet.L1)]
    public async Task On_1_km_the_gain_in_scatter_and_the_rate_of_fixes_are_those_of_RTKLIB(SignalSet signals)
    {
        Outside.Program("rnx2rtkp");
        (Site station, Site rover) = (Site.PaperNetwork[0], Site.Check with { Name = "ROVR" });
        (BaselineEvaluation evaluation, MultipathMap map) = Evaluate(rover, signals, hours: 4);
        Correct(map, _scratch["corrected.obs"]);
        Horizon horizon = new(rover.Position);
        Ecef[] axes = [horizon.ToEcef(1, 0, 0), horizon.ToEcef(0, 1, 0), horizon.ToEcef(0, 0, 1)];
        async Task<(double[] ScatterMm, double Right)> Theirs(string observations)
        {
            // In one iteration RTKLIB takes the troposphere at its single-point height, whose error adds 2 mm of scatter in up.
            string settings = _scratch.Write("rtk.conf", "pos1-navsys=1\npos2-niter=2\n");
            var epochs =
                await Rtklib.Relative($"-k {settings} -p 2 -i -f 2 -m 15", station.Position.ToString(), Rover, observations, Orbits);
            Ecef[] errors =
            [
                .. epochs.Where(epoch => epoch.IsFixed)
                    .Select(epoch => new Ecef(epoch.Position[0], epoch.Position[1], epoch.Position[2]) - rover.Position)
                    .Where(error => error.Length() <= 0.1),
            ];
            return ([.. axes.Select(axis => 1000 * errors.Select(axis.Dot).StandardDeviation())], (double)errors.Length / epochs.Length);
        }

        var (raw, corrected) = (await Theirs(Base), await Theirs(_scratch["corrected.obs"]));

        RoverSolution ours = evaluation.Rover!.Solutions.Single(solution => solution.Name == "GPS");
        output.WriteLine($"Fixes: ours {ours.Fixes}, theirs {raw.Right} and {corrected.Right}.");
        Assert.Equal(raw.Right, ours.Fixes!.Value.Before.Right, 0.05);
        Assert.Equal(corrected.Right, ours.Fixes!.Value.After.Right, 0.05);

        // With one carrier RTKLIB fixes only the better epochs, so its scatter is not that of all.
        foreach ((SignalScatter axis, double before, double after) in ours.Axes.Zip(raw.ScatterMm, corrected.ScatterMm)
            .Where(_ => signals == SignalSet.Pairs))
        {
            output.WriteLine($"{axis}; theirs {before:0.00} and {after:0.00} mm, {100 * ((after / before) - 1):0.0} %.");
            Assert.InRange(axis.ChangePercent, -60, -8);
            Assert.Equal(100 * ((after / before) - 1), axis.ChangePercent, 5.0);
            Assert.InRange(axis.BeforeMm / before, 0.9, 1.1);
        }
    }

    [Fact]
    public void On_24_km_there_are_positions_and_a_reason_in_place_of_fixes()
    {
        BaselineEvaluation evaluation = Evaluate(Site.PaperNetwork[4] with { Name = "ROVR" }, SignalSet.Pairs, hours: 2).Evaluation;

        JsonNode rover = JsonNode.Parse(JsonReport.OfEvaluation(evaluation, []))!["rover"]!;
        Assert.Equal(["GPS+Galileo+BeiDou", "GPS"], rover["solutions"]!.AsArray().Select(solution => (string?)solution!["name"]));
        Assert.All(rover["solutions"]![0]!["scatter"]!.AsArray(), axis => Assert.InRange((double)axis!["change_percent"]!, -80, -15));
        Assert.Null(rover["solutions"]![0]!["fixes"]);
        Assert.Contains("make no sense beyond 10 km", $"{rover["notes"]}");
        Assert.Contains("make no sense beyond 10 km", XDocument.Parse(RoverPlot.Draw(evaluation)).Root!.Value);
    }

    [Fact]
    public void Only_the_epochs_of_the_period_count_and_the_clean_stream_needs_no_map()
    {
        Simulate(Site.Check with { Name = "ROVR" }, SignalSet.Pairs, hours: 1);
        Catalog catalog = new([Base, Rover, Orbits], null, Gains.Quiet);
        GpsTime midnight = GpsTime.FromCalendar(NetworkSimulation.FirstDay.ToDateTime(default));
        catalog.Restrict(new Period(midnight.AddSeconds(600), midnight.AddSeconds(3000)));

        BaselineEvaluation evaluation =
            Evaluator.RunWithRover(catalog, "DESS", "ROVR", new Dictionary<string, MultipathMap>(), Gains.Quiet);

        JsonNode solution = JsonNode.Parse(JsonReport.OfEvaluation(evaluation, []))!["rover"]!["solutions"]![0]!;
        Assert.Equal(80, (int)solution["searched_epochs"]!);
        JsonNode clean = solution["streams"]!.AsArray().Single(stream => (string?)stream!["name"] == "clean")!;
        Assert.InRange((double)clean["fixes"]!["right"]!, 0.9, 1);
        Assert.Equal(4, (int)clean["first_fixes"]!["starts"]!);
        Assert.Contains("clean", XDocument.Parse(RoverPlot.Draw(evaluation)).Root!.Value);
    }

    private void Simulate(Site rover, SignalSet signals, int hours)
    {
        Site station = Site.PaperNetwork[0];
        Scenario scenario = new(11) { Sites = [station, rover], Signals = signals, Hours = hours, WriteRtcm = false, WriteTruth = false };
        new NetworkSimulation(scenario, _scratch.Folder).Write(1, _ => { });
    }

    private (BaselineEvaluation Evaluation, MultipathMap Map) Evaluate(Site rover, SignalSet signals, int hours)
    {
        Simulate(rover, signals, hours);
        MultipathMap map = TrueMap.Value;
        Catalog catalog = new([Base, Rover, Orbits], null, Gains.Quiet);
        return (Evaluator.RunWithRover(catalog, "DESS", "ROVR", new Dictionary<string, MultipathMap> { ["DESS"] = map }, Gains.Quiet), map);
    }

    private void Correct(MultipathMap map, string path)
    {
        OrbitStore orbits = new();
        NavigationFile.Read(Orbits).Ephemerides.ToList().ForEach(orbit => orbits.Add(orbit));
        using FileStream raw = File.OpenRead(Base), corrected = File.Create(path);
        new RinexCorrector(orbits, map, "the true map", null).Run(new ObservationReader(raw, Base), corrected);
    }
}
