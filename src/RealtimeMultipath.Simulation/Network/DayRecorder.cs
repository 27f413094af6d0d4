using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rinex.Observations;
using RealtimeMultipath.Rtcm.Ephemerides;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Stations;
using RealtimeMultipath.Simulation.Signals;

namespace RealtimeMultipath.Simulation.Network;

/// <summary>Writes what one receiver measures through a day.</summary>
/// <param name="rinex">Null for <see cref="FramesOf"/> alone.</param>
/// <param name="rtcm">Null for RINEX alone.</param>
internal sealed class DayRecorder(Receiver receiver, Fleet[] sky, GpsTime start, ObservationWriter? rinex, Stream? rtcm)
{
    private readonly Dictionary<Satellite, GpsTime> _sent = [];

    public void Run(Scenario scenario, Ecef statedPosition)
    {
        rinex!.WriteHeader(
            receiver.Site.Name,
            statedPosition,
            receiver.Antenna.Name,
            start,
            sky.Select(fleet =>
                (fleet.Constellation.System, fleet.Codes.SelectMany(code => "CLS".Select(kind => kind + code)).ToArray())),
            sky.SelectMany(fleet => fleet.Flights)
                .Where(flight => flight.Satellite.System == GnssSystem.Glonass)
                .ToDictionary(flight => flight.Satellite, flight => flight.Channel));
        for (int epoch = 0; epoch < scenario.Epochs; epoch++)
        {
            GpsTime time = start.AddSeconds(epoch * scenario.IntervalSeconds);
            Seen[] seen = Measure(epoch);
            WriteRinex(time, seen);
            foreach (byte[] payload in rtcm is null ? [] : PayloadsOf(time, seen))
            {
                rtcm!.Write(Rtcm3Frame.Wrap(payload));
            }
        }
    }

    /// <summary>One epoch of the stream. Ask for them in order.</summary>
    public byte[] FramesOf(int epoch, GpsTime time) =>
        [.. PayloadsOf(time, Measure(epoch)).SelectMany(payload => Rtcm3Frame.Wrap(payload))];

    private Seen[] Measure(int epoch)
    {
        receiver.NextEpoch();
        return
        [
            .. sky.SelectMany(fleet => fleet.Flights, (fleet, flight) => receiver.Measure(flight, epoch, fleet.Bands) is { } measurement
                ? new Seen(fleet, flight, measurement)
                : null).OfType<Seen>(),
        ];
    }

    private void WriteRinex(GpsTime time, Seen[] seen)
    {
        rinex!.WriteEpoch(time, seen.Length);
        Span<(double, bool)> values = stackalloc (double, bool)[3 * Bands.Count];
        foreach ((Fleet fleet, Flight flight, Measurement measurement) in seen)
        {
            for (int i = 0; i < fleet.Bands.Length; i++)
            {
                SignalMeasurement signal = measurement.Signals[i];
                values[3 * i] = (signal.CodeMetres, false);
                values[(3 * i) + 1] = (signal.PhaseMetres / fleet.Bands[i].WavelengthMetres(flight.Channel), signal.LostLock);
                values[(3 * i) + 2] = (signal.StrengthDbHz, false);
            }

            rinex.WriteSatellite(flight.Satellite, values[..(3 * fleet.Bands.Length)]);
        }
    }

    private List<byte[]> PayloadsOf(GpsTime time, Seen[] seen)
    {
        // As real bases do, so that a client that joins late need not wait long.
        List<byte[]> payloads = time.TimeOfWeek.TotalSeconds % 30 == 0
            ? [StationWriter.Encode1005(receiver.Site.Position), StationWriter.Encode1033(receiver.Antenna.Name, "SIMULATOR")]
            : [];

        // Each ephemeris goes out once, when it is current and its satellite is in view.
        foreach (Ephemeris orbit in seen.Select(one => one.Flight.Broadcast.Last(orbit => orbit.ReferenceTime <= time.AddSeconds(900))))
        {
            if (_sent.GetValueOrDefault(orbit.Satellite) != orbit.ReferenceTime)
            {
                _sent[orbit.Satellite] = orbit.ReferenceTime;
                payloads.Add(EphemerisWriter.Encode(orbit));
            }
        }

        payloads.AddRange(
            sky.Select(fleet =>
                MsmWriter.Encode(
                    fleet.Constellation,
                    time,
                    [.. seen.Where(one => one.Fleet == fleet).Select(one => one.Measurement)],
                    moreFollows: fleet != sky[^1])));
        return payloads;
    }

    private sealed record Seen(Fleet Fleet, Flight Flight, Measurement Measurement);
}
