using System.Numerics;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Signals;
using RealtimeMultipath.Calibration.SignalStrength;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>Learns a map's <see cref="SignalPattern"/> from the latest observations that made the map.</summary>
internal static class PatternLearner
{
    // A stream is held against the likelier of the two, so one odd day does no harm.
    private const int Days = 2;

    private const int Knots = Day.Epochs / SignalPass.SamplesPerKnot;

    /// <returns>Null if the input has only stored days, and no map that was made with them.</returns>
    public static SignalPattern? Learn(Catalog catalog, StationSurvey station, MultipathMap map)
    {
        Source[] own = [.. catalog.Sources.Where(source => source.Station == station.Name)];
        DateOnly[] days = [.. station.Days.Where(map.WasBuiltFrom).TakeLast(Days)];
        if (days.Length == 0)
        {
            return null;
        }

        // A file may span several days, so reading starts with the last one that begins by the first day.
        DateOnly start = own.Select(source => source.FirstDay).Where(first => first <= days[0]).DefaultIfEmpty().Max();
        IEnumerable<Source> sources = own.Where(source => source.FirstDay >= start && days.Any(day => source.FirstDay <= day));

        // The first reading has told what there is to warn of.
        SignalPass[] passes =
        [
            .. DayReader.Read(sources, RunLog.Silent).Where(day => days.Contains(day.Date))
                .SelectMany(day => PassesOf(day.Date, day.Stations[0], station.Position, catalog.Orbits)),
        ];
        return passes.Length > 0 ? new SignalPattern(passes) : days.Select(day => Inherit(catalog, station.Name, day)).LastOrDefault();
    }

    public static IEnumerable<SignalPass> PassesOf(DateOnly date, StationDay day, Ecef position, OrbitArchive orbits)
    {
        Dictionary<Satellite, SignalSample[]> series = Sample(date, day, orbits);
        Horizon horizon = new(position);
        foreach ((Satellite satellite, SignalSample[] samples) in series.OrderBy(pair => pair.Key.Index))
        {
            List<Vector3> knots = [];
            for (int knot = 0; knot <= Knots; knot++)
            {
                int epoch = knot * SignalPass.SamplesPerKnot;
                bool isSeen = knot < Knots && samples.Skip(epoch - SignalPass.SamplesPerKnot).Take(2 * SignalPass.SamplesPerKnot)
                    .Any(sample => !sample.UpperCodeMetres.IsGap);
                if (isSeen && orbits.StateAt(satellite, Day.TimeOf(date, epoch)) is { } state
                    && horizon.LookAt(state.Position) is { ElevationDegrees: > ArcWindow.MaskDegrees - 2 } look)
                {
                    knots.Add(look.ToVector3());
                    continue;
                }

                int first = epoch - (knots.Count * SignalPass.SamplesPerKnot);
                int end = epoch - SignalPass.SamplesPerKnot + 1;

                // Epochs further apart than a half minute are all breaks.
                if (end - first >= Ripple.MinEpochs && Array.Exists(samples[first..end], sample => sample.UpperCodeMetres.IsMeasured))
                {
                    yield return SignalPass.Of(satellite.System, knots, Centred(samples[first..end]));
                }

                knots.Clear();
            }
        }
    }

    // Stored days hold no signal strength, but the map that calibration left beside them does.
    private static SignalPattern? Inherit(Catalog catalog, string station, DateOnly day)
    {
        try
        {
            return catalog.StoredDays.GetValueOrDefault(day) is { } stored
                && MapFolder.Find(Path.GetFullPath(Path.Combine(stored, "..", "..")), station) is { } path
                && MapFile.Read(path) is var earlier
                && earlier.WasBuiltFrom(day)
                    ? earlier.Header.Pattern
                    : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static SignalSample[] Centred(SignalSample[] samples)
    {
        float Mean(int channel) =>
            samples.Select(sample => sample[channel]).Where(one => one.IsMeasured).Select(one => one.Value).DefaultIfEmpty().Average();
        float[] means = [Mean(0), Mean(1), Mean(2), Mean(3)];
        return Array.ConvertAll(samples, sample => sample.Less(means[0], means[1], means[2], means[3]));
    }

    private static Dictionary<Satellite, SignalSample[]> Sample(DateOnly date, StationDay day, OrbitArchive orbits)
    {
        // Only GPS and GLONASS have the same tracks every day.
        (Satellite Satellite, int Channel, CarrierPair Pair)[] seen =
        [
            .. from satellite in day.Satellites
               let channel = orbits.GlonassChannel(satellite, date, day)
               let pairs = CarrierPair.Of(satellite.System)
               where channel is not null && satellite.System is GnssSystem.Gps or GnssSystem.Glonass
               select (satellite, channel!.Value, pairs.FirstOrDefault(
                   pair => day.BandsOf(satellite).Contains(pair.First) && day.BandsOf(satellite).Contains(pair.Second), pairs[0])),
        ];
        var series = seen.ToDictionary(one => one.Satellite, _ => new SignalSample[Day.Epochs]);
        SignalSampler sampler = new();
        foreach ((int second, int row) in day.Epochs.Where(epoch => epoch.Second % Day.IntervalSeconds == 0))
        {
            foreach ((Satellite satellite, int channel, CarrierPair pair) in seen)
            {
                TrackedSignal Read(Band band) => day.Read(satellite, band, row) is { HasPhase: true } carrier
                    ? new TrackedSignal(
                        band, carrier.PhaseRank, carrier.PhaseMetres(band.WavelengthMetres(channel)), false, carrier.LostLock)
                    {
                        CodeMetres = carrier.CodeMetres,
                        StrengthDbHz = carrier.StrengthDbHz,
                    }
                    : default;
                if (Read(pair.First) is { Rank: > 0 } first)
                {
                    sampler.Add(satellite, channel, new Reading(first, Read(pair.Second), 0, 0));
                }
            }

            int epoch = second / Day.IntervalSeconds;
            sampler.Close(epoch, (satellite, sample) => series[satellite][epoch] = sample);
        }

        return series;
    }
}
