using System.Buffers;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>The watchdog's test of the phase: how much of what the map predicts a station's latest steps contain.</summary>
internal static class PhaseTest
{
    // Above the noise of a low satellite, and below nearly every slip.
    private const float GeometryFreeSlipMm = 22;
    private const float IonosphereFreeSlipMm = 60;
    private const int MinSatellites = 4;

    /// <summary>Needs no neighbour, but has the ionosphere to contend with.</summary>
    public static ScaleFactor GeometryFree(StationTracks station)
    {
        Span<float> observed = stackalloc float[PhaseHistory.Window], predicted = stackalloc float[PhaseHistory.Window];
        List<ScaleFactor> estimates = [];
        foreach (PhaseHistory track in station.Tracks.Values)
        {
            for (int i = 0; i < PhaseHistory.Window; i++)
            {
                Step step = track[station.Latest - PhaseHistory.Window + 1 + i];
                observed[i] = step.GeometryFree;
                predicted[i] = step.MapGeometryFree;
            }

            estimates.Add(ArcRegression.Of(observed, predicted, GeometryFreeSlipMm, amidWaves: true));
        }

        return ScaleFactor.Pool(estimates);
    }

    /// <param name="neighbourIsMapped">Its own map fits, and is taken out of it.</param>
    /// <param name="upperOnly">In the place of the ionosphere-free phase, which a short baseline does not need.</param>
    public static ScaleFactor Difference(StationTracks station, StationTracks neighbour, bool neighbourIsMapped, bool upperOnly)
    {
        (float Observed, float Mapped) Read(Step step) =>
            upperOnly ? (step.Upper, step.MapUpper) : (step.IonosphereFree, step.MapIonosphereFree);
        List<(PhaseHistory Own, PhaseHistory Other)> pairs = [];
        foreach ((Satellite satellite, PhaseHistory track) in station.Tracks)
        {
            if (neighbour.Tracks.GetValueOrDefault(satellite) is { } other)
            {
                pairs.Add((track, other));
            }
        }

        float[] buffer = ArrayPool<float>.Shared.Rent(2 * pairs.Count * PhaseHistory.Window);
        Span<float> observed = buffer.AsSpan(0, pairs.Count * PhaseHistory.Window);
        Span<float> predicted = buffer.AsSpan(observed.Length, observed.Length);
        for (int i = 0; i < PhaseHistory.Window; i++)
        {
            for (int pair = 0; pair < pairs.Count; pair++)
            {
                long epoch = station.Latest - PhaseHistory.Window + 1 + i;
                (float own, float ownMap) = Read(pairs[pair].Own[epoch]);
                (float other, float otherMap) = Read(pairs[pair].Other[epoch]);
                observed[(pair * PhaseHistory.Window) + i] = own - other + (neighbourIsMapped ? otherMap : 0);
                predicted[(pair * PhaseHistory.Window) + i] = ownMap;
            }

            RemoveClock(observed, predicted, i, pairs);
        }

        List<ScaleFactor> estimates = [];
        for (int start = 0; start < observed.Length; start += PhaseHistory.Window)
        {
            estimates.Add(ArcRegression.Of(
                observed.Slice(start, PhaseHistory.Window),
                predicted.Slice(start, PhaseHistory.Window),
                IonosphereFreeSlipMm,
                amidWaves: false));
        }

        ArrayPool<float>.Shared.Return(buffer);
        return ScaleFactor.Pool(estimates);
    }

    // The receivers' clock at one epoch is the weighted mean of the satellites that have not slipped. That mean takes in some of the
    // multipath too, so the prediction loses its mean likewise.
    private static void RemoveClock(
        Span<float> observed, Span<float> predicted, int place, List<(PhaseHistory Own, PhaseHistory Other)> pairs)
    {
        Span<float> known = stackalloc float[pairs.Count];
        int count = 0;
        for (int at = place; at < observed.Length; at += PhaseHistory.Window)
        {
            known[count] = observed[at];
            count += float.IsNaN(observed[at]) ? 0 : 1;
        }

        float median = Medians.Upper(known[..count]);
        double weights = 0;
        double clock = 0;
        double mapped = 0;
        for (int at = place; at < observed.Length && count >= MinSatellites; at += PhaseHistory.Window)
        {
            if (Math.Abs(observed[at] - median) <= IonosphereFreeSlipMm)
            {
                double weight = Math.Pow(double.SinPi(pairs[at / PhaseHistory.Window].Own.Look.ElevationDegrees / 180), 2);
                weights += weight;
                clock += weight * observed[at];
                mapped += weight * predicted[at];
            }
        }

        // With too few satellites there are no weights, and the epoch becomes NaN, which stands for missing.
        for (int at = place; at < observed.Length; at += PhaseHistory.Window)
        {
            observed[at] -= (float)(clock / weights);
            predicted[at] -= (float)(mapped / weights);
        }
    }
}
