using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;
using RealtimeMultipath.Rtcm.Ephemerides;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Stations;
using RealtimeMultipath.Simulation.Signals;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>Plays the GPS L1 and L2 of a RINEX file as the stream that its receiver might have sent.</summary>
internal static class RinexStream
{
    /// <param name="position">In the place of the header's.</param>
    /// <param name="navigation">Each of its ephemerides is sent from two hours before its reference time.</param>
    public static IEnumerable<(GpsTime Time, byte[] Frames)> Epochs(string path, Ecef? position = null, string? navigation = null)
    {
        Queue<Ephemeris> orbits =
            new(navigation is null ? [] : NavigationFile.Read(navigation).Ephemerides.OrderBy(orbit => orbit.ReferenceTime));
        using Stream stream = Decompression.Open(path);
        ObservationReader reader = new(stream, path);
        Constellation gps = Constellation.Of(GnssSystem.Gps) with { SignalIds = [2, 10] };
        Dictionary<(Satellite, Band), double> offsets = [];
        while (reader.Read())
        {
            ObservationType[] types = reader.Header.TypesOf(GnssSystem.Gps);
            List<Measurement> measurements = [];
            for (int i = 0; i < reader.Record.SatelliteCount; i++)
            {
                (Satellite satellite, ObservedValue[] values) = (reader.Record.SatelliteAt(i), reader.Record.ValuesAt(i).ToArray());
                ObservedValue Value(string code) =>
                    values[Array.FindIndex(types, type => type.Code == code || type.Code == code + (code[1] == '1' ? 'C' : 'W'))];

                // The message holds a phase only near its range, so whole cycles are dropped as a receiver drops them.
                SignalMeasurement Signal(Band band)
                {
                    (double code, double cycles, double wavelength) = (Value("C1").Value, Value($"{band}").Value, band.WavelengthMetres());
                    bool fresh = !offsets.TryGetValue((satellite, band), out double offset)
                        || Math.Abs(((cycles - offset) * wavelength) - code) > 500;
                    offsets[(satellite, band)] = offset = fresh ? Math.Round(cycles - (code / wavelength)) : offset;
                    return new(code, (cycles - offset) * wavelength, 40, fresh || (Value($"{band}").LockFlags & 1) != 0);
                }

                if (satellite.System == GnssSystem.Gps && ((string[])["C1", "L1", "L2"]).All(code => Value(code).Value != 0))
                {
                    measurements.Add(new(satellite, [Signal(Band.L1), Signal(Band.L2)]));
                }
            }

            if (reader.Record.Time is { } time)
            {
                byte[] observations =
                    MsmWriter.Encode(gps, time, [.. measurements.OrderBy(one => one.Satellite.Number)], moreFollows: false);
                List<byte[]> payloads = [StationWriter.Encode1005(position ?? reader.Header.Position!.Value)];
                while (orbits.TryPeek(out Ephemeris? next) && next.ReferenceTime <= time.AddSeconds(7200))
                {
                    payloads.Add(EphemerisWriter.Encode(orbits.Dequeue()));
                }

                yield return (time, [.. payloads.Append(observations).SelectMany(payload => Rtcm3Frame.Wrap(payload))]);
            }
        }
    }
}
