using System.Globalization;
using System.Text.RegularExpressions;

namespace RealtimeMultipath.Service.Promotion;

/// <summary>
/// The words with which a run's outcome begins if its winner could not go live. They speak of the present, so they are brought up to
/// date once a person has acted. That is done on the stored text, because earlier releases stored nothing else of a run.
/// </summary>
internal static partial class HeldBackWinner
{
    public const string WaitsForApproval = "waits for approval";
    public const string IsPinned = "the station is pinned";
    public const string IsShadowMode = "this is shadow mode";

    private const string NoMapAtAll = "no map at all";

    /// <param name="obstacle">One of this class's constants.</param>
    public static string Words(int winner, string obstacle) => $"{NameOf(winner)} is best, but {obstacle}";

    public static MapHistory BringUpToDate(MapHistory history)
    {
        if (history.LastRun is not { } run || Opening().Match(run.Outcome) is not { Success: true } opening)
        {
            return history;
        }

        bool isNumbered = int.TryParse(opening.Groups["number"].ValueSpan, CultureInfo.InvariantCulture, out int number);
        int winner = isNumbered ? number : MapHistory.NoMap;
        if (Sequel(history, winner, opening.Groups["obstacle"].Value) is not { } sequel)
        {
            return history;
        }

        string figures = run.Outcome[opening.Length..];
        return history with { LastRun = run with { Outcome = $"{NameOf(winner)} was best, {sequel}{figures}" } };
    }

    private static string NameOf(int winner) => winner == MapHistory.NoMap ? NoMapAtAll : $"map {winner}";

    /// <returns>Null while the obstacle stands.</returns>
    private static string? Sequel(MapHistory history, int winner, string obstacle)
    {
        if (history.Live == winner)
        {
            return "and has since been made live by hand";
        }

        return obstacle == IsPinned && !history.Pinned ? "but the station was pinned then" : null;
    }

    [GeneratedRegex($"^(map (?<number>[0-9]+)|{NoMapAtAll}) is best, but (?<obstacle>{WaitsForApproval}|{IsPinned}|{IsShadowMode})")]
    private static partial Regex Opening();
}
