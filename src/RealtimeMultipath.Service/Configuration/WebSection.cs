using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Ntrip.Access;

namespace RealtimeMultipath.Service.Configuration;

/// <param name="Users">Who may see rovers and act. With none, everyone may on loopback, and nobody beyond it.</param>
public sealed record WebSettings(HostPort Listen, IReadOnlyList<User> Users);

/// <summary>The configuration's <c>Web</c>.</summary>
internal static class WebSection
{
    public static WebSettings? Read(Section web) =>
        !web.WithKeys("Listen", "Users").Exists
            ? null
            : new WebSettings(
                web["Listen"].Parse(SettingValues.ParseWebListener),
                Array.ConvertAll(web["Users"].Items(), user => new User(
                    user.WithKeys("Name", "Password", "PasswordHash")["Name"]
                        .Parse(name => name.Contains(':') ? throw new FormatException("cannot hold a colon.") : name),
                    CasterSection.ReadSecret(user, "Password") ?? throw user["Password"].Problem("is missing."))));
}
