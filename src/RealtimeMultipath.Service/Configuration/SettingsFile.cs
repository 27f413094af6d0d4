using RealtimeMultipath.Ntrip.Client;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>The configuration file: see docs/configuration.md.</summary>
public static class SettingsFile
{
    private static readonly string[] Keys =
    [
        "Stations", "NearestMounts", "Caster", "Orbits", "TrustedCertificates", "DataDirectory", "Web", "Watchdog", "Recording",
        "Calibration", "Cluster", "DownloadLogins", "MapMemoryMB", "Maps", "TrialMaps", "SourceLogins",
    ];

    private static readonly string[] KeysOfNode = ["Stations", "Orbits", "Recording", "Calibration", "Maps", "TrialMaps", "SourceLogins"];

    /// <exception cref="InputException">Names the line or the key that is wrong.</exception>
    public static ServiceSettings Read(string path)
    {
        var origin = FileStamp.Of(path);
        List<string> warnings = [];
        Section root = Section.Of(JsonSettings.Read(path), path).OverriddenBy(EnvironmentSettings.Read(Keys, warnings)).WithKeys(Keys);
        ClusterSettings? cluster = ClusterSettings.Read(root["Cluster"]);
        bool isEdge = cluster?.Role == ClusterRole.Edge;
        var caster = new CasterSection(root["Caster"]);
        SourceLogin[] logins = SourceLogin.ReadAll(root["SourceLogins"]);
        var mounts = new MountSections(caster.Sourcetable, logins);
        StationSettings[] stations = Array.ConvertAll(root["Stations"].Items(), mounts.ReadStation);
        MountSections.RefuseSharedAliases(root["Stations"].Items(), stations);
        if (isEdge && Array.Find(KeysOfNode, key => root[key].Exists) is { } misplaced)
        {
            throw root[misplaced].Problem("belongs on a node. An edge only serves what the nodes publish.");
        }

        if (stations.Length == 0 && !isEdge)
        {
            throw root["Stations"]
                .Problem("needs at least one station, such as { \"Mount\": \"ROOF\", \"Source\": \"ntrip://host/ROOF\" }.");
        }

        if (!isEdge && !Array.Exists(stations, station => station.IsServed))
        {
            throw root["Stations"].Problem("has only neighbours and helpers, so nothing would be served. Add your own, without a Role.");
        }

        // An entry of "Orbits" is the address of a download, the address of a stream, or else a path.
        Section[] orbits = root["Orbits"].Items();
        Section[] downloadItems = Array.FindAll(orbits, item => DailyAddress.LooksLikeOne(item.RequiredText()));
        Section[] streamItems = [.. orbits.Except(downloadItems).Where(item => SettingValues.IsAddress(item.RequiredText()))];
        Section[] pathItems = [.. orbits.Except(downloadItems).Except(streamItems)];
        SourceAddress[] orbitStreams = [.. streamItems.Select(item => item.Parse(mounts.ParseSource))];
        MountSections.RefuseSecondConnections(root["Stations"].Items(), stations, orbitStreams);
        (RecordingSettings? recording, CalibrationSettings? calibration) = UnattendedSections.Read(root, stations);
        return FolderMaps.Assign(new ServiceSettings
        {
            Stations = stations,
            MapsFolder = ReadFolder(root["Maps"]),
            TrialMapsFolder = ReadFolder(root["TrialMaps"]),
            SourceLogins = logins,
            Watchdog = root["Watchdog"].WithKeys("Enabled")["Enabled"].Flag() ?? true,
            Recording = isEdge ? null : recording,
            Calibration = isEdge ? null : calibration,
            MapMemoryBytes = (long?)(root["MapMemoryMB"].Number(0, 1e9) * 1e6) ?? ServiceSettings.DefaultMapMemoryBytes,
            Cluster = cluster,
            Web = WebSection.Read(root["Web"]),
            NearestMounts = mounts.ReadNearest(root["NearestMounts"], stations),
            Caster = caster.ReadOptions(mounts.Names, isEdge ? [] : warnings),
            Certificate = CertificateFiles.Of(root["Caster"]["Tls"], "0.0.0.0:2102"),
            AccessLogPath = root["Caster"]["AccessLog"].FullPath(),
            TrustedCertificatesPath = root["TrustedCertificates"].FullPath(),
            DataDirectory = isEdge ? null
                : root["DataDirectory"].FullPath() ?? Path.Combine(Path.GetDirectoryName(Path.GetFullPath(path))!, "data"),
            OrbitStreams = orbitStreams,
            OrbitDownloads = [.. downloadItems.Select(item => item.Parse(DailyAddress.Parse))],
            DownloadLogins = DownloadLogin.ReadAll(root["DownloadLogins"]),
            OrbitPaths = [.. pathItems.Select(item => item.FullPath()!)],
            Warnings = warnings,
            Origin = origin,
        });
    }

    private static string? ReadFolder(Section folder)
    {
        string? path = folder.FullPath();
        return File.Exists(path) ? throw folder.Problem("must be a folder. A single file is a station's Map or TrialMap.") : path;
    }
}
