using System.Text.Json.Nodes;
using RealtimeMultipath.Calibration.Evaluation;
using RealtimeMultipath.Calibration.Shifts;
using static RealtimeMultipath.Calibration.Reports.Json;

namespace RealtimeMultipath.Calibration.Reports;

/// <summary>What the maps do to a rover's coordinates, as <c>evaluate --json</c> gives it.</summary>
internal static class ShiftJson
{
    /// <returns>Null if no rover was solved.</returns>
    public static JsonObject? Of(BaselineEvaluation evaluation) => evaluation.Rover is not { } rover ? null : new JsonObject
    {
        ["daily"] = List(evaluation.DailyShifts, Daily),
        ["single_epochs"] = List(rover.MeanShifts(), SingleEpochs),
    };

    private static JsonObject Daily(RoverShift shift) => new()
    {
        ["signal"] = shift.Signal,
        ["ambiguities"] = shift.Processing.Ambiguities,
        ["mask_deg"] = shift.Processing.MaskDegrees,
        ["troposphere"] = shift.Processing.Troposphere,
        ["east_mm"] = Round(shift.EastMm, 2),
        ["north_mm"] = Round(shift.NorthMm, 2),
        ["up_mm"] = Round(shift.UpMm, 2),
    };

    private static JsonObject SingleEpochs(MeanShift shift) => new()
    {
        ["rover"] = shift.Rover,
        ["stream"] = shift.Stream,
        ["east_mm"] = Round(shift.EastMm, 2),
        ["north_mm"] = Round(shift.NorthMm, 2),
        ["up_mm"] = Round(shift.UpMm, 2),
    };
}
