using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Ntrip.Tables;

namespace RealtimeMultipath.Ntrip.Caster;

/// <summary>What a caster offers, and to whom, at one moment. A change replaces it whole.</summary>
internal sealed class CasterConfiguration(CasterOptions options, IReadOnlyList<Offer> offers)
{
    private readonly Dictionary<string, Offer> _offers = offers.ToDictionary(offer => offer.Mount.Name, StringComparer.Ordinal);
    private readonly Dictionary<string, User> _users = options.Users.ToDictionary(user => user.Name, StringComparer.Ordinal);

    public CasterOptions Options => options;

    public IReadOnlyList<Offer> Offers => offers;

    /// <summary>What an unknown name's password is checked against: as slow as the slowest.</summary>
    public Secret Decoy { get; } = options.Users.FirstOrDefault(user => user.Password.IsSlow)?.Password ?? Secret.Plain("");

    public IEnumerable<Binding> Bindings =>
    [
        .. options.Listen.Select(address => new Binding(address)),
        .. options.TlsListen.Select(address => new Binding(address, Tls: true)),
        .. offers.SelectMany(offer => offer.TcpListen.Select(address => new Binding(address, RawMount: offer.Mount.Name))),
    ];

    /// <summary>As rovers see it.</summary>
    public Offer? Find(string mount) => FindAny(mount) is { IsServed: true } offer ? offer : null;

    public Offer? FindAny(string mount) => _offers.GetValueOrDefault(mount);

    public User? FindUser(string name) => _users.GetValueOrDefault(name);

    /// <param name="user">As they were when they logged in; null for a rover that did not have to.</param>
    public bool Permits(User? user, string mount) =>
        options.IsOpen(mount)
        || (user is not null && FindUser(user.Name) is { } now && now.Password == user.Password && now.MayRead(mount));

    /// <summary>The extra records, and one for each mount that is online and wanted.</summary>
    public IEnumerable<string[]> Records(Predicate<string> wanted) =>
    [
        .. options.ExtraRecords.Select(line => line.Split(';')),
        .. offers.Where(offer => offer.IsServed && offer.Mount.IsOnline && wanted(offer.Mount.Name))
            .Select(offer => Sourcetable.Record(offer.Mount.Name, offer.Mount.Entry, !options.IsOpen(offer.Mount.Name), offer.Overrides)),
    ];
}
