using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Calibration.Signals;
using RealtimeMultipath.Calibration.Slips;

namespace RealtimeMultipath.Calibration.Network;

/// <summary>
/// A carrier beyond a system's pair, less what the pair predicts for it. Geometry, clocks and ionosphere cancel, so this needs
/// no second station. The ambiguity and the satellite's drifting bias go with a running mean.
/// </summary>
internal static class ThirdCarriers
{
    // Longer than the slowest wave of a roof, and shorter than the hours over which a satellite's bias drifts.
    private const int HalfWindowEpochs = 25 * Day.EpochsPerMinute;
    private const int MinArcEpochs = 30 * Day.EpochsPerMinute;

    /// <param name="samples">One for each sighting.</param>
    public static void Fill(StationResiduals station, CarrierPair?[] pairs, Sample[] samples)
    {
        RangeModel model = station.Model;
        ILookup<Satellite, int> tracks = Enumerable.Range(0, samples.Length)
            .Where(place => model.Observed.BandsOf(samples[place].Satellite).Length > 2)
            .ToLookup(place => samples[place].Satellite);
        foreach (IGrouping<Satellite, int> track in tracks)
        {
            if (pairs[(int)track.Key.System] is { } pair)
            {
                foreach (Band third in model.Observed.BandsOf(track.Key).Except([pair.First, pair.Second]))
                {
                    Follow(station, track, pair, third, samples);
                }
            }
        }
    }

    private static void Follow(StationResiduals station, IEnumerable<int> track, CarrierPair pair, Band third, Sample[] samples)
    {
        (double a, double b) = pair.FactorsOf(third);
        (Band Band, double Factor)[] terms = [(pair.First, -a), (pair.Second, -b), (third, 1)];
        List<(int Place, int Epoch, double Mm)> arc = [];
        foreach (int place in track)
        {
            Sighting sighting = station.Sightings[place];
            double millimetres = 0;
            bool lost = false;
            foreach ((Band band, double factor) in terms)
            {
                Carrier carrier = station.Model.CarrierOf(sighting, band);
                millimetres += carrier.HasPhase ? 1000 * factor * station.Model.PhaseMetres(sighting, band, carrier) : double.NaN;
                lost |= carrier.LostLock;
            }

            if (arc is [.., var last] && SlipLimit.ThirdCarrier.EndsArc((millimetres - last.Mm) / 1000, sighting.Epoch - last.Epoch, lost))
            {
                Detrend(arc, third, samples);
            }

            if (double.IsFinite(millimetres))
            {
                arc.Add((place, sighting.Epoch, millimetres));
            }
        }

        Detrend(arc, third, samples);
    }

    /// <summary>Stores an arc less its running mean, which has triangular weights, and empties it. A short arc is dropped.</summary>
    private static void Detrend(List<(int Place, int Epoch, double Mm)> arc, Band band, Sample[] samples)
    {
        if (arc.Count == 0 || arc[^1].Epoch - arc[0].Epoch < MinArcEpochs)
        {
            arc.Clear();
            return;
        }

        for (int i = 0; i < arc.Count; i++)
        {
            double sum = 0;
            double total = 0;
            for (int k = Math.Max(0, i - HalfWindowEpochs); k < Math.Min(arc.Count, i + HalfWindowEpochs); k++)
            {
                double weight = Math.Max(0, HalfWindowEpochs - Math.Abs(arc[k].Epoch - arc[i].Epoch));
                sum += weight * (arc[i].Mm - arc[k].Mm);
                total += weight;
            }

            samples[arc[i].Place].Mm[(int)band] = (float)(sum / total);
        }

        arc.Clear();
    }
}
