using RealtimeMultipath.Calibration.Residuals;

namespace RealtimeMultipath.Calibration.Baselines.ShortBaselines;

/// <summary>
/// Solves a baseline over which the atmosphere cancels: each carrier by itself, wrapped about the baseline, with no arcs.
/// </summary>
internal static class ShortBaselineSolver
{
    // Each half hour is kept or left out by its coherence, which is the mean cosine of its residuals. Under dense trees that is 0.8,
    // while phases that fit nothing reach up to 0.3, just because a clock is fitted to them.
    private const double MinCoherence = 0.55;
    private const int JudgedSeconds = 1800;
    private const int MaxGapSeconds = 300;

    // The standard atmosphere's refractivity may be 30 parts in a million off, over the layer between the two antennas' heights.
    private const double RefractivityError = 30e-6;

    /// <param name="misfitHours">How long the phases fit no one baseline, and are left out.</param>
    public static Baseline Solve(
        StationResiduals near, StationResiduals far, IonosphereModel ionosphere, bool holdPosition, out double misfitHours)
    {
        double metres = near.Position.DistanceTo(far.Position);
        double rise = Math.Abs(Geodetic.From(far.Position).HeightMetres - Geodetic.From(near.Position).HeightMetres);
        NormalPoints points = new(near, far, ionosphere);
        WrappedGeometry geometry = new(points, Troposphere.DifferenceSigmaMetres(metres) + (RefractivityError * rise));
        geometry.Remove(holdPosition ? Baseline.MaxHeldErrorMetres : WrappedGeometry.NeverHeld);
        WrappedClocks.Remove(points);

        ILookup<bool, NormalEpoch[]> spans = points.Epochs.GroupBy(epoch => epoch.Second / JudgedSeconds, (_, span) => span.ToArray())
            .ToLookup(span => CoherenceOf(points, span) >= MinCoherence);
        IEnumerable<NormalEpoch[]> fitting = spans[true];
        IEnumerable<NormalEpoch[]> misfitting = spans[false];
        misfitHours = misfitting.Sum(span => span[^1].Second - span[0].Second) / 3600.0;
        ShortSample[] samples = SamplesOf(points, fitting.SelectMany(span => span));
        int arcs = LongArcsOf(samples);
        return new Baseline(
            new BaselineFacts(near.Name, far.Name, metres / 1000, arcs, arcs),
            samples.Length > 0 ? geometry.Shift : default,
            ResidualsOf(samples, near.Sightings, far.Sightings),
            new ShortBaseline(near.Name, far.Name, samples));
    }

    private static double CoherenceOf(NormalPoints points, NormalEpoch[] epochs)
    {
        double sum = 0;
        double total = double.Epsilon;
        foreach (NormalEpoch epoch in epochs)
        {
            foreach (WrappedPhase phase in points.PhasesOf(epoch))
            {
                sum += phase.Weight * float.CosPi(2 * phase.Cycles);
                total += phase.Weight;
            }
        }

        return sum / total;
    }

    private static ShortSample[] SamplesOf(NormalPoints points, IEnumerable<NormalEpoch> epochs)
    {
        var samples = new ShortSample[points.Points.Count];
        int count = 0;
        int latest = -1;
        foreach (NormalEpoch epoch in epochs)
        {
            // A lone satellite's difference is all clock, and says nothing of multipath.
            Span<WrappedPhase> phases = points.PhasesOf(epoch);
            bool isOneSatellite = phases[0].Point == phases[^1].Point;
            if (isOneSatellite)
            {
                continue;
            }

            foreach (WrappedPhase phase in phases)
            {
                if (phase.Weight > 0 && phase.Point != latest)
                {
                    ref readonly Sighting point = ref points.PointOf(phase);
                    latest = phase.Point;
                    samples[count++] = new ShortSample
                    {
                        Mm = PerBand.Missing,
                        AzimuthDegrees = point.AzimuthDegrees,
                        ElevationDegrees = point.ElevationDegrees,
                        Second = point.Second,
                        Satellite = point.Satellite,
                    };
                }

                if (phase.Weight > 0)
                {
                    samples[count - 1].Mm[(int)phase.Band] = 1000 * phase.Cycles * phase.WavelengthMetres;
                    samples[count - 1].StrengthDbHz[(int)phase.Band] = phase.StrengthDbHz;
                }
            }
        }

        return samples[..count];
    }

    // Wrapping fixes every ambiguity, so an arc ends only with a gap.
    private static int LongArcsOf(ShortSample[] samples)
    {
        var arcs = new (int First, int Last, bool IsLong)?[Satellite.IndexCount];
        int count = 0;
        foreach (ref readonly ShortSample sample in samples.AsSpan())
        {
            (int first, _, bool wasLong) = arcs[sample.Satellite.Index] is { } arc && sample.Second - arc.Last <= MaxGapSeconds
                ? arc
                : (sample.Second, 0, false);
            bool isLong = sample.Second - first > BaselineFacts.LongArcSeconds && sample.Satellite.System != GnssSystem.Glonass;
            arcs[sample.Satellite.Index] = (first, sample.Second, isLong);
            if (isLong && !wasLong)
            {
                count++;
            }
        }

        return count;
    }

    private static List<BaselineResidual> ResidualsOf(ShortSample[] samples, Sighting[] near, Sighting[] far)
    {
        static int OrderOf(int second, Satellite satellite) =>
            (ShortBaseline.NormalPointOf(second) * Satellite.IndexCount) + satellite.Index;
        static bool Reach(Sighting[] sightings, ref int place, int order)
        {
            while (place < sightings.Length && OrderOf(sightings[place].Second, sightings[place].Satellite) < order)
            {
                place++;
            }

            return place < sightings.Length && OrderOf(sightings[place].Second, sightings[place].Satellite) == order;
        }

        List<BaselineResidual> residuals = [];
        int i = 0;
        int k = 0;
        foreach (ref readonly ShortSample sample in samples.AsSpan())
        {
            int order = OrderOf(sample.Second, sample.Satellite);
            if (Reach(near, ref i, order) && Reach(far, ref k, order))
            {
                residuals.Add(new BaselineResidual(i, k, sample.Mm, IsFixed: sample.Satellite.System != GnssSystem.Glonass));
            }
        }

        return residuals;
    }
}
