using RealtimeMultipath.Gnss;
using RealtimeMultipath.Simulation.Common;

namespace RealtimeMultipath.Simulation.Network;

/// <summary>
/// One day's ionosphere and troposphere over the network. Both are fields of travelling waves, so that near stations see
/// nearly the same. Their strengths are tuned to the uncorrected rows of the paper's Tables 2 and 3.
/// </summary>
internal sealed class Weather
{
    private const double DisturbanceTecu = 0.08;
    private const double RippleTecu = 0.008;
    private const double FrontMetres = 0.008;
    private const double TurbulenceMetres = 0.001;
    private const double MoistLayerKilometres = 1.5;

    private readonly double _noonTecu;
    private readonly Wave[] _disturbances;
    private readonly Wave[] _moisture;

    public Weather(Random random, bool storm)
    {
        _noonTecu = random.Between(18, 28) * (storm ? 2.5 : 1);
        double activity = random.Between(0.8, 1.2) * DisturbanceTecu * (storm ? 8 : 1);
        _disturbances =
        [
            .. Enumerable.Range(0, 6).Select(_ => Wave.Any(random, activity, (120, 400), (12, 55))),
            .. Enumerable.Range(0, 3).Select(_ => Wave.Any(random, RippleTecu * (storm ? 4 : 1), (6, 15), (3, 10))),
        ];
        _moisture =
        [
            .. Enumerable.Range(0, 3).Select(_ => Wave.Any(random, FrontMetres, (300, 900), (600, 2400))),
            .. Enumerable.Range(0, 4).Select(_ => Wave.Any(random, TurbulenceMetres, (20, 90), (40, 200))),
        ];
    }

    /// <summary>The electrons along the path.</summary>
    public double SlantTecu(PiercePoint point, double secondOfDay)
    {
        double localHour = (secondOfDay / 3600) + (point.LongitudeDegrees / 15);
        double daylight = (1 + Math.Cos((localHour - 13) / 24 * Math.Tau)) / 2;
        double north = point.LatitudeDegrees - Site.OriginLatitude;
        double waves = Sum(
            _disturbances,
            (point.LongitudeDegrees - Site.OriginLongitude) * Site.EastKilometresPerDegree,
            north * Site.KilometresPerDegree,
            secondOfDay);
        return point.Obliquity * (((5 + ((_noonTecu - 5) * daylight)) * (1 - (0.025 * north))) + (waves * (0.4 + daylight)));
    }

    public double TroposphereMetres(Site site, LookAngle look, double secondOfDay)
    {
        (double sinAzimuth, double cosAzimuth) = Math.SinCos(double.DegreesToRadians(look.AzimuthDegrees));
        (double sin, double cos) = Math.SinCos(double.DegreesToRadians(look.ElevationDegrees));
        double reach = MoistLayerKilometres * cos / sin;
        double zenith = (2.42 * Math.Exp(-site.HeightMetres / 7500))
            + Sum(_moisture, site.EastKilometres + (reach * sinAzimuth), site.NorthKilometres + (reach * cosAzimuth), secondOfDay);

        // Chao's mapping function, which on purpose is not the one that calibration uses.
        return zenith / (sin + (0.00143 / ((sin / cos) + 0.0445)));
    }

    private static double Sum(Wave[] waves, double eastKilometres, double northKilometres, double seconds) => waves.Sum(wave =>
        wave.Amplitude * Math.Sin((wave.East * eastKilometres) + (wave.North * northKilometres) - (wave.Rate * seconds) + wave.Start));

    private readonly record struct Wave(double Amplitude, double East, double North, double Rate, double Start)
    {
        public static Wave Any(Random random, double amplitude, (double Low, double High) kilometres, (double Low, double High) minutes)
        {
            double number = Math.Tau / random.Between(kilometres.Low, kilometres.High);
            (double sin, double cos) = Math.SinCos(random.Between(0, Math.Tau));
            return new Wave(
                amplitude,
                number * sin,
                number * cos,
                Math.Tau / 60 / random.Between(minutes.Low, minutes.High),
                random.Between(0, Math.Tau));
        }
    }
}
