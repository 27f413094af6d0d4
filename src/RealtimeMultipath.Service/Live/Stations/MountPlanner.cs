using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Rtcm.Converting;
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
        return new PublishedMount(
            Feed.Mount, Offer, IsStation: Feed is { Kind: StreamKind.Corrected, Kept: null }, IsClean: Feed.Kind == StreamKind.Clean);
    }
}

/// <summary>Works out a station's mounts. Those that keep their name and their kind stay the same objects, and keep their rovers.</summary>
/// <param name="pushed">Where a pushing source's bytes go.</param>
/// <param name="describe">The sourcetable's entry for a mount.</param>
/// <param name="orbits">They tell converted mounts the GLONASS channels.</param>
internal sealed class MountPlanner(
    MountFeed[] present, IStreamSink pushed, Func<MountFeed, StreamEntry> describe, OrbitStore orbits, TimeProvider time)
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

        List<PlannedMount> mounts = [main];
        if (settings.RawMount is { } raw)
        {
            mounts.Add(Plan(raw, TwinOf(settings.Output, StreamKind.Raw), StreamKind.Raw));
        }

        if (settings.CleanMount is { } clean)
        {
            mounts.Add(Plan(clean, TwinOf(settings.Output, StreamKind.Clean), StreamKind.Clean));
        }

        if (settings.Trial is { } trial)
        {
            mounts.Add(Plan(trial.Mount, TwinOf(settings.Output, StreamKind.Trial), StreamKind.Trial));
        }

        foreach (FilteredSettings filtered in settings.FilteredMounts)
        {
            StreamKind kind = filtered.IsClean ? StreamKind.Clean : StreamKind.Corrected;
            mounts.Add(Plan(filtered.Mount, filtered.Output, kind, filtered.Kept, filtered.Conversion));
        }

        SupplyRules supply = SupplyRulesOf(settings);
        return [.. mounts.Select(mount => mount with { Offer = mount.Offer with { Supply = supply } })];
    }

    /// <summary>The sourcetable's name for what a station's mount carries.</summary>
    public static string IdentifierOf(string station, MountFeed feed) => feed switch
    {
        { Kind: StreamKind.Raw } => $"{station} uncorrected",
        { Kind: StreamKind.Trial } => $"{station} trial",
        { Kind: StreamKind.Clean, Converted: not null } => $"{station} cleaned and converted",
        { Kind: StreamKind.Clean } => $"{station} cleaned",
        { Converted: not null } => $"{station} converted",
        _ => station,
    };

    // A station that is only relayed may carry a maker's own format, which we cannot tell from noise.
    private static SupplyRules SupplyRulesOf(StationSettings settings)
    {
        bool needsRtcm = settings.MapPath is not null || settings.Map is not null || settings.HasCleanMounts;
        return new SupplyRules(settings.Source?.ToString(), needsRtcm ? Content.Messages : Content.Foreign, settings.NoDataTimeout);
    }

    // Ports and pushes belong to one mount. Added messages are for rovers, and a raw mount stays as it came.
    private static OutputSettings TwinOf(OutputSettings output, StreamKind kind) => new()
    {
        StationMessagesFirst = output.StationMessagesFirst,
        Added = kind == StreamKind.Raw ? null : output.Added,
        Sourcetable = output.Sourcetable,
    };

    private PlannedMount Plan(
        string name,
        OutputSettings output,
        StreamKind kind = StreamKind.Corrected,
        MessageSet? kept = null,
        ConversionOptions? conversion = null)
    {
        // In another format a phase has other whole cycles, so its rovers must start anew.
        bool IsSame(MountFeed old) =>
            old.Mount.Name == name && old.Kind == kind && (old.Kept is null) == (kept is null) && old.Converted?.Options == conversion;

        MountFeed feed = Array.Find(present, IsSame) ?? Create(
            name,
            kind,
            kept is null || conversion is not null ? null : new MessageFilter(kept),
            conversion is null ? null : new ConvertedStream(conversion, kept!, orbits),
            output.Added,
            describe,
            time);
        return new PlannedMount(feed, kept, output, new Offer(feed.Mount)
        {
            TcpListen = output.TcpListen,
            StationMessagesFirst = output.StationMessagesFirst,
            Overrides = output.Sourcetable.ToDictionary(
                pair => pair.Key, pair => pair.Key == StreamField.Identifier ? IdentifierOf(pair.Value, feed) : pair.Value),
        });
    }

    // Static, so that a mount does not keep this planner, and with it the mounts before it, alive.
    private static MountFeed Create(
        string name,
        StreamKind kind,
        MessageFilter? filter,
        ConvertedStream? converted,
        AddedMessages? added,
        Func<MountFeed, StreamEntry> describe,
        TimeProvider time)
    {
        MountFeed? feed = null;
        StreamEntry Describe()
        {
            StreamEntry entry = describe(feed!);
            if (feed!.AddedTypes is [_, ..] types)
            {
                entry = entry with { Messages = $"{entry.Messages},{string.Join(',', types)}".TrimStart(',') };
            }

            return feed.Coordinates.Describe(entry);
        }

        feed = new MountFeed(new Mount(name, time) { Describe = Describe }, kind, filter, converted) { Added = added };
        return feed;
    }
}
