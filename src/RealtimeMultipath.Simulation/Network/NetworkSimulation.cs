using System.Globalization;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;
using RealtimeMultipath.Rinex.Observations;
using RealtimeMultipath.Rtcm.Ephemerides;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Simulation.Network;

/// <summary>Writes a network's days as RINEX and RTCM, with the truth beside them: see docs/simulation.md.</summary>
public sealed class NetworkSimulation(int seed)
{
    public static readonly DateOnly FirstDay = new(2024, 5, 6);

    // Headers are this far from the truth, as real ones are.
    private const double HeaderErrorMetres = 0.3;

    public IReadOnlyList<Site> Sites { get; init; } = [.. Site.PaperNetwork, Site.Check];

    public bool WriteRtcm { get; init; } = true;

    private static GpsTime Origin => GpsTime.FromCalendar(FirstDay.ToDateTime(default));

    public void Write(string folder, int days, Action<string> progress)
    {
        WriteTruth(Directory.CreateDirectory(Path.Combine(folder, "truth")).FullName);
        for (int day = 0; day < days; day++)
        {
            DateOnly date = FirstDay.AddDays(day);
            GpsTime start = Origin.AddSeconds(day * 86_400.0);
            string name = date.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);
            string Place(string kind, string file) =>
                Path.Combine(Directory.CreateDirectory(Path.Combine(folder, kind, name)).FullName, file);
            progress($"day {day + 1} of {days}: {name}");

            Flight[][] flights = [.. Sky.Systems.Select(system => system.Constellation.Satellites.AsParallel().AsOrdered()
                .Select(satellite => Sky.Fly(system.Constellation, satellite, Origin, start, seed)).ToArray())];
            using (StreamWriter navigation = new(Place("rinex", $"BRDC_{name}.nav")))
            {
                NavigationWriter.Write(navigation, flights.SelectMany(system => system).SelectMany(flight => flight.Broadcast));
            }

            Weather weather = new(Chance.For(seed, -1, day));
            Parallel.ForEach(Sites, site =>
            {
                using Stream rinex = File.Create(Place(site == Site.Check ? "check" : "rinex", $"{site.Name}_{name}.obs"), 1 << 16);
                using Stream rtcm = WriteRtcm
                    ? File.Create(Place(site == Site.Check ? "check" : "rtcm", $"{site.Name}_{name}.rtcm3"), 1 << 16)
                    : Stream.Null;
                WriteDay(
                    site,
                    start,
                    flights,
                    new Receiver(site, weather, Chance.For(seed, NumberOf(site), day)),
                    new ObservationWriter(rinex),
                    rtcm);
            });
        }
    }

    private static int NumberOf(Site site) => site.Name.Aggregate(1000, (number, letter) => (number * 31) + letter);

    private static void WriteEpoch(ObservationWriter rinex, GpsTime time, List<Measurement>[] systems, Dictionary<Satellite, int> channels)
    {
        rinex.WriteEpoch(time, systems.Sum(system => system.Count));
        foreach (Measurement measurement in systems.SelectMany(system => system))
        {
            (Band first, Band second) = Bands.PairOf(measurement.Satellite.System)!.Value;
            int channel = channels.GetValueOrDefault(measurement.Satellite);
            (SignalMeasurement a, SignalMeasurement b) = (measurement.Signals[0], measurement.Signals[1]);
            rinex.WriteSatellite(measurement.Satellite,
            [
                (a.CodeMetres, false), (a.PhaseMetres / first.WavelengthMetres(channel), a.LostLock), (a.StrengthDbHz, false),
                (b.CodeMetres, false), (b.PhaseMetres / second.WavelengthMetres(channel), b.LostLock), (b.StrengthDbHz, false),
            ]);
        }
    }

    private void WriteDay(Site site, GpsTime start, Flight[][] flights, Receiver receiver, ObservationWriter rinex, Stream rtcm)
    {
        Random survey = Chance.For(seed, NumberOf(site));
        Ecef stated =
            site.Position
            + new Ecef(survey.Gaussian(HeaderErrorMetres), survey.Gaussian(HeaderErrorMetres), survey.Gaussian(HeaderErrorMetres));
        Dictionary<Satellite, int> channels = flights
            .SelectMany(system => system)
            .Where(flight => flight.Satellite.System == GnssSystem.Glonass)
            .ToDictionary(flight => flight.Satellite, flight => flight.Channel);
        rinex.WriteHeader(
            site.Name,
            stated,
            Site.Antenna,
            start,
            Sky.Systems.Select(system =>
                (
                    system.Constellation.Satellites.First().ToString()[0],
                    system.Signals.SelectMany(signal => new[] { $"C{signal}", $"L{signal}", $"S{signal}" }).ToArray())),
            channels);

        Dictionary<Satellite, GpsTime> sent = [];
        for (int epoch = 0; epoch < Sky.Epochs; epoch++)
        {
            GpsTime time = start.AddSeconds(epoch * Sky.IntervalSeconds);
            receiver.NextEpoch();
            List<Measurement>[] systems =
            [
                .. flights.Select(system =>
                    system
                        .Select(flight => receiver.Measure(flight, epoch, Bands.PairOf(flight.Satellite.System)!.Value))
                        .OfType<Measurement>()
                        .ToList()),
            ];
            WriteEpoch(rinex, time, systems, channels);
            if (!WriteRtcm)
            {
                continue;
            }

            // Each ephemeris goes out once, when it is current and its satellite is in view.
            List<byte[]> payloads =
                epoch % 10 == 0 ? [StationWriter.Encode1005(site.Position), StationWriter.Encode1033(Site.Antenna, "SIMULATOR")] : [];
            foreach (
                Flight flight in flights
                    .Zip(systems)
                    .SelectMany(pair => pair.First.IntersectBy(pair.Second.Select(seen => seen.Satellite), flight => flight.Satellite)))
            {
                if (
                    flight.Broadcast.Last(orbit => orbit.ReferenceTime <= time.AddSeconds(900)) is var orbit
                    && sent.GetValueOrDefault(flight.Satellite) != orbit.ReferenceTime)
                {
                    sent[flight.Satellite] = orbit.ReferenceTime;
                    payloads.Add(EphemerisWriter.Encode(orbit));
                }
            }

            payloads.AddRange(
                systems.Select(
                    (measurements, i) =>
                        MsmWriter.Encode(Sky.Systems[i].Constellation, time, measurements, moreFollows: i + 1 < systems.Length)));
            payloads.ForEach(payload => rtcm.Write(Rtcm3Frame.Wrap(payload)));
        }
    }

    private void WriteTruth(string folder)
    {
        File.WriteAllText(
            Path.Combine(folder, "coordinates.csv"),
            "station,x_m,y_m,z_m\n" + string.Concat(Sites.Select(site => $"{site.Name},{site.Position.ToString().Replace(' ', ',')}\n")));
        Band[] bands = [.. Sky.Systems.SelectMany(system => system.Constellation.Bands).Distinct()];
        Parallel.ForEach(Sites.Where(site => !site.Roof.IsClean), site =>
        {
            MapHeader header = new()
            {
                Station = site.Name,
                Position = site.Position,
                Antenna = Site.Antenna,
                Notes = [new("method", "simulated truth")],
            };
            using StreamWriter file = new(Path.Combine(folder, $"{site.Name}.map.csv"));
            MapFile.Write(
                MultipathMap.Sample(
                    header,
                    SkyGrid.Regular(2, 0.25),
                    bands,
                    (look, band) => site.Roof.PhaseErrorMetres(look, band) * 1000),
                file);
        });
    }
}
