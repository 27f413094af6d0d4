using RealtimeMultipath.Correction.Cleaning;
using RealtimeMultipath.Correction.Dating;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Correction.Inspection;

/// <summary>Runs the real corrector over a stream, and takes stock of what it meets.</summary>
public sealed class StreamInspector : IStreamListener
{
    private readonly Corrector _corrector;
    private readonly StreamCleaner? _cleaner;
    private readonly SortedDictionary<int, long> _messages = [];
    private readonly SortedDictionary<GnssSystem, SortedSet<Band>> _bands = [];
    private readonly Dictionary<Satellite, bool> _hasOrbit = [];
    private readonly Dictionary<GnssSystem, Epochs> _epochs = [];
    private volatile bool _hasCorrected;

    /// <param name="map">If null, a map of zeros in every band stands in, to show what else is missing.</param>
    public StreamInspector(OrbitStore orbits, MultipathMap? map, CorrectorOptions options)
        : this(orbits, map, options, cleans: false)
    {
    }

    /// <param name="cleans">Whether to find out what a clean mount would do, too.</param>
    internal StreamInspector(OrbitStore orbits, MultipathMap? map, CorrectorOptions options, bool cleans)
    {
        _cleaner = cleans ? new StreamCleaner(orbits, map, options with { IsSecondDecoder = true }) : null;
        map ??= new MapBuilder(SkyGrid.Regular(360, 90), Bands.All).Build(new MapHeader());
        _corrector = new Corrector(orbits, map, options) { Listener = this };
    }

    /// <summary>A phase has been corrected, so the stream has brought all that is needed. For any thread.</summary>
    internal bool HasCorrected => _hasCorrected;

    /// <summary>How many have been pushed. For any thread.</summary>
    internal long Bytes => _corrector.Stream.Bytes;

    public void Push(ReadOnlySpan<byte> input, GpsTime clock)
    {
        _corrector.Push(input, clock);
        _cleaner?.Push(input, clock);
        _hasCorrected = _corrector.Phases[Outcome.Corrected] > 0;
    }

    public StreamReport Finish()
    {
        _corrector.Flush();
        _cleaner?.Flush();
        Epochs? lead = _epochs.OrderByDescending(pair => pair.Value.Count)
            .ThenBy(pair => pair.Key)
            .Select(pair => pair.Value)
            .FirstOrDefault();
        bool dated = _corrector.DateSource > DateSource.Assumed;
        OutcomeCounts phases = _corrector.Phases;
        List<Outcome> missing = FindMissing(dated);
        return new StreamReport
        {
            Format = _corrector.Stream.Format,
            Bytes = _corrector.Stream.Bytes,
            Frames = _corrector.Stream.Frames,
            DamagedFrames = _corrector.Stream.DamagedFrames,
            MalformedFrames = _corrector.MalformedFrames,
            Messages = _messages,
            Station = _corrector.Station,
            DateSource = _corrector.DateSource,
            Epochs = lead?.Count ?? 0,
            Span = dated && lead is not null ? (lead.Last - lead.Elapsed, lead.Last) : null,
            Systems =
            [
                .. _bands.Select(pair => new SystemReport(
                    pair.Key,
                    [.. pair.Value],
                    SatellitesOf(pair.Key, null),
                    SatellitesOf(pair.Key, false))),
            ],
            Phases = phases,
            RefusedOrbits = _corrector.RefusedOrbits,
            Missing = missing,
            Clean = _cleaner?.Counts,
        };
    }

    void IStreamListener.OnRawObservation(in Message message, GpsTime time, bool isDated)
    {
    }

    void IStreamListener.OnMessage(in Message message, PhaseIndex? phases, GpsTime? time)
    {
        _messages[message.Type] = _messages.GetValueOrDefault(message.Type) + 1;
        if (phases is not null && time is { } observed)
        {
            NoteObservation(phases, message.Body, observed);
        }
    }

    private void NoteObservation(PhaseIndex index, ReadOnlySpan<byte> body, GpsTime time)
    {
        if (!_epochs.TryGetValue(index.Tag.System, out Epochs? epochs))
        {
            _epochs[index.Tag.System] = epochs = new Epochs { Count = 1, Tag = index.Tag };
        }

        // The date may have changed since the last epoch, so that one's tag is resolved afresh.
        TimeSpan step = index.Tag.Near(time) - epochs.Tag.Near(time);
        epochs.Count += step == TimeSpan.Zero ? 0 : 1;
        epochs.Elapsed = step < -TimeTag.Hour ? default : epochs.Elapsed + step;
        epochs.Tag = index.Tag;
        epochs.Last = time;

        foreach (SatelliteSlots slots in index.Satellites)
        {
            if (slots.Satellite is { } satellite)
            {
                _hasOrbit[satellite] = _corrector.HasOrbit(satellite, time);
                if (!_bands.TryGetValue(satellite.System, out SortedSet<Band>? bands))
                {
                    bands = [];
                    _bands[satellite.System] = bands;
                }

                foreach (PhaseSlot slot in index.Slots.Slice(slots.First, slots.Count))
                {
                    if (slot.Band is { } band && index.IsMeasured(body, slot))
                    {
                        bands.Add(band);
                    }
                }
            }
        }
    }

    // The corrector counts only the first obstacle. A user needs to hear of all at once.
    private List<Outcome> FindMissing(bool dated)
    {
        List<Outcome> missing = [];
        if (_hasOrbit.Count > 0)
        {
            bool noOrbits = !_hasOrbit.ContainsValue(true);
            missing.AddRange(_corrector.StationOutcome == Outcome.Corrected ? [] : [_corrector.StationOutcome]);
            missing.AddRange(_corrector.DateSource == DateSource.Unknown || (!dated && noOrbits) ? [Outcome.NoDate] : []);
            missing.AddRange(noOrbits ? [Outcome.NoOrbit] : []);
        }

        if (missing.Count == 0 && _corrector.Phases[Outcome.Corrected] == 0)
        {
            missing.AddRange(_corrector.Phases.Skipped.Take(1).Select(skipped => skipped.Reason));
        }

        return missing;
    }

    private Satellite[] SatellitesOf(GnssSystem system, bool? withOrbit) =>
        [
            .. _hasOrbit.Where(pair => pair.Key.System == system && pair.Value == (withOrbit ?? pair.Value))
                .Select(pair => pair.Key)
                .OrderBy(s => s.Number),
        ];

    private sealed class Epochs
    {
        public long Count { get; set; }

        public TimeTag Tag { get; set; }

        public GpsTime Last { get; set; }

        public TimeSpan Elapsed { get; set; }
    }
}
