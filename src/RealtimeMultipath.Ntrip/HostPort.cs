using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace RealtimeMultipath.Ntrip;

/// <summary>A host name or address with a port.</summary>
public readonly record struct HostPort(string Host, int Port)
{
    public const int NtripPort = 2101;

    public static readonly HostPort DefaultListener = new("127.0.0.1", NtripPort);

    /// <summary>Only this machine can reach it. A name other than localhost is not looked up, and counts as reachable.</summary>
    public bool IsLoopback =>
        IPAddress.TryParse(Host, out IPAddress? address)
            ? IPAddress.IsLoopback(address)
            : Host.Equals("localhost", StringComparison.OrdinalIgnoreCase);

    /// <summary>Reads <c>HOST:PORT</c> or <c>[IPV6]:PORT</c>.</summary>
    /// <param name="defaultPort">Null if the port must be given.</param>
    public static bool TryParse(string text, int? defaultPort, out HostPort address)
    {
        text = text.Trim();
        int colon = text.LastIndexOf(':');
        bool hasPort = colon > text.LastIndexOf(']');
        string host = hasPort ? text[..colon] : text;
        const int NoPort = -1;
        int port = defaultPort ?? NoPort;
        if (hasPort && !int.TryParse(text.AsSpan(colon + 1), NumberStyles.None, CultureInfo.InvariantCulture, out port))
        {
            port = NoPort;
        }

        address = new HostPort(host.Trim('[', ']'), port);
        UriHostNameType kind = Uri.CheckHostName(address.Host);
        return port is >= 0 and <= IPEndPoint.MaxPort
            && kind != UriHostNameType.Unknown
            && (kind == UriHostNameType.IPv6) == host.StartsWith('[');
    }

    public override string ToString() =>
        string.Create(CultureInfo.InvariantCulture, $"{(Host.Contains(':', StringComparison.Ordinal) ? $"[{Host}]" : Host)}:{Port}");

    // Many rovers speak IPv4 only, so that is preferred.
    public IPEndPoint ToLocalEndPoint() => new(
        IPAddress.TryParse(Host, out IPAddress? address)
            ? address
            : Dns.GetHostAddresses(Host).OrderBy(found => found.AddressFamily != AddressFamily.InterNetwork).First(),
        Port);
}
