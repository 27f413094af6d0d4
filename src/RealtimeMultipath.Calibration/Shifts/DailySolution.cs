using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace RealtimeMultipath.Calibration.Shifts;

/// <summary>Where a satellite stood at one of a day's half minutes.</summary>
internal readonly record struct TrackPoint(int Epoch, Satellite Satellite, LookAngle Look);

/// <summary>
/// A day's static least-squares solution, reduced to what each phase does to the position. The solution is linear in the phases, so
/// what a map does to it follows from the map and the satellites' tracks alone, without any observation.
/// </summary>
/// <remarks>
/// The unknowns are the position, a clock for each system at each epoch, and, as the processing has it, zenith delays and a constant
/// for each arc. The clocks are eliminated epoch by epoch, which is the same as forming double differences.
/// </remarks>
internal sealed class DailySolution
{
    private const int Axes = 3;

    // An hour of six satellites. With less, a position says more of the geometry than of the map.
    private const int MinSamples = 6 * Day.EpochsPerHour;

    // After a longer gap a satellite has a new ambiguity.
    private const int MaxGapEpochs = 10 * Day.EpochsPerMinute;

    // Beside phases that weigh up to 1 each, this holds only what the data leave open, such as a constant that all arcs share.
    private const double PriorWeight = 1e-6;

    // For each sample, the millimetres east, north and up that one millimetre in its phase gives.
    private readonly Vector3[] _influences;

    private DailySolution(Vector3[] influences) => _influences = influences;

    /// <param name="day">In any order.</param>
    /// <returns>Null if too few satellites stand above the mask.</returns>
    public static DailySolution? Of(IReadOnlyList<TrackPoint> day, Processing processing)
    {
        List<Row> rows = RowsOf(day, processing, out int unknowns);
        Row[][] epochs =
        [
            .. rows.GroupBy(row => (day[row.Sample].Epoch, day[row.Sample].Satellite.System))
                .Select(epoch => epoch.ToArray())
                .Where(epoch => epoch.Length > 1),
        ];
        if (epochs.Sum(epoch => epoch.Length) < MinSamples)
        {
            return null;
        }

        double[,] normals = new double[unknowns, unknowns];
        foreach (Row[] epoch in epochs)
        {
            AddWithoutClock(epoch, normals);
        }

        Vector3[] covariances = CovariancesWithPosition(normals);
        var influences = new Vector3[day.Count];
        foreach (Row[] epoch in epochs)
        {
            SetInfluences(epoch, covariances, influences);
        }

        return new DailySolution(influences);
    }

    /// <summary>How far a rover moves, in millimetres east, north and up, when something is subtracted from its base's phases.</summary>
    /// <param name="subtractedMm">One value for each sample of the day.</param>
    public Vector3 RoverShiftMm(ReadOnlySpan<float> subtractedMm)
    {
        Vector3 shift = default;
        for (int i = 0; i < subtractedMm.Length; i++)
        {
            shift += subtractedMm[i] * _influences[i];
        }

        return shift;
    }

    private static List<Row> RowsOf(IReadOnlyList<TrackPoint> day, Processing processing, out int unknowns)
    {
        int epochsPerDelay = (processing.ZenithDelayMinutes ?? 0) * Day.EpochsPerMinute;
        int delays = epochsPerDelay == 0 ? 0 : (Day.Epochs / epochsPerDelay) + 2;
        unknowns = Axes + delays;

        List<Row> rows = [];
        Dictionary<Satellite, (int Unknown, int LatestEpoch)> arcs = [];
        IEnumerable<int> used = Enumerable.Range(0, day.Count).Where(i => day[i].Look.ElevationDegrees >= processing.MaskDegrees);
        foreach (int i in used.OrderBy(i => day[i].Epoch))
        {
            TrackPoint sample = day[i];
            Vector3 toward = sample.Look.ToVector3();

            // What leaves the base's phase enters the difference, rover less base. A rover that nears a satellite shortens that.
            List<Partial> partials = [new(0, -toward.X), new(1, -toward.Y), new(2, -toward.Z)];
            if (delays > 0)
            {
                // The delay runs in a straight line from each of its unknowns to the next.
                int earlier = Axes + (sample.Epoch / epochsPerDelay);
                double fraction = (double)(sample.Epoch % epochsPerDelay) / epochsPerDelay;
                double mapping = Troposphere.Mapping(toward.Z);
                partials.Add(new Partial(earlier, (1 - fraction) * mapping));
                partials.Add(new Partial(earlier + 1, fraction * mapping));
            }

            if (!processing.IsFixed)
            {
                bool continues = arcs.TryGetValue(sample.Satellite, out var arc) && sample.Epoch - arc.LatestEpoch <= MaxGapEpochs;
                int ambiguity = continues ? arc.Unknown : unknowns++;
                arcs[sample.Satellite] = (ambiguity, sample.Epoch);
                partials.Add(new Partial(ambiguity, 1));
            }

            rows.Add(new Row(i, processing.WeightAt(toward.Z), [.. partials]));
        }

        return rows;
    }

    private static void AddWithoutClock(Row[] epoch, double[,] normals)
    {
        Dictionary<int, double> sums = [];
        foreach (Row row in epoch)
        {
            foreach (Partial one in row.Partials)
            {
                sums[one.Unknown] = sums.GetValueOrDefault(one.Unknown) + (row.Weight * one.Value);
                foreach (Partial other in row.Partials)
                {
                    normals[one.Unknown, other.Unknown] += row.Weight * one.Value * other.Value;
                }
            }
        }

        // The clock takes the weighted mean of the epoch.
        double weights = epoch.Sum(row => row.Weight);
        foreach ((int one, double sumOfOne) in sums)
        {
            foreach ((int other, double sumOfOther) in sums)
            {
                normals[one, other] -= sumOfOne * sumOfOther / weights;
            }
        }
    }

    /// <returns>For each unknown, its entries in the position's three columns of the inverse.</returns>
    private static Vector3[] CovariancesWithPosition(double[,] normals)
    {
        int unknowns = normals.GetLength(0);
        Matrix<double> matrix = Matrix<double>.Build.DenseOfArray(normals) + Matrix<double>.Build.DenseDiagonal(unknowns, PriorWeight);
        Matrix<double> columns = matrix.Cholesky().Solve(Matrix<double>.Build.DenseIdentity(unknowns, Axes));
        return [.. columns.EnumerateRows().Select(row => new Vector3((float)row[0], (float)row[1], (float)row[2]))];
    }

    private static void SetInfluences(Row[] epoch, Vector3[] covariances, Vector3[] influences)
    {
        Vector3 weightedSum = default;
        foreach (Row row in epoch)
        {
            foreach (Partial partial in row.Partials)
            {
                influences[row.Sample] += (float)partial.Value * covariances[partial.Unknown];
            }

            weightedSum += (float)row.Weight * influences[row.Sample];
        }

        Vector3 takenByClock = weightedSum / (float)epoch.Sum(row => row.Weight);
        foreach (Row row in epoch)
        {
            influences[row.Sample] = (float)row.Weight * (influences[row.Sample] - takenByClock);
        }
    }

    /// <summary>By how much a phase grows with one unknown.</summary>
    private readonly record struct Partial(int Unknown, double Value);

    /// <summary>One phase's observation equation, but for its clock.</summary>
    private sealed record Row(int Sample, double Weight, Partial[] Partials);
}
