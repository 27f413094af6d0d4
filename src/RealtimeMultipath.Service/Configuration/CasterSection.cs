using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Ntrip.Caster;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>The configuration's "Caster".</summary>
internal sealed class CasterSection(Section section)
{
    private readonly Section _caster = section.WithKeys(
        "Listen", "Tls", "Users", "OpenMounts", "Chunked", "AccessLog", "Limits", "Sourcetable", "SourcetableRecords");

    public Section Sourcetable => _caster["Sourcetable"];

    private Section Tls => _caster["Tls"].WithKeys("Listen", "Certificate", "Key", "Password");

    /// <summary>Reads KEY or KEYHash.</summary>
    public static Secret? ReadSecret(Section owner, string key)
    {
        Section hash = owner[key + "Hash"];
        if (!hash.Exists)
        {
            return owner[key].Text() is { } password ? Secret.Plain(password) : null;
        }

        if (owner[key].Exists)
        {
            throw hash.Problem($"stands beside {key}. Keep one of them.");
        }

        return hash.Parse(Secret.ParseHash);
    }

    /// <param name="mounts">All that are configured.</param>
    public CasterOptions ReadOptions(IReadOnlySet<string> mounts, List<string> warnings)
    {
        // Only a warning, so that a station can be taken out without editing its users.
        string[] Patterns(Section list) => Array.ConvertAll(list.Items(), item =>
        {
            string pattern = item.RequiredText();
            if (!mounts.Contains(pattern) && !mounts.Any(mount => Wildcard.Matches(pattern, mount, StringComparison.Ordinal)))
            {
                warnings.Add(item.Problem($"no mount is called '{pattern}'. Case matters.").Message);
            }

            return pattern;
        });

        HashSet<string> names = [];
        User ReadUser(Section user)
        {
            string name = user.WithKeys("Name", "Password", "PasswordHash", "Mounts", "MaxConnections")["Name"].RequiredText();
            Secret password = ReadSecret(user, "Password")
                ?? (user["Password"].IsGiven ? Secret.Plain("") : throw user["Password"].Problem("is missing."));
            if (name.Contains(':', StringComparison.Ordinal))
            {
                throw user["Name"].Problem("cannot hold a colon, which ends the name in a login.");
            }

            if (!names.Add(name))
            {
                throw user["Name"].Problem("another user has the same name.");
            }

            return new User(name, password)
            {
                Mounts = user["Mounts"].IsGiven ? Patterns(user["Mounts"]) : null,
                MaxConnections = user["MaxConnections"].Count(1, 1_000_000) ?? int.MaxValue,
            };
        }

        HostPort[] tls = Tls["Listen"].ParseAll(SettingValues.ParseListener);

        // An empty "Listen" turns the plain port off, but only if there is a port for TLS. Otherwise the default applies.
        Section listen = _caster["Listen"];
        bool isListenChosen = listen.Exists || (listen.IsGiven && tls.Length > 0);
        return new CasterOptions
        {
            Listen = isListenChosen ? listen.ParseAll(SettingValues.ParseListener) : [HostPort.DefaultListener],
            TlsListen = tls,
            Users = Array.ConvertAll(_caster["Users"].Items(), ReadUser),
            OpenMounts = Patterns(_caster["OpenMounts"]),
            Chunked = _caster["Chunked"].Flag() ?? false,
            Limits = ReadLimits(_caster["Limits"]),
            ExtraRecords = _caster["SourcetableRecords"].ParseAll(line =>
                line.Split(';') is ["CAS" or "NET", _, ..] ? line : throw new FormatException("must start with CAS; or NET;.")),
        };
    }

    private static CasterLimits ReadLimits(Section limits)
    {
        limits.WithKeys("RequestBytes", "RequestSeconds", "Connections", "ConnectionsPerAddress", "RoverLagSeconds", "GraceSeconds");
        CasterLimits usual = new();
        return new CasterLimits
        {
            RequestBytes = limits["RequestBytes"].Count(512, 65_536) ?? usual.RequestBytes,
            RequestTime = limits["RequestSeconds"].Seconds(3, 300) ?? usual.RequestTime,
            Connections = limits["Connections"].Count(1, 1_000_000) ?? usual.Connections,
            ConnectionsPerAddress = limits["ConnectionsPerAddress"].Count(1, 1_000_000),
            RoverLag = limits["RoverLagSeconds"].Seconds(1, 600) ?? usual.RoverLag,
            Grace = limits["GraceSeconds"].Seconds(0, 86_400) ?? usual.Grace,
        };
    }
}
