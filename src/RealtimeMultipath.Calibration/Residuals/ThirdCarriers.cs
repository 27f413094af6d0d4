using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Calibration.Residuals;

/// <summary>
/// A carrier beyond a system's two, less what those two predict for it. Geometry, clocks and ionosphere cancel, so this needs
/// no second station. The ambiguity and the satellite's drifting bias go with a running mean.
/// </summary>
internal static class ThirdCarriers
{
    private const int HalfWindowEpochs = 25 * Day.EpochsPerMinute;
    private const int MinArcEpochs = 30 * Day.EpochsPerMinute;
    private const double SlipMm = 25;

    /// <summary>The shares of the first and second carrier that have the third one's geometry and ionosphere.</summary>
    public static (double First, double Second) SharesOf(Band first, Band second, Band third)
    {
        static double Square(Band band) => Math.Pow(band.WavelengthMetres(), 2);
        double share = (Square(third) - Square(first)) / (Square(second) - Square(first));
        return (1 - share, share);
    }

    public static ThirdSample[] Of(StationDay day, Antenna? antenna, Sample[] samples)
    {
        List<ThirdSample> all = [];
        ILookup<Satellite, Sample> tracks = samples.Where(_ => day.ThirdBands.Any()).ToLookup(sample => sample.Satellite);
        foreach ((Satellite satellite, Band third) in day.ThirdBands.OrderBy(pair => (pair.Satellite.Index, pair.Band)))
        {
            (Band first, Band second) = Bands.PairOf(satellite.System)!.Value;
            (double a, double b) = SharesOf(first, second, third);
            (Band Band, double Share, AntennaPattern? Pattern)[] terms =
            [
                (first, -a, antenna?.PatternFor(first)),
                (second, -b, antenna?.PatternFor(second)),
                (third, 1, antenna?.PatternFor(third)),
            ];
            List<(Sample Sample, double Mm)> arc = [];
            foreach (Sample sample in tracks[satellite].Where(sample => day.Read(satellite, third, sample.Epoch).PhaseRank > 0))
            {
                (double millimetres, bool lost) = (0, false);
                foreach ((Band band, double share, AntennaPattern? pattern) in terms)
                {
                    Carrier carrier = day.Read(satellite, band, sample.Epoch);
                    millimetres += 1000 * share * (carrier.Metres(band.WavelengthMetres()) - (pattern?.ExtraMetres(sample.Look) ?? 0));
                    lost |= carrier.LostLock;
                }

                if (arc is [.., var last] && (lost || sample.Epoch - last.Sample.Epoch > 4 || Math.Abs(millimetres - last.Mm) > SlipMm))
                {
                    all.AddRange(Detrend(arc, third));
                    arc.Clear();
                }

                arc.Add((sample, millimetres));
            }

            all.AddRange(Detrend(arc, third));
        }

        return [.. all];
    }

    private static IEnumerable<ThirdSample> Detrend(List<(Sample Sample, double Mm)> arc, Band band)
    {
        for (int i = 0; i < arc.Count && arc[^1].Sample.Epoch - arc[0].Sample.Epoch >= MinArcEpochs; i++)
        {
            (double sum, double total) = (0, 0);
            for (int k = Math.Max(0, i - HalfWindowEpochs); k < Math.Min(arc.Count, i + HalfWindowEpochs); k++)
            {
                double weight = Math.Max(0, HalfWindowEpochs - Math.Abs(arc[k].Sample.Epoch - arc[i].Sample.Epoch));
                (sum, total) = (sum + (weight * (arc[i].Mm - arc[k].Mm)), total + weight);
            }

            yield return new ThirdSample(
                (float)(sum / total),
                arc[i].Sample.AzimuthDegrees,
                arc[i].Sample.ElevationDegrees,
                arc[i].Sample.Satellite,
                band);
        }
    }
}
