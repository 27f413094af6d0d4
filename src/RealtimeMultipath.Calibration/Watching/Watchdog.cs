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
    // A station that states a position further from its last one starts its phase history afresh.
    private const double MaxMoveMetres = 1;

    private readonly Dictionary<string, Watched> _stations = [];
    private readonly Dictionary<(Orbit, long Epoch), StateVector> _states = [];
    private readonly PhaseIndex _index = new();
    private readonly DecodingBuffers _buffers = new();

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
        Watched? known = _stations.GetValueOrDefault(name);
        if (known is null || known.Map != map)
        {
            _stations[name] = Start(position, map, verdict, changed);
        }
        else if (known.Position.DistanceTo(position) > MaxMoveMetres)
        {
            // The latest phases were reduced to the old position, but the verdicts are of the map, and stay.
            StationTracks tracks = new(orbits, StateAt) { Pattern = known.Tracks.Pattern };
            _stations[name] = new Watched(position, map, tracks, known.Phase, _buffers);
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

    private Watched Start(Ecef position, MultipathMap? map, Verdict verdict, SkyPart changed)
    {
        if (map?.Header.Pattern is not { } learnt)
        {
            return new Watched(position, map, new StationTracks(orbits, StateAt), new PhaseVerdict(verdict), _buffers);
        }

        StationTracks tracks = new(orbits, StateAt) { Pattern = new PatternTest(learnt, changed) };
        return new Watched(position, map, tracks, new PhaseVerdict(JointRules.PhaseVerdictOnResuming(verdict, changed)), _buffers);
    }

    private void Test(Watched station)
    {
        bool wasOut = station.Phase.Finding.Verdict == Verdict.Misfits;
        station.Phase.Test(station.TestedAt, MeasurePhase(station));
        station.Tracks.Pattern?.Test(station.TestedAt);

        // The map is back, as after a thaw. What the pattern test found meanwhile was of the passing cause.
        if (wasOut && JointRules.IsConfirmedByNeighbours(station.Phase.Finding))
        {
            station.Tracks.Pattern?.Verdict.Reset();
        }
    }

    private PhaseEvidence MeasurePhase(Watched station)
    {
        IEnumerable<Watched> current =
            _stations.Values.Where(other => Math.Abs(other.Tracks.Latest - station.TestedAt) <= PhaseVerdict.Interval);
        ScaleFactor[] ascending =
        [
            .. Neighbours.Nearest(station.Position, current, other => other.Position)
                .Select(other => Against(station, other))
                .Where(estimate => estimate.Weight > 0)
                .OrderBy(estimate => estimate.Value),
        ];
        if (ascending.Length > 0)
        {
            return PhaseRules.EvidenceOf(ascending);
        }

        ScaleFactor alone = PhaseTest.GeometryFree(station.Tracks);
        return new PhaseEvidence(Typical: alone, Highest: alone, Neighbours: 0);
    }

    private static ScaleFactor Against(Watched station, Watched other)
    {
        bool isMapped = other.Phase.Finding.Verdict != Verdict.Misfits;
        ScaleFactor ionosphereFree = PhaseTest.Difference(station.Tracks, other.Tracks, isMapped, upperOnly: false);

        // Receivers with one carrier have no ionosphere-free phase, and on a short baseline need none.
        bool isShort = station.Position.DistanceTo(other.Position) <= ShortBaseline.MaxMetres;
        return ionosphereFree.Weight == 0 && isShort
            ? PhaseTest.Difference(station.Tracks, other.Tracks, isMapped, upperOnly: true)
            : ionosphereFree;
    }

    private StateVector StateAt(Orbit orbit, long epoch)
    {
        if (!_states.TryGetValue((orbit, epoch), out StateVector state))
        {
            state = orbit.Ephemeris.StateAt(StationTracks.TimeOf(epoch));
            _states[(orbit, epoch)] = state;
        }

        return state;
    }

    private sealed class Watched(Ecef position, MultipathMap? map, StationTracks tracks, PhaseVerdict phase, DecodingBuffers buffers)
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

                SkyPart changed = JointRules.OutByPattern(phase.Finding, pattern.Verdict.IsLost, pattern.Verdict.Changed);
                return phase.Finding with
                {
                    Verdict = JointRules.VerdictOf(phase.Finding.Verdict, changed),
                    Changed = changed,
                    PatternShare = pattern.Verdict.Factor,
                    PatternCoverage = pattern.Coverage,
                };
            }
        }

        public SignalDecoder Decoder { get; } = new(buffers);

        public long TestedAt { get; set; }
    }
}
