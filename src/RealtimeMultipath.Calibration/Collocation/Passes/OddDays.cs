using MathNet.Numerics.Statistics;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Collocation.Passes;

/// <summary>Finds the days on which a station's multipath differs from that of the rest, as under snow.</summary>
internal static class OddDays
{
    // A real station's scatter changes by a factor of two with the weather.
    private const double MaxScatterRatio = 2.5;

    // Below one half, the other days' map would harm that day. It takes four sigmas, since many days and stations are tested.
    private const double MinFraction = 0.5;
    private const double MinSigmas = 4;

    // Fine enough for most multipath, and coarse enough that other days have crossed a cell.
    private static readonly SkyGrid Cells = SkyGrid.Regular(1, 0.5);

    public static DateOnly[] Of(IReadOnlyList<Pass> passes)
    {
        IGrouping<DateOnly, Pass>[] days = [.. passes.GroupBy(pass => pass.Date)];

        // It takes a majority to say what is usual.
        if (days.Length < 3)
        {
            return [];
        }

        double[] scatters = Array.ConvertAll(days, day => OwnScatter.Of(day) is var scatter ? scatter.Own / Math.Max(1, scatter.Count) : 0);
        Dictionary<Signal, (float Sum, int Count)[]> sums = [];
        Visit(passes, sums, (cells, cell, mm, _) => cells[cell] = (cells[cell].Sum + mm, cells[cell].Count + 1));
        (double Value, double Sigma)[] factors = Array.ConvertAll(days, day => RegressOnOthers([.. day], sums));
        (double scatter, double usual) = (scatters.Median(), factors.Select(one => one.Value).Median());
        DateOnly[] odd =
        [
            .. days.Where((_, i) => (scatter > 0 && scatters[i] > MaxScatterRatio * scatter)
                    || (factors[i].Value < MinFraction * usual && usual - Math.Max(0, factors[i].Value) > MinSigmas * factors[i].Sigma))
                .Select(day => day.Key),
        ];
        return 2 * odd.Length < days.Length ? odd : [];
    }

    // How much of the other days' cell means a day contains, with the error that its satellites' disagreement gives.
    private static (double Value, double Sigma) RegressOnOthers(Pass[] day, Dictionary<Signal, (float Sum, int Count)[]> sums)
    {
        var satellites = new (double Product, double Square)[Satellite.IndexCount];
        Visit(day, sums, (cells, cell, mm, _) => cells[cell] = (cells[cell].Sum - mm, cells[cell].Count - 1));
        Visit(day, sums, (cells, cell, mm, satellite) =>
        {
            double others = cells[cell].Sum / (cells[cell].Count + 1);
            satellites[satellite] = (satellites[satellite].Product + (others * mm), satellites[satellite].Square + (others * others));
        });
        Visit(day, sums, (cells, cell, mm, _) => cells[cell] = (cells[cell].Sum + mm, cells[cell].Count + 1));
        double squares = 1e-9 + satellites.Sum(one => one.Square), factor = satellites.Sum(one => one.Product) / squares;
        return (factor, squares < 1
            ? double.PositiveInfinity
            : Math.Sqrt(satellites.Sum(one => Math.Pow(one.Product - (factor * one.Square), 2))) / squares);
    }

    // Every third sample, since a cell holds about that many of a pass.
    private static void Visit(
        IEnumerable<Pass> passes,
        Dictionary<Signal, (float Sum, int Count)[]> sums,
        Action<(float Sum, int Count)[], int, float, int> visit)
    {
        foreach (Pass pass in passes)
        {
            foreach (Series series in pass.Series.Where(series => series.Signal.IsDifference && !series.Signal.HoldsIonosphere))
            {
                (float, int)[] cells = sums.GetValueOrDefault(series.Signal) ?? (sums[series.Signal] = new (float, int)[Cells.Cells]);
                for (int i = 0; i < series.Length; i += 3)
                {
                    visit(cells, Cells.CellOf(pass.LookAt(series.At[i])), series.Mm[i], pass.Satellite.Index);
                }
            }
        }
    }
}
