using RealtimeMultipath.Accuracy;
using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Layers;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Tests.Calibration;

/// <summary>The learning of code maps: from differences to a helper, and at a lone station.</summary>
public sealed class CodeMapTests : IDisposable
{
    private static readonly SignalName L1 = new(GnssSystem.Gps, Band.L1, 'C');

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Clocks_and_the_delays_between_signals_systems_and_glonass_channels_stay_out_of_the_errors()
    {
        // More than half of the signals are reflected, and all of those are late.
        static float ErrorMetres(int number, int second) => (number + (second / 150)) % 5 < 3 ? 9 : 0;
        CodeClocks.Series SeriesOf(SignalName name, Func<int, double> delayMetres)
        {
            ErrorSample[] samples =
            [
                .. from second in Enumerable.Range(0, 100).Select(epoch => 15 * epoch)
                   from number in Enumerable.Range(1, 10)
                   select new ErrorSample
                   {
                       Satellite = new Satellite(name.System, (byte)number),
                       Second = second,
                       Soundness = ErrorMetres(number, second) == 0 ? 1 : 0.05f,
                   },
            ];
            IEnumerable<double> differences = samples.Select(one =>
                (250.0 * one.Second) + delayMetres(one.Satellite.Number) + ErrorMetres(one.Satellite.Number, one.Second));
            return new CodeClocks.Series(name, samples, [.. differences], name.System == GnssSystem.Glonass);
        }

        CodeClocks.Series[] signals =
        [
            SeriesOf(L1, _ => 0),
            SeriesOf(new SignalName(GnssSystem.Gps, Band.L2, 'W'), _ => -4.2),
            SeriesOf(new SignalName(GnssSystem.BeiDou, Band.B1I, 'I'), _ => Physics.LightMillisecondMetres),
            SeriesOf(new SignalName(GnssSystem.Glonass, Band.G1, 'C'), number => 0.7 * number),
        ];

        CodeClocks.Remove(signals);

        Assert.All(signals.SelectMany(signal => signal.Samples), one =>
            Assert.Equal(ErrorMetres(one.Satellite.Number, one.Second), one.CodeMetres, 3));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.6)]
    public void A_code_map_is_kept_only_if_the_errors_repeat_and_then_lowers_a_third_days(double repeatingMetres)
    {
        Random noise = new(11);
        double Repeating(LookAngle look) => repeatingMetres * Math.Sin(3 * look.ElevationDegrees);
        DayErrors Day() => new(
            new Dictionary<SignalName, ErrorSample[]>
            {
                [L1] =
                [
                    .. from number in Enumerable.Range(1, 8)
                       from epoch in Enumerable.Range(0, 300)
                       let look = new LookAngle(40 * number, 10 + (0.2 * epoch))
                       select new ErrorSample
                       {
                           Satellite = new Satellite(GnssSystem.Gps, (byte)number),
                           AzimuthDegrees = (float)look.AzimuthDegrees,
                           ElevationDegrees = (float)look.ElevationDegrees,
                           CodeMetres = (float)(Repeating(look) + noise.NextDouble() - 0.5),
                           PhaseCycles = float.NaN,
                       },
                ],
            },
            IntervalSeconds: 30);

        var made = SmoothCodeMap.Of([DayLayers.Of(Day()).Tracks[0], DayLayers.Of(Day()).Tracks[0]], halves: null);

        Assert.Equal(repeatingMetres > 0, made is not null);
        if (made is var (layer, _))
        {
            LayerReader map = new(MultipathMap.WithoutPhase(new MapHeader { Layers = new MapLayers([layer], [], []) }));
            double leftMetres = Day().Signals[L1].Average(one =>
            {
                map.Turn(GnssSystem.Gps, one.Look);
                return Math.Abs(Repeating(one.Look) - map.Read(L1, Band.L1.WavelengthMetres()).CodeMetres);
            });
            Assert.InRange(leftMetres, 0, 0.4 * 2 / Math.PI * repeatingMetres);
        }
    }

    [Theory]
    [Trait("Speed", "Slow")]
    [InlineData("morp0320*", false)]
    [InlineData("morp03?0*", true)]
    public void A_lone_real_station_gets_a_map_without_phase_once_another_day_proves_it(string pattern, bool isProven)
    {
        string[] files = [.. Directory.GetFiles(Outside.Data("networks/northumberland-2014"), pattern).Order().Take(4)];

        var outcome = Calibrator.Calibrate(new Catalog(files, null, Gains.Quiet), new(), _scratch.Folder, Gains.Quiet).Single();

        Assert.Contains("a phase map needs a neighbour or a helper", outcome.Remark);
        Assert.Equal(isProven, File.Exists(_scratch["MORP.map"]));
        Assert.False(File.Exists(_scratch["MORP.map.csv"]));
        if (isProven)
        {
            MultipathMap map = MapFile.Read(_scratch["MORP.map"]);
            Assert.Empty(map.Bands);

            // Code minus carrier cannot see a constant, so the map must not hold one.
            Assert.All(map.Header.Layers.Tracks.Single().Columns, column =>
                Assert.InRange(column.Codes.ToArray().Average(cm => cm), -0.5, 0.5));
        }
    }
}
