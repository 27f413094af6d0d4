using RealtimeMultipath.Correction;
using RealtimeMultipath.Correction.Cleaning;
using RealtimeMultipath.Service.Live.Stations;

namespace RealtimeMultipath.Service.Web.Status;

/// <summary>What a station's clean mounts correct and hold back: see docs/api.md. Counts are of signals, once an epoch.</summary>
internal sealed record CleanView
{
    /// <summary>Why the clean mounts offer nothing; null if they do.</summary>
    public string? Refusal { get; init; }

    /// <summary>Why no map is used; null if one is.</summary>
    public string? WithoutMap { get; init; }

    public long Kept { get; init; }

    public long Held { get; init; }

    public long PhasesCorrected { get; init; }

    public long CodesCorrected { get; init; }

    public long Unjudged { get; init; }

    public long LockRestarts { get; init; }

    public IReadOnlyList<HoldRow> Reasons { get; init; } = [];

    /// <summary>Those of the latest epoch.</summary>
    public IReadOnlyList<CleanSignalRow> Signals { get; init; } = [];

    /// <param name="isFlowing">Observations still come. If not, there is no latest epoch to show.</param>
    public static CleanView Of(CleanBranch branch, bool isFlowing)
    {
        StreamCleaner cleaner = branch.Cleaner;
        CleanCounts counts = cleaner.Counts;
        SignalView[] signals = isFlowing && !branch.IsRefusing ? [.. cleaner.View()] : [];
        HoldRow RowOfReason(HoldReason reason, long total) =>
            new(reason.Key(), signals.Count(signal => signal.Held == reason), total, reason.Explain());

        return new CleanView
        {
            Refusal = branch.IsRefusing ? StreamCleaner.Rtcm2Refusal : null,
            WithoutMap = cleaner.MapOutcome == Outcome.Corrected ? null : cleaner.MapOutcome.Explain(),
            Kept = counts.Kept,
            Held = counts.Held,
            PhasesCorrected = counts.PhasesCorrected,
            CodesCorrected = counts.CodesMapped,
            Unjudged = counts.Unjudged,
            LockRestarts = counts.WindingRestarts,
            Reasons = [.. counts.HeldByReason.Select(held => RowOfReason(held.Reason, held.Count))],
            Signals = [.. signals.Select(RowOf)],
        };
    }

    private static CleanSignalRow RowOf(SignalView signal)
    {
        bool isSent = signal.Held == HoldReason.None;
        double? Subtracted(float value, int digits) => isSent && float.IsFinite(value) ? Math.Round(value, digits) : null;
        return new CleanSignalRow(
            $"{signal.Satellite}",
            signal.Name.Code,
            isSent ? null : signal.Held.Key(),
            Subtracted(signal.CodeErrorMetres, 3),
            Subtracted(signal.PhaseErrorMm, 2));
    }
}

/// <param name="Now">Signals of the latest epoch.</param>
/// <param name="Total">Since the start.</param>
internal sealed record HoldRow(string Reason, int Now, long Total, string Words);

/// <param name="Signal">Its RINEX 3 code, such as 1C.</param>
/// <param name="Held">The reason; null if it is sent.</param>
internal sealed record CleanSignalRow(string Satellite, string Signal, string? Held, double? CodeCorrectionM, double? PhaseCorrectionMm);
