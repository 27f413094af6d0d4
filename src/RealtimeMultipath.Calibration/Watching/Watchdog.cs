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
    public static bool Uses(GpsTime time) => NearestEpoch.Of(time).IsOnEpoch;

    /// <summary>Adds a station, or updates it. A new map starts undecided, or with <paramref name="verdict"/>.</summary>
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
            (PhaseVerdict phase, PatternTest? pattern) = _stations.GetValueOrDefault(name) is { } moved && moved.Map == map
                ? (moved.Phase, moved.Tracks.Pattern)
                : map?.Header.Pattern is { } learnt
                    ? (new PhaseVerdict(changed == SkyPart.Whole ? Verdict.Undecided : verdict), new PatternTest(learnt, changed))
                    : (new PhaseVerdict(verdict), null);
            _stations[name] = new Watched(position, map, new StationTracks(orbits, StateAt) { Pattern = pattern }, phase);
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

    /// <summary>Tests every station that has had five minutes of data since its last test.</summary>
    public void Judge()
    {
        _states.Clear();
        foreach (Watched station in _stations.Values)
        {
            if (station.Map is not null && Math.Abs(station.Tracks.Latest - station.TestedAt) >= PhaseVerdict.Interval)
            {
                station.TestedAt = station.Tracks.Latest;
                Test(station);
            }
        }
    }

    private void Test(Watched station)
    {
        IEnumerable<Watched> current =
            _stations.Values.Where(other => Math.Abs(other.Tracks.Latest - station.TestedAt) <= PhaseVerdict.Interval);
        ScaleFactor[] differences =
        [
            .. Neighbours.Nearest(station.Position, current, other => other.Position)
                .Select(other => Against(station, other))
                .Where(estimate => estimate.Weight > 0)
                .OrderBy(estimate => estimate.Value),
        ];

        // The median, since a neighbour with a like roof can hide the station's multipath. All share its noise, so none adds weight.
        ScaleFactor typical = differences.Length switch
        {
            0 => PhaseTest.GeometryFree(station.Tracks),
            2 => ScaleFactor.Pool(differences) with { Sigma = differences.Min(estimate => estimate.Sigma) },
            int count => differences[count / 2],
        };

        // A neighbour with poor data cannot keep a map in.
        ScaleFactor highest = differences.LastOrDefault(estimate => estimate.Sigma <= 2 * typical.Sigma, typical);
        bool wasOut = station.Phase.Finding.Verdict == Verdict.Misfits;
        station.Phase.Test(station.TestedAt, typical, highest, differences.Length);
        station.Tracks.Pattern?.Test(station.TestedAt);
        if (wasOut && station.Phase.Finding is { Verdict: Verdict.Fits, Neighbours: > 0 })
        {
            station.Tracks.Pattern?.Verdict.Reset();
        }
    }

    private static ScaleFactor Against(Watched station, Watched other)
    {
        bool isMapped = other.Phase.Finding.Verdict != Verdict.Misfits;
        ScaleFactor estimate = PhaseTest.Difference(station.Tracks, other.Tracks, isMapped, upperOnly: false);
        return estimate.Weight == 0 && station.Position.DistanceTo(other.Position) <= ShortBaseline.MaxMetres
            ? PhaseTest.Difference(station.Tracks, other.Tracks, isMapped, upperOnly: true)
            : estimate;
    }

    private StateVector StateAt(Orbit orbit, long epoch) => _states.TryGetValue((orbit, epoch), out StateVector state)
        ? state
        : _states[(orbit, epoch)] = orbit.Ephemeris.StateAt(StationTracks.TimeOf(epoch));

    private sealed class Watched(Ecef position, MultipathMap? map, StationTracks tracks, PhaseVerdict phase)
    {
        public Ecef Position => position;

        public MultipathMap? Map => map;

        public StationTracks Tracks => tracks;

        public PhaseVerdict Phase => phase;

        public Finding Finding
        {
            get
            {
                if (tracks.Pattern is not { } pattern)
                {
                    return phase.Finding;
                }

                // Neighbours measure what the map does to the phase, and the pattern only suggests it.
                bool isLost = pattern.Verdict.IsLost && phase.Finding is not { Verdict: Verdict.Fits, Neighbours: > 0 };
                SkyPart changed = isLost ? SkyPart.Whole : phase.Finding.Verdict == Verdict.Misfits ? default : pattern.Verdict.Changed;
                return phase.Finding with
                {
                    Verdict = changed == SkyPart.Whole ? Verdict.Misfits : phase.Finding.Verdict,
                    Changed = changed,
                    PatternShare = pattern.Verdict.Factor,
                    PatternCoverage = pattern.Coverage,
                };
            }
        }

        public SignalDecoder Decoder { get; } = new();

        public long TestedAt { get; set; }
    }
}
