using RealtimeMultipath.Calibration.Evaluation;

namespace RealtimeMultipath.Cli.Commands;

/// <summary>What <c>evaluate</c> prints for people.</summary>
internal static class EvaluationText
{
    public static string Of(BaselineEvaluation evaluation)
    {
        RoverEvaluation rover = evaluation.Rover!;
        IReadOnlyList<DayEvaluation> days = evaluation.Days.Count > 1 ? evaluation.Days : [];
        IEnumerable<string> paragraphs =
        [
            $"{evaluation.From} to {evaluation.To}, {evaluation.Kilometres:0.0} km: root mean square of double differences, in mm\n",
            .. evaluation.Systems.Select(system => Residuals(system, days, rover.HasPhaseMap)),
            $"{evaluation.To} as a rover on each stream of {evaluation.From}\n",
            .. rover.Solutions.Select(solution => Streams(solution, rover.Shown(solution))),
            .. rover.Solutions.Any(solution => solution.Fixes is not null) ? [Method] : (string[])[],
            .. rover.Notes.Select(note => $"{note}\n"),
        ];
        return string.Join('\n', paragraphs);
    }

    private static string Method =>
        $"A fix is right within 10 cm. For its first fixes the rover starts afresh every {FirstFixes.RestartMinutes} minutes, and "
        + "gathers an epoch every 30 s.\n";

    /// <summary>One rover's figures, with a column for each stream.</summary>
    public static string Streams(RoverSolution solution, StreamFigures[] streams)
    {
        List<string[]> rows = [];
        void Add(string label, Func<StreamFigures, string> cell) => rows.Add([label, .. streams.Select(cell)]);
        if (streams[0].FirstFixes is { Starts: var starts })
        {
            Add($"fixed rightly, of {solution.SearchedEpochs} single epochs", stream => $"{stream.Fixes!.Value.Right:0.0 %}");
            Add("fixed wrongly", stream => $"{stream.Fixes!.Value.Wrong:0.0 %}");
            Add($"first fix right, of {starts} starts", stream => $"{stream.FirstFixes!.Right:0.0 %}");
            Add("first fix wrong", stream => $"{stream.FirstFixes!.Wrong:0.0 %}");
            Add("median time to a right first fix", stream =>
                stream.FirstFixes!.MedianSeconds is { } seconds ? $"{seconds} s" : $"over {FirstFixes.RestartMinutes} min");
        }

        Add($"scatter east, of {solution.ComparedTimes.Length} epochs", stream => Millimetres(stream.ScatterMm?.X));
        Add("scatter north", stream => Millimetres(stream.ScatterMm?.Y));
        Add("scatter up", stream => Millimetres(stream.ScatterMm?.Z));
        return TextTable.Of([solution.Name, .. streams.Select(stream => stream.Name)], rows);
    }

    private static string Millimetres(double? value) => value is null ? "" : $"{value:0.0} mm";

    private static string Residuals(SystemScatter system, IEnumerable<DayEvaluation> days, bool hasPhaseMap)
    {
        SignalScatter[] columns = [.. system.Signals, .. system.FurtherCarriers];
        string[] Changes(string label, SystemScatter scatter) =>
        [
            label,
            .. columns.Select(column => scatter.Signals.Concat(scatter.FurtherCarriers).Where(signal => signal.Name == column.Name)
                .Select(signal => $"{signal.ChangePercent:+0.0;-0.0;0.0} %").FirstOrDefault("")),
        ];
        List<string[]> rows = [["uncorrected", .. columns.Select(signal => $"{signal.BeforeMm:0.0}")]];
        if (hasPhaseMap)
        {
            rows.Add(["corrected", .. columns.Select(signal => $"{signal.AfterMm:0.0}")]);
            rows.Add(Changes("change", system));
            rows.AddRange(days.SelectMany(day => day.Systems.Where(scatter => scatter.System == system.System)
                .Select(scatter => Changes($"  {day.Date:yyyy-MM-dd}{(day.BuiltTheMap ? " (in the map)" : "")}", scatter))));
        }

        return TextTable.Of([system.System.Name(), .. columns.Select(signal => signal.Name)], rows);
    }
}
