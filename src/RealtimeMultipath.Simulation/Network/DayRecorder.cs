using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rinex.Observations;
using RealtimeMultipath.Rtcm.Ephemerides;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Stations;
using RealtimeMultipath.Simulation.Signals;

namespace RealtimeMultipath.Simulation.Network;

/// <summary>A satellite in view, and what is measured of it.</summary>
internal sealed record Seen(SystemDay System, SatelliteDay Source, Measurement Measurement);

/// <summary>Writes what one receiver measures through a day.</summary>
/// <param name="rinex">Null for <see cref="FramesOf"/> alone.</param>
/// <param name="rtcm">Null for RINEX alone.</param>
internal sealed class DayRecorder(Receiver receiver, SystemDay[] sky, GpsTime start, ObservationWriter? rinex, Stream? rtcm)
{
    private readonly Dictionary<Satellite, GpsTime> _sent = [];

    /// <summary>Gets the same measurements as the other files.</summary>
    public UbxLog? Ubx { get; init; }

    public void Run(Scenario scenario, Ecef statedPosition)
    {
        rinex!.WriteHeader(
            scenario.MarkerOf(receiver.Site),
            statedPosition,
            receiver.Antenna.Name,
            start,
            sky.Select(system =>
                (system.Constellation.System, system.Codes.SelectMany(code => "CLS".Select(kind => kind + code)).ToArray())),
            sky.SelectMany(system => system.Satellites)
                .Where(source => source.Satellite.System == GnssSystem.Glonass)
                .ToDictionary(source => source.Satellite, source => source.Channel));
        for (int epoch = 0; epoch < scenario.Epochs; epoch++)
        {
            GpsTime time = start.AddSeconds(epoch * scenario.IntervalSeconds);
            Seen[] seen = Measure(epoch);
            WriteRinex(time, seen);
            Ubx?.Write(time, epoch, seen);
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
            .. sky.SelectMany(system => system.Satellites, (system, source) => receiver.Measure(source, epoch, system.Bands) is { } signals
                ? new Seen(system, source, signals)
                : null).OfType<Seen>(),
        ];
    }

    private void WriteRinex(GpsTime time, Seen[] seen)
    {
        rinex!.WriteEpoch(time, seen.Length);
        Span<(double, bool)> values = stackalloc (double, bool)[3 * Bands.Count];
        foreach ((SystemDay system, SatelliteDay source, Measurement measurement) in seen)
        {
            for (int i = 0; i < system.Bands.Length; i++)
            {
                SignalMeasurement signal = measurement.Signals[i];
                values[3 * i] = (signal.CodeMetres, false);
                values[(3 * i) + 1] = (signal.PhaseMetres / system.Bands[i].WavelengthMetres(source.Channel), signal.LostLock);
                values[(3 * i) + 2] = (signal.StrengthDbHz, false);
            }

            rinex.WriteSatellite(source.Satellite, values[..(3 * system.Bands.Length)]);
        }
    }

    private List<byte[]> PayloadsOf(GpsTime time, Seen[] seen)
    {
        // As real bases do, so that a client that joins late need not wait long.
        List<byte[]> payloads = time.TimeOfWeek.TotalSeconds % 30 == 0
            ? [StationWriter.Encode1005(receiver.Site.Position), StationWriter.Encode1033(receiver.Antenna.Name, "SIMULATOR")]
            : [];

        // Each ephemeris goes out once, when it is current and its satellite is in view.
        foreach (Ephemeris orbit in seen.Select(one => one.Source.BroadcastAt(time)))
        {
            if (_sent.GetValueOrDefault(orbit.Satellite) != orbit.ReferenceTime)
            {
                _sent[orbit.Satellite] = orbit.ReferenceTime;
                payloads.Add(EphemerisWriter.Encode(orbit));
            }
        }

        payloads.AddRange(
            sky.Select(system =>
                MsmWriter.Encode(
                    system.Constellation,
                    time,
                    [.. seen.Where(one => one.System == system).Select(one => one.Measurement)],
                    moreFollows: system != sky[^1])));
        return payloads;
    }
}
