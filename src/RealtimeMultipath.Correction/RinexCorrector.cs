using System.Text;
using RealtimeMultipath.Correction.Orbits;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Correction;

/// <summary>Takes mapped multipath out of a RINEX file, by the rules and ramps of the live corrector.</summary>
/// <param name="position">Replaces the header's, which may be missing or far off.</param>
public sealed class RinexCorrector(OrbitStore orbits, MultipathMap map, string mapName, Ecef? position)
{
    private const string Mark = "MULTIPATH REMOVED BY RTMULTIPATH";

    private readonly Ramps _ramps = new();
    private readonly OrbitChooser _chooser = new(orbits);
    private (OrbitChoice Choice, LookAngle Look)[] _sky = [];
    private StationInfo? _station;
    private StationInfo _misfit;
    private Outcome _fit;
    private Horizon _horizon;

    public OutcomeCounts Phases { get; } = new();

    /// <summary>The latest orbits that did not fit the file's ranges.</summary>
    public IReadOnlyList<RefusedOrbit> RefusedOrbits => _chooser.Refused;

    public static bool IsCorrected(ObservationHeader header) =>
        header.Comments.Any(comment => comment.StartsWith(Mark, StringComparison.Ordinal));

    /// <exception cref="InputException">The file was corrected before, or nothing in it can be.</exception>
    public void Run(ObservationReader input, Stream output)
    {
        WriteHeader(input, output);
        while (input.Read())
        {
            if (input.Record.IsHeader)
            {
                WriteHeader(input, output);
                continue;
            }

            if (input.Record.Time is { } time)
            {
                Correct(input.Header, input.Record, time);
            }

            output.Write(input.Record.Text);
        }

        // The header says "corrected", which must be true.
        if (Phases[Outcome.Corrected] == 0)
        {
            string? reason = Phases.Skipped.Select(skipped => Explain(skipped.Reason)).FirstOrDefault();
            throw new InputException(input.Problems.Count > 0
                ? $"{input.Problems.Messages.First()} Nothing could be corrected{(reason is null ? "" : $": {reason}")}."
                : $"{input.Problems.FileName}: nothing could be corrected: {reason ?? "it holds no phase"}.");
        }
    }

    /// <summary>The reason in words, with the positions or antennas that differ.</summary>
    public string Explain(Outcome outcome) => MapFit.Explain(outcome, map, _misfit);

    private void WriteHeader(ObservationReader input, Stream output)
    {
        if (IsCorrected(input.Header))
        {
            throw new InputException(
                $"{input.Problems.FileName}: its header says that it is already corrected. "
                + "A second correction would add the error back; use the original.");
        }

        IReadOnlyList<string> lines = input.HeaderLines;
        string end = lines[^1].EndsWith("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";
        string printable = string.Concat(mapName.Select(c => c is >= ' ' and <= '~' ? c : '?'));
        IEnumerable<string> comments = $"{Mark}, MAP {printable}"
            .Chunk(60)
            .Select(text => HeaderLine.Of($"{new string(text)}", "COMMENT") + end);
        output.Write(Encoding.Latin1.GetBytes(string.Concat([.. lines.SkipLast(1), .. comments, lines[^1]])));
    }

    private void Correct(ObservationHeader header, ObservationRecord record, GpsTime time)
    {
        bool wrongSky = Locate(header, record, time);
        _ramps.SetTime(TimeTag.Of(GnssSystem.Gps, time));
        for (int i = 0; i < record.SatelliteCount; i++)
        {
            Satellite satellite = record.SatelliteAt(i);
            (Orbit? orbit, LookAngle look) = (_sky[i].Choice.Orbit, _sky[i].Look);
            Outcome seen =
                _fit != Outcome.Corrected ? _fit
                : _sky[i].Choice.Misfits ? Outcome.OrbitMisfit
                : orbit is null ? Outcome.NoOrbit
                : wrongSky || MapFit.IsHidden(look) ? Outcome.BelowHorizon
                : _fit;
            int channel = orbit?.GlonassChannel ?? header.GlonassChannels.GetValueOrDefault(satellite);
            foreach ((int column, ObservationType type) in header.TypesOf(satellite.System).Index())
            {
                ObservedValue value = record.ValuesAt(i)[column];
                if (!type.IsPhase || value.Value == 0)
                {
                    continue;
                }

                Outcome outcome = Outcome.UnknownSignal;
                if (type.Band is { } band)
                {
                    outcome = seen == Outcome.Corrected && !map.Has(band) ? Outcome.BandNotMapped : seen;
                    float millimetres = _ramps.Approach(
                        _ramps.PlaceOf(satellite),
                        band,
                        outcome == Outcome.Corrected ? (float)map.MillimetresAt(look, band) : 0);
                    outcome = record.TrySubtract(value, type, millimetres * 0.001 / band.WavelengthMetres(channel))
                        ? outcome
                        : Outcome.WouldOverflow;
                }

                Phases.Add(outcome);
            }
        }
    }

    /// <returns>True if the sky cannot be this station's.</returns>
    private bool Locate(ObservationHeader header, ObservationRecord record, GpsTime time)
    {
        // An event within the file may name another site or antenna.
        StationInfo station = new(position ?? header.Position, header.Antenna);
        if (station != _station)
        {
            (_station, _fit, _horizon) = (station, MapFit.Judge(map, station), new Horizon(station.Position.GetValueOrDefault()));
            _misfit = _fit == Outcome.Corrected ? _misfit : station;
        }

        _sky = new (OrbitChoice, LookAngle)[record.SatelliteCount];
        foreach (IGrouping<GnssSystem, int> system in
            Enumerable.Range(0, _sky.Length).GroupBy(i => record.SatelliteAt(i).System).OrderBy(system => system.Key))
        {
            ObservationType[] types = header.TypesOf(system.Key);
            double RangeOf(int i) => Enumerable.Range(0, types.Length).Where(column => types[column].IsRange)
                .Select(column => record.ValuesAt(i)[column].Value).FirstOrDefault(metres => metres > 0, double.NaN);
            OrbitChoice[] choices =
                [.. system.Select(i => new OrbitChoice { Satellite = record.SatelliteAt(i), RangeMetres = RangeOf(i) })];
            _chooser.Choose(choices, isWhole: true, time, _horizon.Position, null);
            foreach ((int i, OrbitChoice choice) in system.Zip(choices))
            {
                _sky[i] = (choice, choice.Orbit is null ? default : _horizon.LookAt(choice.Position));
            }
        }

        return MapFit.IsWrongSky(_sky.Count(seen => MapFit.IsHidden(seen.Look)), _sky.Count(seen => seen.Choice.Orbit is not null));
    }
}
