using System.Net;

namespace RealtimeMultipath.Ntrip.Access;

/// <summary>Checks HTTP Basic logins for a server beside the caster, with the caster's guards against guessing.</summary>
public sealed class Doorman(TimeProvider time) : IDisposable
{
    private readonly Authenticator _authenticator = new(time);

    /// <param name="users">At least one.</param>
    /// <returns>The user; null for a wrong login, or too many attempts.</returns>
    public async Task<User?> AdmitAsync(IPAddress address, string? authorization, IReadOnlyList<User> users, CancellationToken stop)
    {
        if (Login.FromHeader(authorization) is not { } login)
        {
            return null;
        }

        User? user = users.FirstOrDefault(known => known.Name == login.Name);
        Secret secret = (user ?? users.MaxBy(known => known.Password.IsSlow)!).Password;
        LoginResult result = await _authenticator.CheckAsync(Throttle.Origin(address), login, secret, isDecoy: user is null, stop);
        return result == LoginResult.Right ? user : null;
    }

    public void Dispose() => _authenticator.Dispose();
}
