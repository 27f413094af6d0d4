namespace RealtimeMultipath.Ntrip.Client;

/// <summary>Where a stream comes from: a caster's mount, or a raw TCP port.</summary>
/// <param name="Mount">Null for raw TCP.</param>
public sealed record SourceAddress(HostPort Server, string? Mount, Login? Login = null)
{
    public const string Syntax = "ntrip://[USER:PASSWORD@]HOST[:PORT]/MOUNT or tcp://HOST:PORT";

    public static bool LooksLikeOne(string text) => text.Contains("://", StringComparison.Ordinal);

    /// <exception cref="FormatException">Says what is wrong, and never repeats the text, which may hold a password.</exception>
    public static SourceAddress Parse(string text)
    {
        if (text.Trim().Split("://", 2) is not [string scheme, string rest] || scheme.ToUpperInvariant() is not ("NTRIP" or "TCP"))
        {
            throw new FormatException($"the address must start with ntrip:// or tcp://. Write {Syntax}.");
        }

        // The last @ ends the login, since user names are often mail addresses.
        bool ntrip = scheme.Length == "ntrip".Length;
        int at = rest.LastIndexOf('@');
        string[] login = at < 0 ? [] : Array.ConvertAll(rest[..at].Split(':', 2), Uri.UnescapeDataString);
        string[] place = rest[(at + 1)..].Split('/', 2);
        string mount = place.ElementAtOrDefault(1)?.TrimEnd('/') ?? "";
        if (!HostPort.TryParse(place[0], ntrip ? HostPort.NtripPort : null, out HostPort server) || server.Port == 0)
        {
            throw new FormatException($"the address has no valid host and port. Write {Syntax}.");
        }

        if (ntrip ? mount.Length == 0 || mount.Any(c => c is <= ' ' or > '~') : mount.Length > 0 || at >= 0)
        {
            throw new FormatException(
                $"{(ntrip ? "the address names no valid mount" : "raw TCP has no mount and no login")}. Write {Syntax}.");
        }

        return new SourceAddress(server, ntrip ? mount : null, at < 0 ? null : new Login(login[0], login.ElementAtOrDefault(1) ?? ""));
    }

    /// <summary>Without the login.</summary>
    public override string ToString() => Mount is null ? $"tcp://{Server}" : $"ntrip://{Server}/{Mount}";
}
