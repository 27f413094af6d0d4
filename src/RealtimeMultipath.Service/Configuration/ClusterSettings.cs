using RealtimeMultipath.Ntrip.Mounts;

namespace RealtimeMultipath.Service.Configuration;

internal enum ClusterRole
{
    /// <summary>Corrects its stations, and publishes their mounts.</summary>
    Node,

    /// <summary>Has no stations, and serves what the nodes publish.</summary>
    Edge,
}

/// <summary>The configuration's "Cluster": see docs/cluster.md.</summary>
/// <param name="Url">Of NATS servers, with commas between. It may hold a password.</param>
internal sealed record ClusterSettings(
    ClusterRole Role, string Url, string Prefix = ClusterSettings.DefaultPrefix, string? CredentialsPath = null)
{
    public const string DefaultPrefix = "rtmultipath";

    /// <summary>Without the logins.</summary>
    public override string ToString() => string.Join(", ", Url.Split(',').Select(url => new Uri(url.Trim()).Authority));

    /// <exception cref="InputException">The file is unreadable or past the limit.</exception>
    internal static string ReadCredentials(string path) => TextFile.Decode(new FileLimit("NATS credentials", 1).Read(path));

    internal static ClusterSettings? Read(Section section)
    {
        if (!section.WithKeys("Role", "Url", "Prefix", "CredentialsFile").Exists)
        {
            return null;
        }

        ClusterRole role = section["Role"].Text()?.ToLowerInvariant() switch
        {
            "node" => ClusterRole.Node,
            "edge" => ClusterRole.Edge,
            _ => throw section["Role"].Problem("must be node or edge."),
        };
        string[] urls = section["Url"].ParseAll(ParseUrl);
        string prefix = section["Prefix"].Text() ?? DefaultPrefix;
        string? credentials = section["CredentialsFile"].FullPath();
        if (urls.Length == 0)
        {
            throw section["Url"].Problem("is missing. Name a NATS server, such as nats://127.0.0.1:4222.");
        }

        if (!prefix.Split('.').All(MountPoint.IsValidName))
        {
            throw section["Prefix"].Problem("must be words with dots between them.");
        }

        if (credentials is not null && !File.Exists(credentials))
        {
            throw section["CredentialsFile"].Problem("no such file. Check the path.");
        }

        return new ClusterSettings(role, string.Join(',', urls), prefix, credentials);
    }

    private static string ParseUrl(string text)
    {
        string url = text.Trim();
        bool isNats = Uri.TryCreate(url, UriKind.Absolute, out Uri? parsed) && parsed is { Scheme: "nats" or "tls", Host.Length: > 0 };

        // The addresses are joined with commas, so none of them may hold one.
        if (!isNats || url.Contains(','))
        {
            throw new FormatException("must be nats://[USER:PASSWORD@]HOST[:PORT], or the same with tls://.");
        }

        return url;
    }
}
