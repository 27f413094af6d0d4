using Microsoft.AspNetCore.Http;
using Prometheus;
using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Cleaning;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Status;
using RealtimeMultipath.Service.Web.Status;

namespace RealtimeMultipath.Service.Web;

/// <summary>/metrics: see docs/monitoring.md. Each scrape is made afresh, so a station that is gone leaves no series behind.</summary>
internal sealed class MetricsPage
{
    private const string Prefix = "rtmultipath_";

    private readonly CollectorRegistry _registry = Metrics.NewCustomRegistry();
    private readonly MetricFactory _factory;

    private MetricsPage() => _factory = Metrics.WithCustomRegistry(_registry);

    public static Task WriteAsync(ServiceView view, HttpResponse response)
    {
        MetricsPage page = new();
        ServiceStatus status = view.Status;
        page.AddService(status);
        page.AddStatus(status.Stations);
        page.AddInterference(status.Stations);
        page.AddStreams([.. view.Stations.Stations], view.Now);
        page.AddLatencies(view.Stations.Stations);
        page.AddCleaning(view.Stations.Stations);
        response.ContentType = PrometheusConstants.TextContentTypeWithVersionAndEncoding;
        return page._registry.CollectAndExportAsTextAsync(response.Body, response.HttpContext.RequestAborted);
    }

    private void AddService(ServiceStatus status)
    {
        Gauge("build_info", "The version that runs.", "version").WithLabels(status.Version).Set(1);
        Gauge("ready", "1 if /health/ready says so.").Set(status.IsReady ? 1 : 0);
        Gauge("alarms", "Alarms that stand. The page and the log name them.").Set(status.Alarms.Count);
        Gauge("uptime_seconds", "Since the service started.").Set(status.UptimeSeconds);
        _factory.CreateGauge("process_resident_memory_bytes", "Memory in use.").Set(Environment.WorkingSet);
        _factory.CreateCounter("process_cpu_seconds_total", "Processor time.").IncTo(Environment.CpuUsage.TotalTime.TotalSeconds);
    }

    private void AddStatus(IReadOnlyList<StationStatus> stations)
    {
        void Add(string name, string help, Func<StationStatus, double?> value) =>
            AddGauges(name, help, stations.Select(station => (station.Mount, value(station))));

        Gauge states = Gauge("station_state", "1 for the station's state, and 0 for the others.", "station", "state");
        foreach (StationState state in Enum.GetValues<StationState>())
        {
            string key = state.Key();
            foreach (StationStatus station in stations)
            {
                states.WithLabels(station.Mount, key).Set(station.State == state ? 1 : 0);
            }
        }

        Gauge roles = Gauge("station_role", "1 for the station's role.", "station", "role");
        foreach (StationStatus station in stations)
        {
            roles.WithLabels(station.Mount, station.Role).Set(1);
        }

        Add("rovers", "Rovers on all mounts of the station.", station => station.Rovers);
        Add("corrected_ratio", "The share of recent phases that were corrected.", station => station.CorrectedShare);
        Add("latency_median_seconds", "From a frame's last byte in to the last socket, of late.", station =>
            station.LatencySeconds?.Median);
        Add("latency_p99_seconds", "The 99th percentile of the same.", station => station.LatencySeconds?.P99);
        Add("map_timestamp_seconds", "When the map in use was written.", station => station.Map?.Written.ToUnixTimeSeconds());
        Add("map_withheld", "1 while the watchdog has the map out.", station => station.Watchdog?.Verdict switch
        {
            null => null,
            Verdict.Misfits => 1,
            _ => 0,
        });
        Add("map_zones_withheld", "How many of the sky's 36 zones the watchdog has out.", station => station.Watchdog?.Changed.Count);
        Add("map_fit_ratio", "How much of the map's prediction the live data holds.", station => station.Watchdog?.Share);
        Add("map_gain_ratio", "By how much the map lowers the live scatter.", station => -station.Watchdog?.ChangePercent / 100);
    }

    private void AddInterference(IReadOnlyList<StationStatus> stations)
    {
        Gauge active = Gauge("interference", "1 while all satellites fade together, and for five minutes after.", "station");
        Gauge depth = Gauge("interference_depth_db", "The deepest fade of the spell that is going on, or 0.", "station");
        Counter spells = Counter("interference_spells_total", "Spells in which all satellites faded together.", "station");
        Counter seconds = Counter("interference_seconds_total", "The time for which they were faded.", "station");
        foreach (StationStatus station in stations)
        {
            if (station.Interference is { } interference)
            {
                active.WithLabels(station.Mount).Set(interference.IsActive ? 1 : 0);
                depth.WithLabels(station.Mount).Set(interference.IsActive ? interference.Latest!.DepthDb : 0);
                spells.WithLabels(station.Mount).IncTo(interference.Spells);
                seconds.WithLabels(station.Mount).IncTo(interference.FadedSeconds);
            }
        }
    }

    private void AddStreams(Station[] stations, GpsTime now)
    {
        AddGauges(
            "epoch_age_median_seconds",
            "From an epoch's time to its arrival, of late.",
            stations.Select(station => (station.Settings.Mount, station.Pipeline.Age.Read(now)?.Median)));
        Counter bytes = Counter("received_bytes_total", "Bytes from the source.", "station");
        Counter frames = Counter("frames_total", "Intact frames.", "station");
        Counter damaged = Counter("damaged_frames_total", "Frames that failed their check.", "station");
        Counter orbits = Counter("refused_orbits_total", "Orbits that did not fit the ranges observed.", "station");
        Counter phases = Counter("phases_total", "Phase observations, by what became of them.", "station", "outcome");
        foreach ((string mount, Corrector corrector) in stations.Select(station => (station.Settings.Mount, station.Pipeline.Corrector)))
        {
            bytes.WithLabels(mount).IncTo(corrector.Stream.Bytes);
            frames.WithLabels(mount).IncTo(corrector.Stream.Frames);
            damaged.WithLabels(mount).IncTo(corrector.Stream.DamagedFrames);
            orbits.WithLabels(mount).IncTo(corrector.RefusedOrbitCount);
            foreach ((Outcome outcome, long count) in corrector.Phases.Skipped.Prepend(
                (Outcome.Corrected, corrector.Phases[Outcome.Corrected])))
            {
                phases.WithLabels(mount, outcome.Key()).IncTo(count);
            }
        }
    }

    private void AddLatencies(IEnumerable<Station> stations)
    {
        Histogram histogram = _factory.CreateHistogram(
            Prefix + "latency_seconds",
            "From a frame's last byte in to the last socket, for each read from the source since the start.",
            ["station"],
            new HistogramConfiguration { Buckets = LatencyBuckets.UpperBoundsSeconds });
        foreach (Station station in stations)
        {
            Histogram.Child ofStation = histogram.WithLabels(station.Settings.Mount);
            foreach ((double meanSeconds, long count) in station.Pipeline.LatencyBuckets.Read())
            {
                ofStation.Observe(meanSeconds, count);
            }
        }
    }

    private void AddCleaning(IEnumerable<Station> stations)
    {
        Gauge refused = Gauge("clean_refused", "1 while the clean mounts offer nothing, because the source sends RTCM 2.", "station");
        Counter kept = Counter("clean_kept_total", "Signals that the clean stream sent on, each once an epoch.", "station");
        Counter held = Counter("clean_held_total", "Signals that it held back, by reason.", "station", "reason");
        Counter mapped = Counter("clean_corrected_total", "Of those kept: corrected by the map.", "station", "observable");
        Counter unjudged = Counter("clean_unjudged_total", "Of those kept: without an orbit, a date or a position.", "station");
        Counter restarts = Counter("clean_lock_restarts_total", "Of those kept: a new lock, as the phase may have wound.", "station");
        foreach (Station station in stations)
        {
            if (station.Pipeline.Clean is not { } branch)
            {
                continue;
            }

            string mount = station.Settings.Mount;
            CleanCounts counts = branch.Cleaner.Counts;
            refused.WithLabels(mount).Set(branch.IsRefusing ? 1 : 0);
            kept.WithLabels(mount).IncTo(counts.Kept);
            mapped.WithLabels(mount, "phase").IncTo(counts.PhasesCorrected);
            mapped.WithLabels(mount, "code").IncTo(counts.CodesMapped);
            unjudged.WithLabels(mount).IncTo(counts.Unjudged);
            restarts.WithLabels(mount).IncTo(counts.WindingRestarts);
            foreach (HoldReason reason in HoldReasons.All)
            {
                held.WithLabels(mount, reason.Key()).IncTo(counts[reason]);
            }
        }
    }

    private void AddGauges(string name, string help, IEnumerable<(string Station, double? Value)> values)
    {
        Gauge gauge = Gauge(name, help, "station");
        foreach ((string station, double? value) in values.Where(pair => pair.Value is not null))
        {
            gauge.WithLabels(station).Set(value!.Value);
        }
    }

    private Gauge Gauge(string name, string help, params string[] labels) => _factory.CreateGauge(Prefix + name, help, labels);

    private Counter Counter(string name, string help, params string[] labels) => _factory.CreateCounter(Prefix + name, help, labels);
}
