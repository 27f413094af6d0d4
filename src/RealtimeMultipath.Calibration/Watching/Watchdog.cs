using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;

namespace RealtimeMultipath.Calibration.Watching;

/// <summary>Tests whether maps still fit their stations' raw streams: see docs/watchdog.md. For one thread at a time.</summary>
public sealed class Watchdog(OrbitStore orbits)
{
    private readonly Dictionary<string, Watched> _stations = [];
    private readonly Dictionary<(Orbit, long Epoch), StateVector> _states = [];
    private readonly PhaseIndex _index = new();

    /// <summary>Whether this instant is on a half minute. <see cref="EpochPicker"/> also serves receivers that never are.</summary>
    public static bool Uses(GpsTime time) => Slot.Of(time).IsOnEpoch;

    /// <summary>Adds a station, or updates it. A new map starts with a clean slate, or with <paramref name="verdict"/>.</summary>
    /// <param name="map">Null for a station that serves only as a neighbour.</param>
    public void Watch(string name, Ecef position, MultipathMap? map, Verdict verdict = Verdict.Undecided) =>
        Resume(name, position, map, verdict, default);

    /// <summary>The same, for a map of which some part may be out already.</summary>
    /// <param name="changed">As <see cref="Finding.Changed"/> last was.</param>
    public void Resume(string name, Ecef position, MultipathMap? map, Verdict verdict, SkyPart changed)
    {
        if (_stations.GetValueOrDefault(name) is not { } known || known.Map != map || known.Position.DistanceTo(position) > 1)
        {
            // What the pattern took out, the pattern brings back: a lone station's phase may be too faint ever to do so.
            (Jury jury, PatternWatch? pattern) = _stations.GetValueOrDefault(name) is { } moved && moved.Map == map
                ? (moved.Jury, moved.Tracks.Pattern)
                : map?.Header.Pattern is { } learnt
                    ? (new Jury(changed == SkyPart.Whole ? Verdict.Undecided : verdict), new PatternWatch(learnt, changed))
                    : (new Jury(verdict), null);
            _stations[name] = new Watched(position, map, new StationTracks(orbits, StateAt) { Pattern = pattern }, jury);
        }
    }

    public void Forget(string name) => _stations.Remove(name);

    public Finding? FindingOf(string name) => _stations.GetValueOrDefault(name) is { Map: not null } station ? station.Finding : null;

    /// <param name="message">An observation message, as it came.</param>
    public void Take(string name, in Message message, GpsTime time)
    {
        if (_stations.GetValueOrDefault(name) is { } station && _index.ReadSignals(message))
        {
            station.Tracks.Add(time, station.Decoder.Decode(message, _index), station.Position, station.Map);
        }
    }

    /// <summary>Hears every station that has had five minutes of data since its last hearing.</summary>
    public void Judge()
    {
        _states.Clear();
        foreach (Watched station in _stations.Values)
        {
            if (station.Map is not null && Math.Abs(station.Tracks.Latest - station.HeardAt) >= Jury.Interval)
            {
                station.HeardAt = station.Tracks.Latest;
                Hear(station);
            }
        }
    }

    private void Hear(Watched station)
    {
        IEnumerable<Watched> current = _stations.Values.Where(other => Math.Abs(other.Tracks.Latest - station.HeardAt) <= Jury.Interval);
        Slope[] differences =
        [
            .. Neighbours.Nearest(station.Position, current, other => other.Position)
                .Select(other => Against(station, other))
                .Where(slope => slope.Weight > 0)
                .OrderBy(slope => slope.Value),
        ];

        // The median, since a neighbour with a like roof can hide the station's multipath. All share its noise, so none adds weight.
        Slope typical = differences.Length switch
        {
            0 => Evidence.GeometryFree(station.Tracks),
            2 => Slope.Pool(differences) with { Sigma = differences.Min(slope => slope.Sigma) },
            int count => differences[count / 2],
        };

        // A neighbour with poor data has no veto.
        Slope kindest = differences.LastOrDefault(slope => slope.Sigma <= 2 * typical.Sigma, typical);
        bool wasOut = station.Jury.Finding.Verdict == Verdict.Misfits;
        station.Jury.Hear(station.HeardAt, typical, kindest, differences.Length);
        station.Tracks.Pattern?.Hear(station.HeardAt);
        if (wasOut && station.Jury.Finding is { Verdict: Verdict.Fits, Neighbours: > 0 })
        {
            station.Tracks.Pattern?.Jury.Acquit();
        }
    }

    private static Slope Against(Watched station, Watched other)
    {
        bool isMapped = other.Jury.Finding.Verdict != Verdict.Misfits;
        Slope slope = Evidence.Difference(station.Tracks, other.Tracks, isMapped, upperOnly: false);
        return slope.Weight == 0 && station.Position.DistanceTo(other.Position) <= ShortBaseline.MaxMetres
            ? Evidence.Difference(station.Tracks, other.Tracks, isMapped, upperOnly: true)
            : slope;
    }

    private StateVector StateAt(Orbit orbit, long epoch) => _states.TryGetValue((orbit, epoch), out StateVector state)
        ? state
        : _states[(orbit, epoch)] = orbit.Ephemeris.StateAt(StationTracks.TimeOf(epoch));

    private sealed class Watched(Ecef position, MultipathMap? map, StationTracks tracks, Jury jury)
    {
        public Ecef Position => position;

        public MultipathMap? Map => map;

        public StationTracks Tracks => tracks;

        public Jury Jury => jury;

        public Finding Finding
        {
            get
            {
                if (tracks.Pattern is not { } pattern)
                {
                    return jury.Finding;
                }

                // Neighbours measure what the map does to the phase, and the pattern only suggests it.
                bool isLost = pattern.Jury.IsLost && jury.Finding is not { Verdict: Verdict.Fits, Neighbours: > 0 };
                SkyPart changed = isLost ? SkyPart.Whole : jury.Finding.Verdict == Verdict.Misfits ? default : pattern.Jury.Changed;
                return jury.Finding with
                {
                    Verdict = changed == SkyPart.Whole ? Verdict.Misfits : jury.Finding.Verdict,
                    Changed = changed,
                    PatternShare = pattern.Jury.Share,
                    PatternCoverage = pattern.Coverage,
                };
            }
        }

        public SignalDecoder Decoder { get; } = new();

        public long HeardAt { get; set; }
    }
}
