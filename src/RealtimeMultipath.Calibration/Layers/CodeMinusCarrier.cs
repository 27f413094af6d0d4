using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Layers;

/// <summary>
/// A station's code errors from its own phases, which needs no neighbour. The ambiguities hide any constant, so only what changes
/// along an arc is seen. That is also why such a map cannot bring a bias.
/// </summary>
internal static class CodeMinusCarrier
{
    private const double MinElevationDegrees = 5;
    private const double MinWavelengthRatio = 1.15;
    private const int MaxGapSeconds = 60;

    // How far the running mean reaches to each side. With a second carrier the ionosphere cancels, so a long mean can leave slow
    // multipath in the samples. With one carrier the mean must take out the ionosphere too, so it is short.
    private const int TwoCarrierReachSeconds = 1200;
    private const int OneCarrierReachSeconds = 240;

    // The mean of a shorter stretch is mostly the multipath itself.
    private const int MinReachSeconds = 120;

    // A change of the two phases' difference, or of code minus carrier, that is larger than this is taken for a slip.
    private const double MaxPhaseJumpMetres = 0.15;
    private const double MaxCodeJumpMetres = 30;

    /// <param name="day">With all its signals.</param>
    public static DayErrors Of(DateOnly date, StationDay day, Ecef position, OrbitArchive orbits)
    {
        RangeModel model = new(day, new DayOrbits(date, [day], orbits, RunLog.Silent), null, null);
        Viewpoint viewpoint = new(position);
        (int Second, int Row)[] epochs = [.. day.Epochs];
        Dictionary<SignalName, List<ErrorSample>> signals = [];
        foreach (Satellite satellite in day.Satellites.Where(satellite => !HasOwnCodeVariations(satellite)))
        {
            List<Sighting> track = [];
            foreach ((int second, int row) in epochs)
            {
                if (model.TrySight(viewpoint, satellite, second, row, out Sighting seen) && seen.ElevationDegrees >= MinElevationDegrees)
                {
                    track.Add(seen);
                }
            }

            foreach (SignalSeries series in track.Count > 0 ? day.Signals!.Of(satellite) : [])
            {
                signals.TryAdd(series.Name, []);
                signals[series.Name].AddRange(SamplesOf(model, series, track));
            }
        }

        return new DayErrors(
            signals.Where(signal => signal.Value.Count > 0).ToDictionary(signal => signal.Key, signal => signal.Value.ToArray()),
            DayErrors.IntervalOf(epochs.Select(epoch => epoch.Second)));
    }

    // The code of BeiDou's second generation varies by a metre with elevation. That starts in the satellite, so a rover has it too.
    private static bool HasOwnCodeVariations(Satellite satellite) => satellite is { System: GnssSystem.BeiDou, Number: <= 18 };

    private static IEnumerable<ErrorSample> SamplesOf(RangeModel model, SignalSeries series, List<Sighting> track)
    {
        Band band = series.Name.Band;
        Band? partner = PartnerOf(model, band, track);
        List<Point> points =
            [.. track.Select(sighting => PointAt(model, series, partner, sighting)).Where(point => double.IsFinite(point.Metres))];
        int reachSeconds = partner is null ? OneCarrierReachSeconds : TwoCarrierReachSeconds;
        return Runs.Of(points.Count, i => IsBreak(points[i - 1], points[i]))
            .SelectMany(arc => WithoutRunningMean(points.GetRange(arc.Start, arc.End - arc.Start), reachSeconds, partner is null));
    }

    /// <summary>The carrier, far enough from this one, that has a phase most often. Null if none has for half of the time.</summary>
    private static Band? PartnerOf(RangeModel model, Band band, List<Sighting> track) =>
        (from other in model.Observed.BandsOf(track[0].Satellite)
         let ratio = other.WavelengthMetres() / band.WavelengthMetres()
         where Math.Max(ratio, 1 / ratio) >= MinWavelengthRatio
         let count = track.Count(sighting => model.CarrierOf(sighting, other).HasPhase)
         where 2 * count > track.Count
         orderby count descending
         select (Band?)other).FirstOrDefault();

    private static Point PointAt(RangeModel model, SignalSeries series, Band? partner, in Sighting sighting)
    {
        DayOrbits.SatelliteOrbit satellite = model.Sky[sighting.Satellite]!;
        Carrier code = series.Read(sighting.Row).Carrier;
        Carrier own = model.CarrierOf(sighting, series.Name.Band);
        Carrier other = partner is { } band ? model.CarrierOf(sighting, band) : own;
        if (!code.HasCode || !own.HasPhase || !other.HasPhase)
        {
            return new Point(sighting, double.NaN, 0, false);
        }

        double ownWavelength = satellite.WavelengthMetres(series.Name.Band);
        double otherWavelength = satellite.WavelengthMetres(partner ?? series.Name.Band);
        double ownMetres = own.PhaseMetres(ownWavelength);
        double otherMetres = other.PhaseMetres(otherWavelength);
        double metres = partner is null
            ? code.CodeMetres - ownMetres
            : new CodeMultipath(ownWavelength, otherWavelength).Metres(code.CodeMetres, ownMetres, otherMetres);
        return new Point(sighting, metres, ownMetres - otherMetres, own.LostLock || other.LostLock || code.LostLock);
    }

    private static bool IsBreak(in Point before, in Point after) =>
        after.LostLock
        || after.Sighting.Second - before.Sighting.Second > MaxGapSeconds
        || Math.Abs(after.PhaseDifferenceMetres - before.PhaseDifferenceMetres) > MaxPhaseJumpMetres
        || Math.Abs(after.Metres - before.Metres) > MaxCodeJumpMetres;

    /// <param name="mustBeCentred">Near an arc's end the window then shrinks on both sides, so that a trend cancels.</param>
    private static IEnumerable<ErrorSample> WithoutRunningMean(List<Point> arc, int reachSeconds, bool mustBeCentred)
    {
        int[] seconds = [.. arc.Select(point => point.Sighting.Second)];
        double[] sums = new double[arc.Count + 1];
        for (int i = 0; i < arc.Count; i++)
        {
            sums[i + 1] = sums[i] + arc[i].Metres - arc[0].Metres;
        }

        int FirstFrom(int second)
        {
            int place = Array.BinarySearch(seconds, second);
            return place < 0 ? ~place : place;
        }

        for (int i = 0; i < arc.Count; i++)
        {
            int reach = mustBeCentred ? Math.Min(reachSeconds, Math.Min(seconds[i] - seconds[0], seconds[^1] - seconds[i])) : reachSeconds;
            int first = FirstFrom(seconds[i] - reach);
            int end = FirstFrom(seconds[i] + reach + 1);
            if (seconds[end - 1] - seconds[first] >= 2 * MinReachSeconds)
            {
                double meanMetres = (sums[end] - sums[first]) / (end - first);
                Sighting sighting = arc[i].Sighting;
                yield return new ErrorSample
                {
                    Satellite = sighting.Satellite,
                    Second = sighting.Second,
                    AzimuthDegrees = sighting.AzimuthDegrees,
                    ElevationDegrees = sighting.ElevationDegrees,
                    CodeMetres = (float)(arc[i].Metres - arc[0].Metres - meanMetres),
                    PhaseCycles = float.NaN,
                    Soundness = 1,
                };
            }
        }
    }

    private readonly record struct Point(Sighting Sighting, double Metres, double PhaseDifferenceMetres, bool LostLock);
}
