using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography;
using System.Text;

namespace RealtimeMultipath.Ntrip.Access;

internal enum LoginResult
{
    Right,
    Wrong,
    TooManyAttempts,
}

/// <summary>Checks passwords without taking time from the streams, and counts each user's connections.</summary>
internal sealed class Authenticator(TimeProvider time) : IDisposable
{
    private readonly Throttle _throttle = new(time);
    private readonly SemaphoreSlim _hashing = new(1);
    private readonly byte[] _key = RandomNumberGenerator.GetBytes(32);
    private readonly Dictionary<string, int> _connections = [];

    // A password that has passed its slow hash is known by a quick one from then on, so that reconnecting is cheap.
    private readonly ConcurrentDictionary<Secret, byte[]> _proven = new();

    /// <param name="isDecoy">The name is unknown. Another's secret is checked all the same, so that time does not tell.</param>
    public async Task<LoginResult> CheckAsync(IPAddress address, Login login, Secret secret, bool isDecoy, CancellationToken stop)
    {
        if (_throttle.Book(address, login.Name) is not { } wait)
        {
            return LoginResult.TooManyAttempts;
        }

        await Task.Delay(wait, time, stop);
        if (await MatchesAsync(secret, login.Password, stop) && !isDecoy)
        {
            _throttle.Succeeded(address, login.Name);
            return LoginResult.Right;
        }

        _throttle.Failed(address, login.Name);
        return LoginResult.Wrong;
    }

    public bool TryEnter(User user)
    {
        lock (_connections)
        {
            int count = _connections.GetValueOrDefault(user.Name);
            _connections[user.Name] = count < user.MaxConnections ? count + 1 : count;
            return count < user.MaxConnections;
        }
    }

    public void Leave(User user)
    {
        lock (_connections)
        {
            _connections[user.Name]--;
        }
    }

    public void Dispose() => _hashing.Dispose();

    private async Task<bool> MatchesAsync(Secret secret, string password, CancellationToken stop)
    {
        if (!secret.IsSlow)
        {
            return secret.Matches(password);
        }

        byte[] quick = HMACSHA256.HashData(_key, Encoding.UTF8.GetBytes(password));
        bool IsProven() => _proven.TryGetValue(secret, out byte[]? known) && CryptographicOperations.FixedTimeEquals(known, quick);
        if (IsProven())
        {
            return true;
        }

        // One at a time and on its own thread, so that guessing can occupy one core at most.
        await _hashing.WaitAsync(stop);
        try
        {
            bool right = IsProven() || await Task.Factory.StartNew(
                () => secret.Matches(password), stop, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            if (right)
            {
                _proven[secret] = quick;
            }

            return right;
        }
        finally
        {
            _hashing.Release();
        }
    }
}
