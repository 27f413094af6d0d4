using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Signals;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Accuracy;

/// <summary>
/// The simplest method that works, which collocation has to beat: a Gaussian-weighted mean of the residuals around each direction,
/// with a constant added to the weights so that thin evidence shrinks to zero. Its width is set by hand.
/// </summary>
internal sealed class PlainSmoother(double acrossDegrees, double upDegrees, double shrink)
{
    private readonly SkyGrid _grid = upDegrees < 0.25 ? SkyGrid.Regular(0.1, 0.1) : SkyGrid.Regular(0.25, 0.125);
    private readonly Dictionary<Band, (float[] Weights, float[] Cosines, float[] Sines)> _sums = [];

    /// <summary>The width that suits a roof, with less shrinking over a short baseline, whose residuals are less noisy.</summary>
    public static PlainSmoother ForRoof(bool isShort) => new(0.4, 0.3, isShort ? 0.5 : 1);

    public static PlainSmoother ForTrees() => new(0.15, 0.15, 0.05);

    /// <summary>From the nearest short baseline, each carrier by itself. Without one, from the ionosphere-free phase.</summary>
    public MultipathMap Run(IEnumerable<SolvedDay> days, string name)
    {
        foreach (SolvedDay day in days)
        {
            SolvedStation station = day[name]!;
            SolvedStation[] others = [.. Neighbours.Nearest(station.Facts.Position, day.Stations, other => other.Facts.Position, 8)];
            if (day.ShortDifferences(name, others[0].Name) is { } samples)
            {
                AddShort(samples);
            }
            else
            {
                AddLong(station, others);
            }
        }

        MapBuilder map = new(_grid, [.. _sums.Keys]);
        foreach ((Band band, (float[] weights, float[] cosines, float[] sines)) in _sums)
        {
            foreach (int cell in Enumerable.Range(0, _grid.Cells).Where(cell => weights[cell] > 0.01))
            {
                double millimetres = Math.Atan2(sines[cell], cosines[cell] + shrink) / Math.Tau * band.WavelengthMetres() * 1000;
                map.Set(cell, band, Math.Clamp(millimetres, -MapBuilder.LimitMm(band), MapBuilder.LimitMm(band)));
            }
        }

        return map.Build(new MapHeader { Station = name });
    }

    private void AddShort(IEnumerable<ShortSample> samples)
    {
        foreach (ShortSample sample in samples)
        {
            for (int band = 0; band < Bands.Count; band++)
            {
                Add(sample.Look, (Band)band, sample.Mm[band]);
            }
        }
    }

    // The mean difference to the neighbours, split between the carriers in the way that adds least.
    private void AddLong(SolvedStation station, SolvedStation[] others)
    {
        CarrierPair?[] pairs = PhaseCounts.PairsOf(station.Counts, others[0].Counts);
        foreach (Sample sample in station.Samples)
        {
            if (pairs[(int)sample.Satellite.System] is { } pair
                && others.Select(other => other.DifferenceTo(sample, pair, mustBeFixed: false)).OfType<(double, double)>().ToArray()
                    is [_, ..] differences)
            {
                (_, double a, double b) = pair.IonosphereFree;
                (double first, double second) = (Math.Pow(pair.First.WavelengthMetres(), 2), Math.Pow(pair.Second.WavelengthMetres(), 2));
                double factor = differences.Average(both => (a * both.Item1) + (b * both.Item2)) / ((a * a * first) + (b * b * second));
                Add(sample.Look, pair.First, a * first * factor);
                Add(sample.Look, pair.Second, b * second * factor);
            }
        }
    }

    // The mean is circular, since a wrapped residual is an angle.
    private void Add(LookAngle look, Band band, double millimetres)
    {
        if (double.IsNaN(millimetres))
        {
            return;
        }

        (float[] weights, float[] cosines, float[] sines) = _sums.TryGetValue(band, out (float[], float[], float[]) sums)
            ? sums
            : _sums[band] = (new float[_grid.Cells], new float[_grid.Cells], new float[_grid.Cells]);
        (double sin, double cos) = double.SinCosPi(2 * millimetres / 1000 / band.WavelengthMetres());
        double azimuthDegrees = acrossDegrees / Math.Max(0.1, double.CosPi(look.ElevationDegrees / 180));
        (float[] across, int left) = Bell(_grid.Azimuth, look.AzimuthDegrees, azimuthDegrees);
        (float[] up, int lowest) = Bell(_grid.Elevation, look.ElevationDegrees, upDegrees);
        for (int ring = Math.Max(0, lowest); ring < Math.Min(_grid.Elevation.Count, lowest + up.Length); ring++)
        {
            for (int i = 0, width = _grid.Azimuth.Count; i < across.Length; i++)
            {
                (int cell, float weight) = ((ring * width) + ((left + i + width) % width), up[ring - lowest] * across[i]);
                (weights[cell], cosines[cell], sines[cell]) =
                    (weights[cell] + weight, cosines[cell] + (float)(weight * cos), sines[cell] + (float)(weight * sin));
            }
        }
    }

    private static (float[] Weights, int First) Bell(GridAxis axis, double degrees, double sigmaDegrees)
    {
        int first = axis.IndexOf(degrees - (3 * sigmaDegrees));
        float[] weights = new float[axis.IndexOf(degrees + (3 * sigmaDegrees)) - first + 1];
        for (int i = 0; i < weights.Length; i++)
        {
            float offset = (float)((axis.Centre(first + i) - degrees) / sigmaDegrees);
            weights[i] = MathF.Exp(-offset * offset / 2);
        }

        return (weights, first);
    }
}
