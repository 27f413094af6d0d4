using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Ntrip.Client;

/// <summary>Opens connections. A name is looked up afresh each time, since receivers on mobile links change address.</summary>
public sealed class Dialler
{
    // So that a dead address does not use up the time of those behind it.
    private static readonly TimeSpan PerAddress = TimeSpan.FromSeconds(4);

    internal static Dialler Default { get; } = new();

    /// <summary>Trusted beside the system's own. A change applies from the next connection.</summary>
    public X509Certificate2Collection? TrustedCertificates { get; set; }

    internal Func<string, CancellationToken, Task<IPAddress[]>> Resolve { get; init; } = Dns.GetHostAddressesAsync;

    /// <summary>Whether a server's certificate is good, by the system's authorities or by <see cref="TrustedCertificates"/>.</summary>
    public bool Trusts(X509Chain? chain, SslPolicyErrors errors) => Distrust(chain, errors) is null;

    /// <remarks>See <see cref="SocketStream.UsesReactor"/> for why the runtime's own way is avoided.</remarks>
    private static async Task ConnectAsync(Socket socket, IPEndPoint peer, CancellationToken cancellation)
    {
        if (!Reactor.IsSupported)
        {
            await socket.ConnectAsync(peer, cancellation);
            return;
        }

        try
        {
            socket.Blocking = false;
            socket.Connect(peer);
        }
        catch (SocketException e) when (e.SocketErrorCode is SocketError.WouldBlock or SocketError.InProgress)
        {
            do
            {
                await Reactor.WaitAsync(socket, Epoll.Writable, cancellation);
            }
            while (!socket.Poll(0, SelectMode.SelectWrite) && !socket.Poll(0, SelectMode.SelectError));
            if (socket.GetSocketOption(SocketOptionLevel.Socket, SocketOptionName.Error) is int error and not 0)
            {
                throw new SocketException(error);
            }
        }
    }

    internal async Task<Connection> ConnectAsync(SourceAddress address, TimeProvider time, CancellationToken cancellation)
    {
        Connection connection = await ConnectAsync(address.Server, time, cancellation);
        string? distrust = null;
        try
        {
            SslClientAuthenticationOptions options = new()
            {
                TargetHost = address.Server.Host,
                RemoteCertificateValidationCallback = (_, _, chain, errors) =>
                {
                    distrust = Distrust(chain, errors);
                    return distrust is null;
                },
            };
            await (address.Tls ? connection.SecureAsync(tls => tls.AuthenticateAsClientAsync(options, cancellation)) : Task.CompletedTask);
            return connection;
        }
        catch (Exception e)
        {
            connection.Dispose();
            if (e is AuthenticationException or IOException)
            {
                throw new NtripException(distrust ?? "the TLS handshake failed; check that the port speaks TLS", e);
            }

            throw;
        }
    }

    private async Task<Connection> ConnectAsync(HostPort server, TimeProvider time, CancellationToken cancellation)
    {
        IPAddress[] addresses = IPAddress.TryParse(server.Host, out IPAddress? literal)
            ? [literal]
            : await Resolve(server.Host, cancellation);
        for (int i = 0; i < addresses.Length; i++)
        {
            bool last = i == addresses.Length - 1;
            using var turn = new Deadline(last ? Timeout.InfiniteTimeSpan : PerAddress, time, cancellation);
            Socket? socket = null;
            try
            {
                socket = new Socket(addresses[i].AddressFamily, SocketType.Stream, ProtocolType.Tcp);
                await ConnectAsync(socket, new IPEndPoint(addresses[i], server.Port), turn.Token);
                return new Connection(socket);
            }
            catch (Exception e) when (e is SocketException or OperationCanceledException)
            {
                socket?.Dispose();
                if (last || cancellation.IsCancellationRequested)
                {
                    throw;
                }
            }
        }

        throw new SocketException((int)SocketError.HostNotFound);
    }

    private string? Distrust(X509Chain? chain, SslPolicyErrors errors)
    {
        if (errors == SslPolicyErrors.RemoteCertificateChainErrors
            && TrustedCertificates is { } roots
            && chain is { ChainElements.Count: > 0 })
        {
            using var own = new X509Chain { ChainPolicy = chain.ChainPolicy.Clone() };
            own.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
            own.ChainPolicy.CustomTrustStore.AddRange(roots);
            errors = own.Build(chain.ChainElements[0].Certificate) ? SslPolicyErrors.None : errors;
        }

        if (errors == SslPolicyErrors.None)
        {
            return null;
        }

        return errors.HasFlag(SslPolicyErrors.RemoteCertificateNameMismatch)
            ? "the caster's certificate is for another host name"
            : "the caster's certificate has expired or is not trusted; a private authority belongs in TrustedCertificates";
    }
}
