using System.Numerics;
using RealtimeMultipath.Simulation;
using RealtimeMultipath.Simulation.Network;
using RealtimeMultipath.Simulation.Surroundings;
using Site = RealtimeMultipath.Simulation.Network.Site;

namespace RealtimeMultipath.Tests.Simulation;

public class SurroundingsTests
{
    [Theory]
    [InlineData(-3)]
    [InlineData(-1.2)]
    [InlineData(0)]
    [InlineData(0.5)]
    [InlineData(2.4)]
    public void A_knife_edge_follows_Fresnels_integral(double v)
    {
        const int Steps = 10_000;
        Complex integral = Enumerable.Range(0, Steps).Select(step => (step + 0.5) * v / Steps)
            .Aggregate(Complex.Zero, (sum, t) => sum + Complex.FromPolarCoordinates(v / Steps, Math.PI * t * t / 2));

        Assert.InRange((Edge.KnifeEdge(v) - (0.5 - (integral / new Complex(1, 1)))).Magnitude, 0, 0.003);
    }

    [Fact]
    public void A_point_below_the_antenna_acts_as_equation_1_and_fades_away_from_where_it_is_lit()
    {
        LookAngle lit = new(200, 30);
        Roof roof = new() { Points = [new PointReflector(new Vector3(0, 0, -2), 0.3, lit.ToVector3(), LobeDegrees: 15)] };

        // The detour is 2 m down, and 1 m more along the incoming ray.
        Assert.All([Band.L1, Band.L5], band =>
        {
            (double sin, double cos) = Math.SinCos(Math.Tau * 3 / band.WavelengthMetres());
            Assert.Equal(
                Math.Atan(0.3 * sin / (1 + (0.3 * cos))) / Math.Tau * band.WavelengthMetres(), roof.PhaseErrorMetres(lit, band), 1e-5);
        });
        Assert.Equal(0, roof.PhaseErrorMetres(new LookAngle(20, 30), Band.L1));
    }

    [Fact]
    public void Foliage_is_fine_and_differs_between_carriers_and_partly_between_days()
    {
        Roof trees = Site.PaperNetwork[0].In(Scene.Foliage, seed: 1).Roof;
        double[] Errors(int day, Band band, double upDegrees) =>
        [
            .. Enumerable.Range(0, 3000)
            .Select(i => trees.OnDay(day).Received(new LookAngle(i * 7.3 % 360, 15 + (i % 41) + upDegrees), [band])[0].Phase),
        ];
        double Correlation(double[] other) => MathNet.Numerics.Statistics.Correlation.Pearson(Errors(0, Band.L1, 0), other);

        Assert.InRange(Correlation(Errors(1, Band.L1, 0)), 0.8, 0.98);
        Assert.InRange(Correlation(Errors(0, Band.L1, 0.5)), 0.1, 0.6);
        Assert.InRange(Correlation(Errors(0, Band.L2, 0)), -0.1, 0.1);
    }
}
