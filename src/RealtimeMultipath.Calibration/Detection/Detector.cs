using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Detection;

/// <summary>Finds which stations suffer from multipath on one day, and where in their sky: the paper's section 4.</summary>
internal sealed class Detector(CalibrationOptions options)
{
    private const double MinFraction = 0.7;
    private const int MinSamples = 5;

    private readonly int _blockEpochs = (int)Math.Round(options.BlockMinutes * Day.EpochsPerMinute);

    /// <returns>In the order of the day's stations.</returns>
    public DetectionGrid[] Run(SolvedDay day)
    {
        // The second step tests everyone against the slightly affected alone, as long as two of those are left to agree.
        DetectionGrid[] first = InParallel.Map(day.Stations, station => Test(station, day.Stations));
        SolvedStation[] slight = [.. day.Stations.Where((_, i) => first[i].Class != StationClass.Severe)];
        return slight.Length == day.Stations.Length
            ? first
            : InParallel.Map(
                [.. day.Stations.Zip(first)],
                pair => slight.Count(other => other != pair.First) >= 2 ? Test(pair.First, slight) : pair.Second);
    }

    private DetectionGrid Test(SolvedStation station, SolvedStation[] network)
    {
        DetectionGrid grid = new();
        SolvedStation[] others = [.. Neighbours.All(station.Facts.Position, network, other => other.Facts.Position)];
        Dictionary<SolvedStation, CarrierPair?[]> pairs =
            others.ToDictionary(other => other, other => PhaseCounts.PairsOf(station.Counts, other.Counts));
        foreach (IGrouping<(int, GnssSystem System), Sample> block in station.Samples.GroupBy(sample =>
                (sample.Epoch / _blockEpochs, sample.Satellite.System)))
        {
            Sample[][] tracks = [.. block.GroupBy(sample => sample.Satellite).Select(track => track.ToArray())];
            Sample[] highest = tracks.MaxBy(track => track.Sum(sample => sample.ElevationDegrees))!;
            Partner[] partners =
                [.. others.Where(other => pairs[other][(int)block.Key.System] is not null)
                    .Select(other => new Partner(other, pairs[other][(int)block.Key.System]!.Value))];
            double Double(Sample sample, Partner other) => station.Find(highest[0].Satellite, sample.Epoch) is >= 0 and int at
                ? other.Single(sample) - other.Single(station.Samples[at])
                : double.NaN;
            foreach (Sample[] track in tracks.Where(track => track != highest && IsTestable(track)))
            {
                (SolvedStation Other, double[] Values)[] vectors =
                [
                    .. partners.Select(other => (other.Station, Values: Array.ConvertAll(track, sample => Double(sample, other))))
                        .Where(vector => vector.Values.Count(double.IsFinite) >= MinFraction * track.Length),
                ];

                // One baseline cannot tell whose multipath it shows, unless the user has said so.
                if (vectors.Length > 1
                    || (vectors is [var only] && options.Stations.Contains(station.Name) && !options.Stations.Contains(only.Other.Name)))
                {
                    grid.AddBlock(
                        track.Select(sample => sample.Look),
                        BlockTest.Run(Array.ConvertAll(vectors, vector => vector.Values), options));
                }
            }
        }

        return grid;
    }

    private bool IsTestable(Sample[] track) =>
        track.Length >= MinSamples
        && track[^1].Epoch - track[0].Epoch >= MinFraction * _blockEpochs
        && track[track.Length / 2].ElevationDegrees < options.ElevationLimitDegrees;

    private sealed record Partner(SolvedStation Station, CarrierPair Pair)
    {
        private readonly Combination _ionosphereFree = Pair.IonosphereFree;

        public double Single(in Sample sample) =>
            Station.DifferenceTo(sample, Pair, mustBeFixed: false) is var (first, second) ? _ionosphereFree.Of(first, second) : double.NaN;
    }
}
