using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Collocation;

/// <param name="predictedMm">What the station's model so far expects of the clue.</param>
internal delegate void ClueSink(Channel channel, Satellite satellite, Clue clue, double predictedMm);

/// <summary>Turns a day's differences between stations into each station's own multipath, given the models so far.</summary>
internal sealed class Separation
{
    private const int MaxNeighbours = 8;

    // Below this distance, a neighbour's noise matters more than the atmosphere between.
    private const double NearMetres = 10_000;

    private readonly Dictionary<string, Cleaned> _stations;

    public Separation(IReadOnlyList<(SolvedStation Station, RoofModel Model)> stations) =>
        _stations = Cores.Map(stations, pair => new Cleaned(pair.Station, pair.Model)).ToDictionary(cleaned => cleaned.Station.Name);

    /// <param name="isOwner">The user says that the multipath is this station's, so one group of neighbours is enough.</param>
    public void Visit(string name, bool isOwner, ClueSink sink)
    {
        Cleaned own = _stations[name];
        double Distance(Cleaned other) => other.Station.Facts.Position.DistanceTo(own.Station.Facts.Position);
        Cleaned[] others = [.. _stations.Values.Where(other => other != own).OrderBy(Distance)];
        foreach (GnssSystem system in own.Systems)
        {
            // In the order A B B A, so that the groups are about equally near.
            (Cleaned Other, double Weight, int Group)[] neighbours =
            [
                .. others.Where(other => other.Systems.Contains(system)).Take(MaxNeighbours)
                    .Select((other, rank) => (other, Math.Pow(NearMetres + Distance(other), -2), (rank + 1) / 2 % 2)),
            ];
            Visit(own, system, neighbours, isOwner, sink);
        }

        foreach ((float millimetres, float azimuth, float elevation, Satellite satellite, Band band) in own.Station.ThirdSamples)
        {
            var channel = Channel.OfThird(satellite.System, band);
            Clue clue = new(azimuth, elevation, millimetres, millimetres);
            sink(channel, satellite, clue, own.Model.At(new SectorPoint(clue.Look), channel));
        }
    }

    private static void Visit(
        Cleaned own,
        GnssSystem system,
        (Cleaned Other, double Weight, int Group)[] neighbours,
        bool isOwner,
        ClueSink sink)
    {
        Channel[] channels = Channel.Of(system)[..2];
        Span<(double First, double Second, double Weight)> sums = stackalloc (double, double, double)[2];
        for (int i = 0; i < own.Station.Samples.Length; i++)
        {
            ref readonly Sample sample = ref own.Station.Samples[i];
            if (sample.Satellite.System != system)
            {
                continue;
            }

            sums.Clear();
            foreach ((Cleaned other, double weight, int group) in neighbours)
            {
                if (other.Station.Find(sample.Satellite, sample.Epoch) is >= 0 and int at
                    && other.Station.Samples[at].Level == sample.Level)
                {
                    sums[group].First += weight * (own.Left[i].First - other.Left[at].First);
                    sums[group].Second += weight * (own.Left[i].Second - other.Left[at].Second);
                    sums[group].Weight += weight;
                }
            }

            if (isOwner && sums[0].Weight * sums[1].Weight == 0)
            {
                sums.Fill(sums[sums[0].Weight > 0 ? 0 : 1]);
            }

            foreach (Channel channel in sums[0].Weight * sums[1].Weight > 0 ? channels : [])
            {
                double predicted = channel.Of(own.Predicted[i].First, own.Predicted[i].Second);
                float a = (float)(predicted + (channel.Of(sums[0].First, sums[0].Second) / sums[0].Weight));
                float b = (float)(predicted + (channel.Of(sums[1].First, sums[1].Second) / sums[1].Weight));
                sink(channel, sample.Satellite, new Clue(sample.AzimuthDegrees, sample.ElevationDegrees, a, b), predicted);
            }
        }
    }

    /// <summary>A station's samples without what its model explains.</summary>
    private sealed class Cleaned
    {
        public Cleaned(SolvedStation station, RoofModel model)
        {
            (Station, Model) = (station, model);
            (Predicted, Left) = (new (float, float)[station.Samples.Length], new (float, float)[station.Samples.Length]);
            foreach (ArraySegment<Sample> epoch in station.Epochs())
            {
                // The solved clock has taken in the weighted mean of the epoch's multipath.
                (Band first, Band second) = Bands.PairOf(epoch[0].Satellite.System)!.Value;
                (float firstSum, float secondSum, float total) = (0, 0, 0);
                Systems.Add(epoch[0].Satellite.System);
                for (int i = epoch.Offset; i < epoch.Offset + epoch.Count; i++)
                {
                    SectorPoint point = new(station.Samples[i].Look);
                    float weight = point.SinElevation * point.SinElevation;
                    Predicted[i] = (model.At(point, first), model.At(point, second));
                    (firstSum, secondSum, total) = (
                        firstSum + (weight * Predicted[i].First),
                        secondSum + (weight * Predicted[i].Second),
                        total + weight);
                }

                for (int i = epoch.Offset; i < epoch.Offset + epoch.Count; i++)
                {
                    Left[i] = (
                        station.Samples[i].FirstMm - Predicted[i].First + (firstSum / total),
                        station.Samples[i].SecondMm - Predicted[i].Second + (secondSum / total));
                }
            }
        }

        public SolvedStation Station { get; }

        public RoofModel Model { get; }

        public HashSet<GnssSystem> Systems { get; } = [];

        public (float First, float Second)[] Predicted { get; }

        public (float First, float Second)[] Left { get; }
    }
}
