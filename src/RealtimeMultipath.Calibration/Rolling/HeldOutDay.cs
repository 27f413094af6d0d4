using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Calibration.Rolling;

/// <summary>
/// One station on a day that no contending map has seen: its ionosphere-free differences to its neighbours, each epoch's
/// mean removed. The neighbours stay uncorrected, so that their maps cannot favour a contender.
/// </summary>
public sealed class HeldOutDay
{
    private const int MinDifferences = 1000;

    private readonly List<Difference[]> _epochs = [];

    private HeldOutDay(DateOnly date, StationFacts station) => (Date, Station) = (date, new StationInfo(station.Position, station.Antenna));

    public DateOnly Date { get; }

    public StationInfo Station { get; }

    /// <summary>The root mean square that is left with a map, or with none.</summary>
    public double ScatterMm(MultipathMap? map)
    {
        (double squares, int freedom) = (0, 0);
        foreach (Difference[] epoch in _epochs)
        {
            (double sum, double square) = (0, 0);
            foreach ((LookAngle look, (Band Band, double Share)[] terms, double millimetres) in epoch)
            {
                double left = millimetres - (map is null ? 0 : terms.Sum(term => term.Share * map.MillimetresAt(look, term.Band)));
                (sum, square) = (sum + left, square + (left * left));
            }

            (squares, freedom) = (squares + square - (sum * sum / epoch.Length), freedom + epoch.Length - 1);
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

        HeldOutDay trial = new(day.Date, station.Facts);
        foreach (string neighbour in Neighbourhood.Nearest(name, day.Stations.ToDictionary(one => one.Name, one => one.Facts.Position)))
        {
            trial._epochs.AddRange(station.Epochs().Select(epoch => Differences(epoch, day[neighbour]!)).Where(epoch => epoch.Length > 1));
        }

        return trial._epochs.Sum(epoch => epoch.Length - 1) >= MinDifferences ? trial : null;
    }

    private static Difference[] Differences(ArraySegment<Sample> epoch, SolvedStation neighbour)
    {
        GnssSystem system = epoch[0].Satellite.System;
        (Band first, Band second) = Bands.PairOf(system)!.Value;
        (Band Band, double Share)[] terms = Combination.IonosphereFreeTerms(first, second);
        List<Difference> differences = [];
        foreach (Sample sample in epoch)
        {
            if (neighbour.DifferenceTo(sample, mustBeFixed: system.HasIntegers()) is var (firstMm, secondMm))
            {
                differences.Add(new Difference(sample.Look, terms, (terms[0].Share * firstMm) + (terms[1].Share * secondMm)));
            }
        }

        return [.. differences];
    }

    private readonly record struct Difference(LookAngle Look, (Band Band, double Share)[] Terms, double Mm);
}
