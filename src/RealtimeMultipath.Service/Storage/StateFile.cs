using System.Text.Json;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rtcm.Stations;

namespace RealtimeMultipath.Service.Storage;

/// <summary>Keeps orbits and station positions across restarts. Trouble with it is logged, and never stops a stream.</summary>
internal sealed partial class StateFile(string directory, OrbitStore orbits, TimeProvider time, ILogger logger)
{
    // After a longer stop the antenna may have been changed, so the stream must speak for itself again.
    private static readonly TimeSpan StationMemory = TimeSpan.FromDays(1);

    private readonly string _path = Path.Combine(directory, "state.json");
    private readonly Dictionary<string, SavedStation> _stations = [];
    private Dictionary<string, AppliedCorrection[]> _corrections = [];
    private (int Satellites, int Stations) _savedNews;
    private bool _leaveAlone;
    private string? _lastFailure;

    public void Load()
    {
        try
        {
            if (!File.Exists(_path))
            {
                return;
            }

            using var document = JsonDocument.Parse(TextFile.Read(_path));
            int version = document.RootElement.GetProperty("version").GetInt32();
            if (version > SavedState.CurrentVersion)
            {
                _leaveAlone = true;
                LogUnusable(_path, $"it has format {version}, from a newer rtmultipath, and is left as it is");
                return;
            }

            SavedState state = document.Deserialize(SavedStateJson.Default.SavedState)!;

            // All are converted before any is added, so that one damaged orbit keeps out the whole file's.
            Ephemeris[] ephemerides = Array.ConvertAll(state.Orbits, orbit => orbit.ToEphemeris());
            foreach (Ephemeris ephemeris in ephemerides)
            {
                orbits.Add(ephemeris);
            }

            foreach (SavedStation station in state.Stations)
            {
                _stations[station.Mount] = station;
            }

            _corrections =
                (state.Corrections ?? []).ToDictionary(pair => pair.Key, pair => Array.ConvertAll(pair.Value, one => one.ToCorrection()));
            LogLoaded(state.Orbits.Length, _path);
        }
        catch (InputException e)
        {
            _leaveAlone = true;
            LogUnusable(_path, e.Message[(_path.Length + 2)..].TrimEnd('.'));
        }
        catch (Exception e)
            when (e
                    is JsonException
                        or KeyNotFoundException
                        or InvalidOperationException
                        or FormatException
                        or ArgumentException
                        or NullReferenceException)
        {
            LogUnusable(_path, "it is damaged, and is kept as state.json.damaged");
            Attempt(() => File.Move(_path, _path + ".damaged", overwrite: true));
        }
    }

    public StationInfo Restore(StationSettings station) =>
        _stations.GetValueOrDefault(station.Mount) is { PositionEcefM: [double x, double y, double z] } saved
        && saved.Source == station.Source?.ToString()
        && time.GetUtcNow() - saved.Seen < StationMemory
            ? new StationInfo(new Ecef(x, y, z), saved.Antenna)
            : default;

    /// <summary>What a release without <see cref="Corrections.CorrectionKeeper"/> has left at an orderly stop.</summary>
    public AppliedCorrection[]? EarlierCorrections(StationSettings station) => _corrections.GetValueOrDefault(station.Mount);

    /// <summary>Whether a satellite has got its first orbit since the last save, or a station has said something new.</summary>
    public bool HasNews(IEnumerable<(StationSettings Settings, StationInfo Reported)> stations) => NewsOf(stations) != _savedNews;

    /// <param name="stations">What each stream has said about itself since the start.</param>
    /// <param name="present">The time for which a restart will want orbits.</param>
    public void Save(IEnumerable<(StationSettings Settings, StationInfo Reported)> stations, GpsTime present)
    {
        _savedNews = NewsOf(stations);
        DateTimeOffset now = time.GetUtcNow();
        foreach ((StationSettings settings, StationInfo reported) in stations)
        {
            if (reported.Position is { } position)
            {
                _stations[settings.Mount] = new SavedStation(
                    settings.Mount,
                    settings.Source?.ToString(),
                    now,
                    SavedOrbit.Parts(position),
                    reported.Antenna);
            }
        }

        var state = new SavedState(
            SavedState.CurrentVersion,
            [.. _stations.Values.Where(station => now - station.Seen < StationMemory)],
            [.. orbits.Essentials(present).Select(SavedOrbit.From)]);
        if (!_leaveAlone && state.Stations.Length + state.Orbits.Length > 0)
        {
            Attempt(() =>
            {
                Directory.CreateDirectory(directory);
                AtomicFile.Write(_path, stream => JsonSerializer.Serialize(stream, state, SavedStateJson.Default.SavedState));
            });
        }
    }

    private (int Satellites, int Stations) NewsOf(IEnumerable<(StationSettings Settings, StationInfo Reported)> stations) => (
        Satellite.All.Count(satellite => !orbits.Of(satellite).IsEmpty),
        stations.Aggregate(0, (hash, station) => hash ^ HashCode.Combine(station.Settings.Mount, station.Reported)));

    private void Attempt(Action write)
    {
        try
        {
            write();
            _lastFailure = null;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            if (e.Message != _lastFailure)
            {
                LogNotSaved(_path, e.Message);
            }

            _lastFailure = e.Message;
        }
    }

    [LoggerMessage(LogLevel.Information, "orbits: {Count} restored from {Path}")]
    private partial void LogLoaded(int count, string path);

    [LoggerMessage(LogLevel.Warning, "{Path} cannot be used: {Reason}. Correction starts when orbits arrive.")]
    private partial void LogUnusable(string path, string reason);

    [LoggerMessage(LogLevel.Warning, "{Path} cannot be written: {Reason} Streams are not affected, but a restart will wait for orbits.")]
    private partial void LogNotSaved(string path, string reason);
}
