using System.Globalization;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Client;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>Finds what is allowed in settings, but risky or probably not meant.</summary>
internal static class SettingsReview
{
    private const int NamesShown = 5;

    // Of the files that the process may open, so many are left for the runtime itself and for connections that are being refused.
    private const int SpareFiles = 512;
    private const int FilesPerStation = 2;
    private const int FewestConnections = 16;

    public static IEnumerable<string> Warnings(ServiceSettings settings)
    {
        CasterOptions caster = settings.Caster;
        string[] open = MountsWithoutLogin(settings);
        foreach (HostPort address in caster.Listen.Concat(caster.TlsListen).Where(address => !address.IsLoopback && open.Length > 0))
        {
            string names = string.Join(", ", open.Take(NamesShown)) + (open.Length > NamesShown ? " and more" : "");
            yield return $"anyone who can reach {address} may read {names}. Caster.Users limits that to logins.";
        }

        foreach ((string mount, OutputSettings output) in settings.Stations.SelectMany(station => station.Outputs))
        {
            foreach (HostPort address in output.TcpListen.Where(address => !address.IsLoopback))
            {
                yield return $"anyone who can reach {address} may read {mount}: raw TCP has no login. Limit it with a firewall.";
            }
        }

        foreach (StationSettings station in settings.Stations.Where(one => one is { SendGga: true, Source: not null, GgaPosition: null }))
        {
            yield return $"{station.Mount}: SendGga needs a Position, or a map that states one.";
        }

        foreach (StationSettings station in settings.Stations.Where(one => one.Role == StationRole.Helper && settings.Recording is null))
        {
            yield return $"{station.Mount}: nothing records this helper. Add \"Calibration\": {{}} to make maps with it.";
        }

        foreach (StationSettings station in settings.Stations.Where(one => one.LogFolder is not null && settings.Calibration is null))
        {
            yield return $"{station.Mount}: nothing uses its HelperLogs. Add \"Calibration\": {{}} to make maps from them.";
        }

        foreach (string path in settings.Calibration?.Inputs.Where(path => !Path.Exists(path)) ?? [])
        {
            yield return $"Calibration.Inputs: {path} does not exist yet.";
        }

        foreach (string warning in settings.FolderWarnings.Concat(OfShadowMode(settings)).Concat(OfUnusedLogins(settings)))
        {
            yield return warning;
        }

        if (AffordableConnections(settings) is var affordable && affordable < caster.Limits.Connections / 2)
        {
            yield return $"the limit on open files leaves room for only {affordable} connections. Raise it (ulimit -n, LimitNOFILE).";
        }
    }

    /// <summary>A process that runs out of files fails in ways that nobody can foresee, so the caster refuses before that.</summary>
    public static int AffordableConnections(ServiceSettings settings)
    {
        int wanted = settings.Caster.Limits.Connections;
        if (OpenFileLimit() is not { } files)
        {
            return wanted;
        }

        int leftForConnections = files - SpareFiles - (FilesPerStation * settings.Stations.Count);
        return Math.Min(wanted, Math.Max(FewestConnections, leftForConnections));
    }

    /// <returns>The process's soft limit; null if there is none, or if the system does not tell it as Linux does.</returns>
    private static int? OpenFileLimit()
    {
        const string Limits = "/proc/self/limits";
        if (!File.Exists(Limits))
        {
            return null;
        }

        string? line = File.ReadLines(Limits).FirstOrDefault(row => row.StartsWith("Max open files", StringComparison.Ordinal));
        if (line?.Split(' ', StringSplitOptions.RemoveEmptyEntries) is not [_, _, _, string soft, ..])
        {
            return null;
        }

        return int.TryParse(soft, CultureInfo.InvariantCulture, out int files) ? files : null;
    }

    private static string[] MountsWithoutLogin(ServiceSettings settings)
    {
        CasterOptions caster = settings.Caster;
        if (settings.Cluster?.Role != ClusterRole.Edge)
        {
            return [.. settings.MountNames.Where(caster.IsOpen)];
        }

        // An edge learns the names of its mounts only later, from the nodes.
        return caster.Users.Count == 0 ? ["every mount of the cluster"] : [.. caster.OpenMounts];
    }

    // "Shadow" sounds as if no rover could notice anything, but it holds back only the maps that calibration makes.
    private static IEnumerable<string> OfShadowMode(ServiceSettings settings)
    {
        string[] corrected = [.. settings.Stations.Where(station => station.MapPath is not null).Select(station => station.Mount)];
        if (settings.Calibration?.Mode == PromotionMode.Shadow && corrected.Length > 0)
        {
            yield return "Calibration.Mode is shadow, which only keeps new maps from going live. A map in Map or Maps still corrects "
                + $"the main mount of {NameList.Of(corrected)}. To try it without that, make it the TrialMap of a TrialMount.";
        }
    }

    private static IEnumerable<string> OfUnusedLogins(ServiceSettings settings)
    {
        IEnumerable<SourceAddress> pulled = settings.Stations.SelectMany(station => station.Fallbacks.Append(station.Source))
            .OfType<SourceAddress>()
            .Concat(settings.OrbitStreams);
        return settings.SourceLogins.Select(login => login.Server)
            .Except(pulled.Where(address => address.Mount is not null).Select(SourceLogin.ServerOf))
            .Select(server => $"SourceLogins: no stream is pulled from {server}. Scheme, host and port must be those of the Source.");
    }
}
