using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Patching;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Rtcm.Stations;
using RealtimeMultipath.Service.Live.Reloading;
using RealtimeMultipath.Service.Storage.Corrections;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>What was known of a station before the last stop.</summary>
/// <param name="Memory">Null without a data directory.</param>
internal readonly record struct RestoredState(
    StationInfo Info, Withdrawal Withdrawn, StationMemory? Memory = null, Resumption? Corrections = null);

/// <summary>One station's sources, pipeline and mounts. It outlives changes of its settings.</summary>
internal sealed class Station : IAsyncDisposable
{
    private readonly StationInfo _restored;
    private readonly OrbitStore _orbits;
    private readonly Alarms _alarms;
    private readonly TimeProvider _time;
    private readonly ILogger _logger;
    private readonly StationPipeline _pipeline;
    private readonly TrialTap _tap;
    private readonly SourceSelector _sources;
    private readonly Lock _configuring = new();
    private Task? _running;
    private Withdrawal _withdrawn;
    private bool _hasCalled;

    public Station(StationSettings settings, OrbitStore orbits, RestoredState restored, Alarms alarms, TimeProvider time, ILogger logger)
    {
        _orbits = orbits;
        _alarms = alarms;
        _logger = logger;
        Settings = settings;
        _restored = restored.Info;
        _withdrawn = restored.Withdrawn;
        _time = time;
        _pipeline = new StationPipeline(settings.Mount, new Corrector(orbits, AppliedMap(settings), OptionsOf(settings)), time, logger);
        _pipeline.IsServed = settings.IsServed;
        _pipeline.Memory = restored.Memory;
        if (restored.Corrections is { } last)
        {
            _pipeline.Corrector.Resume(last);
        }

        _tap = new TrialTap(_pipeline);
        Converter = new SourceConverter(() => Settings, _tap, alarms, logger);
        _sources = new SourceSelector(settings.Mount, Converter, time, logger);
    }

    public StationSettings Settings { get; private set; }

    /// <summary>Safe to read on any thread.</summary>
    public StationInfo Reported => _pipeline.Reported;

    public StationPipeline Pipeline => _pipeline;

    public SourceConverter Converter { get; }

    /// <summary>Null if it has no trial mount.</summary>
    public StationPipeline? TrialPipeline => _tap.Branch?.Pipeline;

    /// <summary>All mounts, with the station's own first. For any thread.</summary>
    public MountFeed[] Feeds => [.. _pipeline.Feeds, .. TrialPipeline?.Feeds ?? []];

    /// <inheritdoc cref="SourceSelector.Words"/>
    public string SourceWords =>
        WaitsForPosition ? "its source is called once the map is loaded, whose position it is sent" : _sources.Words;

    /// <inheritdoc cref="SourceSelector.Fallback"/>
    public string? Fallback => _sources.Fallback;

    /// <summary><see cref="Reported"/>, with gaps filled from the settings and from before the last stop.</summary>
    public StationInfo Info => Reported.Or(Assumed(Settings));

    /// <summary>Why the map of these settings is not applied, or <see cref="Outcome.Corrected"/> if it is.</summary>
    public (StationSettings Settings, Outcome Fit) Fit
    {
        get
        {
            lock (_configuring)
            {
                return (Settings, MapFit.Judge(Settings.Map, Info) switch
                {
                    Outcome.Corrected when IsWithheld(Settings) => Outcome.Withheld,
                    Outcome.NoMap when Settings.Corrector.IsMapLoading => Outcome.MapLoading,
                    var fit => fit,
                });
            }
        }
    }

    /// <summary>The watchdog's latest word on the present map.</summary>
    public Finding? Finding { get; private set; }

    public bool HasEnded { get; private set; }

    // A caster that needs a position might refuse a call without one, or choose another station.
    private bool WaitsForPosition => !_hasCalled && Settings is { SendGga: true, GgaPosition: null, Corrector.IsMapLoading: true };

    /// <summary>Takes the watchdog's word, unless the map has changed meanwhile.</summary>
    /// <returns>What was out before, if the map or a part of it goes out or comes back.</returns>
    public Withdrawal? Judge(MultipathMap? map, Finding finding)
    {
        lock (_configuring)
        {
            if (map != Settings.Map || _pipeline.Output.Copier.Targets.Watchdog is null)
            {
                return null;
            }

            Withdrawal before = WithdrawalOf(Settings);
            bool isWhole = finding.Verdict == Verdict.Misfits;
            Finding = finding;
            if ((before.IsWhole, before.Changed) == (isWhole, finding.Changed))
            {
                return null;
            }

            _withdrawn = new Withdrawal(IdentityOf(Settings), isWhole, finding.Changed);
            ReconfigurePipelines();
            return before;
        }
    }

    /// <summary>Of the map of these settings. For any thread.</summary>
    public Withdrawal WithdrawalOf(StationSettings settings)
    {
        lock (_configuring)
        {
            return _withdrawn.Map?.Equals(IdentityOf(settings)) == true ? _withdrawn : default;
        }
    }

    /// <summary>It changes nothing.</summary>
    public PlannedMount[] Plan(StationSettings settings) =>
        new MountPlanner(Feeds, _sources.Pushed, Describe, _orbits, _time).Plan(settings);

    /// <param name="dialler">If null, no source is called yet, and only a pushing one is taken.</param>
    public async Task ApplyAsync(StationSettings settings, PlannedMount[] plan, CopyTargets copies, Dialler? dialler)
    {
        Reconfigure(settings, copies);
        foreach (PlannedMount planned in plan.Where(planned => planned.Kept is not null))
        {
            planned.Feed.Kept = planned.Kept;
        }

        MountFeed[] feeds = Array.ConvertAll(plan, planned => planned.Feed);
        _pipeline.Output.Feeds = Array.FindAll(feeds, feed => feed.Kind is StreamKind.Corrected or StreamKind.Raw);
        SetCleanFeeds(Array.FindAll(feeds, feed => feed.Kind == StreamKind.Clean));
        await SetTrialFeedAsync(Array.Find(feeds, feed => feed.Kind == StreamKind.Trial));
        _running ??= Task.Run(_pipeline.RunAsync);
        await CallAsync(dialler);
    }

    /// <param name="settings">They differ from the present ones only in the map.</param>
    public Task TakeMapAsync(StationSettings settings, Dialler dialler)
    {
        Reconfigure(settings, _pipeline.Output.Copier.Targets);
        return _hasCalled ? Task.CompletedTask : CallAsync(dialler);
    }

    /// <summary>Hangs up on the sources, and hands on every byte that was taken in.</summary>
    public async ValueTask DisposeAsync()
    {
        await _sources.DisposeAsync();
        _pipeline.Complete();
        await (_running ?? Task.CompletedTask);
        await SetTrialFeedAsync(null);
        _pipeline.Clean?.Retire();
        Converter.Retire();
        HasEnded = true;
    }

    private static object? IdentityOf(StationSettings settings) => (object?)settings.MapOrigin?.Sha256 ?? settings.Map;

    private void Reconfigure(StationSettings settings, CopyTargets copies)
    {
        lock (_configuring)
        {
            Finding = settings.Map == Settings.Map && copies.Watchdog is not null ? Finding : null;
            Settings = settings;
            _pipeline.Output.Copier.Targets = copies;
            _withdrawn = copies.Watchdog is null ? default : _withdrawn;
            ReconfigurePipelines();
        }
    }

    private void ReconfigurePipelines()
    {
        _pipeline.Reconfigure(AppliedMap(Settings), OptionsOf(Settings));
        TrialPipeline?.Reconfigure(TrialMap(), TrialOptions());
    }

    // Without a candidate the trial mount follows the main one, so that the two never differ by more than the map on trial.
    private MultipathMap? TrialMap() => TrialState.HasCandidate(Settings) ? Settings.Trial!.Candidate : AppliedMap(Settings);

    private CorrectorOptions TrialOptions()
    {
        // One that starts in mid-stream need not wait for the station to repeat its position.
        CorrectorOptions options = OptionsOf(Settings) with { Assumed = Info, IsSecondDecoder = true };
        return TrialState.HasCandidate(Settings)
            ? options with { Withheld = false, IsMapLoading = false, MapKey = StationMap.KeyOf(Settings.Trial!.Origin) }
            : options;
    }

    /// <param name="feed">Null if the station is to have no trial mount.</param>
    private async Task SetTrialFeedAsync(MountFeed? feed)
    {
        if (_tap.Branch is { } old && old.Mount != feed?.Mount.Name)
        {
            _tap.Branch = null;
            await old.EndAsync();
        }

        if (feed is null)
        {
            return;
        }

        lock (_configuring)
        {
            TrialBranch branch = _tap.Branch ?? StartTrial(feed.Mount.Name);
            branch.Pipeline.Output.Feeds = [feed];
            if (_tap.Branch is null)
            {
                _tap.Branch = branch;
            }
        }
    }

    // It remembers its corrections under its own name, so that a restart steps its phases no more than the main mount's.
    private TrialBranch StartTrial(string mount)
    {
        Corrector corrector = new(_orbits, TrialMap(), TrialOptions());
        StationMemory? memory = _pipeline.Memory?.OfTrialMount?.Invoke(mount);
        if (memory?.Recall() is { } last)
        {
            corrector.Resume(last);
        }

        return new TrialBranch(mount, new StationPipeline(mount, corrector, _time, _logger) { Memory = memory }, _logger);
    }

    // Cleaning costs time, so a station does it only while it has a clean mount.
    private void SetCleanFeeds(MountFeed[] feeds)
    {
        lock (_configuring)
        {
            if (feeds.Length == 0)
            {
                _pipeline.Clean?.Retire();
                _pipeline.Clean = null;
                return;
            }

            // A cleaner that starts in mid-stream need not wait for the station to repeat its position.
            CleanBranch branch = _pipeline.Clean
                ?? new(Settings.Mount, _orbits, AppliedMap(Settings), OptionsOf(Settings) with { Assumed = Info }, _alarms, _logger);
            branch.Output.Feeds = feeds;
            _pipeline.Clean = branch;
        }
    }

    private async Task CallAsync(Dialler? dialler)
    {
        StationSettings settings = Settings;
        _hasCalled |= dialler is not null && !WaitsForPosition;
        IEnumerable<SourceAddress> pulls = _hasCalled ? settings.Fallbacks.Prepend(settings.Source).OfType<SourceAddress>() : [];
        await _sources.ConfigureAsync(
            settings.SourcePassword is not null,
            pulls.Select(address => new ClientOptions(address)
            {
                NtripVersion = settings.NtripVersion,
                NoDataTimeout = settings.NoDataTimeout,
                Retry = settings.Role.Retry(),
                Gga = Gga,
                Dialler = dialler!,
            }),
            settings.NoDataTimeout);
    }

    private bool IsWithheld(StationSettings settings) => WithdrawalOf(settings).IsWhole;

    // The corrector ramps over to a masked map as to any other map.
    private MultipathMap? AppliedMap(StationSettings settings) =>
        WithdrawalOf(settings) is { IsWhole: false } part ? settings.Map?.Without(part.Changed) : settings.Map;

    private StationInfo Assumed(StationSettings settings) => settings.Corrector.Assumed.Or(_restored);

    private CorrectorOptions OptionsOf(StationSettings settings) =>
        settings.Corrector with { Assumed = Assumed(settings), Withheld = IsWithheld(settings) };

    private GgaPosition? Gga() => Settings.GgaPosition?.ToGga();

    private StreamEntry Describe(MountFeed feed)
    {
        Geodetic site = Info.Position is { } position ? Geodetic.From(position) : default;
        StreamEntry content = (feed.Converted?.Profile ?? _pipeline.Output.Profile).Describe(feed.Kept);
        string identifier = MountPlanner.IdentifierOf(Settings.Mount, feed);
        if (feed.Kind == StreamKind.Trial)
        {
            identifier += TrialState.HasCandidate(Settings) ? " of a candidate map" : " without a candidate map";
        }

        return Converter.Describe(content with
        {
            Identifier = identifier,
            LatitudeDegrees = site.LatitudeDegrees,
            LongitudeDegrees = site.LongitudeDegrees,
            Generator = Reported.Receiver,
        });
    }
}
