namespace RealtimeMultipath.Service.Promotion;

/// <summary>Who asks for a change of a station's map, and when.</summary>
/// <param name="User">Null if nobody is named.</param>
internal sealed record Actor(ChangeChannel Via, string? User, DateTimeOffset Time)
{
    /// <summary>The account that runs this process.</summary>
    public static Actor OfThisProcess(ChangeChannel via, TimeProvider time) =>
        new(via, AccountName(Environment.UserName, Environment.GetEnvironmentVariable("SUDO_USER")), time.GetUtcNow());

    /// <summary>People act as the service's account through sudo, so that account alone would not tell them apart.</summary>
    /// <param name="account">Empty in a container whose user has no name.</param>
    /// <param name="sudoCaller">Null without sudo.</param>
    public static string? AccountName(string account, string? sudoCaller)
    {
        if (string.IsNullOrEmpty(sudoCaller) || sudoCaller == account)
        {
            return account.Length > 0 ? account : null;
        }

        return account.Length > 0 ? $"{sudoCaller} (as {account})" : sudoCaller;
    }
}
