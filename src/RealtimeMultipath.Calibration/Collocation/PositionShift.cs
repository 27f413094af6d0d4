using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Collocation;

/// <summary>
/// How far a map moves a day's static solution: the least-squares fit of a position and a clock to it, over the sky that the
/// station sees, weighted by the squared sine of elevation.
/// </summary>
internal static class PositionShift
{
    // A rover sees another sky and weighs it otherwise, so there is a margin to the promised 1 mm and 2 mm.
    private const double MaxHorizontalMm = 0.5;
    private const double MaxUpMm = 1;

    /// <summary>Takes as much of the shift out of the draft as is needed to stay within the limits.</summary>
    /// <returns>The largest that remains, on any band or ionosphere-free pair.</returns>
    public static (double HorizontalMm, double UpMm) Limit(Draft draft, SkyCoverage coverage)
    {
        (int Cell, double Weight, double[] Slopes)[] sky =
        [
            .. Enumerable.Range(0, draft.Grid.Cells).Where(cell => coverage.SamplesAt(draft.Grid.Centre(cell)) > 0).Select(cell =>
            {
                double[] slopes = SlopesAt(draft.Grid.Centre(cell));
                return (cell, coverage.SamplesAt(draft.Grid.Centre(cell)) * slopes[2] * slopes[2], slopes);
            }),
        ];
        Dictionary<Band, double[]> shifts = draft.Bands.ToDictionary(band => band, band =>
        {
            NormalEquations normals = new(4);
            float[] values = draft[band].Values;
            Array.ForEach(sky, cell => normals.Add(cell.Slopes, values[cell.Cell], cell.Weight));
            return normals.Solve([1e-6, 1e-6, 1e-6, 1e-6]);
        });
        double[][] all =
        [
            .. shifts.Values,
            .. Channel.All.Where(channel => channel.Kind == ChannelKind.IonosphereFree).Select(channel => Enumerable.Range(0, 3)
                .Select(axis => channel.Terms.Sum(term => term.Share * (shifts.GetValueOrDefault(term.Band)?[axis] ?? 0))).ToArray()),
        ];
        (double horizontal, double up) = (all.Max(shift => double.Hypot(shift[0], shift[1])), all.Max(shift => Math.Abs(shift[2])));
        double excess = 1 - Math.Min(1, Math.Min(MaxHorizontalMm / horizontal, MaxUpMm / up));
        foreach ((Band band, double[] shift) in excess > 0 ? shifts : [])
        {
            float[] values = draft[band].Values;
            Array.ForEach(
                sky,
                cell => values[cell.Cell] -= (float)(excess * System.Numerics.Tensors.TensorPrimitives.Dot<double>(cell.Slopes, shift)));
        }

        return ((1 - excess) * horizontal, (1 - excess) * up);
    }

    private static double[] SlopesAt(LookAngle look)
    {
        (double sinAzimuth, double cosAzimuth) = double.SinCosPi(look.AzimuthDegrees / 180);
        (double sin, double cos) = double.SinCosPi(look.ElevationDegrees / 180);
        return [cos * sinAzimuth, cos * cosAzimuth, sin, 1];
    }
}
