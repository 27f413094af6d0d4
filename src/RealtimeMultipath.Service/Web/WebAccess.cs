using System.Globalization;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Access;

namespace RealtimeMultipath.Service.Web;

/// <param name="User">Null where no login is needed.</param>
/// <param name="Key">Only in the answer to a sign-in.</param>
internal sealed record SessionView(string? User, string? Key = null);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(SessionView))]
internal sealed partial class SessionJson : JsonSerializerContext;

/// <summary>Who may see rovers and names, and act. Programs send a login with each request, and the page signs in once.</summary>
internal sealed class WebAccess(Func<WebSettings> settings, TimeProvider time) : IDisposable
{
    // Another site's page cannot send a header of its own choice without asking, and nobody here says yes.
    private const string ActionHeader = "X-Requested-With";

    // The page sends this with every request, even before it has a key.
    private const string SessionHeader = "X-Session-Key";

    private readonly Doorman _logins = new(time);
    private readonly Sessions _sessions = new(time);

    /// <summary>Within a guarded route. Null where no login is needed.</summary>
    public static string? UserOf(HttpContext context) => (context.Items[typeof(User)] as User)?.Name;

    public void MapSessionRoutes(IEndpointRouteBuilder routes)
    {
        const string Path = "/api/v1/session";
        routes.MapGet(Path, Guard(context => Answer(new SessionView(UserOf(context))).ExecuteAsync(context)));
        routes.MapPost(Path, async context => await (await SignInAsync(context)).ExecuteAsync(context));
        routes.MapDelete(Path, context => SignOut(context).ExecuteAsync(context));
    }

    public RequestDelegate Guard(RequestDelegate next) => async context =>
    {
        if (await RefusalAsync(context) is { } refusal)
        {
            await refusal.ExecuteAsync(context);
            return;
        }

        await next(context);
    };

    /// <summary>For an open route that tells more to those who would pass the guard.</summary>
    public async Task<bool> IsTrustedAsync(HttpContext context)
    {
        bool isTrusted = await RefusalAsync(context) is null;

        // The route answers either way, so it must not ask for a login or for patience.
        context.Response.Headers.WWWAuthenticate = default;
        context.Response.Headers.RetryAfter = default;
        return isTrusted;
    }

    public void Dispose() => _logins.Dispose();

    private static IResult Answer(SessionView session) => Results.Json(session, SessionJson.Default.SessionView);

    private static IResult? CrossSiteRefusal(HttpRequest request)
    {
        bool isSafe = HttpMethods.IsGet(request.Method) || request.Headers.ContainsKey(ActionHeader);
        return isSafe ? null : Routes.Error(StatusCodes.Status403Forbidden, $"An action needs the header {ActionHeader}, with any value.");
    }

    private static bool IsFromThisMachine(HttpRequest request, WebSettings web)
    {
        HostPort listener = request.IsHttps ? web.Tls!.Listen : web.Listen;

        // Under another name, the request has come through a proxy, or from a site that has pointed its name at us.
        bool isAddressedToLoopback = new HostPort(request.Host.Host.Trim('[', ']'), 0).IsLoopback;
        bool isForwarded = request.Headers.ContainsKey("X-Forwarded-For") || request.Headers.ContainsKey("Forwarded");
        return listener.IsLoopback && isAddressedToLoopback && !isForwarded;
    }

    private static IResult NeedsLogin(HttpContext context)
    {
        // The challenge would open the browser's own dialog over the page's form.
        if (!context.Request.Headers.ContainsKey(SessionHeader))
        {
            context.Response.Headers.WWWAuthenticate = "Basic realm=\"rtmultipath\", charset=\"UTF-8\"";
        }

        return Routes.Error(StatusCodes.Status401Unauthorized, "This needs a login from Web.Users.");
    }

    // Cookies know no ports, so two services on one host would overwrite each other's.
    private static string CookieName(HttpRequest request) => FormattableString.Invariant($"rtmultipath{request.Host.Port}");

    // Without a path, the browser keeps it for the API's own folder, wherever a proxy has put that.
    private static CookieOptions CookieRules(HttpRequest request) =>
        new() { HttpOnly = true, SameSite = SameSiteMode.Strict, Secure = request.IsHttps, Path = null };

    private static SessionSecrets SecretsOf(HttpRequest request) =>
        new(request.Cookies[CookieName(request)] ?? "", request.Headers[SessionHeader].ToString());

    // A rover chooses part of its own row, so a compressed length would tell it about the others' through TLS.
    private static void KeepUncompressed(HttpContext context) =>
        context.Features.Get<IHttpsCompressionFeature>()?.Mode = HttpsCompressionMode.DoNotCompress;

    /// <returns>Null if the request may pass.</returns>
    private async Task<IResult?> RefusalAsync(HttpContext context)
    {
        WebSettings web = settings();
        HttpRequest request = context.Request;
        KeepUncompressed(context);
        if (CrossSiteRefusal(request) is { } refusal)
        {
            return refusal;
        }

        if (web.Users.Count == 0)
        {
            return IsFromThisMachine(request, web)
                ? null
                : Routes.Error(StatusCodes.Status403Forbidden, "Beyond loopback this needs a login. Add one to Web.Users.");
        }

        if (!request.Headers.ContainsKey(SessionHeader))
        {
            return await CheckPasswordAsync(context, web);
        }

        // A login that the browser remembers does not count for the page, or signing out would not work.
        User? user = _sessions.Find(SecretsOf(request), web.Users);
        context.Items[typeof(User)] = user;
        return user is null ? NeedsLogin(context) : null;
    }

    /// <returns>Null if the login is right.</returns>
    private async Task<IResult?> CheckPasswordAsync(HttpContext context, WebSettings web)
    {
        Admission admission = await _logins.CheckAsync(
            context.Connection.RemoteIpAddress!, context.Request.Headers.Authorization, web.Users, context.RequestAborted);
        context.Items[typeof(User)] = admission.User;
        if (admission.IsThrottled)
        {
            string seconds = Throttle.LongestWait.TotalSeconds.ToString(CultureInfo.InvariantCulture);
            context.Response.Headers.RetryAfter = seconds;
            return Routes.Error(
                StatusCodes.Status429TooManyRequests,
                $"There have been too many attempts from your address, so this password was not checked. Try again in {seconds} seconds.");
        }

        return admission.User is null ? NeedsLogin(context) : null;
    }

    private async Task<IResult> SignInAsync(HttpContext context)
    {
        WebSettings web = settings();
        KeepUncompressed(context);
        if (web.Users.Count == 0)
        {
            return Routes.Error(StatusCodes.Status409Conflict, "This service has no logins. Add one to Web.Users.");
        }

        if ((CrossSiteRefusal(context.Request) ?? await CheckPasswordAsync(context, web)) is { } refusal)
        {
            return refusal;
        }

        var user = (User)context.Items[typeof(User)]!;
        SessionSecrets secrets = _sessions.Begin(user);
        context.Response.Cookies.Append(CookieName(context.Request), secrets.Cookie, CookieRules(context.Request));
        return Answer(new SessionView(user.Name, secrets.Key));
    }

    private IResult SignOut(HttpContext context)
    {
        if (CrossSiteRefusal(context.Request) is { } refusal)
        {
            return refusal;
        }

        _sessions.End(SecretsOf(context.Request));
        context.Response.Cookies.Delete(CookieName(context.Request), CookieRules(context.Request));
        return Answer(new SessionView(User: null));
    }
}
