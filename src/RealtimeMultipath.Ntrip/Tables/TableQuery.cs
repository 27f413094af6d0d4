using System.Text.RegularExpressions;

namespace RealtimeMultipath.Ntrip.Tables;

/// <summary>
/// The query of a sourcetable request: <c>match=</c>, <c>filter=</c> or a bare filter, with <c>auth=1</c> and <c>strict=1</c>.
/// </summary>
internal sealed partial class TableQuery
{
    // The work grows with this times the number of mounts, and needs no login.
    private const int MaxLength = 512;

    private readonly List<(int Place, Predicate<string> Test)> _tests = [];
    private readonly List<(int Place, double Value)> _targets = [];

    public TableQuery(string query)
    {
        try
        {
            // An & may be part of a filter, so only one before a known key ends a parameter.
            foreach (string parameter in query.Length > MaxLength ? throw new FormatException() : NextParameter().Split(query))
            {
                Read(Uri.UnescapeDataString(parameter));
            }
        }
        catch (FormatException)
        {
            IsMalformed = true;
        }

        IsStrict = query.Split('&').Contains("strict=1");
        OnlyPermitted = query.Split('&').Contains("auth=1");
    }

    /// <summary>Such a query selects everything, unless it is strict.</summary>
    public bool IsMalformed { get; }

    public bool IsStrict { get; }

    /// <summary>List only the mounts that the request's login may read.</summary>
    public bool OnlyPermitted { get; }

    public IEnumerable<string[]> Select(IEnumerable<string[]> records)
    {
        if (IsMalformed)
        {
            return records;
        }

        records = records.Where(record => _tests.TrueForAll(test => test.Place < record.Length && test.Test(record[test.Place])));
        return _targets.Count == 0
            ? records
            : records.GroupBy(Miss).Where(group => group.Key is not null).MinBy(group => group.Key) ?? Enumerable.Empty<string[]>();
    }

    [GeneratedRegex("&(?=(?:match|filter|auth|strict)=)")]
    private static partial Regex NextParameter();

    // Over all slots with a ~ together, so that a latitude and a longitude find one place.
    private double? Miss(string[] record)
    {
        double? sum = 0;
        foreach ((int place, double value) in _targets)
        {
            double? miss = WireText.Number(record.ElementAtOrDefault(place) ?? "") - value;
            sum += miss * miss;
        }

        return sum;
    }

    /// <summary>A parameter without a key is a filter, if it starts like a record of the table.</summary>
    private static (string Key, string Slots) Split(string parameter)
    {
        if (parameter.Split('=', 2) is ["match" or "filter" or "auth" or "strict", _] pair)
        {
            return (pair[0], pair[1]);
        }

        bool startsLikeRecord = parameter.Split(';')[0].ToUpperInvariant() is "STR" or "CAS" or "NET" or "";
        return startsLikeRecord ? ("filter", parameter) : throw new FormatException();
    }

    private void Read(string parameter)
    {
        (string key, string slots) = Split(parameter);
        foreach ((int place, string slot) in slots.Split(';').Index().Where(slot => slot.Item.Length > 0 && key is "match" or "filter"))
        {
            if (key == "match")
            {
                _tests.Add((place, field => field == slot));
            }
            else if (slot.StartsWith('~'))
            {
                _targets.Add((place, WireText.Number(slot[1..]) ?? throw new FormatException()));
            }
            else
            {
                _tests.Add((place, FieldFilter.Parse(slot)));
            }
        }
    }
}
