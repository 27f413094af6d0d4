using System.CommandLine.Parsing;
using RealtimeMultipath.Calibration.Ranking;

namespace RealtimeMultipath.Cli.Commands;

/// <summary>A call's files and flags as text, for suggesting another command on the same input.</summary>
internal static class TypedInput
{
    // A shell's pattern can expand to hundreds of files, which nobody wants to read again.
    private const int MostPaths = 4;

    public static string Of(ParseResult call, Option without)
    {
        string[] paths = call.GetValue(NetworkInput.Paths) ?? [];
        List<string> words = paths.Length <= MostPaths ? [.. paths] : [NextCommand.AnyInput];
        foreach (OptionResult flag in call.CommandResult.Children.OfType<OptionResult>().Where(flag => flag.Option != without))
        {
            foreach (Token value in flag.Tokens)
            {
                words.Add(flag.Option.Name);
                words.Add(value.Value);
            }
        }

        return string.Join(' ', words.Select(NextCommand.Quoted));
    }
}
