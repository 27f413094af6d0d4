using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Tables;
using RealtimeMultipath.Ntrip.Wire;
using RealtimeMultipath.Rtcm.Logs;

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

    internal string Mount => new MountNames().Take(Source.Mount ?? "BASE");

    /// <summary>Where a helper's logs go, as the configuration writes it. The service may be able to write only to its data.</summary>
    internal string LogFolder => $"{Path.TrimEndingDirectorySeparator(Template.DataDirectory)}/logs/{Mount}";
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
        // The table comes first, since the base may take the only connection that its caster allows.
        IReadOnlyList<ListedMount> listed = request.Caster is null ? [] : await ListAsync(request.Caster, time);
        await using StreamCall baseCall = await ListenToBaseAsync();
        (Ecef position, StreamSample? own) = JudgeBase(baseCall);

        // A converted stream states what is configured, and any other what it likes.
        bool isConfigured = own?.Station.Position is null || (own.ConvertedFrom is not null && request.Position is not null);
        Findings findings = new(own, []) { Position = isConfigured ? request.Position ?? position : null };
        if (request.Caster is not { } caster)
        {
            return Conclude(findings, []);
        }

        await using CasterCalls calls = new(caster, time);
        await calls.TakeBaseAsync(baseCall);
        var habits = TableHabits.Of(listed);
        Listing[] table = [.. listed.DistinctBy(stream => stream.Mount).Select(stream => Listing.Of(stream, position, habits))];
        progress($"Listening to its neighbours on {caster.Server}, for up to {StreamCall.MaxWait.TotalSeconds} s each.");
        NeighbourSearch search = new(request.Source, position, own, caster, table, calls, progress);
        findings = findings with { Neighbours = await search.ChooseAsync(request.Count) };
        string[] reasons = [.. search.Skipped.GroupBy(one => one.Why, (why, all) => $"{why}: {Names(all.Select(one => one.Mount))}")];
        if (findings.Neighbours.Length == 0)
        {
            throw new InputException($"{caster}: {WhyNoNeighbour(caster, calls, reasons)} {HelperAdvice}");
        }

        Candidate? orbits = LackingOrbits(findings) is [_, ..] lacking ? await search.FindOrbitsAsync(lacking) : null;
        findings = findings with { OrbitStream = orbits, ConnectionLimit = calls.Limit };
        WarnOfNeighbours(caster, findings);
        return Conclude(findings, [Review(findings.Neighbours, reasons)]);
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
            string advice = e.Refusal == Refusal.Unanswered
                ? $" Check the port. Some casters allow one connection for each address. {CasterAdvice.UploadMayCount}"
                : "";
            throw new InputException($"{caster}: {e.Message}.{advice}", e);
        }
    }

    private static string Names(IEnumerable<string> all) =>
        string.Join(", ", all.Take(NamesShown)) + (all.Count() is > NamesShown and int count ? $" and {count - NamesShown} more" : "");

    private static string WhyNoNeighbour(SourceAddress caster, CasterCalls calls, string[] reasons)
    {
        if (calls is { Limit: 1, CarriesBase: true })
        {
            return $"{CasterAdvice.OfLimit(1)}, and your base's stream takes that. Give the receiver's own port as --source, such as "
                + "tcp://HOST:5016 on RTKBase.";
        }

        if (!calls.AcceptsLogin && CasterAdvice.OfRefusals(caster, calls.FailedInRow) is { } advice)
        {
            return advice;
        }

        return $"it has no usable station within {Neighbours.ReachMetres / 1000} km of the base "
            + $"({(reasons.Length > 0 ? string.Join("; ", reasons) : "it lists none")}). Try another caster.";
    }

    private static string Review(Candidate[] neighbours, string[] reasons)
    {
        int width = neighbours.Max(one => one.Mount.Length);
        return string.Join('\n',
        [
            "Neighbours:",
            .. neighbours.Select(one => FormattableString.Invariant(
                $"  {one.Mount.PadRight(width)} {one.DistanceMetres / 1000,6:0.0} km  {one.Listing.Stream.Identifier}").TrimEnd()),
            .. reasons.Select(reason => $"Left out, {reason}"),
        ]);
    }

    private async Task<StreamCall> ListenToBaseAsync()
    {
        progress($"Listening to {request.Source}, for up to {StreamCall.MaxWait.TotalSeconds} s.");
        GgaPosition? gga = request.Position?.ToGga();
        ClientOptions options = new(request.Source) { Gga = gga is null ? null : () => gga };
        StreamCall call = await StreamCall.DialAsync(options, sample => gga is null ? sample.IsWhole : sample.HasEpochs, time);
        await call.Sampled;
        return call;
    }

    /// <returns>Its position, and its sample unless that shows no signals.</returns>
    private (Ecef, StreamSample?) JudgeBase(StreamCall call)
    {
        SourceAddress source = request.Source;
        StreamSample own = call.Sample;
        if ((own.Station.Position ?? request.Position ?? own.SolvedPosition) is not { } position)
        {
            if (own.ConvertedFrom is { } format)
            {
                throw new InputException($"{source}: {LogAdvice.NoPosition(format)}");
            }

            throw new InputException(call.Failure is { } failure
                ? $"{source}: {failure}. Check the base's RTCM output. To go on without hearing it, give --position."
                : $"{source}: it sent no position. Fix the base's coordinates and turn on message 1005, or give --position.");
        }

        if ((own.Station.Position ?? request.Position) is null)
        {
            warn($"{source}: {LogAdvice.SolvedPosition(position)}");
        }

        if (own.LacksWholeRanges)
        {
            string problem = $"{source}: it sends only {Listing.NoWholeRanges}. Turn on MSM4 or MSM7.";
            warn(request.Caster is null ? problem : throw new InputException(problem));
            return (position, own);
        }

        if (!own.Systems.Any())
        {
            warn($"{source}: {call.Failure ?? "it sent no carrier phases; turn on MSM4 or MSM7"}. Its signals could not be checked.");
            return (position, null);
        }

        return request.Caster is not null && !own.SharesPairWith(own)
            ? throw new InputException($"{source}: it sends one frequency, which only a receiver nearby can calibrate. {HelperAdvice}")
            : (position, own);
    }

    private GnssSystem[] UnheardOrbits(Findings findings)
    {
        IEnumerable<StreamSample> samples = findings.Neighbours.Select(one => one.Sample).Append(findings.Own).OfType<StreamSample>();
        IEnumerable<GnssSystem> needed = findings.Own?.Systems.DefaultIfEmpty(GnssSystem.Gps) ?? [GnssSystem.Gps];

        // Satellites take up to a minute to tell their orbits, and a receiver that logs those of one system logs all.
        bool logsOrbits = findings.Own is { ConvertedFrom: not null, Orbits.Count: > 0 };
        return request.Orbits.Count > 0 || logsOrbits ? [] : [.. needed.Except(samples.SelectMany(sample => sample.Orbits))];
    }

    /// <summary>Neither heard, nor listed for a stream that is taken.</summary>
    private GnssSystem[] LackingOrbits(Findings findings)
    {
        IEnumerable<GnssSystem> listed = findings.Neighbours.SelectMany(one => one.Listing.Orbits);
        return [.. UnheardOrbits(findings).Except(listed).Except(findings.OrbitStream?.Orbits ?? [])];
    }

    private (string, IReadOnlyList<string>) Conclude(Findings findings, List<string> summary)
    {
        if (findings.Own?.ConvertedFrom is { } converted)
        {
            summary.Insert(0, $"The base sends {converted.ShortName()}, which is served as RTCM 3 MSM7.");
        }

        GnssSystem[] lacking = LackingOrbits(findings);
        if (lacking.Length > 0)
        {
            string remedy = findings.Own?.ConvertedFrom is { } format
                ? LogAdvice.NoOrbits(format)
                : "Turn on the base's ephemeris messages (1019, 1020, 1042, 1046)";
            warn(
                $"no stream was seen to bring the orbits of {string.Join(", ", lacking.Select(system => system.Name()))}, without which "
                + $"those satellites are neither calibrated nor corrected. {remedy}, "
                + "or remove the // before the download under \"Orbits\" in the file.");
        }
        else if (request.Orbits.Count == 0)
        {
            summary.Add(findings.OrbitStream switch
            {
                { } stream => $"Orbits come from the stream {stream.Mount}.",
                null when UnheardOrbits(findings).Length == 0 => "Orbits come with these streams.",
                null => "The sourcetable says that the neighbours send orbits, but not all came in the first seconds. If calibration finds "
                    + "none, remove the // before the download under \"Orbits\" in the file.",
            });
        }

        string? antennas = AntennaAdvice.Of(findings.Antennas);
        if (antennas is not null)
        {
            warn(antennas);
        }

        summary.AddRange(GainForecast.Of([.. findings.Neighbours.Select(one => one.DistanceMetres)], time.GetUtcNow()));
        summary.Add(
            "To calibrate with your own rover, let it log UBX, SBF, RTCM or RINEX on a tripod near the base while the service runs, "
            + "for four hours or more on each of two days. Then upload the files on the base's page, or copy them to "
            + $"{request.LogFolder}.");
        findings = findings with { LacksOrbits = lacking.Length > 0, NeedsAntex = antennas is not null };
        return (BaseTemplate.Write(request, findings), summary);
    }

    private void WarnOfNeighbours(SourceAddress caster, Findings findings)
    {
        Candidate[] neighbours = findings.Neighbours;
        foreach (IGrouping<string?, Candidate> unheard in neighbours.Where(one => !one.IsHeard).GroupBy(one => one.Call?.Failure))
        {
            bool lacksLogin = caster.Login is null && unheard.Any(one => one.Listing.Stream.NeedsLogin);
            warn(
                $"{string.Join(", ", unheard.Select(one => one.Mount))}: taken on the sourcetable's word alone"
                + (unheard.Key is { } failure ? $", since {failure}." : ".")
                + (lacksLogin ? " The caster wants a login: put USER:PASSWORD@ before its host." : ""));
        }

        if (findings.ConnectionLimit is { } limit)
        {
            warn($"{caster}: {CasterAdvice.OfLimit(limit)}, so no more of its streams are taken. {CasterAdvice.UploadMayCount}");
        }

        if (neighbours is [var only])
        {
            warn(
                $"{only.Mount} is the only neighbour, and two stations cannot show whose multipath it is. AssumeCleanNeighbour "
                + "puts all of it on your base, which harms if the neighbour's site is the worse one. A second neighbour settles that.");
        }
    }
}
