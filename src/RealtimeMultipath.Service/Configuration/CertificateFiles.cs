using System.Globalization;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>A TLS certificate with its chain and key: PEM, in one file or two, or PKCS #12.</summary>
internal sealed record CertificateFiles(string CertificatePath, string? KeyPath = null, string? Password = null)
{
    private static readonly TimeSpan Notice = TimeSpan.FromDays(14);
    private static readonly FileLimit Limit = new("certificates and keys", 8, HasLines: false);

    internal string[] Paths => KeyPath is null ? [CertificatePath] : [CertificatePath, KeyPath];

    /// <summary>Without the password.</summary>
    public override string ToString() => CertificatePath;

    /// <param name="example">Of an address for it to listen on.</param>
    /// <returns>Null without that section.</returns>
    internal static CertificateFiles? Of(Section tls, string example)
    {
        if (!tls.WithKeys("Listen", "Certificate", "Key", "Password").Exists)
        {
            return null;
        }

        if (!tls["Listen"].Exists)
        {
            throw tls["Listen"].Problem($"is missing. TLS needs a port of its own, such as {example}.");
        }

        string certificate = tls["Certificate"].FullPath() ?? throw tls["Certificate"].Problem("is missing.");
        return new CertificateFiles(certificate, tls["Key"].FullPath(), tls["Password"].Text());
    }

    internal static X509Certificate2Collection ReadBundle(string path) => Guard(path, () =>
    {
        X509Certificate2Collection bundle = [];
        bundle.ImportFromPem(TextOf(path));
        return bundle.Count > 0 ? bundle : throw new CryptographicException("it holds no PEM certificate");
    });

    internal SslStreamCertificateContext Read(DateTimeOffset now, Action<string> warn) => Guard(CertificatePath, () =>
    {
        byte[] content = Limit.Read(CertificatePath);
        bool pem = content.AsSpan().IndexOf("-----BEGIN"u8) >= 0;
        X509Certificate2Collection chain = pem
            ? ReadBundle(CertificatePath)
            : X509CertificateLoader.LoadPkcs12Collection(content, Password);
        X509Certificate2 own = pem
            ? WithKey()
            : chain.FirstOrDefault(certificate => certificate.HasPrivateKey) ?? throw new CryptographicException("it holds no private key");
        if (own.NotAfter.ToUniversalTime() - now.UtcDateTime < Notice)
        {
            string lastDay = own.NotAfter.ToUniversalTime().ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);
            warn($"{CertificatePath}: the certificate's last day is {lastDay}. Rovers refuse an expired one.");
        }

        return WithChain(own, chain, warn);
    });

    private static string TextOf(string path) => TextFile.Decode(Limit.Read(path));

    private static T Guard<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception e) when (e is CryptographicException or ArgumentException)
        {
            string cause = e.Message.Split(" (Parameter")[0].TrimEnd('.');
            throw new InputException(
                $"{path}: not a usable certificate: {cause}. Check that the certificate, its key and its password belong together.",
                e);
        }
    }

    private static X509Certificate2 UnrelatedRoot()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        CertificateRequest request = new("CN=rtmultipath trusts nobody", key, HashAlgorithmName.SHA256);
        using X509Certificate2 root = request.CreateSelfSigned(DateTimeOffset.UnixEpoch, DateTimeOffset.UnixEpoch.AddDays(1));
        return X509CertificateLoader.LoadCertificate(root.RawData);
    }

    // The runtime sends the chain up to the first root that it knows, and would drop a cross-signed link that old rovers need. So it
    // must know none: neither the file's, nor the host's, which it falls back on if the list that it is given is empty.
    private SslStreamCertificateContext WithChain(X509Certificate2 own, X509Certificate2Collection file, Action<string> warn)
    {
        X509Certificate2Collection links =
            [.. file.Where(link => link.Thumbprint != own.Thumbprint && !link.SubjectName.RawData.SequenceEqual(link.IssuerName.RawData))];
        var trust = SslCertificateTrust.CreateForX509Collection([UnrelatedRoot()]);
        var context = SslStreamCertificateContext.Create(own, links, offline: true, trust);
        IEnumerable<string> sent = context.IntermediateCertificates.Select(link => link.Thumbprint);
        foreach (X509Certificate2 stray in links.ExceptBy(sent, link => link.Thumbprint))
        {
            warn($"{CertificatePath}: '{stray.Subject}', issued by '{stray.Issuer}', is not sent, since it is no link of the one chain "
                + "that can be. If rovers need it, remove the certificate that takes its place.");
        }

        return context;
    }

    private X509Certificate2 WithKey()
    {
        string certificate = TextOf(CertificatePath);
        string key = TextOf(KeyPath ?? CertificatePath);
        X509Certificate2 own = Password is null
            ? X509Certificate2.CreateFromPem(certificate, key)
            : X509Certificate2.CreateFromEncryptedPem(certificate, key, Password);

        // Windows cannot use a key for TLS that exists only in memory.
        return OperatingSystem.IsWindows() ? X509CertificateLoader.LoadPkcs12(own.Export(X509ContentType.Pkcs12), null) : own;
    }
}
