using MathNet.Numerics.Distributions;
using RealtimeMultipath.Calibration.Collocation.Covariance;
using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Tests.Calibration;

/// <summary>Straight tracks over the sky at 30 s, with a known multipath and white noise, for testing one stage by itself.</summary>
internal static class TestPasses
{
    public static readonly DateOnly Date = new(2024, 5, 6);
    public static readonly Signal L1 = Signal.Of(SignalKind.Carrier, GnssSystem.Gps, Band.L1);
    public static readonly Signal L0 = Signal.Of(SignalKind.IonosphereFree, GnssSystem.Gps, pair: new(Band.L1, Band.L2));

    /// <summary>Between 90° and 270° of azimuth, and 15° and 60° of elevation.</summary>
    public static Pass[] Of(Signal signal, int count, int length, Func<SkyPoint, Band, double> truthMm, double noiseMm, int seed = 1)
    {
        Random random = new(seed);
        return [.. Enumerable.Range(0, count).Select(number =>
        {
            (double east, double up) = Math.SinCos(Math.Tau * random.NextDouble());
            (double azimuth, double elevation) = (90 + (180 * random.NextDouble()), 15 + (45 * random.NextDouble()));
            SkyPoint[] points = [.. Enumerable.Range(0, length).Select(_ =>
            {
                (east, up) = (azimuth is < 90 or > 270 ? -east : east, elevation is < 15 or > 60 ? -up : up);
                (azimuth, elevation) = (azimuth + (0.25 * east), elevation + (0.2 * up));
                return new SkyPoint((float)azimuth, (float)elevation);
            })];
            return Along(points, number, signal, point =>
                signal.Terms.Sum(term => term.Factor * truthMm(point, term.Band)) + Normal.Sample(random, 0, noiseMm));
        })];
    }

    public static Pass Along(SkyPoint[] points, int number, Signal signal, Func<SkyPoint, double> observedMm) => new(
        Date,
        new Satellite(GnssSystem.Gps, (byte)(1 + (number % 32))),
        [.. points.Select((_, i) => 30 * i)],
        [.. points.Select(point => point.AzimuthDegrees)],
        [.. points.Select(point => point.ElevationDegrees)],
        [
            new Series(
                signal,
                [.. points.Select((_, i) => (short)i)],
                new short[points.Length],
                [.. points.Select(point => (float)observedMm(point))],
                [],
                1,
                signal.Kind == SignalKind.Carrier ? new byte[points.Length] : []),
        ]);

    public static Pass[] WithWhiteFilters(this Pass[] passes, float sigmaMm)
    {
        foreach (Series series in passes.SelectMany(pass => pass.Series))
        {
            for (int i = 0; i < series.Length; i++)
            {
                series.Filter.Set(i, sigmaMm * sigmaMm, 0, 0);
            }
        }

        return passes;
    }

    /// <summary>A field with the Gaussian covariance of one scale, made of random waves and so without the estimator's splines.</summary>
    public static Func<SkyPoint, Band, double> Field(Scale scale, double sigmaMm, int seed = 2)
    {
        const int Waves = 200;
        Random random = new(seed);
        double radiansPerDegree = Math.Sqrt(1.5) / scale.UpDegrees;
        (System.Numerics.Vector3 Vector, double Phase)[][] bands =
        [
            .. Bands.All.Select(_ => Enumerable.Range(0, Waves).Select(_ => (
                new System.Numerics.Vector3([.. Enumerable.Range(0, 3).Select(_ => (float)Normal.Sample(random, 0, radiansPerDegree))]),
                Math.Tau * random.NextDouble())).ToArray()),
        ];
        return (point, band) => sigmaMm * band.WavelengthOverL1() * Math.Sqrt(2.0 / Waves) * bands[(int)band]
            .Sum(wave => Math.Cos(double.RadiansToDegrees(System.Numerics.Vector3.Dot(wave.Vector, point.Direction)) + wave.Phase));
    }
}
