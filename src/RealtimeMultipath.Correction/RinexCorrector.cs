using RealtimeMultipath.Correction.Decoding;
using RealtimeMultipath.Correction.Orbits;
using RealtimeMultipath.Correction.Patching;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Correction;

/// <summary>Takes mapped multipath out of a RINEX file, by the rule of the live corrector.</summary>
public sealed class RinexCorrector
{
    private readonly RinexSky _sky;
    private readonly Func<GpsTime, MapInForce> _mapAt;
    private readonly CorrectionRule _rule = new();
    private (MapInForce InForce, StationInfo Station)? _judged;
    private (MultipathMap? Map, StationInfo Station) _toExplain;

    /// <param name="mapName">What the output's header calls the map.</param>
    /// <param name="position">Replaces the header's, which may be missing or far off.</param>
    public RinexCorrector(OrbitStore orbits, MultipathMap map, string mapName, Ecef? position)
        : this(_ => orbits, new MapInForce(new NamedMap(map, mapName)).Always, position)
    {
        _toExplain.Map = map;
    }

    /// <summary>For orbits and maps that change within a file. Both are asked for at each epoch.</summary>
    internal RinexCorrector(Func<GpsTime, OrbitStore> orbitsAt, Func<GpsTime, MapInForce> mapAt, Ecef? position)
    {
        _sky = new RinexSky(orbitsAt, position);
        _mapAt = mapAt;
    }

    public OutcomeCounts Phases { get; } = new();

    /// <summary>The latest orbits that did not fit the file's ranges.</summary>
    public IReadOnlyList<RefusedOrbit> RefusedOrbits => _sky.RefusedOrbits;

    /// <summary>The map is this station's, and yet its ranges contradict all orbits, as under a wrong date.</summary>
    internal bool FitsNoOrbit => _rule.Fit == Outcome.Corrected && _sky.OrbitEvidence.HasOnlyContradictions;

    public static bool IsCorrected(ObservationHeader header) => RinexMark.IsIn(header);

    /// <summary>
    /// Writes plain RINEX. The header states the share that was corrected, so nothing is written until the input has been read.
    /// Meanwhile all but a megabyte waits in a temporary file.
    /// </summary>
    /// <exception cref="InputException">The file was corrected before, or nothing in it can be. Discard the output then.</exception>
    public void Run(ObservationReader input, Stream output) => Write(input, new CopyTarget(output));

    /// <summary>The reason in words, with the positions or antennas that differ.</summary>
    public string Explain(Outcome outcome) => MapFit.Explain(outcome, _toExplain.Map, _toExplain.Station);

    /// <inheritdoc cref="Run" path="/exception"/>
    internal void Write(ObservationReader input, CopyTarget target)
    {
        Copy(input, target);
        if (FitsNoOrbit)
        {
            throw new InputException($"{input.Problems.FileName}: nothing could be corrected: {OutcomeText.NoOrbitFits}.");
        }

        if (Phases[Outcome.Corrected] == 0)
        {
            throw NothingCorrected(input.Problems);
        }
    }

    /// <summary>As <see cref="Write"/>, but the caller judges whether anything was corrected.</summary>
    internal void Copy(ObservationReader input, CopyTarget target) =>
        RinexPass.Run(input, target, isCleaned: false, (time, mark) => Correct(input.Header, input.Record, time, mark));

    private InputException NothingCorrected(FileProblems problems)
    {
        string? reason = Phases.Skipped.Select(skipped => Explain(skipped.Reason)).FirstOrDefault();
        if (problems.Count == 0)
        {
            return new InputException($"{problems.FileName}: nothing could be corrected: {reason ?? "it holds no phase"}.");
        }

        string because = reason is null ? "" : $": {reason}";
        return new InputException($"{problems.Messages.First()} Nothing could be corrected{because}.");
    }

    private void Correct(ObservationHeader header, ObservationRecord record, GpsTime time, RinexMark mark)
    {
        MapInForce inForce = _mapAt(time);
        Follow(inForce, _sky.StationOf(header));
        ReadOnlySpan<Sighting> sightings = _sky.Locate(header, record, time, _rule.Fit);
        _rule.SetTime(TimeTag.Of(GnssSystem.Gps, time));
        int phases = 0;
        int corrected = 0;
        for (int i = 0; i < sightings.Length; i++)
        {
            Satellite satellite = record.SatelliteAt(i);
            SatelliteLookup lookup = _rule.LookUp(satellite, sightings[i]);

            // The channel changes the wavelength, and so the correction, by a quarter of a per cent at most.
            int glonassChannel = RinexSky.GlonassChannelOf(satellite, sightings[i], header) ?? 0;
            ObservationType[] types = header.TypesOf(satellite.System);
            ReadOnlySpan<ObservedValue> values = record.ValuesAt(i);
            for (int column = 0; column < types.Length; column++)
            {
                if (types[column].IsPhase && values[column].Value != 0)
                {
                    Outcome outcome = CorrectPhase(record, values[column], types[column], lookup, glonassChannel);
                    Phases.Add(outcome);
                    phases++;
                    corrected += outcome == Outcome.Corrected ? 1 : 0;
                }
            }
        }

        mark.AddEpoch(time, corrected > 0 ? inForce.Map : null, phases, corrected);
    }

    private Outcome CorrectPhase(
        ObservationRecord record, ObservedValue value, ObservationType type, in SatelliteLookup lookup, int glonassChannel)
    {
        if (type.Band is not { } band)
        {
            return Outcome.UnknownSignal;
        }

        SignalCorrection correction = _rule.Find(lookup, band, Observable.Phase);
        _rule.Commit(correction);
        double cycles = correction.Millimetres * 0.001 / band.WavelengthMetres(glonassChannel);
        return record.TrySubtract(value, type, cycles) ? correction.Outcome : Outcome.WouldOverflow;
    }

    private void Follow(MapInForce inForce, StationInfo station)
    {
        if (_judged == (inForce, station))
        {
            return;
        }

        _judged = (inForce, station);
        MultipathMap? map = inForce.Map?.Map;
        _rule.Use(map, map is null ? inForce.WhyNone : MapFit.Judge(map, station));

        // A misfit is worth explaining even if a later site or map fits.
        bool isMisfit = map is not null && _rule.Fit != Outcome.Corrected;
        if (isMisfit || _toExplain.Map is null)
        {
            _toExplain = (map, station);
        }
    }
}
