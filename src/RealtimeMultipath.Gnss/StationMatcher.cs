using System.Text.RegularExpressions;

namespace RealtimeMultipath.Gnss;

/// <summary>Something that a station's name can lead to, such as a mount or a map file.</summary>
/// <param name="Aliases">Further names, which count as much as the first.</param>
internal sealed record NamedThing(string Name, params IReadOnlyList<string> Aliases);

/// <summary>What a station's names have led to.</summary>
/// <param name="Found">The name of the one thing that is meant. Null if there is none, or if that is in doubt.</param>
/// <param name="Rivals">If it is in doubt, the names that cannot be told apart. Otherwise empty.</param>
internal sealed record NameMatch(string? Found, IReadOnlyList<string> Rivals)
{
    public static readonly NameMatch None = new(null, []);

    public bool IsAmbiguous => Rivals.Count > 0;
}

/// <summary>
/// Finds a station under another form of its name. RINEX 3 calls it DESS00DEU, RINEX 2 calls it DESS, and the casters of the IGS add a
/// digit for the stream, as in DESS00DEU0. A wrong match would apply another station's map, so one that is in doubt is no match.
/// </summary>
internal sealed partial class StationMatcher
{
    private const int CodeLength = 4;
    private const int LongNameLength = 9;

    private readonly ILookup<string, string> _thingsByName;
    private readonly ILookup<string, string> _thingsByLongName;
    private readonly ILookup<string, string> _longNamesByCode;

    /// <param name="things">What there is to find.</param>
    /// <param name="allSought">Every name that will be sought. DESS cannot stand for DESS00DEU if there is a DESS01DEU too.</param>
    public StationMatcher(IEnumerable<NamedThing> things, IEnumerable<string> allSought)
    {
        (string Name, string Thing)[] names =
            [.. things.SelectMany(thing => thing.Aliases.Prepend(thing.Name), (thing, name) => (Normalise(name), thing.Name))];
        _thingsByName = names.ToLookup(one => one.Name, one => one.Thing);
        _thingsByLongName = names.Where(one => LongNameOf(one.Name) is not null).ToLookup(one => LongNameOf(one.Name)!, one => one.Thing);
        _longNamesByCode = names.Select(one => one.Name)
            .Concat(allSought.Select(Normalise))
            .Select(LongNameOf)
            .OfType<string>()
            .Distinct()
            .ToLookup(longName => longName[..CodeLength]);
    }

    /// <summary>Upper case, and safe in a file name on every system. Names are compared in this form.</summary>
    public static string Normalise(string name) =>
        string.Concat(name.Trim().ToUpperInvariant().Select(c => char.IsAsciiLetterOrDigit(c) || c == '-' ? c : '_'));

    /// <summary>The very name counts first, then the same nine characters, and last the first four.</summary>
    /// <param name="namesOfOneStation">Its name and its aliases.</param>
    public NameMatch Find(params IEnumerable<string> namesOfOneStation)
    {
        string[] names = [.. namesOfOneStation.Select(Normalise)];
        string[] exact = [.. names.SelectMany(name => _thingsByName[name])];
        if (exact.Length > 0)
        {
            return OnlyOneOf(exact);
        }

        string[] longNames = [.. names.Select(LongNameOf).OfType<string>()];
        string[] sameLongName = [.. longNames.SelectMany(name => _thingsByLongName[name])];
        return sameLongName.Length > 0 ? OnlyOneOf(sameLongName) : FindByCode(names, longNames);
    }

    private static NameMatch OnlyOneOf(IEnumerable<string> things)
    {
        string[] distinct = [.. things.Distinct().Order(StringComparer.Ordinal)];
        return distinct switch
        {
            [] => NameMatch.None,
            [string only] => new NameMatch(only, []),
            _ => new NameMatch(null, distinct),
        };
    }

    private static string? LongNameOf(string name) => LongName().IsMatch(name) ? name[..LongNameLength] : null;

    // The code, the numbers of the monument and the receiver, the country, and perhaps the number of a stream.
    [GeneratedRegex("^[A-Z0-9]{4}[0-9]{2}[A-Z]{3}[0-9]?$")]
    private static partial Regex LongName();

    private NameMatch FindByCode(string[] names, string[] longNames)
    {
        // A station that has a long name of its own has said which one it is, and its code cannot lead to another.
        string[] ownCodes = [.. longNames.Select(name => name[..CodeLength])];
        string[] bareCodes = [.. names.Where(name => name.Length == CodeLength).Except(ownCodes)];

        List<string> things = [];
        foreach (string code in ownCodes.Concat(bareCodes))
        {
            string[] bearers = [.. _longNamesByCode[code].Union(longNames.Where(name => name[..CodeLength] == code))];
            string[] found = bareCodes.Contains(code) ? [.. bearers.SelectMany(name => _thingsByLongName[name])] : [.. _thingsByName[code]];
            if (found.Length > 0 && bearers.Length > 1)
            {
                return new NameMatch(null, [.. bearers.Order(StringComparer.Ordinal)]);
            }

            things.AddRange(found);
        }

        return OnlyOneOf(things);
    }
}
