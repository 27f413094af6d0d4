using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Access;

namespace RealtimeMultipath.Service.Web;

/// <summary>Who may see rovers, and act.</summary>
internal sealed class WebAccess(Func<WebSettings> settings, TimeProvider time) : IDisposable
{
    // Another site's page cannot send a header of its own choice without asking, and nobody here says yes.
    private const string ActionHeader = "X-Requested-With";

    private readonly Doorman _logins = new(time);

    public RequestDelegate Guard(RequestDelegate next) => async context =>
        await (await RefusalAsync(context) is { } refusal ? refusal.ExecuteAsync(context) : next(context));

    public void Dispose() => _logins.Dispose();

    private async Task<IResult?> RefusalAsync(HttpContext context)
    {
        (WebSettings web, HttpRequest request) = (settings(), context.Request);

        // A rover chooses part of its own row, so a compressed length would tell it about the others' through TLS.
        context.Features.Get<IHttpsCompressionFeature>()?.Mode = HttpsCompressionMode.DoNotCompress;
        if (!HttpMethods.IsGet(request.Method) && !request.Headers.ContainsKey(ActionHeader))
        {
            return Routes.Error(StatusCodes.Status403Forbidden, $"An action needs the header {ActionHeader}, with any value.");
        }

        if (web.Users.Count == 0)
        {
            HostPort listener = request.IsHttps ? web.Tls!.Listen : web.Listen;

            // Under another name, the request has come through a proxy, or from a site that has pointed its name at us.
            bool isLocal = listener.IsLoopback && new HostPort(request.Host.Host.Trim('[', ']'), 0).IsLoopback
                && !request.Headers.ContainsKey("X-Forwarded-For") && !request.Headers.ContainsKey("Forwarded");
            return isLocal ? null
                : Routes.Error(StatusCodes.Status403Forbidden, "Beyond loopback this needs a login. Add one to Web.Users.");
        }

        User? user = await _logins.AdmitAsync(
            context.Connection.RemoteIpAddress!, request.Headers.Authorization, web.Users, context.RequestAborted);
        context.Items[typeof(User)] = user;
        context.Response.Headers.WWWAuthenticate = user is null ? "Basic realm=\"rtmultipath\", charset=\"UTF-8\"" : default;
        return user is null ? Routes.Error(StatusCodes.Status401Unauthorized, "This needs a login from Web.Users.") : null;
    }
}
