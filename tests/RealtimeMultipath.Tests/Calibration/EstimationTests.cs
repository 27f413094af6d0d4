using System.Numerics;
using MathNet.Numerics.IntegralTransforms;
using MathNet.Numerics.LinearAlgebra;
using RealtimeMultipath.Calibration.Collocation.Covariance;
using RealtimeMultipath.Calibration.Collocation.Estimation;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Collocation.Validation;
using RealtimeMultipath.Calibration.Common;

namespace RealtimeMultipath.Tests.Calibration;

public class EstimationTests
{
    private static readonly Scale Degree = new(1, 1);

    private static readonly DiffuseCovariance Covariance = new(
        [(Degree, 9)], [.. Enumerable.Repeat(1f, SkyCells.Count)], [.. Bands.All.Select(band => Math.Pow(band.WavelengthOverL1(), 2))], 0);

    [Fact]
    public void The_spectrum_is_the_discrete_Fourier_transform()
    {
        Random random = new(1);
        Spectrum spectrum = new();
        Complex[] values =
            [.. spectrum.Real.Select((_, i) => new Complex(spectrum.Real[i] = random.NextSingle(), spectrum.Imaginary[i] = i % 3))];

        spectrum.Transform();

        Complex[][] rows = [.. values.Chunk(Spectrum.Side)];
        Array.ForEach(rows, row => Fourier.Forward(row, FourierOptions.Matlab));
        Assert.All(Enumerable.Range(0, Spectrum.Side), x =>
        {
            Complex[] column = Array.ConvertAll(rows, row => row[x]);
            Fourier.Forward(column, FourierOptions.Matlab);
            Assert.All(column.Index(), pair => Assert.InRange(
                (pair.Item - new Complex(spectrum.Real[Spectrum.PlaceOf(x, pair.Index)],
                    spectrum.Imaginary[Spectrum.PlaceOf(x, pair.Index)])).Magnitude, 0, 0.01));
        });
    }

    // The textbook form, C (C + R)⁻¹ y, with the Gaussian that the splines stand for.
    [Fact]
    public void The_diffuse_field_is_that_of_least_squares_collocation()
    {
        SkyPoint[] points = [.. Enumerable.Range(0, 120).Select(i => new SkyPoint(150 + (0.2f * i), 20 + (0.15f * i)))];
        Func<SkyPoint, Band, double> truth = TestPasses.Field(Degree, 3);
        Random random = new(3);
        Pass[] passes = [TestPasses.Along(points, 0, TestPasses.L1, point => truth(point, Band.L1) + (7 * (random.NextDouble() - 0.5)))];

        StationModel model = new([], DiffuseFit.Run(passes.WithWhiteFilters(2), Covariance, [[Band.L1]], null), [TestPasses.L1]);

        Matrix<double> signal = Matrix<double>.Build.Dense(points.Length, points.Length, (i, k) =>
            9 * Math.Exp(-0.75 * Math.Pow(double.RadiansToDegrees(Vector3.Distance(points[i].Direction, points[k].Direction)), 2)));
        double[] expected = (signal * (signal + Matrix<double>.Build.DenseDiagonal(points.Length, 4))
            .Solve(MathNet.Numerics.LinearAlgebra.Vector<double>.Build.Dense(points.Length, i => passes[0].Series[0].Mm[i]))).AsArray();
        double squares = points.Zip(expected, (point, mm) => Math.Pow(model.At(point)[(int)Band.L1] - mm, 2)).Sum();
        Assert.InRange(Math.Sqrt(squares / expected.Sum(mm => mm * mm)), 0, 0.06);
        Assert.Equal(0, model.At(new SkyPoint(150, 40))[(int)Band.L1]);
        Assert.Equal(9, model.VarianceAt(new SkyPoint(150, 40))[(int)Band.L1], 0.01);
    }

    // Where only L1 is observed, the best estimate of another band is L1's times their covariance over L1's variance.
    [Fact]
    public void A_band_learns_from_the_tracks_of_its_neighbour_in_frequency_and_claims_no_smaller_error_for_it()
    {
        Pass[] passes = TestPasses.Of(TestPasses.L1, 1, 200, TestPasses.Field(Degree, 3), noiseMm: 1).WithWhiteFilters(1);

        DiffuseField diffuse = DiffuseFit.Run(passes, Covariance with { SharesCarriers = true }, [[Band.L1], [Band.L2], [Band.B1I]], null);

        const double Ratio = 1575.42 / 1561.098;
        double slope = Ratio * 0.95 * Math.Exp(-Math.Pow(15 * Math.Log(Ratio), 2));
        StationModel shared = new([], diffuse, [TestPasses.L1]);
        StationModel alone = new([], DiffuseFit.Run(passes, Covariance, [[Band.L1]], null), [TestPasses.L1]);
        Assert.All(passes[0].Points(), point =>
        {
            float expected = alone.At(point)[(int)Band.L1];
            Assert.Equal(expected, shared.At(point)[(int)Band.L1], 0.05);
            Assert.Equal(slope * expected, shared.At(point)[(int)Band.B1I], 0.05);
            Assert.Equal(0, shared.At(point)[(int)Band.L2]);
            Assert.Equal(9 * Ratio * Ratio, shared.VarianceAt(point)[(int)Band.B1I], 0.01);
        });
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Carriers_share_a_diffuse_field_only_where_held_out_passes_show_them_alike(bool areAlike)
    {
        Func<SkyPoint, Band, double> field = TestPasses.Field(Degree, 3);
        double Truth(SkyPoint point, Band band) => field(point, areAlike ? Band.L1 : band);
        var beiDou = Signal.Of(SignalKind.Carrier, GnssSystem.BeiDou, Band.B1I);
        Pass[] training = TestPasses.Of(TestPasses.L1, 20, 200, Truth, noiseMm: 1).WithWhiteFilters(1);
        Pass[] heldOut = TestPasses.Of(beiDou, 20, 200, Truth, noiseMm: 1, seed: 5).WithWhiteFilters(3);

        DiffuseField diffuse = DiffuseFit.Run(training, Covariance, [[Band.L1], [Band.B1I]], null);

        Assert.Equal(areAlike, CarrierSharing.Helps(diffuse, heldOut));
    }

    [Fact]
    public void The_ionosphere_free_phase_alone_is_split_in_the_way_that_adds_least()
    {
        Pass[] passes = TestPasses.Of(TestPasses.L0, 1, 200, TestPasses.Field(Degree, 3), noiseMm: 1).WithWhiteFilters(1);

        StationModel model = new([], DiffuseFit.Run(passes, Covariance, [[Band.L1, Band.L2]], null), [TestPasses.L0]);

        // m1 : m2 = a λ1² : b λ2², and for L1 and L2 that is −1.
        PerBand<float>[] estimates = [.. passes[0].Points().Select(point => model.At(point))];
        Assert.All(estimates, mm => Assert.Equal(-mm[(int)Band.L1], mm[(int)Band.L2], 0.01));
        double squares = estimates.Zip(passes[0].Series[0].Mm, (mm, l0) => Math.Pow((2.5457 * mm[0]) - (1.5457 * mm[1]) - l0, 2)).Average();
        Assert.InRange(Math.Sqrt(squares), 0, 1.5);
    }

    [Fact]
    public void Residuals_that_wrap_are_estimated_as_angles()
    {
        // Half a cycle is 95 mm, so these lie on both sides of it. Their plain mean would be zero.
        SkyPoint[] points = [.. Enumerable.Range(0, 100).Select(i => new SkyPoint(150, 20 + (0.05f * i)))];
        int count = 0;
        Pass[] passes = [TestPasses.Along(points, 0, TestPasses.L1, _ => count++ % 2 == 0 ? 70 : -90.3)];
        passes[0].Series[0].ToPhasor();

        DiffuseField diffuse = DiffuseFit.Run(passes.WithWhiteFilters(5), Covariance with { Scales = [(Degree, 900)] }, [[Band.L1]], null);

        Assert.Equal(85, new StationModel([], diffuse, [TestPasses.L1]).At(points[50])[(int)Band.L1], 2.0);
    }

    [Fact]
    public void A_reflector_gives_both_carriers_from_the_ionosphere_free_phase()
    {
        Vector3 offset = new(1.5f, -2, -2.5f), lit = new SkyPoint(180, 35).Direction;
        double Echo(SkyPoint point, Band band) => 5 * band.WavelengthOverL1() * Math.Exp((Vector3.Dot(point.Direction, lit) - 1) / 0.15)
            * Math.Sin((Math.Tau * Vector3.Dot(offset, point.Direction) / band.WavelengthMetres()) + (int)band);
        Pass[] passes = TestPasses.Of(TestPasses.L0, 60, 400, Echo, noiseMm: 5);

        Reflector[] found = ReflectorSet.Fit(passes, [], search: true);

        StationModel model = new(found, null, [TestPasses.L0]);
        SkyPoint[] points = [.. passes.SelectMany(pass => pass.Points())];
        Assert.InRange(
            Math.Min(Vector3.Distance(found[0].OffsetMetres, offset), Vector3.Distance(found[0].OffsetMetres, -offset)), 0, 0.05);
        Assert.All([Band.L1, Band.L2], band => Assert.InRange(
            Math.Sqrt(points.Sum(point => Math.Pow(model.At(point)[(int)band] - Echo(point, band), 2))
                / points.Sum(point => Math.Pow(Echo(point, band), 2))),
            0,
            0.25));
    }

    [Fact]
    public void A_diffuse_field_gives_no_reflector() =>
        Assert.Empty(ReflectorSet.Fit(TestPasses.Of(TestPasses.L0, 60, 400, TestPasses.Field(Degree, 3), noiseMm: 5), [], search: true));
}
