using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Service.Cluster;
using RealtimeMultipath.Service.Storage;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>All stations, the mounts made from them, and their pushes. A change touches only what differs.</summary>
internal sealed class StationSet(NtripCaster caster, OrbitStore orbits, Dialler dialler, Alarms alarms, TimeProvider time, ILogger logger)
    : IAsyncDisposable
{
    private readonly TaskSet<(Mount Mount, SourceAddress Target, bool StationMessagesFirst)> _pushes = new((push, stop) =>
        new ReconnectingClient($"{push.Mount.Name} push", new ClientOptions(push.Target) { Dialler = dialler }, time, logger)
            .PushAsync(push.Mount, push.StationMessagesFirst, stop), time, logger);

    private readonly ConvertedStations _converted = new(logger);
    private Dictionary<string, NearestMount> _nearest = [];
    private volatile Dictionary<string, Station> _stations = [];

    /// <summary>Safe to read on any thread.</summary>
    public IReadOnlyCollection<Station> Stations => _stations.Values;

    public Station? Find(string mount) => _stations.GetValueOrDefault(mount);

    /// <summary>Those that are served.</summary>
    public PlannedMount[] Feeds { get; private set; } = [];

    /// <param name="remote">An edge's mounts.</param>
    /// <param name="settings">With maps and the certificate loaded.</param>
    /// <exception cref="IOException">An address cannot be listened on, and nothing has changed.</exception>
    public async Task ApplyAsync(
        ServiceSettings settings, Func<StationSettings, RestoredState> restore, Func<Station, CopyTargets> copies,
        IReadOnlyList<RemoteMount> remote)
    {
        _converted.KeepIn(settings.DataDirectory);
        NoteConversions();
        List<(Station Station, StationSettings Settings, PlannedMount[] Feeds)> plans = [];
        foreach (StationSettings wanted in settings.Stations)
        {
            // A date belongs to the start of a recording, so a new one means a new stream. A new role must shed the rovers.
            Station? old = _stations.GetValueOrDefault(wanted.Mount);
            Station station = old is not null && (old.Settings.Corrector.Date, old.Settings.Role) == (wanted.Corrector.Date, wanted.Role)
                ? old
                : new Station(wanted, orbits, Inherit(restore(wanted), old), alarms, time, logger);
            plans.Add((station, wanted, station.Plan(wanted)));

            // A receiver may push the moment that the caster knows its mount.
            if (station != old)
            {
                station.Converter.HasConverted = _converted.Contains(wanted.Mount);
                SetCoordinates(wanted, plans[^1].Feeds);
                await station.ApplyAsync(wanted, plans[^1].Feeds, copies(station), dialler: null);
            }
        }

        PlannedMount[] feeds = [.. plans.SelectMany(plan => plan.Feeds)];
        Dictionary<string, NearestMount> nearest = settings.NearestMounts.ToDictionary(
            wanted => wanted.Mount, wanted => _nearest.GetValueOrDefault(wanted.Mount) ?? new NearestMount(wanted.Mount, time));
        remote = [.. remote.Where(one => !nearest.ContainsKey(one.Mount.Name))];
        Station[] unwanted = [.. plans.Select(plan => plan.Station).Except(Stations)];
        try
        {
            await caster.ConfigureAsync(
                settings.Caster,
                [
                    .. feeds.Select(feed => feed.Offer),
                    .. remote.Select(one => one.Offer),
                    .. settings.NearestMounts.Select(wanted => new Offer(nearest[wanted.Mount]) { Overrides = wanted.Sourcetable }),
                ]);
            unwanted = [.. Stations.Except(plans.Select(plan => plan.Station))];
        }
        finally
        {
            await Task.WhenAll(unwanted.Select(station => station.DisposeAsync().AsTask()));
        }

        foreach (PlannedMount planned in feeds)
        {
            planned.Feed.Added = planned.Output.Added;
        }

        foreach ((_, StationSettings wanted, PlannedMount[] planned) in plans)
        {
            SetCoordinates(wanted, planned);
        }

        Feeds = Array.FindAll(feeds, feed => feed.Offer.IsServed);
        _stations = plans.ToDictionary(plan => plan.Settings.Mount, plan => plan.Station);
        _nearest = nearest;
        Dictionary<string, Mount> mounts =
            Feeds.Select(feed => feed.Feed.Mount).Concat(remote.Select(one => one.Mount)).ToDictionary(mount => mount.Name);
        foreach (NearestSettings wanted in settings.NearestMounts)
        {
            IEnumerable<Mount> candidates = wanted.Candidates.Count > 0
                ? wanted.Candidates.Select(mounts.GetValueOrDefault).OfType<Mount>()
                : remote.Where(one => one.Notice.IsStation).Select(one => one.Mount);
            nearest[wanted.Mount].Rules =
                new NearestRules([.. candidates], wanted.HysteresisMetres, wanted.MaxDistanceMetres);
        }

        await Task.WhenAll(plans.Select(plan => plan.Station.ApplyAsync(plan.Settings, plan.Feeds, copies(plan.Station), dialler)));
        _pushes.Keep(feeds.SelectMany(
            feed => feed.Output.PushTo.Select(target => (feed.Feed.Mount, target, feed.Output.StationMessagesFirst))));
    }

    /// <summary>Stores which stations are converted from UBX or SBF, if that has changed. It may wait for the disk.</summary>
    public void SaveConversions()
    {
        NoteConversions();
        _converted.Save();
    }

    /// <summary>From the sources outward, so that every byte taken in is handed on.</summary>
    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(Stations.Select(station => station.DisposeAsync().AsTask()));
        await _pushes.DisposeAsync();
    }

    private void NoteConversions()
    {
        foreach ((string mount, Station station) in _stations)
        {
            _converted.Note(mount, station.Converter.HasConverted);
        }
    }

    private static void SetCoordinates(StationSettings settings, PlannedMount[] mounts)
    {
        foreach (MountFeed feed in mounts.Select(planned => planned.Feed))
        {
            feed.Coordinates.Wanted = settings.Broadcast.GetValueOrDefault(feed.Mount.Name);
        }
    }

    private static RestoredState Inherit(RestoredState restored, Station? old) =>
        restored with { Corrections = old?.Pipeline.Resumption ?? restored.Memory?.Recall() };
}
