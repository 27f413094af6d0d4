using System.Net;
using System.Net.Http.Headers;
using System.Text;
using RealtimeMultipath.Ntrip;

namespace RealtimeMultipath.Service.Downloads;

/// <summary>Decides which servers a download may reach, and what each is told: its own login and its own cookies, and no other's.</summary>
internal sealed class ArchiveAccess(IReadOnlyList<DownloadLogin> logins)
{
    private const int MaxTokenChars = 16_384;

    // One jar for each server, since a shared jar would pass cookies between the ports of a host and the hosts of a domain.
    private readonly Dictionary<string, CookieContainer> _cookies = [];

    /// <summary>Whether the address is on the server that the download began at. A step up to TLS is the same server.</summary>
    public static bool IsHome(Uri start, Uri url) => DownloadLogin.ServerOf(url) == DownloadLogin.ServerOf(start)
        || (url.Host == start.Host && start.IsDefaultPort && url is { Scheme: "https", IsDefaultPort: true });

    /// <summary>Where a redirect leads.</summary>
    /// <exception cref="DownloadException">The user has not named that server.</exception>
    public Uri Follow(Uri start, Uri from, Uri location)
    {
        if (!Uri.TryCreate(from, location, out Uri? to) || to.Scheme is not ("http" or "https"))
        {
            throw new DownloadException("the server redirects to no valid address");
        }

        bool leavesTls = from.Scheme == Uri.UriSchemeHttps && to.Scheme != Uri.UriSchemeHttps;
        if (NamedFor(to) is not null || (IsHome(start, to) && !leavesTls))
        {
            return to;
        }

        string advice = HasToken(from)
            ? "if that is a login page, the token has expired; if it holds the files, add it to DownloadLogins"
            : "if it takes your login or holds the files, add it to DownloadLogins; if this archive wants a token, add the archive";
        throw new DownloadException($"the server redirects to {DownloadLogin.ServerOf(to)}, which is not configured; {advice}")
        {
            IsOfServer = true,
        };
    }

    /// <param name="ownLogin">From the address itself, if the request goes to that address's server.</param>
    /// <exception cref="DownloadException">A token's file is unusable.</exception>
    public void Identify(HttpRequestMessage request, Login? ownLogin)
    {
        Uri url = request.RequestUri!;
        DownloadLogin? named = NamedFor(url);
        if ((ownLogin ?? named?.Login) is { } login)
        {
            string pair = Convert.ToBase64String(Encoding.UTF8.GetBytes($"{login.Name}:{login.Password}"));
            request.Headers.Authorization = new AuthenticationHeaderValue("Basic", pair);
        }
        else if (HasToken(url))
        {
            request.Headers.Authorization = new AuthenticationHeaderValue("Bearer", named!.Token ?? ReadToken(named.TokenPath!));
        }

        string cookies = JarOf(url).GetCookieHeader(url);
        if (cookies.Length > 0 && Ascii.IsValid(cookies))
        {
            request.Headers.TryAddWithoutValidation("Cookie", cookies);
        }
    }

    /// <summary>After a login elsewhere, an archive knows us only by its cookie.</summary>
    public void KeepCookies(Uri url, HttpResponseMessage reply)
    {
        foreach (string cookie in reply.Headers.TryGetValues("Set-Cookie", out IEnumerable<string>? all) ? all : [])
        {
            try
            {
                JarOf(url).SetCookies(url, cookie);
            }
            catch (CookieException)
            {
                // A browser drops a malformed cookie too.
            }
        }
    }

    private static string ReadToken(string path)
    {
        char[] text = new char[MaxTokenChars];
        int length;
        try
        {
            using StreamReader reader = new(path);
            length = reader.ReadBlock(text);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new DownloadException($"the TokenFile {path} is missing or cannot be read", e) { IsOfServer = true };
        }

        string token = new string(text, 0, length).Trim();
        if (length == text.Length || !DownloadLogin.IsToken(token))
        {
            throw new DownloadException($"the TokenFile {path} must hold a token and nothing else") { IsOfServer = true };
        }

        return token;
    }

    private DownloadLogin? NamedFor(Uri url) => logins.FirstOrDefault(login => login.Server == DownloadLogin.ServerOf(url));

    private bool HasToken(Uri url) => NamedFor(url) is { Token: not null } or { TokenPath: not null };

    private CookieContainer JarOf(Uri url)
    {
        string server = DownloadLogin.ServerOf(url);
        if (!_cookies.TryGetValue(server, out CookieContainer? jar))
        {
            jar = new CookieContainer();
            _cookies[server] = jar;
        }

        return jar;
    }
}
