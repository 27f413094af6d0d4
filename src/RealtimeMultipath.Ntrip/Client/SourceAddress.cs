namespace RealtimeMultipath.Ntrip.Client;

/// <summary>The far end of a stream: a caster's mount, a raw TCP port or a serial port.</summary>
/// <param name="Mount">Null for raw TCP and for a serial port.</param>
public sealed record SourceAddress(HostPort Server, string? Mount, Login? Login = null)
{
    public const string Syntax = "ntrip[s]://[USER:PASSWORD@]HOST[:PORT]/MOUNT, tcp://HOST:PORT or serial://DEVICE[?baud=N]";
    private const int TlsPort = 443;

    public bool Tls { get; init; }

    /// <summary>If set, <see cref="Server"/> means nothing.</summary>
    internal SerialLine? Serial { get; init; }

    public static bool LooksLikeOne(string text) => text.Contains("://", StringComparison.Ordinal);

    /// <exception cref="FormatException">Says what is wrong, and never repeats the text, which may hold a password.</exception>
    public static SourceAddress Parse(string text)
    {
        string[] parts = text.Trim().Split("://", 2);
        string scheme = parts[0].ToUpperInvariant();
        string rest = parts[^1];
        if (parts.Length < 2 || scheme is not ("NTRIP" or "NTRIPS" or "TCP" or "SERIAL"))
        {
            throw new FormatException($"the address must start with ntrip://, ntrips://, tcp:// or serial://. Write {Syntax}.");
        }

        if (scheme == "SERIAL")
        {
            return new SourceAddress(default(HostPort), null) { Serial = SerialLine.Parse(rest) };
        }

        // The last @ ends the login, since user names are often mail addresses.
        bool ntrip = scheme != "TCP";
        bool tls = scheme == "NTRIPS";
        int at = rest.LastIndexOf('@');
        string[] login = at < 0 ? [] : Array.ConvertAll(rest[..at].Split(':', 2), Uri.UnescapeDataString);
        string[] place = rest[(at + 1)..].Split('/', 2);
        string mount = place.ElementAtOrDefault(1)?.TrimEnd('/') ?? "";
        int? plainPort = ntrip ? HostPort.NtripPort : null;
        if (!HostPort.TryParse(place[0], tls ? TlsPort : plainPort, out HostPort server) || server.Port == 0)
        {
            throw new FormatException($"the address has no valid host and port. Write {Syntax}.");
        }

        if (ntrip ? mount.Length == 0 || mount.Any(c => c is <= ' ' or > '~') : mount.Length > 0 || at >= 0)
        {
            throw new FormatException(
                $"{(ntrip ? "the address names no valid mount" : "raw TCP has no mount and no login")}. Write {Syntax}.");
        }

        return new SourceAddress(server, ntrip ? mount : null, at < 0 ? null : new Login(login[0], login.ElementAtOrDefault(1) ?? ""))
        {
            Tls = tls,
        };
    }

    /// <summary>Reads an address that we can push to.</summary>
    /// <inheritdoc cref="Parse"/>
    public static SourceAddress ParseTarget(string text) => Parse(text) switch
    {
        { Serial: not null } => throw new FormatException("a stream cannot be pushed to a serial port."),
        { Mount: not null, Login: null or { Name: "", Password: "" } } => throw new FormatException(
            "a push needs a password. Write ntrip://USER:PASSWORD@HOST/MOUNT for NTRIP 2, or ntrip://:PASSWORD@HOST/MOUNT for NTRIP 1."),
        { Login: { Name: "" } login } when login.Password.Any(char.IsControl) => throw new FormatException(
            "NTRIP 1 cannot carry this password. Add a user name, to push with NTRIP 2."),
        var address => address,
    };

    /// <summary>What <see cref="Parse"/> reads back as this address. For a configuration file, never for a log.</summary>
    public string ToStringWithLogin()
    {
        string address = ToString();
        if (Serial is not null)
        {
            return FormattableString.Invariant($"{address}?baud={Serial.Baud}&frame={Serial.Frame}");
        }

        if (Login is null)
        {
            return address;
        }

        int hostStart = address.IndexOf("://", StringComparison.Ordinal) + 3;
        return address.Insert(hostStart, $"{Uri.EscapeDataString(Login.Name)}:{Uri.EscapeDataString(Login.Password)}@");
    }

    /// <summary>Without the login.</summary>
    public override string ToString()
    {
        if (Serial is not null)
        {
            return $"serial://{Serial.Device}";
        }

        string scheme = Tls ? "ntrips" : "ntrip";
        return Mount is null ? $"tcp://{Server}" : $"{scheme}://{Server}/{Mount}";
    }
}
