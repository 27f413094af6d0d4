using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Ntrip.Client;

namespace RealtimeMultipath.Service.Tools.FirstSetup;

/// <summary>A listed stream, and what it sent when it was called.</summary>
/// <param name="Sample">Null if it was not called.</param>
internal sealed record Candidate(Listing Listing, SourceAddress Address, StreamSample? Sample, Ecef Station)
{
    public bool IsHeard => Sample is { Failure: null };

    public Ecef? StatedPosition => Sample?.Station.Position;

    public double DistanceMetres => StatedPosition?.DistanceTo(Station) ?? Listing.DistanceMetres;

    public IEnumerable<GnssSystem> Orbits => Listing.Orbits.Union(Sample?.Orbits ?? Enumerable.Empty<GnssSystem>());
}

/// <summary>Chooses a base's neighbours on one caster. The sourcetable rules streams out, and a short call to each rules them in.</summary>
/// <param name="own">What the base sent; null if it could not be heard.</param>
internal sealed class NeighbourSearch(
    SourceAddress source, Ecef position, StreamSample? own, SourceAddress caster, IReadOnlyList<Listing> table, TimeProvider time,
    Action<string> progress)
{
    private const string OwnBase = "your own base";
    private const int CallsPerNeighbour = 3;
    private const int MaxOrbitCalls = 2;

    // Another caster may have the base's coordinates in another datum, or from another survey-in.
    private const double OwnAntennaMetres = 10;

    // Such a station sees nearly the same satellites.
    private const double OrbitReachMetres = 1_000_000;

    private readonly List<(string Mount, string Why)> _skipped = [];

    /// <summary>The nearest first within each reason.</summary>
    public IReadOnlyList<(string Mount, string Why)> Skipped => _skipped;

    /// <summary>The nearest first. Those that could not be heard only fill the places that are left.</summary>
    public async Task<Candidate[]> ChooseAsync(int count)
    {
        Queue<Candidate> waiting = [];
        foreach (Listing listing in table.OrderBy(listing => listing.DistanceMetres))
        {
            Candidate candidate = Uncalled(listing);
            if (Keeps(candidate, IsOwnMount(candidate) ? OwnBase : listing.WhyUseless))
            {
                waiting.Enqueue(candidate);
            }
        }

        // No more connections at once than the service will hold, and no more calls to a caster that answers none.
        List<Candidate> chosen = [], unheard = [];
        for (int calls = 0; chosen.Count < count && waiting.Count > 0 && calls < CallsPerNeighbour * count;)
        {
            Candidate[] round = [.. Enumerable.Range(0, Math.Min(count - chosen.Count, waiting.Count)).Select(_ => waiting.Dequeue())];
            round = await CallAsync(round, sample => sample.IsWhole);
            calls += round.Length;
            unheard.AddRange(round.Where(one => !one.IsHeard));
            foreach (Candidate heard in round.Where(one => one.IsHeard))
            {
                chosen.AddRange(Keeps(heard, WhyUseless(heard, chosen)) ? [heard] : []);
            }

            if (unheard.Count(one => one.Listing.Stream.IsStation) == calls && calls > 1)
            {
                break;
            }
        }

        foreach (Candidate doubtful in unheard.Concat(waiting).TakeWhile(_ => chosen.Count < count))
        {
            chosen.AddRange(Keeps(doubtful, WhyTooDoubtful(doubtful, chosen)) ? [doubtful] : []);
        }

        _skipped.AddRange(unheard.Except(chosen).Select(one => one.Listing.Stream.Mount).Except(_skipped.Select(one => one.Mount))
            .Select(mount => (mount, "no answer")).ToArray());
        return [.. chosen.OrderBy(one => one.DistanceMetres)];
    }

    /// <summary>A stream that is heard to send ephemerides: one that sends nothing else, or else a station's.</summary>
    public async Task<Candidate?> FindOrbitsAsync(IReadOnlyCollection<GnssSystem> lacking, IEnumerable<Candidate> taken)
    {
        IEnumerable<Candidate> candidates = table.Except(taken.Select(one => one.Listing))
            .Where(listing => SettingsTemplate.CanUse(listing.Stream) && listing.Orbits.Intersect(lacking).Any()
                && (!listing.ListsPhases || listing.DistanceMetres <= OrbitReachMetres))
            .OrderByDescending(listing => listing.Orbits.Intersect(lacking).Count())
            .ThenBy(listing => listing.ListsPhases)
            .ThenBy(listing => listing.DistanceMetres)
            .Select(Uncalled)
            .Where(one => !IsOwnMount(one));
        foreach (Candidate candidate in candidates.Take(MaxOrbitCalls))
        {
            if (await CallAsync([candidate], sample => sample.Orbits.Count > 0) is [{ Sample.Orbits.Count: > 0 } found])
            {
                return found;
            }
        }

        return null;
    }

    private static string? WhyTooDoubtful(Candidate unheard, List<Candidate> chosen) =>
        !unheard.Listing.Stream.IsStation ? Listing.Virtual
        : unheard.DistanceMetres <= Listing.ListedErrorMetres ? "perhaps your own base"
        : chosen.Exists(other => other.Listing.Position == unheard.Listing.Position) ? "a second stream of a neighbour"
        : null;

    private Candidate Uncalled(Listing listing) => new(listing, caster with { Mount = listing.Stream.Mount }, null, position);

    private bool IsOwnMount(Candidate one) => $"{one.Address}" == $"{source}"
        || (one.DistanceMetres <= Listing.ListedErrorMetres
            && string.Equals(one.Address.Mount, source.Mount, StringComparison.OrdinalIgnoreCase));

    private bool Keeps(Candidate candidate, string? whyNot)
    {
        _skipped.AddRange(whyNot is null ? [] : [(candidate.Listing.Stream.Mount, whyNot)]);
        return whyNot is null;
    }

    // Without a position of ours: a virtual station then stays silent, and a real one that is marked as wanting it does not.
    private Task<Candidate[]> CallAsync(Candidate[] candidates, Func<StreamSample, bool> isEnough)
    {
        progress($"Listening to {string.Join(", ", candidates.Select(one => one.Address.Mount))}.");
        return Task.WhenAll(candidates.Select(async one =>
            one with { Sample = await StreamSample.TakeAsync(new ClientOptions(one.Address), isEnough, time) }));
    }

    private string? WhyUseless(Candidate heard, List<Candidate> chosen) =>
        !heard.Sample!.Systems.Any() ? Listing.NoPhases
        : heard.StatedPosition is not { } stated ? "no position sent"
        : heard.DistanceMetres <= OwnAntennaMetres ? OwnBase
        : heard.DistanceMetres > Neighbours.ReachMetres ? Listing.TooFar
        : heard.Sample.Station.Computed && !heard.Listing.Stream.IsStation ? Listing.Virtual
        : !heard.Sample.SharesPairWith(heard.Sample) ? Listing.OneFrequency
        : own?.SharesPairWith(heard.Sample) == false ? "other carriers than yours"
        : chosen.Exists(other => Neighbours.ShareAntenna(other.StatedPosition!.Value, stated)) ? "a second stream of a neighbour"
        : null;
}
