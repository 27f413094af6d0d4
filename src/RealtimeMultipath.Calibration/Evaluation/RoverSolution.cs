using MathNet.Numerics.Statistics;

namespace RealtimeMultipath.Calibration.Evaluation;

/// <summary>How many epochs a rover fixes, each by itself.</summary>
/// <param name="Right">The fraction of all that are fixed within 10 cm of the known position.</param>
/// <param name="Wrong">The fraction that are fixed elsewhere.</param>
public readonly record struct FixRates(double Right, double Wrong);

/// <summary>The single-epoch positions of a rover that tracks certain systems, without and with the maps.</summary>
public sealed class RoverSolution
{
    /// <param name="times">Of each record's positions.</param>
    /// <param name="records">By <see cref="BaseStream"/>.</param>
    internal RoverSolution(string name, IReadOnlyList<GpsTime> times, StreamRecord[] records)
    {
        Name = name;
        StreamRecord raw = records[(int)BaseStream.Raw];
        StreamRecord corrected = records[(int)BaseStream.PhaseCorrected];
        StreamRecord clean = records[(int)BaseStream.Clean];
        int[] positioned =
            [.. Enumerable.Range(0, times.Count).Where(i => raw.Positions[i] is not null && corrected.Positions[i] is not null)];
        Epochs = positioned.Length;
        Ecef before = ScatterMm(PositionsOf(raw, positioned));
        Ecef after = ScatterMm(PositionsOf(corrected, positioned));
        Axes = [new("east", before.X, after.X), new("north", before.Y, after.Y), new("up", before.Z, after.Z)];
        SearchedEpochs = raw.Fixes.Count;
        Fixes = SearchedEpochs > 0 ? (FixVerdicts.RatesOf(raw.Fixes), FixVerdicts.RatesOf(corrected.Fixes)) : null;

        // Scatter is compared on the same epochs, or the clean stream would gain by leaving out the worst.
        int[] common = Array.FindAll(positioned, i => clean.Positions[i] is not null);
        bool placesClean = common.Length > 1;
        int[] compared = placesClean ? common : positioned;
        ComparedTimes = Array.ConvertAll(compared, i => times[i]);
        Streams =
        [
            .. Enum.GetValues<BaseStream>().Where(stream => stream != BaseStream.Clean || SearchedEpochs > 0).Select(stream =>
                FiguresOf(stream, records[(int)stream], stream != BaseStream.Clean || placesClean ? compared : null)),
        ];
    }

    /// <summary>Its systems.</summary>
    public string Name { get; }

    public int Epochs { get; }

    /// <summary>The standard deviations in east, north and up.</summary>
    public IReadOnlyList<SignalScatter> Axes { get; }

    /// <summary>Null where the baseline is too long for them.</summary>
    public (FixRates Before, FixRates After)? Fixes { get; }

    /// <summary>What the fixes of every stream are a fraction of.</summary>
    internal int SearchedEpochs { get; }

    /// <summary>The epochs in which every stream gives a position.</summary>
    internal GpsTime[] ComparedTimes { get; }

    /// <summary>The clean one is missing where the baseline is too long for fixes.</summary>
    internal IReadOnlyList<StreamFigures> Streams { get; }

    private static Ecef[] PositionsOf(StreamRecord record, int[] epochs) => Array.ConvertAll(epochs, i => record.Positions[i]!.Value);

    private static Ecef ScatterMm(Ecef[] positions)
    {
        double Along(Func<Ecef, double> axis) => 1000 * positions.Select(axis).PopulationStandardDeviation();
        return new Ecef(Along(error => error.X), Along(error => error.Y), Along(error => error.Z));
    }

    private static StreamFigures FiguresOf(BaseStream stream, StreamRecord record, int[]? compared)
    {
        Ecef[]? positions = compared is null ? null : PositionsOf(record, compared);
        bool wasSearched = record.Fixes.Count > 0;
        return new StreamFigures(
            stream,
            wasSearched ? FixVerdicts.RatesOf(record.Fixes) : null,
            wasSearched ? FirstFixes.Of(record.Starts) : null,
            positions,
            positions is null ? null : ScatterMm(positions));
    }
}
