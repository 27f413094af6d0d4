using System.Text.Json.Nodes;

namespace RealtimeMultipath.Calibration.Evaluation;

/// <summary>The field "rover" of an evaluation: see docs/reports.md.</summary>
internal static class RoverJson
{
    public static JsonObject? Of(RoverEvaluation? rover) => rover is null ? null : new JsonObject
    {
        ["solutions"] = new JsonArray([.. rover.Solutions.Select(Solution)]),
        ["notes"] = new JsonArray([.. rover.Notes.Select(note => (JsonNode)note)]),
    };

    private static JsonObject Solution(RoverSolution solution) => new()
    {
        ["name"] = solution.Name,
        ["epochs"] = solution.Epochs,
        ["scatter"] = new JsonArray([.. solution.Axes.Select(Axis)]),
        ["fixes"] = solution.Fixes is not var (before, after) ? null : new JsonObject
        {
            ["right_before"] = Math.Round(before.Right, 4),
            ["right_after"] = Math.Round(after.Right, 4),
            ["wrong_before"] = Math.Round(before.Wrong, 4),
            ["wrong_after"] = Math.Round(after.Wrong, 4),
        },
    };

    private static JsonObject Axis(SignalScatter axis) => new()
    {
        ["name"] = axis.Name,
        ["before_mm"] = Math.Round(axis.BeforeMm, 2),
        ["after_mm"] = Math.Round(axis.AfterMm, 2),
        ["change_percent"] = Math.Round(axis.ChangePercent, 2) + 0.0,
    };
}
