using System.Text;
using RealtimeMultipath.Gnss;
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
    private readonly List<(Orbit? Orbit, LookAngle Look)> _sky = [];
    private StationInfo? _station;
    private Outcome _fit;
    private Horizon _horizon;

    public OutcomeCounts Phases { get; } = new();

    public static bool IsCorrected(ObservationHeader header) =>
        header.Comments.Any(comment => comment.StartsWith(Mark, StringComparison.Ordinal));

    /// <exception cref="InputException">The file was corrected before, or nothing in it can be.</exception>
    public void Run(ObservationReader input, Stream output)
    {
        string name = input.Problems.FileName;
        if (IsCorrected(input.Header))
        {
            throw new InputException(
                $"{name}: its header says that it is already corrected. A second correction would add the error back; use the original.");
        }

        WriteHeader(input.HeaderLines, output);
        while (input.Read())
        {
            if (input.Record.Time is { } time)
            {
                Correct(input.Header, input.Record, time);
            }

            output.Write(input.Record.Text);
        }

        // The header says "corrected", which must be true.
        if (Phases[Outcome.Corrected] == 0)
        {
            string reason = Phases.Skipped.Select(skipped => skipped.Reason.Explain()).FirstOrDefault("it holds no phase");
            throw new InputException($"{name}: nothing could be corrected: {reason}.");
        }
    }

    private void WriteHeader(IReadOnlyList<string> lines, Stream output)
    {
        string end = lines[0].EndsWith("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";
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
            (Orbit? orbit, LookAngle look) = _sky[i];
            Outcome sight =
                _fit != Outcome.Corrected ? _fit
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
                    outcome = sight == Outcome.Corrected && !map.Has(band) ? Outcome.BandNotMapped : sight;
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
        }

        _sky.Clear();
        for (int i = 0; i < record.SatelliteCount; i++)
        {
            Orbit? orbit = orbits.Find(record.SatelliteAt(i), time);
            _sky.Add((orbit, orbit is null ? default : _horizon.LookAt(orbit.PositionAt(time))));
        }

        return MapFit.IsWrongSky(_sky.Count(sight => MapFit.IsHidden(sight.Look)), _sky.Count(sight => sight.Orbit is not null));
    }
}
