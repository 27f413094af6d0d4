using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Network;

/// <summary>Adds up a tree's baselines from its root, so that any double difference in the network is free of ambiguities.</summary>
internal static class AmbiguityDatum
{
    /// <param name="tree">Each baseline's near station is the root, or the far one of an earlier baseline.</param>
    public static Sample[][] Run(StationResiduals[] stations, List<(int Near, int Far)> tree, Baseline[] baselines)
    {
        // A station's pair of carriers for each system is that of the first baseline that reaches it. Where that baseline has none,
        // it is the station's own best pair.
        CarrierPair?[][] pairs = new CarrierPair?[stations.Length][];
        foreach ((int near, int far) in tree)
        {
            CarrierPair?[] common = PhaseCounts.PairsOf(stations[near].Counts, stations[far].Counts);
            foreach (int end in (int[])[near, far])
            {
                pairs[end] ??= [.. common.Zip(PhaseCounts.PairsOf(stations[end].Counts, stations[end].Counts), (both, own) => both ?? own)];
            }
        }

        Sample[][] samples =
            InParallel.Map([.. stations.Index()], station => OnOwnDatum(station.Item, pairs[station.Index], station.Index));
        foreach (((int near, int far), Baseline baseline) in tree.Zip(baselines))
        {
            foreach (BaselineResidual residual in baseline.Residuals)
            {
                ref Sample to = ref samples[far][residual.Far];
                Connect(samples[near][residual.Near], residual, pairs[far][(int)to.Satellite.System], ref to);
            }
        }

        return samples;
    }

    // By itself, a station's pair of carriers defines the range and the ionosphere, and so has no residual.
    private static Sample[] OnOwnDatum(StationResiduals station, CarrierPair?[] pairs, int datum)
    {
        Sample[] samples = Array.ConvertAll(station.Sightings, sighting =>
        {
            PerBand<float> mm = PerBand.Missing;
            foreach (Band band in station.Model.Observed.BandsOf(sighting.Satellite))
            {
                bool isThird = pairs[(int)sighting.Satellite.System] is var (first, second) && band != first && band != second;
                mm[(int)band] = !isThird && station.Model.CarrierOf(sighting, band).HasPhase ? 0 : float.NaN;
            }

            return new Sample
            {
                Mm = mm,
                AzimuthDegrees = sighting.AzimuthDegrees,
                ElevationDegrees = sighting.ElevationDegrees,
                Epoch = (short)sighting.Epoch,
                Satellite = sighting.Satellite,
                Datum = (short)datum,
                FixedDatum = (short)datum,
            };
        });
        ThirdCarriers.Fill(station, pairs, samples);
        return samples;
    }

    private static void Connect(in Sample from, in BaselineResidual residual, CarrierPair? pair, ref Sample to)
    {
        PerBand<float> mm = default;
        bool isConnected = false;
        for (int band = 0; band < Bands.Count; band++)
        {
            mm[band] = from.Mm[band] + residual.Mm[band];
            isConnected |= float.IsFinite(mm[band]);
        }

        // A carrier that only the far station has keeps its own residual, plus what the pair's residuals predict for it.
        if (pair is { } carriers)
        {
            for (int band = 0; band < Bands.Count; band++)
            {
                if (float.IsNaN(mm[band]) && float.IsFinite(to.Mm[band]))
                {
                    (double ofFirst, double ofSecond) = carriers.FactorsOf((Band)band);
                    mm[band] = (float)(to.Mm[band] + (ofFirst * mm[(int)carriers.First]) + (ofSecond * mm[(int)carriers.Second]));
                }
            }
        }

        if (isConnected)
        {
            to.Mm = mm;
            to.Datum = from.Datum;
            if (residual.IsFixed)
            {
                to.FixedDatum = from.FixedDatum;
            }
        }
    }
}
