using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Observations;
using RealtimeMultipath.Simulation.Network;

namespace RealtimeMultipath.Trials;

/// <summary>The watchdog on simulated streams: maps from day 1, then ten ordinary days with three storms, snow, and thaw.</summary>
internal static class Watching
{
    private const int SnowDay = 12;
    private const int Days = 13;
    private static readonly GpsTime Origin = GpsTime.FromCalendar(NetworkSimulation.FirstDay.ToDateTime(default));

    public static void Measure(string folder, int[] seeds)
    {
        Table.Head("Seed", "Station", "Neighbours", "False alarms", "Out after snow", "Returns in snow", "Back after thaw");
        foreach (int seed in seeds)
        {
            string data = Path.Combine(folder, $"{seed}"), maps = Path.Combine(data, "maps");
            new NetworkSimulation(new Scenario(seed) { Sites = Site.PaperNetwork, StormDays = [4, 7, 8], SnowDays = [SnowDay] }, data)
                .Write(Days, _ => { });
            Run.Product("calibrate", Directory.GetDirectories(Path.Combine(data, "rinex")).Min()!, "-o", maps);
            Play(seed, data, maps);
            Directory.Delete(data, recursive: true);
        }
    }

    private static void Play(int seed, string data, string maps)
    {
        OrbitStore orbits = new();
        Watchdog together = new(orbits);
        List<(string Name, string Company, Watchdog Dog, List<(double Minute, Verdict Verdict)> Changes)> cases = [];
        List<Feed> feeds = [];
        foreach (Site site in Site.PaperNetwork)
        {
            string path = Path.Combine(maps, $"{site.Name}.map.csv");
            Watchdog[] dogs = File.Exists(path) ? [together, new(orbits)] : [together];
            feeds.Add(new Feed(site.Name, orbits, File.Exists(path) ? MapFile.Read(path) : null, dogs));
            cases.AddRange(dogs.Where(_ => dogs.Length > 1)
                .Select(dog => (site.Name, dog == together ? "3" : "none", dog, new List<(double, Verdict)>())));
        }

        foreach ((int day, string folder) in Directory.GetDirectories(Path.Combine(data, "rtcm")).Order().Index().Skip(1))
        {
            byte[][] streams = [.. feeds.Select(feed => File.ReadAllBytes(Directory.GetFiles(folder, $"{feed.Name}*")[0]))];
            int[] places = new int[streams.Length];
            for (int epoch = 0; epoch < 2880; epoch++)
            {
                GpsTime now = Origin.AddSeconds((day * 86_400) + (epoch * 30));
                foreach ((int i, Feed feed) in feeds.Index())
                {
                    while (feed.Time < now && places[i] < streams[i].Length)
                    {
                        int length = Math.Min(256, streams[i].Length - places[i]);
                        feed.Corrector.Push(streams[i].AsSpan(places[i], length), now);
                        places[i] += length;
                    }
                }

                foreach ((string name, _, Watchdog dog, List<(double Minute, Verdict Verdict)> changes) in cases)
                {
                    dog.Judge();
                    if (dog.FindingOf(name)?.Verdict is { } verdict && verdict != changes.LastOrDefault().Verdict)
                    {
                        changes.Add(((now - Origin).TotalMinutes - ((SnowDay - 1) * 1440), verdict));
                    }
                }
            }
        }

        foreach ((string name, string company, _, List<(double Minute, Verdict Verdict)> changes) in cases.OrderBy(one => one.Company))
        {
            double[] When(Verdict verdict, double from, double to) =>
                [.. changes.Where(change => change.Verdict == verdict && change.Minute >= from && change.Minute < to)
                    .Select(change => change.Minute - from)];
            static string First(double[] minutes) => minutes is [double first, ..] ? $"{first:0} min" : "never";
            Table.Row(
                seed,
                name,
                company,
                When(Verdict.Misfits, -1e9, 0).Length,
                First(When(Verdict.Misfits, 0, 1440)),
                When(Verdict.Fits, 0, 1440).Length,
                First(When(Verdict.Fits, 1440, 2880)));
        }
    }

    private sealed class Feed : IStreamListener
    {
        private readonly MultipathMap? _map;
        private readonly Watchdog[] _dogs;

        public Feed(string name, OrbitStore orbits, MultipathMap? map, Watchdog[] dogs)
        {
            (Name, _map, _dogs) = (name, map, dogs);
            Corrector = new Corrector(orbits, null, new CorrectorOptions()) { Listener = this };
        }

        public string Name { get; }

        public Corrector Corrector { get; }

        public GpsTime Time { get; private set; }

        public void OnRawObservation(in Message message, GpsTime time, bool isDated)
        {
            Time = time;
            foreach (Watchdog dog in _dogs)
            {
                dog.Watch(Name, Corrector.Station.Position!.Value, _map);
                dog.Take(Name, message, time);
            }
        }

        public void OnMessage(in Message message, PhaseIndex? phases, GpsTime? time)
        {
        }
    }
}
