using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Unattended.Journalling;

/// <summary>Sees that each configured map in use has one of the <see cref="ConfiguredCopies"/>. For one thread, which may wait.</summary>
internal sealed partial class MapCopier(Alarms alarms, ILogger logger)
{
    private const string Alarm = "copies of maps";

    // A large network's maps are copied over minutes, so that the disk stays free for the streams' own.
    private const long BytesPerRun = 32 << 20;

    private readonly Dictionary<(string Root, string Station), string> _copiedSha256 = [];

    public void Run(ServiceSettings settings, IReadOnlyCollection<Station> stations)
    {
        if (settings.DataDirectory is not { } root)
        {
            return;
        }

        try
        {
            long copiedBytes = 0;
            foreach (StationSettings station in stations.Select(one => one.Settings).TakeWhile(_ => copiedBytes < BytesPerRun))
            {
                if (station.MapOrigin is { Stored: null } map && _copiedSha256.GetValueOrDefault((root, station.Name)) != map.Sha256)
                {
                    copiedBytes += Copy(settings, root, station, map);
                    _copiedSha256[(root, station.Name)] = map.Sha256;
                }
            }

            alarms.Set(Alarm, null);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            alarms.Set(Alarm, $"one cannot be kept: {e.Message} Streams are not affected, but an audit will lack a map that you replace.");
        }
    }

    /// <returns>The bytes that were read.</returns>
    private long Copy(ServiceSettings settings, string root, StationSettings station, MapOrigin map)
    {
        ConfiguredCopies copies = new(new DataFolder(root), station.Name);
        long bytes = FileStamp.Of(map.Path).Length;
        if (bytes <= 0 || copies.Find(map.Sha256) is not null)
        {
            return 0;
        }

        Directory.CreateDirectory(root);
        long spareBytes = new DriveInfo(root).AvailableFreeSpace - (settings.Recording ?? new RecordingSettings()).MinFreeBytes;
        if (bytes > spareBytes)
        {
            throw new IOException("The disk is nearly full.");
        }

        copies.Add(map);
        int keep = (settings.Calibration ?? new CalibrationSettings()).KeepMaps;
        foreach (string path in copies.DeleteAllButLatest(keep))
        {
            LogDeleted(path, keep);
        }

        return bytes;
    }

    [LoggerMessage(LogLevel.Information, "maps: Deleted {Path}: the latest {Keep} of a station's configured maps are kept.")]
    private partial void LogDeleted(string path, int keep);
}
