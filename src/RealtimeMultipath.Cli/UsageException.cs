using System.Text.RegularExpressions;

namespace RealtimeMultipath.Cli;

/// <summary>A wrong call, which ends with exit code 2. A misplaced address is quoted without its login.</summary>
internal sealed partial class UsageException(string message) : Exception(LoginInAddress().Replace(message, "://"))
{
    /// <summary>Treats a value that does not parse as a wrong call.</summary>
    public static T Guard<T>(Func<T> parse)
    {
        try
        {
            return parse();
        }
        catch (FormatException e)
        {
            throw new UsageException(e.Message);
        }
    }

    [GeneratedRegex(@"://(?!\[USER)\S*@")]
    private static partial Regex LoginInAddress();
}
