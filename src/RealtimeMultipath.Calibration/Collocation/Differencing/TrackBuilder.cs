using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Collocation.Passes;

namespace RealtimeMultipath.Calibration.Collocation.Differencing;

/// <summary>Collects one satellite's directions and series into a pass.</summary>
internal sealed class TrackBuilder(Satellite satellite)
{
    private readonly Dictionary<Signal, SeriesBuilder> _series = [];
    private readonly Dictionary<int, (int Second, float Azimuth, float Elevation)> _points = [];

    public SeriesBuilder SeriesOf(Signal signal, float weightOfA)
    {
        if (!_series.TryGetValue(signal, out SeriesBuilder? series))
        {
            series = new SeriesBuilder(signal, weightOfA);
            _series[signal] = series;
        }

        return series;
    }

    /// <returns>Its normal point.</returns>
    public int AddPoint(int second, float azimuthDegrees, float elevationDegrees)
    {
        _points.TryAdd(ShortBaseline.NormalPointOf(second), (second, azimuthDegrees, elevationDegrees));
        return ShortBaseline.NormalPointOf(second);
    }

    /// <returns>Null if it has no series.</returns>
    public Pass? Build(DateOnly date)
    {
        int[] order = [.. _points.Keys];
        Array.Sort(order);
        short[] places = new short[order.LastOrDefault() + 1];
        for (short place = 0; place < order.Length; place++)
        {
            places[order[place]] = place;
        }

        (int Second, float Azimuth, float Elevation)[] points = Array.ConvertAll(order, point => _points[point]);
        return _series.Values.Select(series => series.Build(places)).OfType<Series>().ToArray() is [_, ..] all
            ? new Pass(
                date,
                satellite,
                Array.ConvertAll(points, point => point.Second),
                Array.ConvertAll(points, point => point.Azimuth),
                Array.ConvertAll(points, point => point.Elevation),
                all)
            : null;
    }
}
