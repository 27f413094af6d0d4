using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Configuration;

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
    private readonly Shelf<MultipathMap> _maps = new(watch);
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

            changes.AddRange(running is not null && result.Value is not null && result.Value != old ? [$"{owner}: new {thing}"] : []);
            return result.Value ?? old;
        }

        _maps.Begin(retryFailures);
        _certificates.Begin(retryFailures: true);
        _authorities.Begin(retryFailures: true);
        Dictionary<string, MultipathMap?> oldMaps = running?.Settings.Stations.ToDictionary(old => old.Mount, old => old.Map) ?? [];
        StationSettings[] stations =
        [
            .. settings.Stations.Select(station => station.MapPath is not { } path ? station : station with
            {
                Map = Take(
                    _maps.Get([path], () => MapFile.Read(path, warn, mustBeWhole: running is not null)),
                    oldMaps.GetValueOrDefault(station.Mount),
                    station.Mount,
                    "map",
                    "The station is relayed uncorrected."),
            }),
        ];

        // One bad map leaves the others alone. Only if all are bad is there nothing to start for.
        if (running is null && problems.Count == stations.Length)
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
}
