using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Reloading;

/// <summary>Settings with their files read.</summary>
/// <param name="Problems">Files that could not be used, each with what happens instead.</param>
/// <param name="Changes">What was read anew, for the log.</param>
internal sealed record LoadedSettings(
    ServiceSettings Settings,
    X509Certificate2Collection? Trusted,
    IReadOnlyList<string> Problems,
    IReadOnlyList<string> Changes);

/// <summary>Reads the maps and certificates that settings name. Where a file has gone bad, its last good content stays in use.</summary>
internal sealed class SettingsLoader(FileWatch watch, TimeProvider time, Action<string> warn)
{
    private readonly Shelf<LoadedMap> _maps = new(watch);
    private readonly Shelf<MapHistory> _histories = new(watch);
    private readonly Shelf<SslStreamCertificateContext> _certificates = new(watch);
    private readonly Shelf<X509Certificate2Collection> _authorities = new(watch);

    /// <param name="running">What is in use; null at the start.</param>
    /// <exception cref="InputException">A certificate is unusable and has no predecessor, or at the start every map is.</exception>
    public LoadedSettings Load(ServiceSettings settings, LoadedSettings? running, bool retryFailures)
    {
        List<string> problems = [], causes = [], changes = [];
        T? Take<T>((T? Value, string? Problem, bool IsNew) result, T? old, string owner, string thing, string? without)
            where T : class
        {
            if (result.Problem is { } problem && (result.IsNew || old is null))
            {
                string outcome = old is not null
                    ? $"The {thing} that was read before stays in use."
                    : without ?? throw new InputException(problem);
                causes.Add($"{owner}: {problem}");
                problems.Add($"{causes[^1]} {outcome}");
            }

            if (running is not null && result.Value is not null && !result.Value.Equals(old))
            {
                changes.Add($"{owner}: new {thing}");
            }

            return result.Value ?? old;
        }

        _maps.Begin(retryFailures);
        _histories.Begin(retryFailures);
        _certificates.Begin(retryFailures: true);
        _authorities.Begin(retryFailures: true);
        Dictionary<string, StationSettings> before = running?.Settings.Stations.ToDictionary(old => old.Mount) ?? [];
        StationSettings WithMap(StationSettings station)
        {
            LoadedMap? old = before.GetValueOrDefault(station.Mount) is { Map: { } map, MapOrigin: { } origin }
                ? new LoadedMap(map, origin with { Stored = null })
                : null;
            (string? path, StoredMap? stored, string? problem, bool isNew) = Choose(settings, station);
            LoadedMap? loaded = path is null && problem is null ? null : Take(
                path is null ? (null, problem, isNew) : _maps.Get([path], () =>
                    ReadMap(path, mustBeWhole: running is not null || stored is not null)),
                old,
                station.Mount,
                "map",
                "The station is relayed uncorrected.");
            return loaded is null ? station
                : station with
                {
                    Map = loaded.Map,
                    MapOrigin = loaded.Origin.Path == path ? loaded.Origin with { Stored = stored } : before[station.Mount].MapOrigin,
                };
        }

        StationSettings[] stations = [.. settings.Stations.Select(WithMap)];

        // One bad map leaves the others alone. Only if all are bad, and no new ones will come, is there nothing to start for.
        if (running is null && problems.Count == Math.Max(1, stations.Count(one => one.IsServed)) && settings.Calibration is null)
        {
            throw new InputException(string.Join(Environment.NewLine, causes));
        }

        SslStreamCertificateContext? certificate = settings.Certificate is not { } files
            ? null
            : Take(
                _certificates.Get(files.Paths, () => files.Read(time.GetUtcNow(), warn)),
                running?.Settings.Caster.Certificate,
                "caster",
                "certificate",
                null);
        if (settings.Web is { Tls.Files: var own } web)
        {
            SslStreamCertificateContext? old = running?.Settings.Web?.Certificate;
            SslStreamCertificateContext? read =
                Take(_certificates.Get(own.Paths, () => own.Read(time.GetUtcNow(), warn)), old, "web", "certificate", null);
            settings = settings with { Web = web with { Certificate = read } };
        }

        X509Certificate2Collection? trusted = settings.TrustedCertificatesPath is not { } bundle
            ? null
            : Take(
                _authorities.Get([bundle], () => CertificateFiles.ReadBundle(bundle)),
                running?.Trusted,
                "TLS",
                "list of trusted certificates",
                null);
        return new LoadedSettings(
            settings with { Stations = stations, Caster = settings.Caster with { Certificate = certificate } }, trusted, problems, changes);
    }

    /// <summary>What calibration has made live takes the place of the configured map.</summary>
    private (string? Path, StoredMap? Stored, string? Problem, bool IsNew) Choose(ServiceSettings settings, StationSettings station) =>
        MapStore.Find(settings, station) is not { } store ? (station.MapPath, null, null, false)
        : _histories.Get([store.HistoryPath], store.Read) switch
        {
            (null, var problem, bool isNew) => (null, null, problem, isNew),
            ({ Live: null }, _, _) => (station.MapPath, null, null, false),
            ({ Live: MapHistory.NoMap }, _, _) => default,
            ({ Live: int live } history, _, _) => (store.PathOf(live), history.Find(live), null, false),
        };

    private LoadedMap ReadMap(string path, bool mustBeWhole)
    {
        (DateTime written, byte[] content) = (FileStamp.Of(path).Written, MapFile.ContentOf(path));
        return new LoadedMap(
            InputException.Guard(path, () => MapFile.Parse(content, path, warn, mustBeWhole).WithoutEvidence()),
            new MapOrigin(path, Convert.ToHexStringLower(SHA256.HashData(content)), new DateTimeOffset(written.Ticks, TimeSpan.Zero)));
    }

    private sealed record LoadedMap(MultipathMap Map, MapOrigin Origin);
}
