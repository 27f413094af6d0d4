using System.Security.Cryptography;
using System.Text;
using RealtimeMultipath.Ntrip.Access;

namespace RealtimeMultipath.Service.Web;

/// <summary>
/// The two secrets of a sign-in on the page. A request needs both. No script can read the cookie, but browsers send cookies to every
/// port of a host. The key is kept where only this page's own origin can read it, and is never sent unasked.
/// </summary>
internal sealed record SessionSecrets(string Cookie, string Key);

/// <summary>Who is signed in on the page. It is held in memory only, so a restart signs everybody out. For any thread.</summary>
internal sealed class Sessions(TimeProvider time)
{
    public static readonly TimeSpan Lifetime = TimeSpan.FromHours(12);

    // One user's many sign-ins push out only that user's own.
    private const int MaxPerUser = 20;
    private const int SecretHexDigits = 64;

    private readonly List<Session> _open = [];

    public SessionSecrets Begin(User user)
    {
        SessionSecrets secrets = new(NewSecret(), NewSecret());
        lock (_open)
        {
            _open.RemoveAll(HasExpired);
            List<Session> own = _open.FindAll(session => session.Name == user.Name);
            if (own.Count >= MaxPerUser)
            {
                _open.Remove(own[0]);
            }

            _open.Add(new Session(DigestOf(secrets), user.Name, user.Password, time.GetTimestamp()));
        }

        return secrets;
    }

    /// <param name="users">As configured now. A session ends when its user is removed, or gets another password.</param>
    /// <returns>Null if the secrets are of no session that still holds.</returns>
    public User? Find(SessionSecrets secrets, IReadOnlyList<User> users)
    {
        string digest = DigestOf(secrets);
        lock (_open)
        {
            Session? session = _open.Find(one => one.Digest == digest && !HasExpired(one));
            return users.FirstOrDefault(user => user.Name == session?.Name && user.Password == session.Password);
        }
    }

    public void End(SessionSecrets secrets)
    {
        string digest = DigestOf(secrets);
        lock (_open)
        {
            _open.RemoveAll(session => session.Digest == digest);
        }
    }

    private static string NewSecret() => RandomNumberGenerator.GetHexString(SecretHexDigits);

    // Digests are compared, so the time that a comparison takes tells nothing about the secrets.
    private static string DigestOf(SessionSecrets secrets) =>
        Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes($"{secrets.Cookie}:{secrets.Key}")));

    private bool HasExpired(Session session) => time.GetElapsedTime(session.BeganAt) >= Lifetime;

    private sealed record Session(string Digest, string Name, Secret Password, long BeganAt);
}
