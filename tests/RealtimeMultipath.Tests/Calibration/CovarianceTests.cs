using MathNet.Numerics.LinearAlgebra;
using RealtimeMultipath.Calibration.Collocation.Covariance;
using RealtimeMultipath.Calibration.Collocation.Estimation;
using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Tests.Calibration;

public class CovarianceTests
{
    [Fact]
    public void The_noise_filter_is_the_inverse_of_its_covariance_matrix_across_a_new_arc()
    {
        const int Length = 30, SecondArc = 18;
        Random random = new(1);
        float[] values = [.. Enumerable.Range(0, Length).Select(_ => random.NextSingle() - 0.5f)];
        NoiseFilter filter = new(Length);
        for (int i = 0; i < Length; i++)
        {
            filter.Set(i, whiteMm2: 1 + (i % 3), processMm2: 25, carry: i is 0 or SecondArc ? 0 : 0.9f);
        }

        Matrix<double> covariance = Matrix<double>.Build.Dense(Length, Length, (i, k) =>
            (i == k ? 1 + (i % 3) : 0) + (i < SecondArc == k < SecondArc ? 25 * Math.Pow(0.9, Math.Abs(i - k)) : 0));
        Vector<double> data = Vector<double>.Build.Dense(Length, i => values[i]), expected = covariance.Solve(data);
        float[] weighted = [.. values], white = [.. values];
        filter.Weigh(weighted);
        filter.Whiten(white);

        Assert.All(expected.Zip(weighted), pair => Assert.Equal(pair.First, pair.Second, 1e-5));
        Assert.Equal(data * expected, white.Sum(value => value * value), 1e-4);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0, 0.5f)]
    [InlineData(3, 0)]
    [InlineData(4, 1.5f)]
    public void A_lattice_of_splines_has_the_Gaussian_correlation_of_its_scale(float acrossDegrees, float upDegrees)
    {
        Scale scale = new(4, 1);
        var lattice = Lattice.Of(scale);
        double Covariance(int step)
        {
            float[] nodes = new float[lattice.Nodes];
            (float azimuth, float elevation) = (20 + (1.37f * step), 2 + (0.013f * step));
            lattice.Locate(azimuth, elevation, out Stencil first);
            lattice.Locate(azimuth + acrossDegrees, elevation + upDegrees, out Stencil second);
            first.Add(nodes, 1);
            return second.Read(nodes);
        }

        double expected = Math.Exp(-0.75 * (Math.Pow(acrossDegrees / 4, 2) + Math.Pow(upDegrees, 2)));
        Assert.Equal(expected, scale.CorrelationAt(acrossDegrees, upDegrees), 1e-6);
        Assert.Equal(expected, Enumerable.Range(0, 200).Average(Covariance) / (Lattice.Sigma * Lattice.Sigma), 0.02);
    }

    [Fact]
    public void White_noise_is_measured_through_a_strong_smooth_signal()
    {
        Variogram variogram = Variogram.Of(TestPasses.Of(TestPasses.L1, 40, 300, TestPasses.Field(new(4, 4), 20), noiseMm: 2)).Single();

        Assert.Equal(30, variogram.StepSeconds);
        Assert.InRange(variogram.WhiteMm2[Variogram.RingOf(40)], 3.3, 4.7);
    }

    [Theory]
    [InlineData(0.5f)]
    [InlineData(2)]
    public void The_size_and_the_variance_of_the_diffuse_field_are_learned(float degrees)
    {
        Pass[] passes = TestPasses.Of(TestPasses.L1, 60, 300, TestPasses.Field(new(degrees, degrees), sigmaMm: 5), noiseMm: 1);

        DiffuseCovariance learned = DiffuseScales.Learn(Variogram.Of(passes))!;

        double power = passes.SelectMany(pass => pass.Points()).Average(point => point.Read(learned.Power));
        (Scale scale, double mm2) = learned.Scales.MaxBy(one => one.Mm2);
        Assert.Equal(new Scale(degrees, degrees), scale);
        Assert.InRange(mm2 * power * learned.OfBands[(int)Band.L1], 19, 31);
    }

    [Fact]
    public void What_shows_against_one_side_only_is_not_learned_as_a_diffuse_field()
    {
        // Side A has a multipath and side B none. The series is their mean, and the split their difference.
        Pass[] passes =
        [
            .. TestPasses.Of(TestPasses.L0, 60, 300, TestPasses.Field(new(1, 1), sigmaMm: 3), noiseMm: 1).Select(pass => pass with
            {
                Series = [pass.Series[0] with { Split = [.. pass.Series[0].Mm.Select(mm => 2 * mm)], WeightOfA = 0.5f }],
            }),
        ];

        Assert.Null(DiffuseScales.Learn(Variogram.Of(passes)));
    }

    [Fact]
    public void The_fitted_noise_is_nowhere_below_what_the_diffuse_field_leaves_of_the_variogram()
    {
        double[] seconds = [.. Enumerable.Range(0, Variogram.Lags).Select(lag => 30.0 * (1 << lag))];
        double[] noise = [.. seconds.Select(lag => 4 + (100 * (1 - Math.Exp(-lag / 900))))];

        (float white, float process, float lasts) =
            NoiseModel.Fit(TestPasses.L0, 4, [.. noise.Select(mm2 => mm2 + 9)], [.. noise.Select(_ => 9.0)], seconds);

        Assert.All(
            seconds.Zip(noise), pair => Assert.InRange((white + (process * (1 - Math.Exp(-pair.First / lasts)))) / pair.Second, 0.99, 1.5));
    }

    [Fact]
    public void The_trend_takes_an_antenna_pattern_and_a_position_error_and_leaves_the_diffuse_field()
    {
        Func<SkyPoint, Band, double> diffuse = TestPasses.Field(new(1, 1), sigmaMm: 3);
        static double Broad(SkyPoint point) =>
            (8 * Math.Cos(point.ElevationDegrees / 15)) + (10 * point.Direction.X) - (20 * point.Direction.Z);
        Pass[] passes = TestPasses.Of(TestPasses.L1, 60, 300, (point, band) => Broad(point) + diffuse(point, band), noiseMm: 0);

        Trend.Remove(passes, _ => true);

        double error = passes.SelectMany(pass => pass.Points().Zip(pass.Series[0].Left))
            .Average(pair => Math.Pow(pair.Second - diffuse(pair.First, Band.L1), 2));
        Assert.InRange(Math.Sqrt(error), 0, 0.75);
    }
}
