using System.Globalization;
using System.Text;
using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Rtcm.Filtering;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>
/// The settings as they were understood, with defaults, environment variables and full paths. Each value is named here one by one, so
/// that a secret which is added to the settings later cannot slip into it.
/// </summary>
internal sealed class SettingsListing
{
    private const string Hidden = "(hidden)";

    private readonly StringBuilder _text = new();
    private int _depth;

    public static string Of(ServiceSettings settings)
    {
        SettingsListing listing = new();
        listing.AddFiles(settings);
        listing.AddGroups("Stations", settings.Stations, listing.AddStation);
        listing.AddGroups("NearestMounts", settings.NearestMounts, listing.AddNearest);
        listing.AddGroups("SourceLogins", settings.SourceLogins, listing.AddLogin);
        listing.AddGroups("DownloadLogins", settings.DownloadLogins, listing.AddLogin);
        listing.AddGroup("Caster", settings, listing.AddCaster);
        listing.AddGroup("Web", settings.Web, listing.AddWeb);
        listing.Add("Watchdog.Enabled", settings.Watchdog);
        listing.AddGroup("Calibration", settings.Calibration, listing.AddCalibration);
        listing.AddGroup("Recording", settings.Recording, listing.AddRecording);
        listing.AddGroup("Cluster", settings.Cluster, listing.AddCluster);
        return listing._text.ToString();
    }

    // The user's name of a push under NTRIP 1 is empty.
    private static string? Describe(SourceAddress? address) => address switch
    {
        null => null,
        { Serial: not null } => address.ToStringWithLogin(),
        { Login: null } => $"{address}",
        { Login.Name: "" } => $"{address}, with a password",
        _ => $"{address}, as {address.Login.Name}",
    };

    private static string Describe(DailyAddress address) => address.Login is null ? $"{address}" : $"{address}, with a login";

    private static IEnumerable<string> RangesOf(MessageSet kept)
    {
        const int LastType = 4095;
        for (int first = 1; first <= LastType; first++)
        {
            if (!kept.Contains(first))
            {
                continue;
            }

            int last = first;
            while (last < LastType && kept.Contains(last + 1))
            {
                last++;
            }

            yield return first == last ? $"{first}" : $"{first}-{last}";
            first = last;
        }
    }

    private void AddFiles(ServiceSettings settings)
    {
        Add("DataDirectory", settings.DataDirectory);
        Add("Maps", settings.MapsFolder);
        Add("TrialMaps", settings.TrialMapsFolder);
        Add("MapMemoryMB", settings.MapMemoryBytes / 1e6);
        AddEach("Orbits", [.. settings.OrbitPaths, .. settings.OrbitStreams.Select(Describe), .. settings.OrbitDownloads.Select(Describe)]);
        Add("TrustedCertificates", settings.TrustedCertificatesPath);
    }

    private void AddStation(StationSettings station)
    {
        Add("Mount", station.Mount);
        Add("Role", station.Role.Key());
        AddList("Aliases", station.Aliases);
        Add("Source", Describe(station.Source));
        Add("SourcePassword", station.SourcePassword is null ? null : Hidden);
        AddEach("Fallbacks", station.Fallbacks.Select(Describe));
        Add("NtripVersion", station.NtripVersion);
        Add("SendGga", station.SendGga);
        Add("NoDataTimeoutSeconds", station.NoDataTimeout.TotalSeconds);
        Add("Position", station.Corrector.Assumed.Position);
        Add("Antenna", station.Corrector.Assumed.Antenna);
        Add("Date", station.Corrector.Date is { } date
            ? date.Middle.Calendar.ToString(date.HasHour ? "yyyy-MM-dd'T'HH:mm" : "yyyy-MM-dd", CultureInfo.InvariantCulture)
            : null);
        if (station.IsServed)
        {
            AddMounts(station);
        }
    }

    private void AddMounts(StationSettings station)
    {
        Add("Map", station.MapPath ?? "none");
        Add("Calibrate", station.Calibrate);
        Add("CorrectType20", station.Corrector.CorrectType20);
        Add("HelperLogs", station.LogFolder);
        Add("RawMount", station.RawMount);
        Add("CleanMount", station.CleanMount);
        Add("TrialMount", station.Trial?.Mount);
        Add("TrialMap", station.Trial is { } trial ? trial.MapPath ?? "none" : null);
        AddOutput(station.Output, station.Broadcast.GetValueOrDefault(station.Mount));
        AddGroups("FilteredMounts", station.FilteredMounts, filtered =>
        {
            Add("Mount", filtered.Mount);
            AddList("Keep", RangesOf(filtered.Kept));
            Add("Clean", filtered.IsClean);
            Add("Format", filtered.Conversion?.Describe());
            AddOutput(filtered.Output, station.Broadcast.GetValueOrDefault(filtered.Mount));
        });
    }

    private void AddOutput(OutputSettings output, BroadcastCoordinates? coordinates)
    {
        AddList("TcpListen", output.TcpListen);
        AddEach("PushTo", output.PushTo.Select(Describe));
        Add("StationMessagesFirst", output.StationMessagesFirst);
        AddList("AddMessages", output.Added?.Types ?? []);
        Add("AddedAntenna", output.Added?.Antenna);
        Add("AddedReceiver", output.Added?.Receiver);
        Add("BroadcastPosition", coordinates?.Position);
        Add("BroadcastAntennaHeight", coordinates?.AntennaHeightMetres);
        AddList("Sourcetable", output.Sourcetable.Select(field => $"{field.Key} = {field.Value}"));
    }

    private void AddNearest(NearestSettings nearest)
    {
        Add("Mount", nearest.Mount);
        AddList("Mounts", nearest.Candidates);
        Add("HysteresisKm", nearest.HysteresisMetres / 1000);
        Add("MaxDistanceKm", double.IsFinite(nearest.MaxDistanceMetres) ? nearest.MaxDistanceMetres / 1000 : null);
        AddList("Sourcetable", nearest.Sourcetable.Select(field => $"{field.Key} = {field.Value}"));
    }

    private void AddLogin(SourceLogin login)
    {
        Add("Server", login.Server);
        Add("User", login.Login.Name);
        Add("Password", Hidden);
    }

    private void AddLogin(DownloadLogin login)
    {
        Add("Server", login.Server);
        Add("User", login.Login?.Name);
        Add("Password", login.Login is null ? null : Hidden);
        Add("Token", login.Token is null ? null : Hidden);
        Add("TokenFile", login.TokenPath);
    }

    private void AddCaster(ServiceSettings settings)
    {
        CasterOptions caster = settings.Caster;
        AddList("Listen", caster.Listen);
        AddList("Tls.Listen", caster.TlsListen);
        AddCertificate(settings.Certificate);
        AddGroups("Users", caster.Users, user =>
        {
            AddUser(user);
            Add("Mounts", user.Mounts is { Count: 0 } ? "none" : string.Join(", ", user.Mounts ?? ["*"]));
            Add("MaxConnections", user.MaxConnections == int.MaxValue ? null : user.MaxConnections);
        });
        AddList("OpenMounts", caster.Users.Count == 0 ? ["*"] : caster.OpenMounts);
        Add("AccessLog", settings.AccessLogPath);
        Add("Chunked", caster.Chunked);
        AddEach("SourcetableRecords", caster.ExtraRecords);
        AddGroup("Limits", caster.Limits, limits =>
        {
            Add("RequestBytes", limits.RequestBytes);
            Add("RequestSeconds", limits.RequestTime.TotalSeconds);
            Add("Connections", limits.Connections);
            Add("ConnectionsPerAddress", limits.ConnectionsPerAddress);
            Add("RoverLagSeconds", limits.RoverLag.TotalSeconds);
            Add("GraceSeconds", limits.Grace.TotalSeconds);
        });
    }

    private void AddWeb(WebSettings web)
    {
        Add("Listen", web.Tls is { IsAlone: true } ? null : web.Listen);
        Add("Tls.Listen", web.Tls?.Listen);
        AddCertificate(web.Tls?.Files);
        AddGroups("Users", web.Users, AddUser);
    }

    private void AddCertificate(CertificateFiles? files)
    {
        Add("Tls.Certificate", files?.CertificatePath);
        Add("Tls.Key", files?.KeyPath);
        Add("Tls.Password", files?.Password is null ? null : Hidden);
    }

    private void AddUser(User user)
    {
        Add("Name", user.Name);
        Add("Password", Hidden);
    }

    private void AddCalibration(CalibrationSettings calibration)
    {
        Add("Mode", calibration.Mode.Key());
        Add("Scheduled", calibration.Scheduled);
        Add("At", calibration.At.ToString(@"hh\:mm", CultureInfo.InvariantCulture));
        Add("EveryHours", calibration.Every.TotalHours);
        Add("WindowDays", calibration.WindowDays);
        AddEach("Inputs", [.. calibration.Inputs, .. calibration.Downloads.Select(Describe)]);
        Add("Coordinates", calibration.CoordinatesPath);
        Add("AssumeCleanNeighbour", calibration.AssumeCleanNeighbour);
        Add("KeepMaps", calibration.KeepMaps);
        Add("MaxMemoryMB", calibration.MaxHeapBytes / 1e6);
        Add("OnlyWhenIdle", calibration.OnlyWhenIdle);
    }

    private void AddRecording(RecordingSettings recording)
    {
        Add("Everything", recording.Everything);
        Add("WithHelperSeconds", recording.WithHelperSeconds);
        Add("KeepDays", recording.KeepDays);
        Add("MaxGB", recording.MaxBytes / 1e9);
        Add("MinFreeMB", recording.MinFreeBytes / 1e6);
    }

    private void AddCluster(ClusterSettings cluster)
    {
        Add("Role", cluster.Role.Key());
        Add("Url", cluster.ToString());
        Add("Prefix", cluster.Prefix);
        Add("CredentialsFile", cluster.CredentialsPath);
    }

    /// <param name="value">Null is left out.</param>
    private void Add(string key, object? value)
    {
        if (value is not null)
        {
            string? text = value switch
            {
                true => "true",
                false => "false",
                _ => Convert.ToString(value, CultureInfo.InvariantCulture),
            };
            _text.Append(' ', 2 * _depth).Append($"{key}: {text}".TrimEnd()).Append('\n');
        }
    }

    private void AddList<T>(string key, IEnumerable<T> values) =>
        Add(key, string.Join(", ", values) is { Length: > 0 } joined ? joined : null);

    private void AddEach(string key, IEnumerable<string?> values)
    {
        foreach ((int index, string? value) in values.Index())
        {
            Add($"{key}[{index}]", value);
        }
    }

    private void AddGroup<T>(string key, T? group, Action<T> addMembers)
        where T : class
    {
        Add(key, group is null ? "off" : "");
        if (group is not null)
        {
            _depth++;
            addMembers(group);
            _depth--;
        }
    }

    private void AddGroups<T>(string key, IEnumerable<T> groups, Action<T> addMembers)
        where T : class
    {
        foreach ((int index, T group) in groups.Index())
        {
            AddGroup($"{key}[{index}]", group, addMembers);
        }
    }
}
