using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Layers;

/// <summary>What a code layer took off data that it had not seen.</summary>
/// <param name="Share">Of the mean absolute error.</param>
internal sealed record CodeGain(SignalName Signal, double Share);

/// <summary>
/// The code map of a site without diffraction. Its errors are no larger than the noise, so held-out data choose how wide to average
/// and how much of the mean to believe, and a signal that gains nothing there gets no layer.
/// </summary>
internal static class SmoothCodeMap
{
    private const int MinPoints = 500;

    // The best of many widths and scales gains a little by chance, so a signal must gain at least this share. Chance does more in a
    // test on held-out satellites, since they are few.
    private const double MinGainOnAnotherDay = 0.02;
    private const double MinGainOnOtherSatellites = 0.05;

    private static readonly float[] WidthsDegrees = [DayLayers.FineWidthDegrees, 0.15f, 0.4f, 1, 2.5f];
    private static readonly float[] Scales = [0.2f, 0.35f, 0.5f, 0.65f, 0.8f, 1];

    /// <param name="days">One system's layers, in order of date.</param>
    /// <param name="halves">
    /// The latest day again, split by satellite. They are the test where no day repeats another's tracks; null if they are not at hand.
    /// </param>
    /// <returns>Null if no signal gains.</returns>
    public static (TrackLayer Layer, CodeGain[] Gains)? Of(IReadOnlyList<TrackLayer> days, (TrackLayer Odd, TrackLayer Even)? halves)
    {
        SignalName[] signals = [.. days[^1].Columns.Select(column => column.Signal)];
        Choice? choice = days.Count > 1 ? Choose([([.. days.SkipLast(1)], days[^1])], signals, MinGainOnAnotherDay) : null;
        if (choice is null && halves is var (odd, even))
        {
            choice = Choose([([odd], even), ([even], odd)], signals, MinGainOnOtherSatellites);
        }

        if (choice is null)
        {
            return null;
        }

        TrackLayer merged = TrackBins.Merge(days, choice.WidthDegrees);
        IEnumerable<TrackColumn> columns = choice.Signals
            .Select(chosen => merged.Columns[merged.ColumnOf(chosen.Gain.Signal)].WithoutPhase().WithCodeScaled(chosen.Scale));
        return (merged.With(columns), [.. choice.Signals.Select(chosen => chosen.Gain)]);
    }

    private static Choice? Choose((TrackLayer[] Model, TrackLayer HeldOut)[] folds, SignalName[] signals, double minGain) =>
        WidthsDegrees.Select(width => Try(width, folds, signals, minGain))
            .Where(choice => choice.Signals.Length > 0)
            .MaxBy(choice => choice.Signals.Sum(chosen => chosen.Gain.Share));

    private static Choice Try(float widthDegrees, (TrackLayer[] Model, TrackLayer HeldOut)[] folds, SignalName[] signals, double minGain)
    {
        HeldOutTracks test = new();
        foreach ((TrackLayer[] model, TrackLayer heldOut) in folds)
        {
            test.Add(TrackBins.Merge(model, widthDegrees), heldOut);
        }

        IEnumerable<(CodeGain Gain, float Scale)> best = signals
            .Where(signal => test.CoveredPoints(signal) >= MinPoints)
            .Select(signal => Scales
                .Select(scale => (Gain: new CodeGain(signal, test.CodeGain(signal, scale)), scale))
                .MaxBy(one => one.Gain.Share));
        return new Choice(widthDegrees, [.. best.Where(one => one.Gain.Share >= minGain)]);
    }

    private sealed record Choice(float WidthDegrees, (CodeGain Gain, float Scale)[] Signals);
}
