using RealtimeMultipath.Correction.Decoding;
using RealtimeMultipath.Correction.Orbits;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Correction.Cleaning;

/// <summary>Does to a RINEX file what a clean mount does to a stream. The values of a signal that is held back are left blank.</summary>
/// <param name="orbitsAt">Asked at each epoch.</param>
/// <param name="mapAt">Asked at each epoch. Without a map, the cleaning goes by what the station itself shows.</param>
/// <param name="position">Replaces the header's, which may be missing or far off.</param>
internal sealed class RinexCleaner(Func<GpsTime, OrbitStore> orbitsAt, Func<GpsTime, MapInForce> mapAt, Ecef? position)
{
    private static readonly GnssSystem[] Systems = [.. Enum.GetValues<GnssSystem>().Where(Cleaner.Handles)];

    private readonly RinexSky _sky = new(orbitsAt, position);
    private readonly Cleaner _cleaner = new();
    private readonly SkyRanges _ranges = new();
    private readonly SignalBatch _batch = new();
    private readonly (ObservationType[] Types, RinexColumns[] Signals)[] _columns =
        new (ObservationType[], RinexColumns[])[GnssSystems.Count];

    // For each signal of the batch, where it stands in the record.
    private readonly List<(int Satellite, RinexColumns Columns)> _places = [];
    private readonly List<ObservedValue> _restarted = [];
    private Outcome _whyUnlocated = Outcome.Corrected;

    /// <summary>For one map, or none, and one store of orbits.</summary>
    public RinexCleaner(OrbitStore orbits, MultipathMap? map, string? mapName, Ecef? position)
        : this(_ => orbits, new MapInForce(map is null ? null : new NamedMap(map, mapName ?? "")).Always, position)
    {
    }

    public CleanCounts Counts => _cleaner.Counts;

    /// <summary>Words the reason why satellites could not be located, with advice that suits the caller.</summary>
    public Func<Outcome, string> Explain { get; init; } = OutcomeText.Explain;

    /// <summary>All phases of the input, those that were held back included.</summary>
    public long Phases { get; private set; }

    /// <summary>Why the map was not used at the last epoch, or <see cref="Outcome.Corrected"/> if it was.</summary>
    public Outcome MapOutcome { get; private set; }

    /// <summary>The station at the last epoch.</summary>
    public StationInfo Station { get; private set; }

    /// <summary>The latest orbits that did not fit the file's ranges.</summary>
    public IReadOnlyList<RefusedOrbit> RefusedOrbits => _sky.RefusedOrbits;

    public OrbitEvidence OrbitEvidence => _sky.OrbitEvidence;

    /// <exception cref="InputException">The file was corrected before, or nothing in it can be judged.</exception>
    public void Run(ObservationReader input, Stream output) => Write(input, new CopyTarget(output));

    /// <inheritdoc cref="Run"/>
    public void Write(ObservationReader input, CopyTarget target)
    {
        RinexPass.Run(input, target, isCleaned: true, (time, mark) => CleanAndCount(input.Header, input.Record, time, mark));
        if (OrbitEvidence.HasOnlyContradictions)
        {
            throw new InputException($"{input.Problems.FileName}: nothing could be cleaned: {OutcomeText.NoOrbitFits}.");
        }

        // The header says "cleaned", which must be true.
        if (Counts.Kept + Counts.Held == Counts.Unjudged)
        {
            string reason = _whyUnlocated == Outcome.Corrected ? "it holds no code or phase" : Explain(_whyUnlocated);
            string problem = input.Problems.Count > 0 ? $" {input.Problems.Messages.First()}" : "";
            throw new InputException($"{input.Problems.FileName}: nothing could be cleaned: {reason}.{problem}");
        }
    }

    private static double ValueOf(ReadOnlySpan<ObservedValue> values, int column) =>
        column < 0 || values[column].Value == 0 ? double.NaN : values[column].Value;

    private static int CountPhases(ObservationHeader header, ObservationRecord record)
    {
        int phases = 0;
        for (int i = 0; i < record.SatelliteCount; i++)
        {
            ObservationType[] types = header.TypesOf(record.SatelliteAt(i).System);
            ReadOnlySpan<ObservedValue> values = record.ValuesAt(i);
            for (int column = 0; column < types.Length; column++)
            {
                phases += types[column].IsPhase && values[column].Value != 0 ? 1 : 0;
            }
        }

        return phases;
    }

    private void CleanAndCount(ObservationHeader header, ObservationRecord record, GpsTime time, RinexMark mark)
    {
        NamedMap? map = mapAt(time).Map;
        FollowStation(map?.Map, _sky.StationOf(header));
        int phases = CountPhases(header, record);
        long correctedBefore = Counts.PhasesCorrected;
        long heldBefore = Counts.Held;
        Clean(header, record, time);
        Phases += phases;
        NamedMap? used = MapOutcome == Outcome.Corrected ? map : null;
        mark.AddEpoch(time, used, phases, Counts.PhasesCorrected - correctedBefore, Counts.Held - heldBefore);
    }

    private void Clean(ObservationHeader header, ObservationRecord record, GpsTime time)
    {
        ReadOnlySpan<Sighting> sightings = _sky.Locate(header, record, time);
        _restarted.Clear();
        foreach (GnssSystem system in Systems)
        {
            _batch.Start(system, time);
            _places.Clear();
            for (int satellite = 0; satellite < sightings.Length; satellite++)
            {
                if (record.SatelliteAt(satellite).System == system)
                {
                    Add(header, record, satellite, sightings[satellite]);
                }
            }

            if (_batch.SignalCount > 0)
            {
                _cleaner.Clean(_batch);
                Edit(record, header.TypesOf(system));
            }
        }

        foreach (ObservedValue phase in _restarted.OrderByDescending(value => value.TextOffset))
        {
            record.FlagLostLock(phase);
        }
    }

    private void FollowStation(MultipathMap? map, StationInfo station)
    {
        Station = station;
        MapOutcome = MapFit.Judge(map, station);
        _cleaner.Map = MapOutcome == Outcome.Corrected ? map : null;
        if (MapFit.TruePosition(map, station) is { } known && _ranges.SetStation(known))
        {
            _cleaner.Forget();
        }
    }

    private void Add(ObservationHeader header, ObservationRecord record, int index, in Sighting sighting)
    {
        Satellite satellite = record.SatelliteAt(index);
        ReadOnlySpan<ObservedValue> values = record.ValuesAt(index);
        int? channel = RinexSky.GlonassChannelOf(satellite, sighting, header);

        // Judging a signal takes its exact wavelength and the satellite's clock, and an SP3 orbit may come without either.
        bool lacksClock = sighting.Orbit?.Ephemeris is PreciseEphemeris { ClockBiasSeconds: 0 };
        bool canJudge = sighting.IsLocated && channel is not null && !lacksClock;
        _batch.AddSatellite(satellite, canJudge ? _ranges.Sight(sighting.Orbit!.Ephemeris, _batch.Time) : null);
        if (!canJudge)
        {
            _whyUnlocated = sighting.IsLocated ? Outcome.NoOrbit : sighting.Outcome;
        }

        foreach (RinexColumns columns in ColumnsOf(satellite.System, header))
        {
            double codeMetres = ValueOf(values, columns.Code);
            double phaseCycles = ValueOf(values, columns.Phase);
            if (double.IsNaN(codeMetres) && double.IsNaN(phaseCycles))
            {
                continue;
            }

            int flags = columns.Phase < 0 ? 0 : values[columns.Phase].LockFlags;
            double wavelengthMetres = columns.Name.Band.WavelengthMetres(channel ?? 0);
            _places.Add((index, columns));
            _batch.AddSignal(new SignalReading
            {
                Name = columns.Name,
                WavelengthMetres = wavelengthMetres,
                CodeMetres = codeMetres,
                PhaseMetres = phaseCycles * wavelengthMetres,
                StrengthDbHz = (float)ValueOf(values, columns.Strength),
                LostLock = (flags & 1) != 0 || record.AfterPowerFailure,
                HalfCycle = (flags & 2) != 0,
            });
        }
    }

    private RinexColumns[] ColumnsOf(GnssSystem system, ObservationHeader header)
    {
        // The header makes a new array whenever its columns change.
        ObservationType[] types = header.TypesOf(system);
        if (_columns[(int)system].Types != types)
        {
            _columns[(int)system] = (types, RinexColumns.Of(system, types));
        }

        return _columns[(int)system].Signals;
    }

    private void Edit(ObservationRecord record, ObservationType[] types)
    {
        for (int i = 0; i < _places.Count; i++)
        {
            (int satellite, RinexColumns columns) = _places[i];
            ReadOnlySpan<ObservedValue> values = record.ValuesAt(satellite);
            SignalVerdict verdict = _batch.Verdicts[i];
            SignalReading reading = _batch.Readings[i];
            bool isSent = verdict.Held == HoldReason.None;
            if (isSent && !double.IsNaN(reading.PhaseMetres))
            {
                double errorCycles = verdict.PhaseErrorMetres / reading.WavelengthMetres;
                isSent = record.TrySubtract(values[columns.Phase], types[columns.Phase], errorCycles);
            }

            if (!isSent)
            {
                _cleaner.Interrupt(i);
                Blank(record, values, columns);
                continue;
            }

            if (!double.IsNaN(reading.CodeMetres))
            {
                record.TrySubtract(values[columns.Code], types[columns.Code], verdict.CodeErrorMetres);
            }

            if (verdict.RestartsLock)
            {
                _restarted.Add(values[columns.Phase]);
            }
        }
    }

    private static void Blank(ObservationRecord record, ReadOnlySpan<ObservedValue> values, RinexColumns columns)
    {
        foreach (int column in columns.All)
        {
            if (values[column].Value != 0)
            {
                record.Blank(values[column]);
            }
        }
    }
}
