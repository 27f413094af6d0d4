using System.Net;
using System.Net.Http.Headers;
using System.Security.Authentication;
using System.Text;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Client;

namespace RealtimeMultipath.Service.Downloads;

internal enum DownloadResult
{
    Received,
    Unchanged,
    Missing,
}

/// <summary>A download has failed. The message is for the operator.</summary>
internal sealed class DownloadException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>Asking again in a moment may help.</summary>
    public bool IsPassing { get; init; }

    /// <summary>The server's other files would fare no better.</summary>
    public bool IsOfServer { get; init; }
}

/// <summary>Asks a web server for a file. It blocks, so that the disk is written on the caller's thread.</summary>
internal sealed class ArchiveClient(Dialler dialler, TimeProvider time, Action<string> progress) : IDisposable
{
    internal static readonly TimeSpan LongestSilence = TimeSpan.FromMinutes(1);

    private const int MaxRedirects = 5;
    private static readonly TimeSpan LongestTransfer = TimeSpan.FromHours(1);
    private static readonly TimeSpan ProgressInterval = TimeSpan.FromSeconds(5);

    private readonly HttpClient _proxied = Create(dialler, useProxy: true);
    private readonly HttpClient _direct = Create(dialler, useProxy: false);

    internal long MaxBytes { get; init; } = 256 << 20;

    /// <param name="since">When the copy at hand was fetched; null if there is none.</param>
    /// <exception cref="DownloadException">The server fails, refuses, or sends too much.</exception>
    public DownloadResult Get(Uri url, Login? login, DateTimeOffset? since, Stream into, CancellationToken stop)
    {
        using CancellationTokenSource silent = new(LongestSilence, time), overdue = new(LongestTransfer, time);
        using var any = CancellationTokenSource.CreateLinkedTokenSource(stop, silent.Token, overdue.Token);
        T Await<T>(Task<T> step)
        {
            try
            {
                T result = step.GetAwaiter().GetResult();
                silent.CancelAfter(LongestSilence);
                return result;
            }
            catch (Exception e) when (e is HttpRequestException or IOException or OperationCanceledException)
            {
                stop.ThrowIfCancellationRequested();
                bool isDistrusted = e.InnerException is AuthenticationException;
                string words = any.IsCancellationRequested ? "the server is silent, or too slow"
                    : isDistrusted ? "the TLS handshake failed; a private authority belongs in TrustedCertificates"
                    : e is HttpIOException ? "the file was cut short"
                    : e.GetBaseException().Message.TrimEnd('.');
                throw new DownloadException(words, e) { IsPassing = !isDistrusted, IsOfServer = e is not HttpIOException };
            }
        }

        for (int redirects = 0; ; redirects++)
        {
            using HttpRequestMessage request = Request(url, login, since);
            using HttpResponseMessage reply =
                Await((url.IsLoopback ? _direct : _proxied).SendAsync(request, HttpCompletionOption.ResponseHeadersRead, any.Token));
            if ((int)reply.StatusCode is 301 or 302 or 303 or 307 or 308 && reply.Headers.Location is { } target)
            {
                url = redirects < MaxRedirects ? Follow(url, target) : throw new DownloadException("the server redirects without end");
                continue;
            }

            if (Judge(reply, since is not null) is var answer && answer == DownloadResult.Received)
            {
                using Stream body = Await(reply.Content.ReadAsStreamAsync(any.Token));
                Copy(url, reply.Content.Headers.ContentLength, block => Await(body.ReadAsync(block, any.Token).AsTask()), into);
            }

            return answer;
        }
    }

    public void Dispose()
    {
        _proxied.Dispose();
        _direct.Dispose();
    }

    private static HttpClient Create(Dialler dialler, bool useProxy) => new(new SocketsHttpHandler
    {
        UseProxy = useProxy,
        UseCookies = false,
        AllowAutoRedirect = false,
        SslOptions = { RemoteCertificateValidationCallback = (_, _, chain, errors) => dialler.Trusts(chain, errors) },
    })
    { Timeout = Timeout.InfiniteTimeSpan };

    private static HttpRequestMessage Request(Uri url, Login? login, DateTimeOffset? since) => new(HttpMethod.Get, url)
    {
        Headers =
        {
            UserAgent = { new ProductInfoHeaderValue("rtmultipath", typeof(ArchiveClient).Assembly.GetName().Version!.ToString(2)) },
            IfModifiedSince = since,
            Authorization = login is null
                ? null
                : new AuthenticationHeaderValue("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes($"{login.Name}:{login.Password}"))),
        },
    };

    // Only what is configured may be contacted, and a login must reach nobody else. A step up to TLS is the same server.
    private static Uri Follow(Uri from, Uri location) =>
        !Uri.TryCreate(from, location, out Uri? to) ? throw new DownloadException("the server redirects to no valid address")
        : to.Host == from.Host
            && ((to.Scheme, to.Port) == (from.Scheme, from.Port) || (from.IsDefaultPort && to is { Scheme: "https", IsDefaultPort: true }))
            ? to
        : throw new DownloadException($"the server redirects to {to.Scheme}://{to.Authority}, which is not configured; if that is no "
            + "login page, write that address instead")
        { IsOfServer = true };

    // Some archives answer 403 for a file that they do not have, so it does not speak for the others.
    private static DownloadResult Judge(HttpResponseMessage reply, bool hasCopy) => reply.StatusCode switch
    {
        HttpStatusCode.OK => DownloadResult.Received,
        HttpStatusCode.NotModified when hasCopy => DownloadResult.Unchanged,
        HttpStatusCode.NotFound or HttpStatusCode.Gone => DownloadResult.Missing,
        HttpStatusCode.Unauthorized =>
            throw new DownloadException("the server wants a valid login; put USER:PASSWORD@ before the host") { IsOfServer = true },
        HttpStatusCode.TooManyRequests => throw new DownloadException("the server asks for fewer requests") { IsOfServer = true },
        var status => throw new DownloadException($"the server answered {(int)status}")
        {
            IsPassing = (int)status is 408 or >= 500 && reply.Headers.RetryAfter is null,
            IsOfServer = (int)status is 408 or >= 500,
        },
    };

    private void Copy(Uri url, long? length, Func<byte[], int> read, Stream into)
    {
        byte[] block = new byte[1 << 16];
        (long total, long toldAt) = (0, time.GetTimestamp());
        for (int count; Math.Max(total, length ?? 0) <= MaxBytes; into.Write(block, 0, count))
        {
            if ((count = read(block)) == 0)
            {
                return;
            }

            total += count;
            if (time.GetElapsedTime(toldAt) >= ProgressInterval)
            {
                toldAt = time.GetTimestamp();
                progress($"{url.Segments[^1]}: {total / 1000} kB{(length is { } whole ? $" of {whole / 1000}" : "")}.");
            }
        }

        throw new DownloadException($"the file is larger than the limit of {MaxBytes >> 20} MB for a download");
    }
}
