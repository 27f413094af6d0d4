using System.Globalization;
using System.Text.Json.Nodes;
using RealtimeMultipath.Calibration.Ranking;
using static RealtimeMultipath.Calibration.Reports.Json;

namespace RealtimeMultipath.Calibration.Reports;

/// <summary>The ranking for programs, with the same fields in JSON and in CSV. They are listed in docs/reports.md.</summary>
internal static class RankingFiles
{
    public const string CsvName = "ranking.csv";

    public static JsonArray ToJson(NetworkRanking ranking, bool isUnattended) => List(ranking.Stations, one => Fields(one, isUnattended));

    /// <summary>An unknown value is an empty cell. No cell holds a quote, since a station's name cannot.</summary>
    public static string ToCsv(NetworkRanking ranking)
    {
        JsonObject headings = Fields(new RankedStation("", default), isUnattended: false);
        List<string> lines = [string.Join(',', headings.Select(field => field.Key == "name" ? "station" : field.Key))];
        foreach (RankedStation station in ranking.Stations)
        {
            lines.Add(string.Join(',', Fields(station, isUnattended: false).Select(field => Cell(field.Value))));
        }

        return string.Join('\n', lines) + "\n";
    }

    private static JsonObject Fields(RankedStation station, bool isUnattended) => new()
    {
        ["rank"] = station.Rank,
        ["name"] = station.Name,
        ["multipath_mm"] = Round(station.Multipath?.Millimetres, 2),
        ["shared_with"] = station.Multipath is { HoldsNeighbours: true } ? station.Neighbour : null,
        ["best_gain_percent"] = Round(station.Multipath?.BestGainPercent, 1),
        ["gain_percent"] = Round(station.Tested?.Scatter.GainPercent, 2),
        ["signal"] = station.Tested?.Signal,
        ["before_mm"] = Round(station.Tested?.Scatter.BeforeMm, 2),
        ["after_mm"] = Round(station.Tested?.Scatter.AfterMm, 2),
        ["gain_text"] = RankingText.Gain(station),
        ["next_step"] = station.Step.Key(),
        ["next_step_text"] = RankingText.Step(station, isUnattended),
    };

    private static string Cell(JsonNode? value)
    {
        string text = Convert.ToString(value?.GetValue<object>(), CultureInfo.InvariantCulture) ?? "";
        return text.Contains(',') ? $"\"{text}\"" : text;
    }
}
