using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Storage;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Layers;

/// <summary>Learns the layers that a clean mount uses beside the phase grid: see docs/clean-mounts.md.</summary>
/// <param name="folder">Calibration's own.</param>
internal sealed class LayerLearner(Catalog catalog, CalibrationOptions options, string folder, RunLog log)
{
    /// <summary>The remark on a map of the code alone begins with this. Stored histories tell such maps by it, so it must stay.</summary>
    public const string CodeOnly = "code only";

    private const int MaxNearbyDays = 8;

    // A station on its own has its observations read again for each day, and a fourth day adds little.
    private const int MaxLoneDays = 3;

    // Under trees the error changes within seconds, and a finer map fixes more often.
    private const int NearbyIntervalSeconds = 5;

    private readonly StoredTracks _stored = new(catalog, folder, log);

    /// <summary>Adds the layers to a station's phase map.</summary>
    public StationOutcome Complete(StationOutcome outcome, Survey survey, DayStore days)
    {
        if (outcome.Map is not { } map)
        {
            return outcome;
        }

        StationSurvey station = outcome.Station;
        log.Progress($"{station.Name}: mapping the code.");
        bool hasNearby = survey.Baselines.Any(line =>
            (line.From == station.Name || line.To == station.Name) && line.Kilometres * 1000 <= ShortBaseline.MaxMetres);
        Evidence nearby = hasNearby ? FromNearby(station, days.Again().Where(day => map.WasBuiltFrom(day.Date))) : new Evidence();
        List<MapLayers> diffracted = nearby.Days.FindAll(DayLayers.IsDiffracted);
        bool isMostlyDiffracted = diffracted.Count > 0 && 2 * diffracted.Count >= nearby.Days.Count;
        if (isMostlyDiffracted)
        {
            (MapLayers layers, CodeGain[] gains) = DiffractedMap.Of(diffracted, map.Bands);
            return With(outcome, map, layers, new LayerEvidence(IsFromNearby: true, gains));
        }

        Evidence evidence = nearby.Days.Count > 0 ? nearby : FromItself(station, station.Days.Where(map.WasBuiltFrom));
        (MapLayers code, CodeGain[] codeGains) = SmoothLayersOf(evidence);
        return With(outcome, map, code with { Trust = GridTrust.Of(map) }, new LayerEvidence(nearby.Days.Count > 0, codeGains));
    }

    /// <summary>A map of the code alone, which needs no neighbour.</summary>
    public StationOutcome OfLoneStation(StationSurvey station)
    {
        log.Progress($"{station.Name}: mapping the code.");
        DateOnly[] days = [.. station.Days.TakeLast(MaxLoneDays)];
        (MapLayers layers, CodeGain[] gains) = SmoothLayersOf(FromItself(station, days));
        if (layers.IsEmpty)
        {
            string advice = days.Length > 1 ? "none of its code multipath repeats" : "one day proves no code map, so add a second";
            return new StationOutcome(station, null, $"{advice}; a phase map needs a neighbour or a helper");
        }

        MultipathMap map = MultipathMap.WithoutPhase(Provenance.HeaderOf(station, "code minus carrier", days));
        StationOutcome outcome = new(station, map, $"{CodeOnly}, for a clean mount; a phase map needs a neighbour or a helper");
        return With(outcome, map, layers, new LayerEvidence(IsFromNearby: false, gains));
    }

    private static StationOutcome With(StationOutcome outcome, MultipathMap map, MapLayers layers, LayerEvidence evidence) =>
        outcome with { Map = map.With(layers), LayerNote = evidence.Describe(layers) };

    private static (MapLayers Layers, CodeGain[] Gains) SmoothLayersOf(Evidence evidence)
    {
        List<TrackLayer> tracks = [];
        List<CodeGain> gains = [];
        foreach (IGrouping<GnssSystem, TrackLayer> system in evidence.Days.SelectMany(day => day.Tracks).GroupBy(layer => layer.System))
        {
            if (SmoothCodeMap.Of([.. system], evidence.HalvesOf(system.Key)) is var (layer, ofSystem))
            {
                tracks.Add(layer);
                gains.AddRange(ofSystem);
            }
        }

        return (new MapLayers(tracks, [], []), [.. gains]);
    }

    private Evidence FromNearby(StationSurvey station, IEnumerable<SolvedDay> solved)
    {
        Evidence evidence = new();
        DateOnly latest = station.Days[^1];
        foreach (SolvedDay day in solved)
        {
            if (NearbyOf(station.Name, day) is not { } other)
            {
                continue;
            }

            // A smooth code map is tested between the odd and the even satellites of the latest day. A stored day does not keep the
            // satellites apart, so that day is read again.
            MapLayers? layers = _stored.FindCurrent(station.Name, day.Date);
            bool needsHalves = day.Date == latest && layers is not null && !DayLayers.IsDiffracted(layers);
            if ((layers is null || needsHalves) && ReadDifferences(station.Name, other, day) is { } errors)
            {
                evidence.Latest = errors;
                layers = DayLayers.Of(errors);
                _stored.Save(station.Name, day.Date, layers);
            }

            if ((layers ?? _stored.FindAny(station.Name, day.Date)) is { IsEmpty: false } found)
            {
                evidence.Days.Add(found);
                evidence.Days.RemoveRange(0, Math.Max(0, evidence.Days.Count - MaxNearbyDays));
            }
        }

        return evidence;
    }

    /// <returns>Null unless the observations of both receivers are still there for that day.</returns>
    private DayErrors? ReadDifferences(string station, string other, SolvedDay day)
    {
        (DateOnly Date, StationDay[] Stations)[] read = [.. Read([station, other], [day.Date], NearbyIntervalSeconds)];
        if (read.Length != 1 || read[0].Stations.Length != 2)
        {
            return null;
        }

        StationDay own = read[0].Stations.First(one => one.Name == station);
        StationDay nearby = read[0].Stations.First(one => one != own);
        return SingleDifferences.Of(day, own, nearby, catalog.Orbits);
    }

    /// <summary>Of the receivers near a station on one day, a helper, or else the one with the most data.</summary>
    private string? NearbyOf(string station, SolvedDay day) =>
        (from line in day.ShortBaselines
         where line.From == station || line.To == station
         let other = line.From == station ? line.To : line.From
         orderby options.Helpers.Contains(other) descending, line.Samples.Length descending
         select other).FirstOrDefault();

    private Evidence FromItself(StationSurvey station, IEnumerable<DateOnly> dates)
    {
        Evidence evidence = new();
        foreach ((DateOnly date, StationDay[] own) in Read([station.Name], [.. dates.TakeLast(MaxLoneDays)], SignalTable.IntervalSeconds))
        {
            evidence.Latest = CodeMinusCarrier.Of(date, own[0], station.Position, catalog.Orbits);
            evidence.Days.Add(DayLayers.Of(evidence.Latest));
        }

        return evidence;
    }

    // This reads silently, since calibration has read the same files before and has given their warnings.
    private IEnumerable<(DateOnly Date, StationDay[] Stations)> Read(string[] stations, DateOnly[] dates, int intervalSeconds)
    {
        if (dates.Length == 0)
        {
            return [];
        }

        // A file may run on for days, so each station's reading starts with the last of its files that begin by the first date.
        IEnumerable<Source> sources =
            from name in stations
            let own = catalog.Sources.Where(source => source.Station == name && source.FirstDay <= dates[^1]).ToArray()
            let start = own.Select(source => source.FirstDay).Where(first => first <= dates[0]).DefaultIfEmpty().Max()
            from source in own
            where source.FirstDay >= start
            select source;
        return DayReader.Read(Source.WithHelpers(sources, options.Helpers), RunLog.Silent, everySignal: true, intervalSeconds)
            .Where(day => dates.Contains(day.Date))
            .Take(dates.Length);
    }

    private sealed class Evidence
    {
        private (TrackLayer[] Odd, TrackLayer[] Even)? _halves;

        /// <summary>In order of date.</summary>
        public List<MapLayers> Days { get; } = [];

        /// <summary>The latest day that was read from observations.</summary>
        public DayErrors? Latest { get; set; }

        public (TrackLayer Odd, TrackLayer Even)? HalvesOf(GnssSystem system)
        {
            if (Latest is null)
            {
                return null;
            }

            _halves ??= (HalfOf(Latest, remainder: 1), HalfOf(Latest, remainder: 0));
            int place = Array.FindIndex(_halves.Value.Odd, layer => layer.System == system);
            return place < 0 ? null : (_halves.Value.Odd[place], _halves.Value.Even[place]);
        }

        private static TrackLayer[] HalfOf(DayErrors day, int remainder) =>
            TrackBins.Of(day, DayLayers.FineWidthDegrees, satellite => satellite.Number % 2 == remainder);
    }
}
