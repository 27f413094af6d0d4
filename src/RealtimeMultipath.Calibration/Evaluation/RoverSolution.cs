using MathNet.Numerics.Statistics;

namespace RealtimeMultipath.Calibration.Evaluation;

/// <summary>How many epochs a rover fixes, each by itself.</summary>
/// <param name="Right">The fraction of all that are fixed within 10 cm of the known position.</param>
/// <param name="Wrong">The fraction that are fixed elsewhere.</param>
public readonly record struct FixRates(double Right, double Wrong);

/// <param name="Position">Its error with the right whole cycles, with east, north and up for X, Y and Z; null if it has none.</param>
/// <param name="Fixed">The same with the cycles that a rover finds; null if it finds none.</param>
internal readonly record struct RoverOutcome(Ecef? Position, Ecef? Fixed);

/// <param name="WasSearched">A fix was tried.</param>
internal sealed record RoverPoint(DateOnly Date, int Second, bool WasSearched, RoverOutcome Raw, RoverOutcome Corrected);

/// <summary>The single-epoch positions of a rover that tracks certain systems, without and with the maps.</summary>
public sealed class RoverSolution
{
    private const double RightMetres = 0.1;

    internal RoverSolution(string name, RoverPoint[] points)
    {
        (Name, Positioned) = (name, Array.FindAll(points, point => point.Raw.Position is not null));
        RoverPoint[] searched = Array.FindAll(points, point => point.WasSearched);
        FixRates Rates(Func<RoverPoint, Ecef?> fix) => new(
            (double)searched.Count(point => fix(point)?.Length() <= RightMetres) / searched.Length,
            (double)searched.Count(point => fix(point)?.Length() > RightMetres) / searched.Length);
        SignalScatter Axis(string axis, Func<Ecef, double> of) => new(
            axis, ScatterMm(point => of(point.Raw.Position!.Value)), ScatterMm(point => of(point.Corrected.Position!.Value)));
        Axes = [Axis("east", error => error.X), Axis("north", error => error.Y), Axis("up", error => error.Z)];
        Fixes = searched.Length > 0 ? (Rates(point => point.Raw.Fixed), Rates(point => point.Corrected.Fixed)) : null;
    }

    /// <summary>Its systems.</summary>
    public string Name { get; }

    public int Epochs => Positioned.Length;

    /// <summary>The standard deviations in east, north and up.</summary>
    public IReadOnlyList<SignalScatter> Axes { get; }

    /// <summary>Null where the baseline is too long for them.</summary>
    public (FixRates Before, FixRates After)? Fixes { get; }

    internal RoverPoint[] Positioned { get; }

    private double ScatterMm(Func<RoverPoint, double> metres) => 1000 * Positioned.Select(metres).PopulationStandardDeviation();
}
