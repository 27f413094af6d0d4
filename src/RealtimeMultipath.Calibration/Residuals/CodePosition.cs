using System.Numerics;
using MathNet.Numerics.Statistics;
using RealtimeMultipath.Gnss;

namespace RealtimeMultipath.Calibration.Residuals;

/// <summary>A station's position from a day of pseudoranges, good to a metre or two: the check on what its files state.</summary>
internal static class CodePosition
{
    /// <summary>For a station that states no position, or a wrong one. Null if there are too few satellites.</summary>
    public static Ecef? FromScratch(RangeModel model)
    {
        Ecef position = new(0, 0, 1);
        for (int step = 0; step < 8; step++)
        {
            position += ShiftOf(model.At(position, rough: true).Residuals) ?? default;
        }

        return position.IsOnEarth() ? position + ShiftOf(model.At(position).Residuals) : null;
    }

    /// <returns>What to add to the modelled position; null if there are too few satellites.</returns>
    public static Ecef? ShiftOf(Residual[] residuals)
    {
        // The other systems' broadcast clocks need group delays, which are not read.
        List<Residual> sparse = [.. residuals.Where(residual => residual.Epoch % 10 == 0)];
        List<Residual> gps = sparse.FindAll(residual => residual.Satellite.System == GnssSystem.Gps);
        Residual[][] epochs =
        [
            .. (gps.Count * 5 >= sparse.Count ? gps : sparse).GroupBy(residual => (residual.Epoch, residual.Satellite.System))
                .Select(epoch => epoch.ToArray()).Where(epoch => epoch.Length >= 4),
        ];
        if (epochs.Length < 2)
        {
            return null;
        }

        Ecef shift = default;
        for (int round = 0; round < 3; round++)
        {
            double Misfit(Residual residual) =>
                residual.IonosphereFreeCode + shift.Dot(new Ecef(residual.Direction.X, residual.Direction.Y, residual.Direction.Z));
            double[][] misfits = Array.ConvertAll(
                epochs,
                epoch => epoch.Select(Misfit).Median() is var clock ? Array.ConvertAll(epoch, residual => Misfit(residual) - clock) : []);
            double limit = 3 + (8 * misfits.SelectMany(epoch => epoch).Select(Math.Abs).Median());
            NormalEquations normals = new(3);
            foreach ((Residual[] epoch, double[] values) in epochs.Zip(misfits))
            {
                int[] kept = [.. Enumerable.Range(0, epoch.Length).Where(i => Math.Abs(values[i]) <= limit)];
                Vector3 mean = kept.Aggregate(Vector3.Zero, (sum, i) => sum + (epoch[i].Direction / kept.Length));
                foreach (int i in kept)
                {
                    Vector3 slope = mean - epoch[i].Direction;
                    normals.Add([slope.X, slope.Y, slope.Z], values[i], 1);
                }
            }

            double[] step = normals.Solve([1e-6, 1e-6, 1e-6]);
            shift += new Ecef(step[0], step[1], step[2]);
        }

        return shift;
    }
}
