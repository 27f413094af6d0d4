using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Service.Configuration;

/// <summary>One phase's error against the truth, on the raw mount and on the corrected one.</summary>
public readonly record struct ComparedPhase(double ElevationDeg, double RawMm, double CorrectedMm);

/// <summary>The root mean square of one epoch's errors.</summary>
internal sealed record ComparedEpoch(DateTimeOffset Time, double RawMm, double CorrectedMm);

/// <param name="Phases">Of the latest epoch.</param>
internal sealed record ComparisonView(IReadOnlyList<ComparedEpoch> Epochs, IReadOnlyList<ComparedPhase> Phases);

/// <summary>Raw against corrected, for the page of a simulated station, whose true phases are known. One thread adds; any reads.</summary>
public sealed class PhaseComparison
{
    private const int MaxEpochs = 300;

    internal ComparisonView View { get; private set; } = new([], []);

    /// <summary>What a simulated rover has made of the station's streams, if one was tried.</summary>
    internal RoverFixes? Fixes { get; set; }

    public void Add(DateTimeOffset time, IReadOnlyList<ComparedPhase> phases)
    {
        static double Round(double value) => Math.Round(value, 2);
        double Rms(Func<ComparedPhase, double> error) => Round(Math.Sqrt(phases.Average(phase => Math.Pow(error(phase), 2))));
        if (phases.Count > 0)
        {
            View = new ComparisonView(
                [.. View.Epochs.TakeLast(MaxEpochs - 1), new(time, Rms(phase => phase.RawMm), Rms(phase => phase.CorrectedMm))],
                [.. phases.Select(phase => new ComparedPhase(Round(phase.ElevationDeg), Round(phase.RawMm), Round(phase.CorrectedMm)))]);
        }
    }
}
