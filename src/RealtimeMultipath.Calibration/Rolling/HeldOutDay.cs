using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Signals;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Calibration.Rolling;

/// <summary>
/// One station on a day that no map under test has seen: its differences to its neighbours, each epoch's mean removed. They are
/// ionosphere-free over a long baseline, and each carrier's own over a short one. The neighbours stay uncorrected, so that their
/// maps cannot favour any of them.
/// </summary>
public sealed class HeldOutDay
{
    private const int MinDifferences = 1000;

    private readonly List<Difference[]> _epochs = [];

    private HeldOutDay(DateOnly date, StationFacts station)
    {
        Date = date;
        Station = new StationInfo(station.Position, station.Antenna);
    }

    public DateOnly Date { get; }

    public StationInfo Station { get; }

    /// <summary>The root mean square that is left with a map, or with none.</summary>
    public double ScatterMm(MultipathMap? map)
    {
        double squares = 0;
        int freedom = 0;
        foreach (Difference[] epoch in _epochs)
        {
            double sum = 0;
            double sumOfSquares = 0;
            foreach (Difference difference in epoch)
            {
                double left = difference.Mm - difference.PredictedBy(map);
                sum += left;
                sumOfSquares += left * left;
            }

            // An epoch's mean is the receivers' clock. Taking it out uses up one degree of freedom.
            squares = squares + sumOfSquares - (sum * sum / epoch.Length);
            freedom += epoch.Length - 1;
        }

        return Math.Sqrt(squares / freedom);
    }

    /// <returns>Null if there is too little to judge by.</returns>
    internal static HeldOutDay? Of(SolvedDay day, string name)
    {
        if (day[name] is not { } station)
        {
            return null;
        }

        HeldOutDay heldOut = new(day.Date, station.Facts);
        foreach (SolvedStation neighbour in Neighbours.Nearest(station.Facts.Position, day.Stations, other => other.Facts.Position))
        {
            IEnumerable<Difference[]> epochs =
                day.ShortDifferences(name, neighbour.Name) is { } samples ? OfCarriers(samples) : IonosphereFree(station, neighbour);
            heldOut._epochs.AddRange(epochs.Where(epoch => epoch.Length > 1));
        }

        return heldOut._epochs.Sum(epoch => epoch.Length - 1) >= MinDifferences ? heldOut : null;
    }

    private static IEnumerable<Difference[]> OfCarriers(IEnumerable<ShortSample> samples)
    {
        (Band, double)[][] terms = [.. Bands.All.Select(band => new[] { (band, 1.0) })];
        return samples.GroupBy(sample => (sample.Second, sample.Satellite.System)).SelectMany(_ => Bands.All, (epoch, band) => epoch
            .Select(sample => new Difference(sample.Look, terms[(int)band], sample.Mm[(int)band]))
            .Where(difference => double.IsFinite(difference.Mm))
            .ToArray());
    }

    private static IEnumerable<Difference[]> IonosphereFree(SolvedStation station, SolvedStation neighbour)
    {
        CarrierPair?[] pairs = PhaseCounts.PairsOf(station.Counts, neighbour.Counts);
        foreach (ArraySegment<Sample> epoch in station.Epochs())
        {
            GnssSystem system = epoch[0].Satellite.System;
            if (pairs[(int)system] is not { } pair)
            {
                continue;
            }

            (Band Band, double Factor)[] terms = Combination.IonosphereFreeTerms(pair.First, pair.Second);
            List<Difference> differences = [];
            foreach (Sample sample in epoch)
            {
                if (neighbour.DifferenceTo(sample, pair, mustBeFixed: system.HasIntegers()) is var (firstMm, secondMm))
                {
                    differences.Add(new Difference(sample.Look, terms, (terms[0].Factor * firstMm) + (terms[1].Factor * secondMm)));
                }
            }

            yield return [.. differences];
        }
    }

    private readonly record struct Difference(LookAngle Look, (Band Band, double Factor)[] Terms, double Mm)
    {
        public double PredictedBy(MultipathMap? map)
        {
            LookAngle look = Look;
            return map is null ? 0 : Terms.Sum(term => term.Factor * map.MillimetresAt(look, term.Band));
        }
    }
}
