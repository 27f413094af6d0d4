using System.Text;
using System.Text.RegularExpressions;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>A command in the manual, which is an "sh" block, and the output that a "text" block right below it shows.</summary>
/// <param name="Phrases">That output, cut at each line's end and at each "...". So a page may wrap long lines, and leave parts out.</param>
internal sealed record ShownCommand(string Line, string[] Phrases)
{
    public bool RunsInBackground => Line.EndsWith('&');

    public static ShownCommand[] AllIn(string page) =>
    [
        .. Regex.Matches(page, "(?s)```sh\n(?<line>.*?)\n```(\n\n```text\n(?<output>.*?)\n```)?")
            .Select(block => new ShownCommand(block.Groups["line"].Value, PhrasesOf(block.Groups["output"].Value))),
    ];

    /// <summary>Fails unless the output has all the phrases, in their order.</summary>
    /// <param name="figuresVary">Any number may stand where the page has one.</param>
    public void AssertShownIn(string output, bool figuresVary)
    {
        int position = 0;
        foreach (string phrase in Phrases)
        {
            Match match = new Regex(PatternOf(phrase, figuresVary)).Match(output, position);
            Assert.True(match.Success, $"The manual shows \"{phrase}\", but \"{Line}\" printed:\n{output}");
            position = match.Index + match.Length;
        }
    }

    /// <summary>Waits until a running service has logged all the phrases. Its threads log them in any order.</summary>
    /// <param name="start">How much of the log was there before the command.</param>
    public async Task WaitUntilShownIn(Transcript log, int start = 0)
    {
        foreach (string phrase in Phrases)
        {
            await log.Says($"(?s)^.{{{start}}}.*{PatternOf(phrase, figuresVary: false)}");
        }
    }

    private static string[] PhrasesOf(string output) =>
        output.Split(["\n", "..."], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    private static string PatternOf(string phrase, bool figuresVary)
    {
        // A transcript has one character for each byte.
        string asTranscribed = Encoding.Latin1.GetString(Encoding.UTF8.GetBytes(phrase));
        string pattern = string.Join(" +", asTranscribed.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(Regex.Escape));
        return figuresVary ? Regex.Replace(pattern, "-?[0-9]+", "-?[0-9]+") : pattern;
    }
}
