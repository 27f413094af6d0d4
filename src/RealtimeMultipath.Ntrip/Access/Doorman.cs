using System.Net;

namespace RealtimeMultipath.Ntrip.Access;

/// <param name="User">Null unless the login is right.</param>
/// <param name="IsThrottled">There were too many attempts, so the password was not checked.</param>
internal readonly record struct Admission(User? User, bool IsThrottled);

/// <summary>Checks HTTP Basic logins for a server beside the caster, with the caster's guards against guessing.</summary>
public sealed class Doorman(TimeProvider time) : IDisposable
{
    private readonly Authenticator _authenticator = new(time);

    /// <param name="users">At least one.</param>
    /// <returns>The user; null for a wrong login, or too many attempts.</returns>
    public async Task<User?> AdmitAsync(IPAddress address, string? authorization, IReadOnlyList<User> users, CancellationToken stop) =>
        (await CheckAsync(address, authorization, users, stop)).User;

    public void Dispose() => _authenticator.Dispose();

    internal async Task<Admission> CheckAsync(IPAddress address, string? authorization, IReadOnlyList<User> users, CancellationToken stop)
    {
        if (Login.FromHeader(authorization) is not { } login)
        {
            return default;
        }

        User? user = users.FirstOrDefault(known => known.Name == login.Name);
        Secret secret = (user ?? users.MaxBy(known => known.Password.IsSlow)!).Password;
        LoginResult result = await _authenticator.CheckAsync(Throttle.Origin(address), login, secret, isDecoy: user is null, stop);
        return new Admission(result == LoginResult.Right ? user : null, IsThrottled: result == LoginResult.TooManyAttempts);
    }
}
