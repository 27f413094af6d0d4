using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Caster;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Rtcm.Filtering;
using RealtimeMultipath.Service.Configuration;

namespace RealtimeMultipath.Service.Stations;

/// <summary>A mount as the settings want it.</summary>
internal sealed record PlannedOutlet(Outlet Outlet, MessageSet? Kept, OutputSettings Output, Offer Offer);

/// <summary>Works out a station's mounts. Those that keep their name and their kind stay the same objects, and keep their rovers.</summary>
/// <param name="pushed">Where a pushing source's bytes go.</param>
/// <param name="describe">The sourcetable's entry for a mount, by whether it is raw and what it keeps.</param>
internal sealed class OutletPlanner(Outlet[] present, IStreamSink pushed, Func<bool, MessageSet?, StreamEntry> describe, TimeProvider time)
{
    /// <returns>The corrected mount comes first.</returns>
    public PlannedOutlet[] Plan(StationSettings settings)
    {
        PlannedOutlet main = Plan(settings.Mount, settings.Output);
        main = main with { Offer = main.Offer with { IsServed = settings.IsServed } };
        if (settings.SourcePassword is { } password)
        {
            main = main with { Offer = main.Offer with { Source = new PushSource(password, pushed, settings.NoDataTimeout) } };
        }

        PlannedOutlet[] raw = settings.RawMount is { } name ? [Plan(name, RawTwinOf(settings.Output), isRaw: true)] : [];
        return [main, .. raw, .. settings.FilteredMounts.Select(filtered => Plan(filtered.Mount, filtered.Output, kept: filtered.Kept))];
    }

    private static OutputSettings RawTwinOf(OutputSettings output) => new()
    {
        StationMessagesFirst = output.StationMessagesFirst,
        Sourcetable = output.Sourcetable.ToDictionary(
            pair => pair.Key, pair => pair.Key == StreamField.Identifier ? $"{pair.Value} uncorrected" : pair.Value),
    };

    private PlannedOutlet Plan(string name, OutputSettings output, bool isRaw = false, MessageSet? kept = null)
    {
        Outlet outlet = Array.Find(present, old => old.Mount.Name == name && old.IsRaw == isRaw && (old.Filter is null) == (kept is null))
            ?? Create(name, isRaw, kept is null ? null : new MessageFilter(kept), output.Added, describe, time);
        return new PlannedOutlet(outlet, kept, output, new Offer(outlet.Mount)
        {
            TcpListen = output.TcpListen,
            StationMessagesFirst = output.StationMessagesFirst,
            Overrides = output.Sourcetable,
        });
    }

    // Static, so that a mount does not keep this planner, and with it the mounts before it, alive.
    private static Outlet Create(
        string name, bool isRaw, MessageFilter? filter, AddedMessages? added, Func<bool, MessageSet?, StreamEntry> describe,
        TimeProvider time)
    {
        Outlet? outlet = null;
        StreamEntry Describe() => describe(isRaw, filter?.Kept) is var entry && outlet!.AddedTypes is [_, ..] types
            ? entry with { Messages = $"{entry.Messages},{string.Join(',', types)}".TrimStart(',') }
            : entry;
        return outlet = new Outlet(new Mount(name, time) { Describe = Describe }, isRaw, filter) { Added = added };
    }
}
