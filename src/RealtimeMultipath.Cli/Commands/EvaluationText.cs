using RealtimeMultipath.Calibration.Evaluation;
using RealtimeMultipath.Calibration.Shifts;

namespace RealtimeMultipath.Cli.Commands;

/// <summary>What <c>evaluate</c> prints for people: first what a rover gains, and then each table under what it measures.</summary>
internal static class EvaluationText
{
    public static string Of(BaselineEvaluation evaluation)
    {
        RoverEvaluation rover = evaluation.Rover!;
        IEnumerable<string> paragraphs =
        [
            Gains(evaluation, rover),
            .. RoverTables(rover),
            .. rover.Notes.Select(note => $"{note}\n"),
            .. ShiftTables(evaluation.DailyShifts, rover.MeanShifts()),
            .. ResidualTables(evaluation, rover.HasPhaseMap),
        ];
        return string.Join('\n', paragraphs);
    }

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

    /// <summary>As in "21 % less". A loss is said as such, and never as a negative gain.</summary>
    internal static string LessOrMore(double before, double after, string format = "0")
    {
        double percent = before > 0 ? 100 * (1 - (after / before)) : 0;
        string size = Math.Abs(percent).ToString(format, provider: null);
        bool roundsToZero = size == 0.ToString(format, provider: null);
        return percent < 0 && !roundsToZero ? $"{size} % more" : $"{size} % less";
    }

    private static string Gains(BaselineEvaluation evaluation, RoverEvaluation rover)
    {
        List<string> lines = [];
        foreach (RoverSolution solution in rover.Solutions)
        {
            StreamFigures[] streams = rover.Shown(solution);
            lines.AddRange(streams.Skip(1).Select(stream => $"  {solution.Name}, {stream.Name} stream: {GainOf(stream, streams[0])}.\n"));
        }

        string heading = $"What {evaluation.To} gains as a rover, {evaluation.Kilometres:0.0} km from the base {evaluation.From}";
        return lines.Count > 0 ? $"{heading}:\n{string.Concat(lines)}" : $"{heading}, cannot be told. The notes below say why.\n";
    }

    private static string GainOf(StreamFigures stream, StreamFigures raw)
    {
        List<string> parts = [];
        if (raw.ScatterMm is { } before && stream.ScatterMm is { } after)
        {
            string horizontal = LessOrMore(double.Hypot(before.X, before.Y), double.Hypot(after.X, after.Y));
            parts.Add($"{horizontal} scatter horizontally, and {LessOrMore(before.Z, after.Z)} in height");
        }

        if (raw.Fixes is { } rawFixes && stream.Fixes is { } fixes)
        {
            parts.Add($"{fixes.Right:0.0 %} of epochs fixed rightly, against {rawFixes.Right:0.0 %} raw");
        }

        return string.Join("; ", parts);
    }

    private static IEnumerable<string> RoverTables(RoverEvaluation rover)
    {
        if (rover.Solutions.Count > 0)
        {
            yield return "The rover on each stream. Scatter is the standard deviation of its positions from single epochs.\n";
        }

        foreach (RoverSolution solution in rover.Solutions)
        {
            yield return Streams(solution, rover.Shown(solution));
        }

        if (rover.Solutions.Any(solution => solution.Fixes is not null))
        {
            yield return $"A fix is right within 10 cm. For its first fixes the rover starts afresh every {FirstFixes.RestartMinutes} "
                + "minutes, and gathers an epoch every 30 s.\n";
        }
    }

    private static IEnumerable<string> ShiftTables(IReadOnlyList<RoverShift> daily, MeanShift[] ofEpochs)
    {
        if (daily.Count == 0 && ofEpochs.Length == 0)
        {
            yield break;
        }

        yield return "Mean shift: how far the rover's coordinates move from those on the raw stream, in mm.\n";
        if (ofEpochs.Length > 0)
        {
            yield return TextTable.Of(
                ["Mean of the single epochs", "east", "north", "up"],
                ofEpochs.Select(shift => ShiftRow($"{shift.Rover}, {shift.Stream}", shift.EastMm, shift.NorthMm, shift.UpMm)));
        }

        foreach (IGrouping<string, RoverShift> signal in daily.GroupBy(shift => shift.Signal))
        {
            yield return TextTable.Of(
                [$"Daily solution, {signal.Key}, phase-corrected", "east", "north", "up"],
                signal.Select(shift => ShiftRow(shift.Processing.Name, shift.EastMm, shift.NorthMm, shift.UpMm)));
        }

        if (daily.Any(shift => shift.IsBeyondLimits))
        {
            yield return $"{MapShifts.Promise}\n";
        }
    }

    private static string[] ShiftRow(string label, params double[] millimetres) =>
        [label, .. millimetres.Select(mm => $"{Math.Round(mm, 1) + 0.0:+0.0;-0.0; 0.0}")];

    private static IEnumerable<string> ResidualTables(BaselineEvaluation evaluation, bool hasPhaseMap)
    {
        yield return "Phase residuals: the root mean square of the double differences above 10°, in mm. Low satellites count fully here\n"
            + "and little in a position, so these gains differ from the rover's. LW is the wide lane, L0 the ionosphere-free phase,\n"
            + "and LI the geometry-free one.\n";

        IReadOnlyList<DayEvaluation> days = evaluation.Days.Count > 1 ? evaluation.Days : [];
        foreach (SystemScatter system in evaluation.Systems)
        {
            yield return Residuals(system, days, hasPhaseMap);
        }
    }

    private static string Residuals(SystemScatter system, IEnumerable<DayEvaluation> days, bool hasPhaseMap)
    {
        SignalScatter[] columns = [.. system.Signals, .. system.FurtherCarriers];
        List<string[]> rows = [["uncorrected", .. columns.Select(signal => $"{signal.BeforeMm:0.0}")]];
        if (hasPhaseMap)
        {
            rows.Add(["corrected", .. columns.Select(signal => $"{signal.AfterMm:0.0}")]);
            rows.Add(GainRow("change", system, columns));
            foreach (DayEvaluation day in days)
            {
                string label = $"  {day.Date:yyyy-MM-dd}{(day.BuiltTheMap ? " (in the map)" : "")}";
                rows.AddRange(day.Systems.Where(ofDay => ofDay.System == system.System).Select(ofDay => GainRow(label, ofDay, columns)));
            }
        }

        return TextTable.Of([system.System.Name(), .. columns.Select(signal => signal.Name)], rows);
    }

    // A single day may lack a signal that the others have.
    private static string[] GainRow(string label, SystemScatter scatter, SignalScatter[] columns)
    {
        string CellOf(SignalScatter column) => scatter.Signals.Concat(scatter.FurtherCarriers)
            .Where(signal => signal.Name == column.Name)
            .Select(signal => LessOrMore(signal.BeforeMm, signal.AfterMm, "0.0"))
            .FirstOrDefault("");
        return [label, .. columns.Select(CellOf)];
    }

    private static string Millimetres(double? value) => value is null ? "" : $"{value:0.0} mm";
}
