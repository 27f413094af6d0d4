using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using RealtimeMultipath.Ntrip;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>An http(s) address that names a file for each day, or one file for all: see docs/neighbours.md.</summary>
public sealed record DailyAddress
{
    private const int MaxNameChars = 120;

    private readonly string _template;

    private DailyAddress(string template, Login? login)
    {
        _template = template;
        Login = login;
    }

    internal Login? Login { get; }

    internal bool IsDaily => Has("{ddd}") || (Has("{wwww}") && Has("{d}"));

    /// <summary>The scheme, host and port.</summary>
    internal string Server => DownloadLogin.ServerOf(On(DateOnly.MaxValue));

    private string Hash => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(_template)), 0, 6);

    public static bool LooksLikeOne(string text) =>
        text.TrimStart().ToUpperInvariant().Split("://", 2) is ["HTTP" or "HTTPS", _];

    /// <exception cref="FormatException">Says what is wrong, and never repeats the text, which may hold a password.</exception>
    public static DailyAddress Parse(string text)
    {
        if (!LooksLikeOne(text))
        {
            throw new FormatException("only http:// and https:// addresses can be downloaded.");
        }

        // The last @ before the path ends the login, since user names are often mail addresses.
        string[] parts = text.Trim().Split("://", 2), place = parts[1].Split('/', 2);
        int at = place[0].LastIndexOf('@');
        string[] login = at < 0 ? [] : Array.ConvertAll(place[0][..at].Split(':', 2), Uri.UnescapeDataString);
        DailyAddress address =
            new($"{parts[0]}://{parts[1][(at + 1)..]}", at < 0 ? null : new Login(login[0], login.ElementAtOrDefault(1) ?? ""));
        string example = address.Fill(DateOnly.MaxValue);
        bool hasUnknownPlaceholder = example.AsSpan().ContainsAny("{}<>*");
        bool hasIncompleteDate = !address.IsDaily && example != address._template;
        if (hasUnknownPlaceholder || hasIncompleteDate)
        {
            throw new FormatException(
                "write the day as {ddd}, and its year as {yyyy} or {yy}; or its GPS week as {wwww}, and the day of that week as {d}. "
                + "Spell out the rest of the file's name.");
        }

        if (!Uri.TryCreate(example, UriKind.Absolute, out Uri? url))
        {
            throw new FormatException("the address has no valid host and port. In a password, write / as %2F.");
        }

        if (url.AbsolutePath.EndsWith('/') && url.Query.Length == 0)
        {
            throw new FormatException("the address must name a file.");
        }

        return address;
    }

    /// <summary>Without the login and the query, which may hold a key.</summary>
    public override string ToString() => _template.Split('?')[0];

    internal Uri On(DateOnly day) => new(Fill(day));

    /// <summary>The day's place in the cache. The file keeps its own name, which may be all that tells its station.</summary>
    internal (string Folder, string Name) PlaceOn(DateOnly day)
    {
        string name = string.Concat(Uri.UnescapeDataString(On(day).Segments[^1]).Take(MaxNameChars)
            .Select(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '-' ? c : '_')).Trim('.');
        return (IsDaily ? FormattableString.Invariant($"{day:yyyy-MM-dd}_{Hash}") : Hash, name.Length > 0 ? name : "file");
    }

    /// <summary>Whether a folder of the cache is this address's, on any day.</summary>
    internal bool Owns(string folder) => folder.EndsWith(Hash, StringComparison.Ordinal);

    private static int GpsWeekOf(DateOnly day) => GpsTime.FromCalendar(day.ToDateTime(default)).Week;

    private bool Has(string field) => _template.Contains(field, StringComparison.Ordinal);

    private string Fill(DateOnly day) => _template
        .Replace("{wwww}", GpsWeekOf(day).ToString("0000", CultureInfo.InvariantCulture), StringComparison.Ordinal)
        .Replace("{d}", ((int)day.DayOfWeek).ToString(CultureInfo.InvariantCulture), StringComparison.Ordinal)
        .Replace("{yyyy}", day.ToString("yyyy", CultureInfo.InvariantCulture), StringComparison.Ordinal)
        .Replace("{yy}", day.ToString("yy", CultureInfo.InvariantCulture), StringComparison.Ordinal)
        .Replace("{ddd}", day.DayOfYear.ToString("000", CultureInfo.InvariantCulture), StringComparison.Ordinal);
}
