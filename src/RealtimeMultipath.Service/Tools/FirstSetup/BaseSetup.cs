using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Service.Tools.FirstSetup;

/// <summary>What the owner of one base tells <c>init</c>.</summary>
/// <param name="Caster">Where the neighbours are; null for none.</param>
public sealed record BaseRequest(SourceAddress Source, SourceAddress? Caster)
{
    public const int DefaultCount = 4;

    public int Count { get; init; } = DefaultCount;

    /// <summary>For a stream that states none.</summary>
    public Ecef? Position { get; init; }

    /// <summary>Entries for the configuration's Orbits.</summary>
    public IReadOnlyList<string> Orbits { get; init; } = [];

    public TemplateOptions Template { get; init; } = new();
}

/// <summary>Listens to a base and to its neighbours, and works out its configuration: see docs/neighbours.md.</summary>
public sealed class BaseSetup(BaseRequest request, TimeProvider time, Action<string> progress, Action<string> warn)
{
    private const int NamesShown = 3;
    private const string HelperAdvice = "Leave out --neighbours for a configuration that takes your own rover as a helper.";

    /// <returns>The file's text, and paragraphs that say what was chosen and what to expect.</returns>
    /// <exception cref="InputException">The base or the sourcetable cannot be had, or no neighbour is of use.</exception>
    public async Task<(string Configuration, IReadOnlyList<string> Summary)> RunAsync()
    {
        (Ecef position, StreamSample? own) = await ListenToBaseAsync();
        List<string> summary = [];
        (Candidate[] neighbours, NeighbourSearch? search) = ([], null);
        if (request.Caster is { } caster)
        {
            Listing[] table =
                [.. (await ListAsync(caster, time)).DistinctBy(stream => stream.Mount).Select(stream => Listing.Of(stream, position))];
            search = new NeighbourSearch(request.Source, position, own, caster, table, time, progress);
            neighbours = await search.ChooseAsync(request.Count);
            summary.Add(Review(caster, neighbours, search.Skipped));
        }

        IEnumerable<GnssSystem> heard =
            neighbours.Select(one => one.Sample).Append(own).OfType<StreamSample>().SelectMany(one => one.Orbits);
        GnssSystem[] unheard = request.Orbits.Count > 0 ? [] : [.. (own?.Systems ?? [GnssSystem.Gps]).Except(heard)];
        GnssSystem[] lacking = [.. unheard.Except(neighbours.SelectMany(one => one.Listing.Orbits))];
        Candidate? orbits = search is not null && lacking.Length > 0 ? await search.FindOrbitsAsync(lacking, neighbours) : null;
        lacking = [.. lacking.Except(orbits?.Orbits ?? [])];
        if (lacking.Length > 0)
        {
            warn(
                $"no stream was seen to bring the orbits of {string.Join(", ", lacking.Select(system => system.Name()))}, without which "
                + "those satellites are neither calibrated nor corrected. Turn on the base's ephemeris messages (1019, 1020, 1042, 1046), "
                + "or remove the // before the download under \"Orbits\" in the file.");
        }
        else if (request.Orbits.Count == 0)
        {
            summary.Add(
                orbits is not null ? $"Orbits come from the stream {orbits.Address.Mount}."
                : unheard.Length == 0 ? "Orbits come with these streams."
                : "The sourcetable says that the neighbours send orbits, but not all came in the first seconds. If calibration finds "
                    + "none, remove the // before the download under \"Orbits\" in the file.");
        }

        summary.AddRange(GainForecast.Of([.. neighbours.Select(one => one.DistanceMetres)], time.GetUtcNow()));
        return (BaseTemplate.Write(request, own, neighbours, orbits?.Address, lacksOrbits: lacking.Length > 0), summary);
    }

    /// <exception cref="InputException">The sourcetable cannot be had.</exception>
    public static async Task<IReadOnlyList<ListedMount>> ListAsync(SourceAddress caster, TimeProvider time)
    {
        try
        {
            return await new NtripClient(new ClientOptions(caster), time).ListAsync(CancellationToken.None);
        }
        catch (NtripException e)
        {
            throw new InputException($"{caster}: {e.Message}.", e);
        }
    }

    private static string Names(IEnumerable<string> all) =>
        string.Join(", ", all.Take(NamesShown)) + (all.Count() is > NamesShown and int count ? $" and {count - NamesShown} more" : "");

    private async Task<(Ecef, StreamSample?)> ListenToBaseAsync()
    {
        (SourceAddress source, Ecef? given) = (request.Source, request.Position);
        progress($"Listening to {source}, for up to {StreamSample.MaxWait.TotalSeconds} s.");
        GgaPosition? gga = given?.ToGga();
        StreamSample own = await StreamSample.TakeAsync(
            new ClientOptions(source) { Gga = gga is null ? null : () => gga }, one => given is null ? one.IsWhole : one.HasEpochs, time);
        if ((own.Station.Position ?? given) is not { } position)
        {
            throw new InputException(own.Failure is { } failure
                ? $"{source}: {failure}. Check the base's RTCM output. To go on without hearing it, give --position."
                : $"{source}: it sent no position. Fix the base's coordinates and turn on message 1005, or give --position.");
        }

        if (!own.Systems.Any())
        {
            warn($"{source}: {own.Failure ?? "it sent no carrier phases; turn on MSM4 or MSM7"}. Its signals could not be checked.");
            return (position, null);
        }

        return request.Caster is not null && !own.SharesPairWith(own)
            ? throw new InputException($"{source}: it sends one frequency, which only a receiver nearby can calibrate. {HelperAdvice}")
            : (position, own);
    }

    private string Review(SourceAddress caster, Candidate[] neighbours, IReadOnlyList<(string Mount, string Why)> skipped)
    {
        string[] reasons = [.. skipped.GroupBy(one => one.Why, (why, all) => $"{why}: {Names(all.Select(one => one.Mount))}")];
        if (neighbours.Length == 0)
        {
            throw new InputException(
                $"{caster}: it has no usable station within {Neighbours.ReachMetres / 1000} km of the base "
                + $"({(reasons.Length > 0 ? string.Join("; ", reasons) : "it lists none")}). Try another caster. {HelperAdvice}");
        }

        foreach (IGrouping<string?, Candidate> unheard in neighbours.Where(one => !one.IsHeard).GroupBy(one => one.Sample?.Failure))
        {
            bool lacksLogin = caster.Login is null && unheard.Any(one => one.Listing.Stream.NeedsLogin);
            warn(
                $"{string.Join(", ", unheard.Select(one => one.Address.Mount))}: taken on the sourcetable's word alone"
                + (unheard.Key is { } failure ? $", since {failure}." : ".")
                + (lacksLogin ? " The caster wants a login: put USER:PASSWORD@ before its host." : ""));
        }

        if (neighbours is [var only])
        {
            warn(
                $"{only.Address.Mount} is the only neighbour, and two stations cannot show whose multipath it is. AssumeCleanNeighbour "
                + "puts all of it on your base, which harms if the neighbour's site is the worse one. A second neighbour settles that.");
        }

        int width = neighbours.Max(one => one.Address.Mount!.Length);
        return string.Join('\n',
        [
            "Neighbours:",
            .. neighbours.Select(one => FormattableString.Invariant(
                $"  {one.Address.Mount!.PadRight(width)} {one.DistanceMetres / 1000,6:0.0} km  {one.Listing.Stream.Identifier}").TrimEnd()),
            .. reasons.Select(reason => $"Left out, {reason}"),
        ]);
    }
}
