using System.Text;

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
            && WireText.Decode(bytes.AsSpan(0, length)).Split(':', 2) is [string name, string password]
            ? new Login(name, password)
            : null;
    }

    internal string ToHeader() => "Basic " + Convert.ToBase64String(Encoding.UTF8.GetBytes($"{Name}:{Password}"));
}
