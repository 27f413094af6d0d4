using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace RealtimeMultipath.Ntrip.Access;

/// <summary>A password that peers must know, plain or hashed. It never shows as text.</summary>
public sealed record Secret
{
    private const string Scheme = "pbkdf2-sha512";

    // OWASP's figure for this function; about a tenth of a second.
    private const int DefaultIterations = 210_000;
    private const int MaxIterations = 10_000_000;
    private const int SaltBytes = 16;
    private const int HashBytes = 32;

    private readonly int _iterations;
    private readonly string _salt;
    private readonly string _digest;

    private Secret(int iterations, byte[] salt, byte[] digest)
    {
        _iterations = iterations;
        _salt = Convert.ToBase64String(salt);
        _digest = Convert.ToBase64String(digest);
    }

    /// <summary>Checking it takes long enough to hold up a stream.</summary>
    internal bool IsSlow => _iterations > 0;

    public static Secret Plain(string password) => new(0, [], Digest(password, 0, []));

    /// <summary>Makes the text that <see cref="ParseHash"/> reads, with a fresh salt.</summary>
    public static string Hash(string password)
    {
        byte[] salt = RandomNumberGenerator.GetBytes(SaltBytes);
        Secret secret = new(DefaultIterations, salt, Digest(password, DefaultIterations, salt));
        return string.Create(CultureInfo.InvariantCulture, $"{Scheme}:{secret._iterations}:{secret._salt}:{secret._digest}");
    }

    /// <exception cref="FormatException">It does not repeat the text, which may be a password in the wrong place.</exception>
    public static Secret ParseHash(string text) =>
        text.Trim().Split(':') is [Scheme, string count, string salt, string digest]
        && int.TryParse(count, NumberStyles.None, CultureInfo.InvariantCulture, out int iterations)
        && iterations is > 0 and <= MaxIterations
        && FromBase64(salt) is { Length: > 0 } saltBytes
        && FromBase64(digest) is { Length: HashBytes } digestBytes
            ? new Secret(iterations, saltBytes, digestBytes)
            : throw new FormatException("this is no password hash. Make one with 'rtmultipath hash-password', and copy the whole line.");

    public override string ToString() => "(secret)";

    /// <summary>Takes the same time wherever the passwords differ.</summary>
    internal bool Matches(string password) =>
        CryptographicOperations.FixedTimeEquals(
            Digest(password, _iterations, Convert.FromBase64String(_salt)),
            Convert.FromBase64String(_digest));

    private static byte[] Digest(string password, int iterations, byte[] salt) => iterations == 0
        ? SHA256.HashData(Encoding.UTF8.GetBytes(password))
        : Rfc2898DeriveBytes.Pbkdf2(Encoding.UTF8.GetBytes(password), salt, iterations, HashAlgorithmName.SHA512, HashBytes);

    private static byte[]? FromBase64(string text)
    {
        byte[] bytes = new byte[text.Length];
        return Convert.TryFromBase64String(text, bytes, out int length) ? bytes[..length] : null;
    }
}
