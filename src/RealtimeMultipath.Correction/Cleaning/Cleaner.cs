using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Correction.Cleaning;

/// <summary>A signal of the latest epoch, for display.</summary>
internal readonly record struct SignalView(
    Satellite Satellite, SignalName Name, HoldReason Held, float CodeErrorMetres, float PhaseErrorMm);

/// <summary>
/// The rule of a clean stream, for RTCM and RINEX alike: corrects phase and code, and holds back what cannot be trusted. It needs no
/// map, and nothing that comes after the batch in hand. It is driven by one thread at a time, and allocates only when it meets a
/// signal for the first time or is given another map. The method is in docs/clean-mounts.md.
/// </summary>
/// <remarks>
/// A "batch" holds observations of one system and epoch. A signal is "fresh" in the first batch of an epoch that has it, and "located" if
/// its satellite's direction is known. Its "open sky" is how strong its kind of signal is at this station when nothing is in the way. Its
/// "loss" is how much weaker it is than that, a "swing" is a change of the loss, and its "ripple" is how much the loss swings. A
/// "verdict" says what to subtract from a signal's code and phase, and whether to leave the signal out.
/// </remarks>
internal sealed class Cleaner
{
    /// <summary>After this long out of sight, a signal starts afresh.</summary>
    public static readonly TimeSpan Memory = TimeSpan.FromMinutes(10);

    private readonly SatelliteSignals?[] _satellites = new SatelliteSignals?[Satellite.IndexCount];
    private readonly ReceiverClock[] _clocks = [.. Enumerable.Range(0, GnssSystems.Count).Select(_ => new ReceiverClock())];
    private readonly Dictionary<SignalName, OpenSky> _openSkies = [];
    private readonly HoldPolicy _policy = new();
    private ReceiverClock? _latestKnownClock;
    private LayerReader? _reader;
    private int _mapRevision;

    // All three are in the order of the batch's readings. The second has nulls for copies of what an earlier message of the epoch held,
    // so that each observation is learnt from only once.
    private SignalState[] _signals = [];
    private SignalState?[] _fresh = [];
    private float[] _lossesDb = [];

    public CleanCounts Counts { get; } = new();

    /// <summary>Null if there is none, or if it does not fit the station. Flowing phases fade over to a new one.</summary>
    public MultipathMap? Map
    {
        get => _reader?.Map;
        set
        {
            if (value != Map)
            {
                _reader = value is null ? null : new LayerReader(value);
                _mapRevision++;
            }
        }
    }

    /// <summary>Rovers do not fix on the other systems, whose signals go on as they came.</summary>
    public static bool Handles(GnssSystem system) => Bands.PairOf(system) is not null;

    /// <summary>Fills in the batch's verdicts. Every copy of one observation gets the same verdict.</summary>
    public void Clean(SignalBatch batch)
    {
        ReceiverClock clock = _clocks[(int)batch.System];
        clock.Advance(batch.Time);
        Recall(batch, clock);
        FollowStrengths(batch);
        for (int satellite = 0; satellite < batch.SatelliteCount; satellite++)
        {
            Measure(batch, satellite, clock);
        }

        // The satellites have voted on how far the receiver's clock has moved since the last epoch. That step is common to all phases,
        // and has to be known before any one of them is checked for a jump of its own.
        clock.Settle(_latestKnownClock);
        _latestKnownClock = double.IsNaN(clock.StepMetres) ? _latestKnownClock : clock;
        ReadOnlySpan<SignalState?> fresh = _fresh.AsSpan(0, batch.SignalCount);
        for (int satellite = 0; satellite < batch.SatelliteCount; satellite++)
        {
            CheckPhases(batch, satellite, clock.StepMetres);
        }

        CodeCleaning.Run(batch, fresh, clock);
        foreach (SignalState? signal in fresh)
        {
            // Without a direction a signal cannot be judged, so it is passed on.
            signal?.Forecast = signal.IsLocated ? ErrorForecast.Of(signal) : ErrorForecast.Harmless;
        }

        _policy.Decide(batch, _signals.AsSpan(0, batch.SignalCount), fresh);
        Pronounce(batch);
    }

    /// <summary>
    /// Looks up the map ahead of time, for a direction that the next batch is expected to give. The verdicts are the same without it.
    /// </summary>
    public void Foresee(Satellite satellite, LookAngle look)
    {
        if (_satellites[satellite.Index] is { } known)
        {
            LookUp(known, satellite.System, look);
        }
    }

    /// <summary>Tells that a signal of the latest batch did not reach rovers after all, so that it returns with a new lock.</summary>
    public void Interrupt(int signal) => _signals[signal].Interrupt();

    /// <summary>Starts all signals afresh, as when the station has moved. Rovers are told of a new lock on each.</summary>
    public void Forget() => Array.Clear(_satellites);

    /// <summary>The signals of each system's latest epoch. For any thread, which may mix two epochs.</summary>
    public IEnumerable<SignalView> View() =>
        from satellite in Satellite.All
        from signal in _satellites[satellite.Index]?.Signals ?? []
        where signal.Time >= _clocks[(int)satellite.System].PreviousTime
        let phaseErrorMm = (float)signal.Phase.CorrectionMetres * 1000
        select new SignalView(satellite, signal.Name, signal.Held, (float)signal.CodeErrorMetres, phaseErrorMm);

    /// <summary>Finds what is remembered of each signal, and lets its strength count toward the open sky of its kind.</summary>
    private void Recall(SignalBatch batch, ReceiverClock clock)
    {
        if (_signals.Length < batch.SignalCount)
        {
            _signals = new SignalState[Math.Max(64, 2 * batch.SignalCount)];
            _fresh = new SignalState?[_signals.Length];
            _lossesDb = new float[_signals.Length];
        }

        for (int satellite = 0; satellite < batch.SatelliteCount; satellite++)
        {
            SatelliteSignals known = _satellites[batch.SatelliteAt(satellite).Index] ??= new SatelliteSignals();
            ref readonly SatelliteSight? sight = ref batch.SightAt(satellite);
            (int first, int end) = batch.SignalsOf(satellite);
            for (int i = first; i < end; i++)
            {
                ref readonly SignalReading reading = ref batch.Readings[i];
                SignalState signal = known.Find(reading.Name, reading.IsLegacy)
                    ?? known.Add(new SignalState(reading.Name, reading.IsLegacy, OpenSkyOf(reading.Name)));
                _signals[i] = signal;
                _fresh[i] = signal.Time == batch.Time ? null : signal;
                if (signal.Time != batch.Time)
                {
                    // What was read from the map ahead of time holds only for the wavelength that the signal had then.
                    known.LookedUp = signal.WavelengthMetres == reading.WavelengthMetres ? known.LookedUp : default;
                    signal.Advance(batch.Time, clock.PreviousTime, reading.WavelengthMetres, sight is not null);
                    if (sight is { } located)
                    {
                        signal.OpenSky.Observe(reading.StrengthDbHz, located.SinElevation);
                    }
                }
            }

            LookUp(known, batch.System, sight?.Look);
        }
    }

    /// <summary>
    /// Adds each signal's loss to its history. A swing that most satellites make at once, as under interference, says nothing of one
    /// signal's path. So the first loop collects the swings, and the second takes the shared part out before it can count as ripple.
    /// </summary>
    private void FollowStrengths(SignalBatch batch)
    {
        for (int satellite = 0; satellite < batch.SatelliteCount; satellite++)
        {
            float sinElevation = batch.SightAt(satellite).GetValueOrDefault().SinElevation;
            (int first, int end) = batch.SignalsOf(satellite);
            for (int i = first; i < end; i++)
            {
                if (_fresh[i] is { } signal)
                {
                    signal.OpenSky.Settle(batch.Time);
                    _lossesDb[i] = signal.IsLocated ? signal.OpenSky.LossDb(batch.Readings[i].StrengthDbHz, sinElevation) : 0;
                    if (signal.IsLocated && signal.Strength.SwingOf(_lossesDb[i]) is { } swingDb)
                    {
                        signal.OpenSky.Swing.Vote(swingDb, signal.Strength.RippleDb);
                    }
                }
            }
        }

        for (int i = 0; i < batch.SignalCount; i++)
        {
            if (_fresh[i] is { } signal)
            {
                if (signal.IsLocated && signal.Strength.SwingOf(_lossesDb[i]) is { } swingDb)
                {
                    signal.Strength.Shift(signal.OpenSky.Swing.ShareOf(swingDb));
                }

                signal.Strength.Add(_lossesDb[i], signal.StepSeconds);
            }
        }
    }

    private OpenSky OpenSkyOf(SignalName name)
    {
        if (!_openSkies.TryGetValue(name, out OpenSky? openSky))
        {
            openSky = new OpenSky(name);
            _openSkies[name] = openSky;
        }

        return openSky;
    }

    private void LookUp(SatelliteSignals satellite, GnssSystem system, LookAngle? direction)
    {
        if (direction is not { } look || _reader is not { } reader)
        {
            satellite.LookedUp = default;
            foreach (SignalState signal in satellite.Signals)
            {
                signal.Mapped = MappedErrors.Unknown;
            }
        }
        else if (satellite.LookedUp != (look, reader))
        {
            satellite.LookedUp = (look, reader);
            reader.Turn(system, look);
            foreach (SignalState signal in satellite.Signals)
            {
                signal.Mapped = reader.Read(signal.Name, signal.WavelengthMetres);
            }
        }
    }

    /// <summary>
    /// Compares one satellite's codes and phases with its computed range. Its first signal with a known phase step casts the satellite's
    /// one vote on the step of the receiver's clock.
    /// </summary>
    private void Measure(SignalBatch batch, int satellite, ReceiverClock clock)
    {
        (int first, int end) = batch.SignalsOf(satellite);
        SatelliteSight sight = batch.SightAt(satellite).GetValueOrDefault();
        double rangeMetres = batch.SightAt(satellite) is null ? double.NaN : RangeAtReception(sight, batch.Readings[first..end]);
        bool hasVoted = false;
        for (int i = first; i < end; i++)
        {
            if (_fresh[i] is not { } signal)
            {
                continue;
            }

            ref readonly SignalReading reading = ref batch.Readings[i];
            signal.IsDisturbed = signal.Strength.IsDisturbed(sight.SinElevation);
            signal.HasCode = !double.IsNaN(reading.CodeMetres);
            signal.CodeMisfitMetres = reading.CodeMetres - signal.Mapped.CodeMetres - rangeMetres;
            signal.Phase.Take(reading, signal, rangeMetres, _mapRevision);
            if (!hasVoted && !double.IsNaN(signal.Phase.StepMetres))
            {
                hasVoted = true;

                // A weakened signal counts less: half as much at a loss of 3 dB.
                clock.Vote(signal.Phase.ClockStepMetres(signal.StepSeconds), 1 / (1 + (signal.Strength.LossDb / 3)));
            }
        }
    }

    // A receiver measures at its own idea of the time tag, which may be a millisecond off. The code says by how much.
    private static double RangeAtReception(in SatelliteSight sight, ReadOnlySpan<SignalReading> readings)
    {
        foreach (ref readonly SignalReading reading in readings)
        {
            if (!double.IsNaN(reading.CodeMetres))
            {
                double clockSeconds = (reading.CodeMetres - sight.RangeMetres) / Physics.LightMetresPerSecond;
                return sight.RangeMetres - (sight.RateMetresPerSecond * clockSeconds);
            }
        }

        return double.NaN;
    }

    private void CheckPhases(SignalBatch batch, int satellite, double clockStepMetres)
    {
        (int first, int end) = batch.SignalsOf(satellite);
        for (int i = first; i < end; i++)
        {
            _fresh[i]?.Phase.Unroll(batch.Readings[i], clockStepMetres);
        }

        ReadOnlySpan<SignalState?> signals = _fresh.AsSpan(first..end);
        CarrierSteps steps = new(signals, clockStepMetres);
        foreach (SignalState? signal in signals)
        {
            signal?.Phase.Check(signal, steps, clockStepMetres);
        }
    }

    /// <summary>Writes the verdicts. A signal's lock time counts from when it began to reach rovers without a break.</summary>
    private void Pronounce(SignalBatch batch)
    {
        for (int i = 0; i < batch.SignalCount; i++)
        {
            SignalState signal = _signals[i];
            if (_fresh[i] is not null)
            {
                signal.FollowFlow();
                Counts.Add(signal);
            }

            batch.Verdicts[i] = new SignalVerdict
            {
                Held = signal.Held,
                CodeErrorMetres = signal.CodeErrorMetres,
                PhaseErrorMetres = signal.Phase.CorrectionMetres,
                LockSeconds = (batch.Time - (signal.FlowingSince ?? batch.Time)).TotalSeconds,
                RestartsLock = signal.FlowingSince == batch.Time,
            };
        }
    }
}
