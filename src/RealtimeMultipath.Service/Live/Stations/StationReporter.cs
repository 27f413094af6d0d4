using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Orbits;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>Follows a corrector on its own thread, logs changes of state, and publishes snapshots for other threads.</summary>
internal sealed partial class StationReporter(string mount, ILogger logger)
{
    private const int NoFramesBytes = 16_384;
    private const Outcome Unknown = (Outcome)(-1);
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(10);

    // Two of the slowest stream's intervals, and a little more.
    private static readonly TimeSpan LongestWaitForPhases = TimeSpan.FromSeconds(65);
    private static readonly Outcome[] Outcomes = Enum.GetValues<Outcome>();

    // The counts at the last look, and at the one before.
    private readonly long[] _counted = new long[Outcomes.Length];
    private readonly long[] _earlier = new long[Outcomes.Length];
    private volatile Snapshot _snapshot = new(default(StationInfo));
    private volatile Outcome _state = Unknown;
    private long _countedTotal;
    private long _refusedOrbits;
    private GpsTime? _judgedAt;
    private bool _warnedOfNoFrames;
    private (long Agreements, long Contradictions) _orbitTests;
    private bool _noOrbitFits;

    /// <summary>If not, there is no correcting or relaying to tell of.</summary>
    public bool IsServed { get; set; } = true;

    public StationInfo Reported => _snapshot.Station;

    /// <summary>Whether phases are being corrected, or else why not; null before the first. For any thread.</summary>
    public Outcome? State => _state is var state && state == Unknown ? null : state;

    /// <summary>The phases of the last 10 to 20 s, or of the last epoch of a slow stream. For any thread.</summary>
    public long RecentCount(Corrector corrector, Outcome outcome) => Math.Max(0, corrector.Phases[outcome] - _earlier[(int)outcome]);

    /// <summary>Before the bytes leave, so that whoever has had a position from the stream finds it here too.</summary>
    public void NoteStation(Corrector corrector)
    {
        if (corrector.Reported != _snapshot.Station)
        {
            if (corrector.Reported.Computed && !_snapshot.Station.Computed && corrector.Map is not null)
            {
                LogComputed(mount);
            }

            _snapshot = new Snapshot(corrector.Reported);
        }
    }

    public void Observe(Corrector corrector, GpsTime now)
    {
        if (corrector.Stream is { Frames: 0, Bytes: > NoFramesBytes } && !_warnedOfNoFrames)
        {
            _warnedOfNoFrames = true;
            LogNoFrames(mount);
        }

        if (IsCertain(corrector.StationOutcome))
        {
            Enter(corrector.StationOutcome, corrector);
        }

        for (; _refusedOrbits < corrector.RefusedOrbitCount; _refusedOrbits++)
        {
            LogRefusedOrbit(mount, corrector.RefusedOrbits[^(int)(corrector.RefusedOrbitCount - _refusedOrbits)]);
        }

        bool hasResumed = _state != Outcome.Corrected && corrector.StationOutcome == Outcome.Corrected
            && corrector.Phases[Outcome.Corrected] > _counted[(int)Outcome.Corrected];
        _judgedAt ??= now;

        // A slow stream sends other messages between its epochs. A look at those alone would leave it with no recent phases.
        bool hasNewPhases = corrector.Phases.Total != _countedTotal;
        bool isDue = now.DistanceTo(_judgedAt.Value) >= (hasNewPhases ? Interval : LongestWaitForPhases);
        if (isDue || hasResumed)
        {
            _judgedAt = now;
            _countedTotal = corrector.Phases.Total;
            Judge(corrector);
            JudgeOrbits(corrector.OrbitEvidence);
        }
    }

    public void Summarise(Corrector corrector)
    {
        long total = corrector.Phases.Total;
        if (total > 0 && corrector.Map is not null)
        {
            LogTotal(mount, corrector.Phases[Outcome.Corrected], total, corrector.Stream.DamagedFrames);
            foreach ((Outcome reason, long count) in corrector.Phases.Skipped)
            {
                string explanation = reason.ExplainFor(corrector.Map);
                LogSkipped(mount, count, explanation);
            }
        }
    }

    // A mismatch is told at once. A missing orbit or position may still be on its way.
    private static bool IsCertain(Outcome outcome) =>
        outcome is Outcome.WrongPosition or Outcome.WrongAntenna or Outcome.NoMap or Outcome.MapLoading;

    // Correcting, if anything was corrected since the last look; otherwise the commonest reason.
    private void Judge(Corrector corrector)
    {
        Outcome leader = default;
        long leaderCount = 0;
        foreach (Outcome outcome in Outcomes)
        {
            int place = (int)outcome;
            _earlier[place] = _counted[place];
            _counted[place] = corrector.Phases[outcome];
            long count = _counted[place] - _earlier[place];
            bool isCorrecting = leader == Outcome.Corrected && leaderCount > 0;
            if (count > leaderCount && !isCorrecting)
            {
                leader = outcome;
                leaderCount = count;
            }
        }

        if (leaderCount > 0 && !IsCertain(corrector.StationOutcome))
        {
            Enter(leader, corrector);
        }
    }

    // Apart from the state, since a station without a map needs orbits too: for its clean mount and its recordings.
    private void JudgeOrbits(OrbitEvidence evidence)
    {
        bool hasAgreed = evidence.Agreements > _orbitTests.Agreements;
        bool wasContradicted = evidence.Contradictions > _orbitTests.Contradictions;
        _orbitTests = (evidence.Agreements, evidence.Contradictions);
        if (hasAgreed && _noOrbitFits)
        {
            _noOrbitFits = false;
            LogOrbitsFit(mount);
        }
        else if (!hasAgreed && wasContradicted && evidence.IsContradicted && !_noOrbitFits)
        {
            _noOrbitFits = true;
            LogNoOrbitFits(mount, OutcomeText.NoOrbitFits);
        }
    }

    private void Enter(Outcome state, Corrector corrector)
    {
        if (state == _state)
        {
            return;
        }

        _state = state;
        string detail = state switch
        {
            Outcome.WrongPosition => $" (stream {corrector.Station.Position}, map {corrector.Map?.Header.Position})",
            Outcome.WrongAntenna => $" (stream '{corrector.Station.Antenna}', map '{corrector.Map?.Header.Antenna}')",
            _ => "",
        };
        string words = state switch
        {
            _ when !IsServed => "receiving; it is not served",
            Outcome.Corrected => "correcting",
            _ => $"relaying uncorrected: {state.ExplainFor(corrector.Map)}{detail}",
        };
        LogState(state is Outcome.Corrected or Outcome.NoMap or Outcome.MapLoading ? LogLevel.Information : LogLevel.Warning, mount, words);
    }

    [LoggerMessage("{Mount}: {State}")]
    private partial void LogState(LogLevel level, string mount, string state);

    [LoggerMessage(LogLevel.Warning, "{Mount}: the stream marks its station as computed. A map is only valid for a physical antenna.")]
    private partial void LogComputed(string mount);

    [LoggerMessage(LogLevel.Warning, "{Mount}: the orbit {Orbit} does not fit the ranges observed, and is not used")]
    private partial void LogRefusedOrbit(string mount, RefusedOrbit orbit);

    [LoggerMessage(LogLevel.Warning, "{Mount}: {Reason}. Nothing is corrected or cleaned meanwhile.")]
    private partial void LogNoOrbitFits(string mount, string reason);

    [LoggerMessage(LogLevel.Information, "{Mount}: the orbits fit the ranges again")]
    private partial void LogOrbitsFit(string mount);

    [LoggerMessage(LogLevel.Warning, "{Mount}: the stream is not RTCM 2 or 3. It is relayed as it is.")]
    private partial void LogNoFrames(string mount);

    [LoggerMessage(LogLevel.Information, "{Mount}: corrected {Corrected} of {Total} phases; {Damaged} damaged frames")]
    private partial void LogTotal(string mount, long corrected, long total, long damaged);

    [LoggerMessage(LogLevel.Information, "{Mount}: left {Count}: {Reason}")]
    private partial void LogSkipped(string mount, long count, string reason);

    private sealed record Snapshot(StationInfo Station);
}
