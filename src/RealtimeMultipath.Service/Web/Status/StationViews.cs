using System.Globalization;
using RealtimeMultipath.Calibration.Outcomes;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Service.Cluster;
using RealtimeMultipath.Service.Live.Stations;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Status;

namespace RealtimeMultipath.Service.Web.Status;

/// <summary>Reads running stations from any thread. It takes no lock of the frame path.</summary>
internal static class StationViews
{
    private const int JournalEntries = 20;

    private static readonly Outcome[] Outcomes = Enum.GetValues<Outcome>();

    public static StationStatus Status(this Station station, GpsTime now)
    {
        StationPipeline pipeline = station.Pipeline;
        pipeline.Idle();
        (StationSettings settings, Outcome fit) = station.Fit;
        var condition = StationCondition.Of(station, settings, fit);
        Geodetic? site = station.Info.Position is { } position ? Geodetic.From(position) : null;
        return new StationStatus(settings.Mount, condition.State, condition.Reason, station.Feeds.Sum(feed => feed.Mount.RoverCount))
        {
            Role = settings.Role.Key(),
            IsAwaitingEpoch = condition.IsAwaitingEpoch,
            CorrectedShare = condition.CorrectedShare,
            LatencySeconds = pipeline.Latency.Read(now),
            LatitudeDeg = Rounded(site?.LatitudeDegrees, 5),
            LongitudeDeg = Rounded(site?.LongitudeDegrees, 5),
            Map = settings.MapOrigin,
            MapDated = settings.MapOrigin?.Stored?.Made ?? EndOfLastDay(settings.Map),
            MapProblem = settings.MapProblem,
            Fallback = station.Fallback,
            Gain = MapGain.Of(settings.Map, settings.MapOrigin?.Stored),
            Watchdog = station.Finding,
        };
    }

    public static StationStatus Status(this RemoteMount remote)
    {
        MountNotice notice = remote.Notice;
        (StationState state, string reason) = notice switch
        {
            { IsOnline: false } => (StationState.Offline, "no node has its stream; see the nodes' own pages"),
            { IsAlive: false, IsNew: true } => (StationState.Silent, "its source has just connected, and its node waits for an epoch"),
            { IsAlive: false } => (StationState.Silent, "its node gets no observations"),
            _ => (StationState.Relaying, "served as its node publishes it"),
        };
        return new StationStatus(notice.Name, state, reason, remote.Mount.RoverCount)
        {
            IsAwaitingEpoch = state == StationState.Silent && notice.IsNew,
            LatitudeDeg = notice.IsLocated ? Rounded(notice.Entry.LatitudeDegrees, 5) : null,
            LongitudeDeg = notice.IsLocated ? Rounded(notice.Entry.LongitudeDegrees, 5) : null,
        };
    }

    public static StationDetail Detail(this RemoteMount remote) =>
        new(remote.Status()) { Mounts = [new MountRow(remote.Mount.Name, "remote", remote.Mount.RoverCount)] };

    public static StationDetail Detail(this Station station, GpsTime now)
    {
        StationPipeline pipeline = station.Pipeline;
        Corrector corrector = pipeline.Corrector;
        StationStatus status = station.Status(now);
        bool isFlowing = status.State > StationState.Silent;
        OutcomeRow RowOfOutcome(Outcome outcome) =>
            new(outcome.Key(), isFlowing ? pipeline.RecentCount(outcome) : 0, corrector.Phases[outcome], outcome.Explain());

        return new StationDetail(
            status,
            status.State == StationState.Offline ? null : station.SourceWords,
            station.Info.Antenna,
            station.Info.Receiver,
            pipeline.Age.Read(now),
            corrector.Stream.Bytes,
            corrector.Stream.Frames,
            corrector.Stream.DamagedFrames,
            status.Watchdog?.Explain())
        {
            SourceConversion = station.Converter.Conversion,
            MapBands = [.. station.Settings.Map?.Bands.Select(band => $"{band}") ?? []],
            Mounts = station.Settings.IsServed ? [.. station.Feeds.Select(feed => RowOf(feed, station))] : [],
            Clean = pipeline.Clean is { } clean ? CleanView.Of(clean, isFlowing) : null,
            Satellites = isFlowing ? [.. corrector.ViewSky().Select(RowOf)] : [],
            Messages = [.. pipeline.Output.Profile.Messages.Select(message => new MessageRow(message.Type, message.Period?.TotalSeconds))],
            Outcomes = [.. Outcomes.Where(outcome => corrector.Phases[outcome] > 0).Select(RowOfOutcome)],
        };
    }

    /// <exception cref="InputException">Its history cannot be read.</exception>
    public static StationMaps Maps(ServiceSettings settings, StationSettings station)
    {
        MapHistory? history = MapStore.Find(settings, station)?.Read();
        JournalEntry[] journal = settings.DataDirectory is { } root ? new MapJournal(root, station.Mount).ReadLatest(JournalEntries) : [];
        return new StationMaps(history, journal, HasReport: ReportPath(settings, station) is not null)
        {
            Choices = history is null ? null : MapChoices.Of(history, hasConfiguredMap: station.MapPath is not null),
        };
    }

    /// <summary>That of the last scheduled calibration, or else the one that <c>calibrate</c> left beside the map.</summary>
    public static string? ReportPath(ServiceSettings settings, StationSettings station) =>
        new[]
        {
            MapStore.Find(settings, station)?.Read().LastRun?.Report is { } folder
                ? Path.Combine(new DataFolder(settings.DataDirectory!).Calibration, Path.GetFileName(folder))
                : null,
            Path.GetDirectoryName(station.MapPath),
        }.OfType<string>().Select(place => Path.GetFullPath(Path.Combine(place, "report.html"))).FirstOrDefault(File.Exists);

    // The file's own date would make a copy look new.
    private static DateTimeOffset? EndOfLastDay(MultipathMap? map) =>
        DateOnly.TryParse(map?.DaysText()?.Split(' ')[^1], CultureInfo.InvariantCulture, out DateOnly last) && last < DateOnly.MaxValue
            ? new DateTimeOffset(last.AddDays(1), default, TimeSpan.Zero)
            : null;

    private static string KindOf(MountFeed feed) => feed switch
    {
        { Kind: StreamKind.Corrected, Converted: not null } => "converted",
        { Kind: StreamKind.Corrected, Filter: not null } => "filtered",
        _ => feed.Kind.Key(),
    };

    private static MountRow RowOf(MountFeed feed, Station station)
    {
        StreamEntry? entry = feed.Mount.Describe?.Invoke();
        return new MountRow(feed.Mount.Name, KindOf(feed), feed.Mount.RoverCount)
        {
            Messages = entry?.Messages,
            BitsPerSecond = entry?.BitsPerSecond,
            Conversion = feed.Converted?.Options.Describe(),
            Trial = feed.Kind == StreamKind.Trial ? TrialState.Describe(station.Settings, station.Info) : null,
            LeftOut = [.. feed.Converted?.Converter.Omissions.Describe() ?? []],
        };
    }

    private static double? Rounded(double? value, int digits) => value is { } known ? Math.Round(known, digits) : null;

    private static SatelliteRow RowOf(SatelliteView view) =>
        new(
            $"{view.Satellite}",
            Rounded(view.Look?.AzimuthDegrees, 2),
            Rounded(view.Look?.ElevationDegrees, 2),
            view.CorrectionsMm.ToDictionary(pair => $"{pair.Band}", pair => Math.Round(pair.Millimetres, 2)));
}
