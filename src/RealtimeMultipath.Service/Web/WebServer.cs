using System.Net.Security;
using System.Net.Sockets;
using System.Reflection;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.ResponseCompression;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.AspNetCore.StaticFiles;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Service.Web.Status;

namespace RealtimeMultipath.Service.Web;

/// <summary>Serves the page, the API, the metrics and the health routes. It runs on the thread pool, which reads no source.</summary>
internal sealed partial class WebServer : IAsyncDisposable
{
    private const string AssetPrefix = "assets/";
    private const string PagePolicy =
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
    private const int MaxConnections = 200;

    private readonly WebApplication _app;
    private readonly WebAccess _access;
    private readonly ILogger _logger;
    private readonly List<(string Scheme, ListenOptions Options)> _listeners = [];

    private WebServer((string Scheme, HostPort Address)[] places, ServiceView view, TimeProvider time, ILogger logger)
    {
        WebApplicationBuilder builder =
            WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = 1024;
            ConnectionLimit limit = new(MaxConnections);
            foreach ((string scheme, HostPort address) in places)
            {
                kestrel.Listen(address.ToLocalEndPoint(), listener =>
                {
                    _listeners.Add((scheme, listener));
                    listener.Protocols = HttpProtocols.Http1;
                    listener.Use(next => connection => limit.ServeAsync(connection, next));
                    if (scheme == Uri.UriSchemeHttps)
                    {
                        listener.UseHttps(WithCertificateOf(view));
                    }
                });
            }
        });
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, NoLifetime>().AddResponseCompression(compression =>
        {
            compression.MimeTypes = [.. ResponseCompressionDefaults.MimeTypes, "image/svg+xml"];
            compression.EnableForHttps = true;
        });
        _app = builder.Build();
        _access = new WebAccess(() => view.Settings.Web!, time);
        _logger = logger;
        _app.UseResponseCompression().Use(SurroundAsync);
        _app.Use((context, next) => IsTooEarly(context, view) ? AskToWaitAsync(context) : next(context));
        new Routes(view, _access, time, logger).Map(_app);
        MapAssets();
    }

    /// <summary>The plain one, if there is one.</summary>
    public HostPort Address => AddressOf(_listeners[0].Options);

    /// <exception cref="InputException">The address cannot be listened on.</exception>
    public static async Task<WebServer> StartAsync(WebSettings web, ServiceView view, TimeProvider time, ILogger logger)
    {
        (string Scheme, HostPort Address)[] places = web.Tls switch
        {
            null => [(Uri.UriSchemeHttp, web.Listen)],
            { IsAlone: true } tls => [(Uri.UriSchemeHttps, tls.Listen)],
            var tls => [(Uri.UriSchemeHttp, web.Listen), (Uri.UriSchemeHttps, tls.Listen)],
        };
        WebServer? server = null;
        try
        {
            server = new WebServer(places, view, time, logger);
            await server._app.StartAsync();
            foreach ((string scheme, ListenOptions options) in server._listeners)
            {
                server.LogListening(scheme, AddressOf(options));
            }

            return server;
        }
        catch (Exception e) when (e is IOException or SocketException)
        {
            await (server?.DisposeAsync() ?? default);
            string where = string.Join(" and ", places.Select(place => place.Address));
            throw new InputException(
                $"the web page cannot listen on {where}: {e.GetBaseException().Message.TrimEnd('.')}. Choose another address or port.",
                e);
        }
    }

    public async ValueTask DisposeAsync()
    {
        // Nothing that a browser waits for is worth holding up a restart.
        await _app.StopAsync(new CancellationToken(canceled: true));
        await _app.DisposeAsync();
        _access.Dispose();
    }

    // Until the stations are set up, each would pass for one that does not exist.
    private static bool IsTooEarly(HttpContext context, ServiceView view) =>
        view.IsStarting && context.Request.Path.StartsWithSegments("/api/v1/stations", StringComparison.OrdinalIgnoreCase);

    private static Task AskToWaitAsync(HttpContext context)
    {
        context.Response.Headers.RetryAfter = "2";
        IResult answer = Routes.Error(StatusCodes.Status503ServiceUnavailable, "The service is starting. Try again in a moment.");
        return answer.ExecuteAsync(context);
    }

    private static HostPort AddressOf(ListenOptions listener) => new($"{listener.IPEndPoint!.Address}", listener.IPEndPoint.Port);

    // Asked for each connection, so that a renewed one serves the next.
    private static TlsHandshakeCallbackOptions WithCertificateOf(ServiceView view) => new()
    {
        OnConnection = _ => new(new SslServerAuthenticationOptions { ServerCertificateContext = view.Settings.Web!.Certificate }),
    };

    private async Task SurroundAsync(HttpContext context, RequestDelegate next)
    {
        IHeaderDictionary headers = context.Response.Headers;
        headers.ContentSecurityPolicy = PagePolicy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        try
        {
            await next(context);
        }
        catch (Exception e) when (!context.RequestAborted.IsCancellationRequested)
        {
            LogFailed(e);
            throw;
        }
    }

    private void MapAssets()
    {
        Assembly assembly = typeof(WebServer).Assembly;
        foreach (string resource in assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(AssetPrefix, StringComparison.Ordinal)))
        {
            string type = new FileExtensionContentTypeProvider().TryGetContentType(resource, out string? known) ? known : "text/plain";
            _app.MapGet(
                resource == AssetPrefix + "index.html" ? "/" : resource,
                context => Results.Stream(assembly.GetManifestResourceStream(resource)!, $"{type}; charset=utf-8").ExecuteAsync(context));
        }
    }

    [LoggerMessage(LogLevel.Information, "web: the page is at {Scheme}://{Address}/")]
    private partial void LogListening(string scheme, HostPort address);

    [LoggerMessage(LogLevel.Error, "web: a request failed unexpectedly")]
    private partial void LogFailed(Exception exception);

    /// <summary>The usual one would take the process's signals.</summary>
    private sealed class NoLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
