using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Client;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>The login for all streams that are pulled from one caster, so that it is written once.</summary>
/// <param name="Server">As <see cref="ServerOf"/> gives it.</param>
internal sealed record SourceLogin(string Server, Login Login)
{
    /// <summary>The scheme belongs to it, so that a login which is meant for TLS is never sent in the clear.</summary>
    public static string ServerOf(SourceAddress address) => $"{address with { Mount = "" }}".TrimEnd('/').ToLowerInvariant();

    /// <summary>The configuration's "SourceLogins".</summary>
    public static SourceLogin[] ReadAll(Section list)
    {
        List<SourceLogin> logins = [];
        foreach (Section item in list.Items())
        {
            string server = item.WithKeys("Server", "User", "Password")["Server"].Parse(ParseServer);
            if (logins.Exists(other => other.Server == server))
            {
                throw item["Server"].Problem($"{server} is listed twice. Keep one entry, and put another login into its Source.");
            }

            string user = item["User"].RequiredText();
            if (user.Contains(':', StringComparison.Ordinal))
            {
                throw item["User"].Problem("cannot hold a colon, which ends the name in a login.");
            }

            logins.Add(new SourceLogin(server, new Login(user, item["Password"].Text() ?? "")));
        }

        return [.. logins];
    }

    /// <summary>An address that has a login of its own keeps it.</summary>
    public static SourceAddress AddTo(SourceAddress address, IEnumerable<SourceLogin> logins) =>
        address is { Mount: not null, Login: null }
            ? address with { Login = logins.FirstOrDefault(login => login.Server == ServerOf(address))?.Login }
            : address;

    // The message never repeats the text, which may hold a password by mistake.
    public static string ParseServer(string text)
    {
        string address = SourceAddress.LooksLikeOne(text) ? text.Trim() : $"ntrip://{text.Trim()}";
        return address.StartsWith("ntrip", StringComparison.OrdinalIgnoreCase)
            && SourceAddress.Parse($"{address.TrimEnd('/')}/-") is { Mount: "-", Login: null } caster
                ? ServerOf(caster)
                : throw new FormatException("must be one caster, with no login and no mount, such as ntrip://caster.example:2101.");
    }
}
