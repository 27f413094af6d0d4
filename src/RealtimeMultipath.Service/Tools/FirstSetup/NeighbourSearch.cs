using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Wire;
using RealtimeMultipath.Rtcm.Framing;

namespace RealtimeMultipath.Service.Tools.FirstSetup;

/// <summary>A listed stream, and what it sent when it was called.</summary>
/// <param name="Call">Null if it was not called.</param>
internal sealed record Candidate(Listing Listing, SourceAddress Address, StreamCall? Call, Ecef Station)
{
    public string Mount => Listing.Stream.Mount;

    public StreamSample? Sample => Call?.Sample;

    public bool IsHeard => Sample is { HasFrames: true };

    public Ecef? StatedPosition => Sample?.Station.Position;

    public double DistanceMetres => StatedPosition?.DistanceTo(Station) ?? Listing.DistanceMetres;

    public IEnumerable<GnssSystem> Orbits => Listing.Orbits.Union(Sample?.Orbits ?? Enumerable.Empty<GnssSystem>());
}

/// <summary>Chooses a base's neighbours on one caster. The sourcetable rules streams out, and a short call to each rules them in.</summary>
/// <param name="own">What the base sent; null if it could not be heard.</param>
internal sealed class NeighbourSearch(
    SourceAddress source, Ecef position, StreamSample? own, SourceAddress caster, IReadOnlyList<Listing> table, CasterCalls calls,
    Action<string> progress)
{
    private const string OwnBase = "your own base";
    private const string NoAnswer = "no answer";
    private const string SecondStream = "a second stream of a neighbour";
    private const int CallsPerNeighbour = 3;
    private const int MaxOrbitCalls = 2;

    // One refusal may be that station's own. Public casters ban an address that keeps failing.
    private const int FewestFailures = 2;
    private const int MostFailures = 3;

    // Another caster may have the base's coordinates in another datum, or from another survey-in.
    private const double OwnAntennaMetres = 10;

    // Such a station sees nearly the same satellites.
    private const double OrbitReachMetres = 1_000_000;

    private readonly List<(string Mount, string Why)> _skipped = [];
    private readonly Queue<Candidate> _waiting = [];
    private readonly List<Candidate> _chosen = [];
    private readonly List<Candidate> _unheard = [];
    private int _count;
    private int _callsMade;

    /// <summary>The nearest first within each reason.</summary>
    public IReadOnlyList<(string Mount, string Why)> Skipped => _skipped;

    private int Places => Math.Min(_count, calls.Limit - (calls.CarriesBase ? 1 : 0) ?? _count);

    // RTK2go marks every station as wanting a position, and answers with its table unless the user name is an e-mail address.
    private bool IsLoginDoubtful => !calls.AcceptsLogin && calls.FailedInRow is [.., var last]
        && (last.Refusal is Refusal.Login or Refusal.Unanswered
            || (last.Refusal == Refusal.Table && table[0].Habits.MarksAll && !CasterAdvice.HasMailAddress(caster)));

    private bool HasGivenUp =>
        calls.FailedInRow.Count >= (IsLoginDoubtful ? FewestFailures : Math.Clamp(_count, FewestFailures, MostFailures));

    // Stations that were not called would fare no better.
    private bool IsTurnedAway => IsLoginDoubtful || (HasGivenUp && WhyRefused(calls.FailedInRow[^1]) is not null);

    /// <summary>The nearest first. Those that could not be heard only fill the places that are left.</summary>
    public async Task<Candidate[]> ChooseAsync(int count)
    {
        _count = count;
        foreach (Candidate candidate in table.OrderBy(listing => listing.DistanceMetres).Select(Uncalled))
        {
            if (Keeps(candidate, IsOwnMount(candidate) ? OwnBase : candidate.Listing.WhyUseless))
            {
                _waiting.Enqueue(candidate);
            }
        }

        while (await DialRoundAsync() is [_, ..] round)
        {
            foreach (Candidate called in round)
            {
                await JudgeAsync(called);
            }
        }

        FillFromTable();
        return [.. _chosen.OrderBy(one => one.DistanceMetres)];
    }

    /// <summary>A stream that is heard to send ephemerides: one that sends nothing else, or else a station's.</summary>
    public async Task<Candidate?> FindOrbitsAsync(IReadOnlyCollection<GnssSystem> lacking)
    {
        IEnumerable<Candidate> candidates = table.Except(_chosen.Select(one => one.Listing))
            .Where(listing => SettingsTemplate.CanUse(listing.Stream) && listing.Orbits.Intersect(lacking).Any()
                && (!listing.ListsPhases || listing.DistanceMetres <= OrbitReachMetres))
            .OrderByDescending(listing => listing.Orbits.Intersect(lacking).Count())
            .ThenBy(listing => listing.ListsPhases)
            .ThenBy(listing => listing.DistanceMetres)
            .Select(Uncalled)
            .Where(one => !IsOwnMount(one));
        foreach (Candidate candidate in candidates.Take(MaxOrbitCalls))
        {
            bool hasRoom = calls.Limit is not { } limit || _chosen.Count + (calls.CarriesBase ? 1 : 0) < limit;
            if (!hasRoom || IsTurnedAway || await DialAsync(candidate, sample => sample.Orbits.Count > 0) is not { Call: { } call } called)
            {
                return null;
            }

            await call.Sampled;
            if (call.Sample.Orbits.Count > 0)
            {
                return called;
            }

            await calls.HangUpAsync(call);
        }

        return null;
    }

    private static string? WhyRefused(StreamCall? call) => call?.Refusal switch
    {
        Refusal.Login => "login refused",
        Refusal.Unanswered => "closed unanswered",
        Refusal.Other => "refused",
        _ => null,
    };

    // RTCM 2 has no mark for a computed station, so there the table's word stands.
    private static bool IsVirtual(Listing listing, StreamSample sample) =>
        sample.Format == RtcmFormat.Rtcm2 ? listing.Stream.IsNetworkSolution : sample.Station.Computed && !listing.Stream.IsStation;

    /// <summary>Calls stations until the open places are taken. All are then heard at the same time.</summary>
    private async Task<List<Candidate>> DialRoundAsync()
    {
        List<Candidate> round = [];
        while (_chosen.Count + round.Count < Places && _waiting.Count > 0 && _callsMade < CallsPerNeighbour * _count && !HasGivenUp)
        {
            _callsMade++;
            if (await DialAsync(_waiting.Peek(), sample => sample.IsWhole) is not { Call: { } call } called)
            {
                break;
            }

            _waiting.Dequeue();
            (call.IsGranted ? round : _unheard).Add(called);
        }

        return round;
    }

    /// <returns>Null if the caster gives us no more connections.</returns>
    private async Task<Candidate?> DialAsync(Candidate candidate, Func<StreamSample, bool> isEnough)
    {
        progress($"Calling {candidate.Mount}.");
        return await calls.DialAsync(candidate.Mount, isEnough) is { } call ? candidate with { Call = call } : null;
    }

    private async Task JudgeAsync(Candidate called)
    {
        StreamCall call = called.Call!;
        await call.Sampled;
        if (!call.Sample.HasBytes)
        {
            _unheard.Add(called);
        }
        else if (Keeps(called, WhyUseless(called, call.Sample)))
        {
            _chosen.Add(called);
            return;
        }

        await calls.HangUpAsync(call);
    }

    private void FillFromTable()
    {
        bool isTurnedAway = IsTurnedAway;
        foreach (Candidate unheard in _unheard.OrderBy(one => one.DistanceMetres))
        {
            bool hasPlace = _chosen.Count < Places && !isTurnedAway;
            if (Keeps(unheard, WhyRefused(unheard.Call) ?? WhyTooDoubtful(unheard) ?? (hasPlace ? null : NoAnswer)))
            {
                _chosen.Add(unheard);
            }
        }

        foreach (Candidate uncalled in _waiting.TakeWhile(_ => _chosen.Count < Places && !isTurnedAway))
        {
            if (Keeps(uncalled, WhyTooDoubtful(uncalled)))
            {
                _chosen.Add(uncalled);
            }
        }
    }

    private string? WhyTooDoubtful(Candidate unheard)
    {
        Listing listing = unheard.Listing;
        if (!listing.Stream.IsStation && unheard.Call is { IsGranted: true })
        {
            return Listing.Virtual;
        }

        if (!listing.Stream.IsStation || listing.Position is null)
        {
            return unheard.Call is null ? "not called" : NoAnswer;
        }

        if (unheard.DistanceMetres <= Listing.ListedErrorMetres)
        {
            return "perhaps your own base";
        }

        return _chosen.Exists(other => other.Listing.Position == listing.Position) ? SecondStream : null;
    }

    private Candidate Uncalled(Listing listing) => new(listing, caster with { Mount = listing.Stream.Mount }, null, position);

    private bool IsOwnMount(Candidate one) => $"{one.Address}" == $"{source}"
        || (one.DistanceMetres <= Listing.ListedErrorMetres && string.Equals(one.Mount, source.Mount, StringComparison.OrdinalIgnoreCase));

    private bool Keeps(Candidate candidate, string? whyNot)
    {
        if (whyNot is not null)
        {
            _skipped.Add((candidate.Mount, whyNot));
        }

        return whyNot is null;
    }

    private string? WhyUseless(Candidate heard, StreamSample sample)
    {
        if (!sample.HasFrames)
        {
            return Listing.NotRtcm;
        }

        if (sample.LacksWholeRanges)
        {
            return Listing.NoWholeRanges;
        }

        if (!sample.Systems.Any())
        {
            return Listing.NoPhases;
        }

        if (heard.StatedPosition is not { } stated)
        {
            return "no position sent";
        }

        if (heard.DistanceMetres <= OwnAntennaMetres)
        {
            return OwnBase;
        }

        if (heard.DistanceMetres > Neighbours.ReachMetres)
        {
            return Listing.TooFar;
        }

        if (IsVirtual(heard.Listing, sample))
        {
            return Listing.Virtual;
        }

        bool hasTwoCarriers = sample.SharesPairWith(sample);
        if (!hasTwoCarriers)
        {
            return Listing.OneFrequency;
        }

        if (own is not null && !own.SharesPairWith(sample))
        {
            return "other carriers than yours";
        }

        return _chosen.Exists(other => Neighbours.ShareAntenna(other.StatedPosition!.Value, stated)) ? SecondStream : null;
    }
}
