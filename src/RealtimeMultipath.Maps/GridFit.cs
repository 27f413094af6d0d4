namespace RealtimeMultipath.Maps;

/// <summary>Works out a map's grid from the cell centres in its rows.</summary>
internal static class GridFit
{
    // A centre may miss the grid by this share of a step, which leaves room for centres such as 1/3° that were rounded in writing.
    private const double Tolerance = 0.04;
    private const double FinestDegrees = 0.01;

    public static GridAxis Azimuth(AxisCentres centres, double? statedStep)
    {
        static double Dividing(double step) => 360 / Math.Max(1, Math.Round(360 / step));
        double step = Dividing(statedStep ?? InferStep(centres, 360, Dividing));
        return new GridAxis(FirstAtOrAbove(0, Anchor(centres, step), step), step, (int)Math.Round(360 / step));
    }

    public static GridAxis Elevation(AxisCentres centres, double? statedStep)
    {
        // A step within 0.2 % of one that divides 90° is taken to be that one, rounded in writing.
        static double Snap(double step)
        {
            double dividing = 90 / Math.Round(90 / step);
            return Math.Abs(dividing - step) < step * 0.002 ? dividing : step;
        }

        double step = Snap(statedStep ?? InferStep(centres, 90, Snap));
        double first = FirstAtOrAbove(Math.Min(0, centres.Degrees.DefaultIfEmpty().Min()), Anchor(centres, step), step);
        return new GridAxis(first, step, (int)Math.Floor(((90 - first) / step) + Tolerance) + 1);
    }

    /// <summary>The index of a centre, which may be one turn off in azimuth; null if it lies between centres.</summary>
    public static int? IndexOf(GridAxis axis, double centre)
    {
        double steps = (centre - axis.FirstDegrees) / axis.StepDegrees;
        return IsWhole(steps) ? (int)Math.Round(steps) : null;
    }

    private static double InferStep(AxisCentres centres, double range, Func<double, double> snap)
    {
        double[] distinct = [.. centres.Degrees.Select(centre => Math.Round(centre, 6)).Distinct().Order()];
        if (distinct.Length < 2)
        {
            // One ring or sector shows no spacing. Unless it is the middle of the whole range, the paper's 1° is assumed.
            return distinct is [double only] && only == range / 2 ? range : 1;
        }

        // The commonest gap is the step. A stray row then gets its own error, and does not shrink every cell.
        double[] gaps = [.. distinct.Zip(distinct[1..], (low, high) => high - low)];
        double smallest = Math.Max(gaps.Min(), FinestDegrees);
        double median = gaps.Order().ElementAt(gaps.Length / 2);
        double[] usual = Array.FindAll(gaps, gap => Math.Abs(gap - median) < median * 0.1);
        bool areMostGapsUsual = usual.Length >= 3 && usual.Length * 2 > gaps.Length;
        bool isUsualTheSmallest = median < smallest * 1.1;
        bool areNearlyAllGapsUsual = usual.Length > gaps.Length * 0.9;
        if (areMostGapsUsual && (isUsualTheSmallest || areNearlyAllGapsUsual))
        {
            return Math.Max(usual.Average(), FinestDegrees);
        }

        // Scattered cells: the coarsest grid that has them all at its centres or corners.
        for (int parts = 1; smallest / parts >= FinestDegrees; parts++)
        {
            double step = snap(smallest / parts);
            if (Math.Abs((smallest / step) - parts) < Tolerance
                && IsWhole(2 * distinct[0] / step)
                && distinct.All(centre => IsWhole((centre - distinct[0]) / step)))
            {
                return step;
            }
        }

        return smallest;
    }

    // Cell edges or centres usually fall on zero. Otherwise the rows set the offset.
    private static double Anchor(AxisCentres centres, double step)
    {
        bool HoldsForHalfTheRows(Func<double, bool> condition) => centres.CountRows(condition) * 2 >= centres.Rows;
        if (HoldsForHalfTheRows(centre => IsWhole((centre / step) - 0.5)))
        {
            return step / 2;
        }

        return HoldsForHalfTheRows(centre => IsWhole(centre / step)) ? 0 : centres[0];
    }

    private static double FirstAtOrAbove(double floor, double anchor, double step) =>
        anchor - (Math.Floor(((anchor - floor) / step) + Tolerance) * step);

    private static bool IsWhole(double steps) => Math.Abs(steps - Math.Round(steps)) <= Tolerance;
}
