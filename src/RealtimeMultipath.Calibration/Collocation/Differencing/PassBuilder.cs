using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Collocation.Differencing;

/// <summary>
/// Turns a solved day into one station's passes: its differences to its neighbours, less what is known of their multipath. The neighbours
/// form two sides, A and B. What the differences to both sides share is the station's own, and their split is the neighbours'.
/// </summary>
internal sealed class PassBuilder
{
    // The noise of the neighbours' mean falls with the root of their number, so more would add little and cost time.
    private const int MaxNeighbours = 8;

    private readonly SolvedDay _day;
    private readonly CleanedStation _own;
    private readonly bool _isOwner;
    private readonly TrackBuilder?[] _tracks = new TrackBuilder?[Satellite.IndexCount];
    private readonly HashSet<Signal> _carriers = [];

    private PassBuilder(SolvedDay day, CleanedStation own, bool isOwner)
    {
        _day = day;
        _own = own;
        _isOwner = isOwner;
    }

    /// <param name="isOwner">The multipath whose owner the data cannot show is this station's, so one side is enough.</param>
    public static List<Pass> Build(SolvedDay day, CleanedStation own, IEnumerable<CleanedStation> network, bool isOwner)
    {
        PassBuilder builder = new(day, own, isOwner);
        CleanedStation[] neighbours =
            [.. Neighbours.All(own.Solved.Facts.Position, network, other => other.Solved.Facts.Position).Take(MaxNeighbours)];
        CleanedStation[] near =
            [.. neighbours.Where(other => day.ShortDifferences(own.Solved.Name, other.Solved.Name) is not null).Take(2)];

        // A helper is there for this station's sake, also on a day without other neighbours.
        if (near.Length > 0 && (isOwner || neighbours.Length > 1 || near[0].Solved.Facts.Occupations is not null))
        {
            builder.AddCarriers(near);
        }

        foreach (IGrouping<GnssSystem, CleanedStation.SatelliteSamples> system in own.Satellites.GroupBy(track => track.Satellite.System))
        {
            builder.AddCombinations([.. system], near, [.. neighbours.Except(near)]);
        }

        List<Pass> passes = [.. builder._tracks.Select(track => track?.Build(day.Date)).OfType<Pass>()];

        // A third carrier shows only how it differs from its pair.
        return passes.Exists(pass => pass.Series.Any(series => series.Signal.Kind != SignalKind.ThirdCarrier)) ? passes : [];
    }

    private TrackBuilder TrackOf(Satellite satellite) => _tracks[satellite.Index] ??= new TrackBuilder(satellite);

    private IEnumerable<ShortSample> Cleaned(CleanedStation other) =>
        _day.ShortDifferences(_own.Solved.Name, other.Solved.Name)!.Select(sample =>
    {
        PerBand<float> theirs = other.Model?.At(new SkyPoint(sample.AzimuthDegrees, sample.ElevationDegrees)) ?? default;
        for (int band = 0; band < Bands.Count; band++)
        {
            sample.Mm[band] += theirs[band];
        }

        return sample;
    });

    private void AddCarriers(CleanedStation[] near)
    {
        Dictionary<(int, Satellite), PerBand<float>> sideB = [];
        foreach (ShortSample sample in near.Length > 1 ? Cleaned(near[1]) : [])
        {
            sideB[(ShortBaseline.NormalPointOf(sample.Second), sample.Satellite)] = sample.Mm;
        }

        foreach (ShortSample sample in Cleaned(near[0]))
        {
            TrackBuilder track = TrackOf(sample.Satellite);
            int point = track.AddPoint(sample.Second, sample.AzimuthDegrees, sample.ElevationDegrees);
            PerBand<float> other = sideB.GetValueOrDefault((point, sample.Satellite), PerBand.Missing);
            for (int band = 0; band < Bands.Count; band++)
            {
                if (float.IsFinite(sample.Mm[band]))
                {
                    var signal = Signal.Of(SignalKind.Carrier, sample.Satellite.System, (Band)band);
                    float split = PerBand.Wrap((Band)band, sample.Mm[band] - other[band]);
                    float mean = sample.Mm[band] - (float.IsNaN(split) ? 0 : split / 2);
                    track.SeriesOf(signal, weightOfA: 0.5f).Add(point, mean, split, sample.StrengthDbHz[band]);
                    _carriers.Add(signal);
                }
            }
        }
    }

    /// <param name="tracks">Of one system.</param>
    private void AddCombinations(CleanedStation.SatelliteSamples[] tracks, CleanedStation[] near, CleanedStation[] far)
    {
        GnssSystem system = tracks[0].Satellite.System;
        int InCommon(CleanedStation other, CarrierPair pair) =>
            PhaseCounts.InCommon(_own.Solved.Counts, other.Solved.Counts, system, pair.First, pair.Second);
        if (CarrierPair.Best(system, pair => far.Sum(other => InCommon(other, pair))) is not { } pair)
        {
            return;
        }

        // If there are near neighbours they are side A, and the far ones side B. Otherwise the neighbours are dealt out by distance in
        // the order A B B A, so that both sides are about equally far away.
        bool isNearA = near.Any(other => InCommon(other, pair) > 0);
        (CleanedStation Other, int Side)[] sides = isNearA
            ? [.. near.Select(other => (other, 0)), .. far.Select(other => (other, 1))]
            : [.. far.Where(other => InCommon(other, pair) > 0).Select((other, rank) => (other, (rank + 1) / 2 % 2))];
        Sample[][] samples = Array.ConvertAll(tracks, track => track.Places.ConvertAll(place => _own.Solved.Samples[place]).ToArray());
        foreach (Sample[] track in samples)
        {
            foreach (Sample sample in track)
            {
                TrackOf(sample.Satellite).AddPoint(SecondOf(sample), sample.AzimuthDegrees, sample.ElevationDegrees);
            }
        }

        AddDifferences(Signal.Of(SignalKind.IonosphereFree, system, pair: pair), samples, sides, isNearA);
        AddDifferences(Signal.Of(SignalKind.CarrierMean, system, pair: pair), samples, sides, isNearA);
        foreach (Band third in _own.Solved.Tracked.Except([pair.First, pair.Second]))
        {
            if (!_carriers.Contains(Signal.Of(SignalKind.Carrier, system, third)))
            {
                foreach (Sample[] track in samples)
                {
                    AddThird(Signal.Of(SignalKind.ThirdCarrier, system, third, pair), track);
                }
            }
        }
    }

    private static int SecondOf(in Sample sample) => sample.Epoch * Day.IntervalSeconds;

    private void AddThird(Signal signal, Sample[] track)
    {
        (Band Band, float Factor)[] terms = signal.Terms;
        SeriesBuilder series = TrackOf(track[0].Satellite).SeriesOf(signal, weightOfA: 1);
        foreach (Sample sample in track.Where(sample => float.IsFinite(sample.Mm[(int)signal.Band])))
        {
            series.Add(ShortBaseline.NormalPointOf(SecondOf(sample)), terms.Sum(term => term.Factor * sample.Mm[(int)term.Band]));
        }
    }

    private void AddDifferences(Signal signal, Sample[][] tracks, (CleanedStation Other, int Side)[] sides, bool isNearA)
    {
        (Band Band, float Factor) first = signal.Terms[0];
        (Band Band, float Factor) second = signal.Terms[1];
        (float Sum, float Weight)[][][] sums =
            [.. tracks.Select(track => new[] { new (float, float)[track.Length], new (float, float)[track.Length] })];
        float[][] own = Array.ConvertAll(tracks, track =>
            Array.ConvertAll(
                track, sample => (first.Factor * _own.Whole(sample, first.Band)) + (second.Factor * _own.Whole(sample, second.Band))));
        float[][] differences = Array.ConvertAll(tracks, track => new float[track.Length]);
        float[] totals = new float[2];
        foreach ((CleanedStation other, int side) in sides)
        {
            double squares = 0;
            int count = 0;
            for (int k = 0; k < tracks.Length; k++)
            {
                CleanedStation.SatelliteSamples? theirs = other[tracks[k][0].Satellite];
                for (int i = 0; i < tracks[k].Length; i++)
                {
                    float difference = own[k][i] - (theirs?.Cleaned(tracks[k][i], first, second) ?? float.NaN);
                    differences[k][i] = difference;
                    if (!float.IsNaN(difference))
                    {
                        squares += difference * difference;
                        count++;
                    }
                }
            }

            // A neighbour counts by how little it scatters today, be that from its distance or from its own roof.
            float weight = (float)(count / (squares + 1));
            totals[side] += weight * count;
            for (int k = 0; k < tracks.Length; k++)
            {
                (float Sum, float Weight)[] sum = sums[k][side];
                for (int i = 0; i < sum.Length; i++)
                {
                    if (!float.IsNaN(differences[k][i]))
                    {
                        sum[i].Sum += weight * differences[k][i];
                        sum[i].Weight += weight;
                    }
                }
            }
        }

        // Near neighbours have their own series of single carriers, so they get no weight here.
        float weightOfA = isNearA ? 0 : totals[0] / (totals[0] + totals[1]);
        foreach ((Sample[] track, (float Sum, float Weight)[][] sum) in tracks.Zip(sums))
        {
            SeriesBuilder series = TrackOf(track[0].Satellite).SeriesOf(signal, weightOfA);
            for (int i = 0; i < track.Length; i++)
            {
                // The weighted mean against each side's neighbours; NaN where a side has no sample.
                float a = sum[0][i].Sum / sum[0][i].Weight;
                float b = sum[1][i].Sum / sum[1][i].Weight;
                float split = a - b;

                // One side alone cannot show whose multipath it is, so it counts only for a station that is known to own it.
                float mm = float.NaN;
                if (!float.IsNaN(split))
                {
                    mm = float.Lerp(b, a, weightOfA);
                }
                else if (_isOwner)
                {
                    mm = isNearA || float.IsNaN(a) ? b : a;
                }

                series.Add(ShortBaseline.NormalPointOf(SecondOf(track[i])), mm, split);
            }
        }
    }
}
