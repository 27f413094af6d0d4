using System.Security.Cryptography;
using System.Text;
using System.Text.Unicode;

namespace RealtimeMultipath.Ntrip;

/// <summary>A user name and password, as HTTP Basic carries them.</summary>
public sealed record Login(string Name, string Password)
{
    /// <summary>Only the name, so that no log can show a password.</summary>
    public override string ToString() => Name;

    internal static Login? FromHeader(string? authorization)
    {
        if (authorization?.Split(' ', StringSplitOptions.RemoveEmptyEntries) is not [string scheme, string token]
            || !scheme.Equals("Basic", StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        // Some clients leave out the padding.
        byte[] bytes = new byte[token.Length + 3];
        return Convert.TryFromBase64String(token.PadRight((token.Length + 3) / 4 * 4, '='), bytes, out int length)
            && Decode(bytes.AsSpan(0, length)).Split(':', 2) is [string name, string password]
            ? new Login(name, password)
            : null;
    }

    /// <summary>Clients send UTF-8 or Latin-1.</summary>
    internal static string Decode(ReadOnlySpan<byte> text) => (Utf8.IsValid(text) ? Encoding.UTF8 : Encoding.Latin1).GetString(text);

    /// <summary>Takes the same time wherever the texts differ.</summary>
    internal static bool SecretsEqual(string a, string b) =>
        CryptographicOperations.FixedTimeEquals(SHA256.HashData(Encoding.UTF8.GetBytes(a)), SHA256.HashData(Encoding.UTF8.GetBytes(b)));

    internal string ToHeader() => "Basic " + Convert.ToBase64String(Encoding.UTF8.GetBytes($"{Name}:{Password}"));

    internal bool Matches(Login other) => SecretsEqual(Name, other.Name) & SecretsEqual(Password, other.Password);
}
