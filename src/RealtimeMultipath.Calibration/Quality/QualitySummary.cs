using RealtimeMultipath.Calibration.Detection;
using RealtimeMultipath.Calibration.Ranking;

namespace RealtimeMultipath.Calibration.Quality;

/// <summary>What a quality report comes to, on the terminal and on its page.</summary>
internal static class QualitySummary
{
    public const string Gain = "This check sees each station's signals alone, so it neither ranks stations nor tells what a map would "
        + "gain. That takes neighbours.";

    public static string Verdict(IReadOnlyList<StationQuality> stations)
    {
        if (stations is [var only])
        {
            // The verdict's first sentence is its class and its advice.
            return $"{only.Name}: {only.Verdict.Text.Split(". ")[0].TrimEnd('.')}.";
        }

        int judged = stations.Count(station => station.Verdict.IsJudged);
        int affected = stations.Count(station => station.Verdict is { IsJudged: true, Class: not StationClass.Clean });
        if (judged == 0)
        {
            return "No station could be judged, so multipath is not ruled out.";
        }

        string finding = $"Signs of multipath show at {affected} of {judged} stations.";
        return judged == stations.Count ? finding : $"{finding} {stations.Count - judged} more could not be judged.";
    }

    /// <param name="input">The files and flags of this run, as they are to be typed.</param>
    public static NextCommand Next(IReadOnlyList<StationQuality> stations, string input)
    {
        NextCommand Detect(string purpose, string rest) => NextCommand.OnSameInput(purpose, "detect", input, $"{rest}-o ranking");
        if (stations is [var first, var second])
        {
            StationQuality worse = second.Verdict.Class > first.Verdict.Class ? second : first;
            return Detect(
                "Two stations show only their multipath together. To measure that, naming the one to be mapped:",
                $"--station {worse.Name} ");
        }

        return stations.Count > 2
            ? Detect("To rank the stations by their multipath, and estimate the gains:", "")
            : Detect("To measure its multipath, with two neighbours' files of the same days as NEIGHBOURS:", "NEIGHBOURS ");
    }
}
