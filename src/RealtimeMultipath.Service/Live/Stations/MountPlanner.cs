using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Rtcm.Filtering;
using RealtimeMultipath.Service.Cluster;

namespace RealtimeMultipath.Service.Live.Stations;

/// <summary>A mount as the settings want it.</summary>
internal sealed record PlannedMount(MountFeed Feed, MessageSet? Kept, OutputSettings Output, Offer Offer)
{
    /// <summary>From now on, what the mount sends goes to the node too.</summary>
    public PublishedMount PublishOn(Node node)
    {
        Feed.Packetiser ??= node.PacketiserFor(Feed.Mount);
        return new PublishedMount(Feed.Mount, Offer, IsStation: Feed is { IsRaw: false, Filter: null });
    }
}

/// <summary>Works out a station's mounts. Those that keep their name and their kind stay the same objects, and keep their rovers.</summary>
/// <param name="pushed">Where a pushing source's bytes go.</param>
/// <param name="describe">The sourcetable's entry for a mount, by whether it is raw and what it keeps.</param>
internal sealed class MountPlanner(
    MountFeed[] present, IStreamSink pushed, Func<bool, MessageSet?, StreamEntry> describe, TimeProvider time)
{
    /// <returns>The corrected mount comes first.</returns>
    public PlannedMount[] Plan(StationSettings settings)
    {
        PlannedMount main = Plan(settings.Mount, settings.Output);
        main = main with { Offer = main.Offer with { IsServed = settings.IsServed } };
        if (settings.SourcePassword is { } password)
        {
            main = main with { Offer = main.Offer with { Source = new PushSource(password, pushed, settings.NoDataTimeout) } };
        }

        PlannedMount[] raw = settings.RawMount is { } name ? [Plan(name, RawTwinOf(settings.Output), isRaw: true)] : [];
        return [main, .. raw, .. settings.FilteredMounts.Select(filtered => Plan(filtered.Mount, filtered.Output, kept: filtered.Kept))];
    }

    private static OutputSettings RawTwinOf(OutputSettings output) => new()
    {
        StationMessagesFirst = output.StationMessagesFirst,
        Sourcetable = output.Sourcetable.ToDictionary(
            pair => pair.Key, pair => pair.Key == StreamField.Identifier ? $"{pair.Value} uncorrected" : pair.Value),
    };

    private PlannedMount Plan(string name, OutputSettings output, bool isRaw = false, MessageSet? kept = null)
    {
        MountFeed feed = Array.Find(present, old => old.Mount.Name == name && old.IsRaw == isRaw && (old.Filter is null) == (kept is null))
            ?? Create(name, isRaw, kept is null ? null : new MessageFilter(kept), output.Added, describe, time);
        return new PlannedMount(feed, kept, output, new Offer(feed.Mount)
        {
            TcpListen = output.TcpListen,
            StationMessagesFirst = output.StationMessagesFirst,
            Overrides = output.Sourcetable,
        });
    }

    // Static, so that a mount does not keep this planner, and with it the mounts before it, alive.
    private static MountFeed Create(
        string name, bool isRaw, MessageFilter? filter, AddedMessages? added, Func<bool, MessageSet?, StreamEntry> describe,
        TimeProvider time)
    {
        MountFeed? feed = null;
        StreamEntry Describe() => describe(isRaw, filter?.Kept) is var entry && feed!.AddedTypes is [_, ..] types
            ? entry with { Messages = $"{entry.Messages},{string.Join(',', types)}".TrimStart(',') }
            : entry;
        return feed = new MountFeed(new Mount(name, time) { Describe = Describe }, isRaw, filter) { Added = added };
    }
}
