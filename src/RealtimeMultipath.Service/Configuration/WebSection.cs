using System.Net.Security;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Access;

namespace RealtimeMultipath.Service.Configuration;

/// <param name="Listen">For plain HTTP; the address for TLS if that is the only one.</param>
/// <param name="Users">Who may see rovers and act. With none, everyone may on loopback, and nobody beyond it.</param>
public sealed record WebSettings(HostPort Listen, IReadOnlyList<User> Users)
{
    /// <summary>For a service of one simulated station, whose page then shows it.</summary>
    public PhaseComparison? Comparison { get; init; }

    internal WebTls? Tls { get; init; }

    /// <summary>What was read from the files of <see cref="Tls"/>.</summary>
    internal SslStreamCertificateContext? Certificate { get; init; }

    /// <summary>What cannot change while the service runs.</summary>
    internal (HostPort, HostPort?, bool?) Listeners => (Listen, Tls?.Listen, Tls?.IsAlone);
}

/// <param name="IsAlone">There is no port for plain HTTP.</param>
internal sealed record WebTls(HostPort Listen, CertificateFiles Files, bool IsAlone);

/// <summary>The configuration's <c>Web</c>.</summary>
internal static class WebSection
{
    public static WebSettings? Read(Section web)
    {
        if (!web.WithKeys("Listen", "Tls", "Users").Exists)
        {
            return null;
        }

        WebTls? tls = CertificateFiles.Of(web["Tls"], "0.0.0.0:8443") is { } files
            ? new WebTls(web["Tls"]["Listen"].Parse(ParseTlsListener), files, IsAlone: !web["Listen"].Exists)
            : null;
        HostPort listen = tls is { IsAlone: true } ? tls.Listen : web["Listen"].Parse(SettingValues.ParseWebListener);
        return tls is { IsAlone: false, Listen.Port: not 0 } && tls.Listen == listen
            ? throw web["Tls"]["Listen"].Problem("is also Web.Listen. TLS needs a port of its own; leave Web.Listen out to have only TLS.")
            : new WebSettings(listen, Array.ConvertAll(web["Users"].Items(), ReadUser)) { Tls = tls };
    }

    private static HostPort ParseTlsListener(string text) =>
        SettingValues.ParseWebListener(text.Replace("https://", "http://", StringComparison.OrdinalIgnoreCase));

    private static User ReadUser(Section user) => new(
        user.WithKeys("Name", "Password", "PasswordHash")["Name"]
            .Parse(name => name.Contains(':') ? throw new FormatException("cannot hold a colon.") : name),
        CasterSection.ReadSecret(user, "Password") ?? throw user["Password"].Problem("is missing."));
}
