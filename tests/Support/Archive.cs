using System.Collections.Concurrent;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using System.Text;

namespace RealtimeMultipath.TestSupport;

/// <summary>A web server on loopback, which answers each request as a test has scripted it.</summary>
internal sealed class Archive : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly X509Certificate2? _certificate;

    public Archive(X509Certificate2? certificate = null)
    {
        _certificate = certificate;
        _listener.Start();
        _ = Task.Run(ServeAsync);
    }

    public string Url => $"{(_certificate is null ? "http" : "https")}://{_listener.LocalEndpoint}";

    /// <summary>Whole replies by path. Any other gets 404.</summary>
    public ConcurrentDictionary<string, byte[]> Replies { get; } = [];

    /// <summary>Given first, to whatever is asked.</summary>
    public ConcurrentQueue<byte[]> Mishaps { get; } = [];

    /// <summary>The head of each request.</summary>
    public ConcurrentQueue<string> Requests { get; } = [];

    public static byte[] Reply(int status, string headers = "", byte[]? body = null) =>
        [.. Encoding.ASCII.GetBytes($"HTTP/1.1 {status} X\r\nConnection: close\r\n{headers}\r\n"), .. body ?? []];

    public static byte[] File(byte[] body) => Reply(200, $"Content-Length: {body.Length}\r\n", body);

    public void Dispose() => _listener.Dispose();

    private async Task ServeAsync()
    {
        while (true)
        {
            using TcpClient client = await _listener.AcceptTcpClientAsync();
            await using Stream stream = _certificate is null ? client.GetStream() : new SslStream(client.GetStream());
            try
            {
                await ((stream as SslStream)?.AuthenticateAsServerAsync(_certificate!) ?? Task.CompletedTask);
                using StreamReader reader = new(stream, leaveOpen: true);
                List<string> head = [];
                while (await reader.ReadLineAsync() is { Length: > 0 } line)
                {
                    head.Add(line);
                }

                if (head is [var request, ..])
                {
                    Requests.Enqueue(string.Join('\n', head));
                    await stream.WriteAsync(
                        Mishaps.TryDequeue(out byte[]? mishap) ? mishap : Replies.GetValueOrDefault(request.Split(' ')[1], Reply(404)));
                }
            }
            catch (Exception e) when (e is IOException or AuthenticationException)
            {
                // The client has refused what it got.
            }
        }
    }
}
