using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Live.Reloading;

/// <summary>Settings with their files read.</summary>
/// <param name="Problems">Files that could not be used, each with what happens instead.</param>
/// <param name="Changes">What was read anew, for the log.</param>
internal sealed record LoadedSettings(
    ServiceSettings Settings,
    X509Certificate2Collection? Trusted,
    IReadOnlyList<string> Problems,
    IReadOnlyList<string> Changes)
{
    /// <summary>By mount, for the stations and trial mounts whose map has a file.</summary>
    public IReadOnlyDictionary<string, StationMap> Maps { get; init; } = new Dictionary<string, StationMap>();

    /// <summary>Why maps have failed since the start; null after a reload.</summary>
    public IReadOnlyList<string>? FailuresAtStart { get; init; }

    public bool IsLoading => Maps.Values.Any(map => map.IsAwaited);

    /// <summary>The service has nothing to start for only if every served station's map is bad, and calibration will make none.</summary>
    public InputException? FatalError
    {
        get
        {
            if (FailuresAtStart is not { } failures || Settings.Calibration is not null)
            {
                return null;
            }

            bool haveAllFailed = failures.Count == Math.Max(1, Settings.Stations.Count(one => one.IsServed));
            return haveAllFailed ? new InputException(string.Join(Environment.NewLine, failures)) : null;
        }
    }
}

/// <summary>Reads the maps and certificates that settings name. Where a file has gone bad, its last good content stays in use.</summary>
/// <param name="queue">For maps that are too large to wait for. Null to read all at once, and write nothing.</param>
internal sealed class SettingsLoader(FileWatch watch, MapQueue? queue, TimeProvider time, Action<string> warn)
{
    private readonly SteadyClock _clock = new(time);
    private readonly MapLoader _maps = new(watch, queue, warn);
    private readonly FileCache<MapHistory> _histories = new(watch);
    private readonly FileCache<SslStreamCertificateContext> _certificates = new(watch);
    private readonly FileCache<X509Certificate2Collection> _authorities = new(watch);

    /// <param name="running">What is in use; null at the start.</param>
    /// <exception cref="InputException">A certificate is unusable and has no predecessor, or at the start every map is.</exception>
    public LoadedSettings Load(ServiceSettings settings, LoadedSettings? running, bool retryFailures)
    {
        _certificates.Begin(retryFailures: true);
        _authorities.Begin(retryFailures: true);
        foreach (string folder in new[] { settings.MapsFolder, settings.TrialMapsFolder }.OfType<string>())
        {
            watch.NoteMapFolder(folder);
        }

        settings = FolderMaps.Assign(settings, running?.Settings);
        LoadedSettings mapped = WithMaps(settings, running, retryFailures);
        if (mapped.FatalError is { } fatal)
        {
            throw fatal;
        }

        return WithCertificates(mapped, running);
    }

    /// <summary>Reads the certificates of the caster and of the web page, and the list of trusted ones.</summary>
    private LoadedSettings WithCertificates(LoadedSettings mapped, LoadedSettings? running)
    {
        ServiceSettings settings = mapped.Settings;
        List<string> problems = [.. mapped.Problems];
        List<string> changes = [.. mapped.Changes];
        T? Take<T>(FileOutcome<T> result, T? old, string owner, string thing)
            where T : class
        {
            if (result.Problem is not null && old is null)
            {
                throw new InputException(result.Problem);
            }

            if (result.Problem is not null && result.IsNew)
            {
                problems.Add($"{owner}: {result.Problem} The {thing} that was read before stays in use.");
            }

            if (running is not null && result.Value is not null && !result.Value.Equals(old))
            {
                changes.Add($"{owner}: new {thing}");
            }

            return result.Value ?? old;
        }

        SslStreamCertificateContext? certificate = settings.Certificate is not { } files
            ? null
            : Take(
                _certificates.Get(files.Paths, () => files.Read(time.GetUtcNow(), warn)),
                running?.Settings.Caster.Certificate,
                "caster",
                "certificate");
        if (settings.Web is { Tls.Files: var own } web)
        {
            SslStreamCertificateContext? old = running?.Settings.Web?.Certificate;
            SslStreamCertificateContext? read =
                Take(_certificates.Get(own.Paths, () => own.Read(time.GetUtcNow(), warn)), old, "web", "certificate");
            settings = settings with { Web = web with { Certificate = read } };
        }

        X509Certificate2Collection? trusted = settings.TrustedCertificatesPath is not { } bundle
            ? null
            : Take(
                _authorities.Get([bundle], () => CertificateFiles.ReadBundle(bundle)),
                running?.Trusted,
                "TLS",
                "list of trusted certificates");
        return mapped with
        {
            Settings = settings with { Caster = settings.Caster with { Certificate = certificate } },
            Trusted = trusted,
            Problems = problems,
            Changes = changes,
        };
    }

    /// <summary>With the maps that have been loaded since. The stations that have no news keep their very settings.</summary>
    public static LoadedSettings WithFinishedMaps(LoadedSettings running) =>
        Settle(running with { Problems = [], Changes = [] }, map => map.IsAwaited, isQuiet: running.FailuresAtStart is not null);

    /// <summary>After a reload, whether or not it has succeeded.</summary>
    public void Keep(LoadedSettings running, LoadedSettings before) => _maps.Keep(WantedBy(running), WantedBy(before));

    /// <inheritdoc cref="MapLoader.CleanUp"/>
    public void CleanUp(LoadedSettings running, Action<string> onDeleted)
    {
        CachedMap[] inUse = [.. running.Maps.Values.Select(map => map.InUse?.Cached).OfType<CachedMap>()];
        _maps.CleanUp(inUse, running.IsLoading, _clock.Now, onDeleted);
    }

    private static IEnumerable<MapJob> WantedBy(LoadedSettings loaded) => loaded.Maps.Values.Select(map => map.Wanted).OfType<MapJob>();

    private static string Instead(StationMap? map) =>
        map?.InUse is null ? "The station is relayed uncorrected." : "The map that was read before stays in use.";

    /// <summary>A failure is told when it is new, and again at each reload for as long as there is no good map to fall back on.</summary>
    private static bool IsFailureWorthTelling(StationMap map) => map.IsAwaited || map.InUse is null;

    /// <summary>Puts the maps whose loading has ended to use, and words what has come of them.</summary>
    /// <param name="isDue">Chooses the maps to look at.</param>
    /// <param name="isQuiet">A station's new map is not listed as a change. That is for the start, when every map is new.</param>
    private static LoadedSettings Settle(LoadedSettings loaded, Func<StationMap, bool> isDue, bool isQuiet)
    {
        Dictionary<string, StationMap> maps = new(loaded.Maps);
        List<string> problems = [.. loaded.Problems];
        List<string> changes = [.. loaded.Changes];
        List<string> failures = [.. loaded.FailuresAtStart ?? []];
        StationSettings WithOutcome(StationSettings station)
        {
            if (maps.GetValueOrDefault(station.Mount) is not { Wanted: { IsDone: true } job } map || !isDue(map))
            {
                return station;
            }

            if (job.Problem is { } problem && IsFailureWorthTelling(map))
            {
                failures.Add($"{station.Mount}: {problem}");
                problems.Add($"{failures[^1]} {Instead(map)}");
            }
            else if (job.Problem is null && job != map.InUse && !isQuiet)
            {
                changes.Add($"{station.Mount}: new map");
            }

            maps[station.Mount] = map.Settle();
            return maps[station.Mount].ApplyTo(station) with { MapProblem = job.Problem };
        }

        // A candidate that cannot be read is no reason not to start.
        StationSettings WithTrialOutcome(StationSettings station)
        {
            if (station.Trial is not { Mount: var mount }
                || maps.GetValueOrDefault(mount) is not { Wanted: { IsDone: true } job } map
                || !isDue(map))
            {
                return station;
            }

            if (job.Problem is { } problem && IsFailureWorthTelling(map))
            {
                string instead = map.InUse is null ? $"It carries the same as {station.Mount}." : Instead(map);
                problems.Add($"{mount}: {problem} {instead}");
            }
            else if (job.Problem is null && job != map.InUse)
            {
                changes.Add($"{mount}: {job.Stamp.Path} is on trial");
            }

            maps[mount] = map.Settle();
            return maps[mount].ApplyToTrialOf(station);
        }

        return loaded with
        {
            Settings = loaded.Settings with { Stations = [.. loaded.Settings.Stations.Select(WithOutcome).Select(WithTrialOutcome)] },
            Maps = maps,
            Problems = problems,
            Changes = changes,
            FailuresAtStart = loaded.FailuresAtStart is null ? null : failures,
        };
    }

    private LoadedSettings WithMaps(ServiceSettings settings, LoadedSettings? running, bool retryFailures)
    {
        _histories.Begin(retryFailures);
        _maps.Begin(
            settings.DataDirectory is { } root ? new DataFolder(root).CompiledMaps : null,
            settings.MapMemoryBytes / Math.Max(1, settings.Stations.Count(station => station.IsServed)),
            retryFailures);
        Dictionary<string, StationMap> maps = [];
        List<string> problems = [.. settings.MapsInDoubt];
        List<string> failures = [];
        StationSettings WithMap(StationSettings station)
        {
            (string? path, StoredMap? stored, string? problem, bool isNew) = Choose(settings, station);
            station = station with { MapProblem = problem, MapChanges = ChangesOf(settings, station) };
            StationMap? old = running?.Maps.GetValueOrDefault(station.Mount);
            if (old is { InUse.IsStale: true })
            {
                // That map was taken by the file's stamp, and the file turned out to hold something else. So it is no good fallback.
                old = old with { InUse = null, Origin = null };
                station = station with { Map = null, MapOrigin = null };
            }

            if (path is null && problem is null)
            {
                // These may be the running settings, which hold the map that has been retired.
                return old is null ? station
                    : station with { Map = null, MapOrigin = null, Corrector = station.Corrector with { IsMapLoading = false } };
            }

            if (problem is not null && (isNew || old?.InUse is null))
            {
                failures.Add($"{station.Mount}: {problem}");
                problems.Add($"{failures[^1]} {Instead(old)}");
            }

            MapJob? wanted = path is null ? null : _maps.Get(path, mustBeWhole: running is not null || stored is not null);
            maps[station.Mount] = new StationMap(wanted, stored, old?.Settled, old?.InUse, old?.Origin);
            return maps[station.Mount].ApplyTo(station);
        }

        StationSettings WithCandidate(StationSettings station)
        {
            if (station.Trial is not { } trial)
            {
                return station;
            }

            (string? path, StoredMap? stored) = ChooseCandidate(settings, station, trial);
            if (path is null)
            {
                return station with { Trial = trial with { Candidate = null, Origin = null } };
            }

            StationMap? old = running?.Maps.GetValueOrDefault(trial.Mount) is { InUse.IsStale: not true } good ? good : null;
            MapJob wanted = _maps.Get(path, mustBeWhole: running is not null || stored is not null);
            maps[trial.Mount] = new StationMap(wanted, stored, old?.Settled, old?.InUse, old?.Origin);
            return maps[trial.Mount].ApplyToTrialOf(station);
        }

        StationSettings[] stations = [.. settings.Stations.Select(WithMap).Select(WithCandidate)];
        LoadedSettings chosen = new(settings with { Stations = stations }, null, problems, [])
        {
            Maps = maps,
            FailuresAtStart = running is null ? failures : null,
        };
        _maps.Load(isStart: running is null);
        return Settle(chosen, _ => true, isQuiet: running is null);
    }

    /// <summary>A file that the user wants tried comes before the map that calibration has waiting.</summary>
    private (string? Path, StoredMap? Stored) ChooseCandidate(ServiceSettings settings, StationSettings station, TrialSettings trial)
    {
        if (trial.MapPath is not null || MapStore.Find(settings, station) is not { } store)
        {
            return (trial.MapPath, null);
        }

        // A history that cannot be read has been reported for the station itself.
        MapHistory? history = _histories.Get([store.HistoryPath], store.Read).Value;
        StoredMap? waiting = history is null ? null : TrialSettings.WaitingIn(history.Maps, history.Live);
        return waiting is null ? default : (store.PathOf(waiting.Number), waiting);
    }

    private IReadOnlyList<MapChange> ChangesOf(ServiceSettings settings, StationSettings station) =>
        MapStore.Find(settings, station) is { } store ? _histories.Get([store.HistoryPath], store.Read).Value?.Changes ?? [] : [];

    /// <summary>What calibration has made live takes the place of the configured map.</summary>
    private MapChoice Choose(ServiceSettings settings, StationSettings station)
    {
        if (MapStore.Find(settings, station) is not { } store)
        {
            return new MapChoice(station.MapPath);
        }

        FileOutcome<MapHistory> read = _histories.Get([store.HistoryPath], store.Read);
        if (read.Value is not { } history)
        {
            return new MapChoice(Path: null, Problem: read.Problem, IsProblemNew: read.IsNew);
        }

        return history.Live switch
        {
            null => new MapChoice(station.MapPath),
            MapHistory.NoMap => new MapChoice(Path: null),
            int live => new MapChoice(store.PathOf(live), history.Find(live)),
        };
    }

    /// <param name="Path">Null if the station is to have no map, or if there is a problem.</param>
    /// <param name="Stored">What calibration knows of the map, if it is one from the store.</param>
    /// <param name="Problem">Why the station's history of maps cannot be read.</param>
    private sealed record MapChoice(string? Path, StoredMap? Stored = null, string? Problem = null, bool IsProblemNew = false);
}
