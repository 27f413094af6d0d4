using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Client;
using RealtimeMultipath.Ntrip.Tables;

namespace RealtimeMultipath.Service.Tools.FirstSetup;

/// <summary>Chooses the streams of <c>init --from</c>. They may be hundreds, so it goes by the sourcetable and calls none.</summary>
internal static class RelayChoice
{
    /// <param name="patterns">The mounts that the user named; none for all stations.</param>
    /// <exception cref="InputException">A pattern matches nothing, or there is no station.</exception>
    public static ListedMount[] Choose(SourceAddress caster, IReadOnlyList<ListedMount> all, string[] patterns)
    {
        ListedMount[] usable = [.. all.Where(SettingsTemplate.CanUse).DistinctBy(stream => stream.Mount)];
        if (patterns.FirstOrDefault(pattern => !usable.Any(stream => Matches(pattern, stream))) is { } unmatched)
        {
            throw new InputException(
                $"{caster}: it lists no RTCM stream '{unmatched}'. Case matters. Without --mount, all stations are taken.");
        }

        // Some casters mark real stations as wanting a position, so a mount that is named is taken whatever its marks.
        if (patterns.Length > 0)
        {
            ListedMount[] named = Array.FindAll(usable, stream => patterns.Contains(stream.Mount)
                || (patterns.Any(pattern => Matches(pattern, stream)) && !LacksObservations(stream)));
            return named.Length > 0
                ? named
                : throw new InputException($"{caster}: it lists no carrier phases for those streams. A full name takes one anyway.");
        }

        ListedMount[] stations = Array.FindAll(usable, stream => MayBeStation(stream) && !LacksObservations(stream));
        if (stations.Length > 0)
        {
            return stations;
        }

        throw new InputException(usable.Length > 0 && TableHabits.Of(all).MarksAll
            ? $"{caster}: it marks every stream as wanting a position, so its stations cannot be told apart. Name yours with --mount."
            : $"{caster}: it lists no RTCM stream of a physical station. --mount takes one anyway.");
    }

    /// <summary>Names the streams that would have been taken if they had observations, such as those of ephemerides alone.</summary>
    /// <returns>Null if there is none.</returns>
    public static string? Skipped(IReadOnlyList<ListedMount> all, string[] patterns, ListedMount[] chosen)
    {
        bool IsWanted(ListedMount stream) => patterns.Length > 0 ? patterns.Any(pattern => Matches(pattern, stream)) : MayBeStation(stream);
        string[] skipped =
        [
            .. all.Where(stream => SettingsTemplate.CanUse(stream) && IsWanted(stream) && LacksObservations(stream))
                .Select(stream => stream.Mount)
                .Except(chosen.Select(stream => stream.Mount)),
        ];
        return skipped.Length == 0
            ? null
            : $"Left out, since the sourcetable lists no carrier phases for them: {NameList.Of(skipped)}. --mount NAME takes one anyway.";
    }

    public static IEnumerable<string> Warnings(SourceAddress caster, IReadOnlyList<ListedMount> all, ListedMount[] chosen)
    {
        if (caster.Login is null && chosen.Any(stream => stream.NeedsLogin))
        {
            yield return "the caster wants a login for its streams. Run this again with --update, and USER:PASSWORD@ before the host.";
        }

        if (all.Count > 1 && TableHabits.Of(all).MarksAll && !CasterAdvice.HasMailAddress(caster))
        {
            yield return "this sourcetable looks like RTK2go's. That caster wants an e-mail address as the login's user name, and bans "
                + "an address that keeps calling without one.";
        }

        if (Array.Find(chosen, stream => stream.Format.Length == 0) is { } bare)
        {
            yield return $"the sourcetable does not say that {bare.Mount} is RTCM. 'rtmultipath inspect' shows what a stream holds.";
        }

        if (chosen.Length > 1)
        {
            yield return $"these stations take {chosen.Length} connections at once. Some casters allow only one for each address or login.";
        }
    }

    // An entry without a format is a bare name, whose other fields are only the caster's defaults. RTCM 2's type 20 has phases too.
    private static bool LacksObservations(ListedMount stream) =>
        stream.Format.Length > 0 && Listing.LacksPhases(stream) && !stream.Messages.Contains(20);

    // A stream that needs no position is the same for all, even if the table calls it a network's solution.
    private static bool MayBeStation(ListedMount stream) =>
        stream.IsStation || (!stream.NeedsPosition && !Listing.IsNamedVirtual(stream));

    private static bool Matches(string pattern, ListedMount stream) => Wildcard.Matches(pattern, stream.Mount, StringComparison.Ordinal);
}
