using System.Runtime.InteropServices;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Layers;

/// <summary>Gathers one system's errors into the points of a <see cref="TrackLayer"/>. Those that fall close together become one.</summary>
internal sealed class TrackBins(GnssSystem system, IReadOnlyList<SignalName> signals, float widthDegrees)
{
    // Points this much closer than the width of the averaging cannot be told apart by it.
    private const double BinsPerWidth = 2;

    // A satellite takes about this long to cross the finest width, so faster samples add no evidence.
    private const float FullWeightSeconds = 15;

    private readonly Dictionary<(int Ring, int Sector), int> _places = [];
    private readonly List<(double Azimuth, double Elevation, double Weight)> _directions = [];

    // For each point, one for each signal.
    private readonly List<TrackSums> _sums = [];

    /// <summary>One layer for each system, with the phase and the code of every signal.</summary>
    public static TrackLayer[] Of(DayErrors day, float widthDegrees, Func<Satellite, bool>? admits = null)
    {
        float weight = Math.Min(1, day.IntervalSeconds / FullWeightSeconds);
        List<TrackLayer> layers = [];
        foreach (IGrouping<GnssSystem, SignalName> system in day.Signals.Keys.GroupBy(signal => signal.System).OrderBy(group => group.Key))
        {
            SignalName[] signals = Ordered(system);
            TrackBins bins = new(system.Key, signals, widthDegrees);
            for (int column = 0; column < signals.Length; column++)
            {
                foreach (ErrorSample sample in day.Signals[signals[column]].Where(sample => admits?.Invoke(sample.Satellite) != false))
                {
                    bins.Add(sample.Look, column, SumsOf(sample, weight));
                }
            }

            layers.Add(bins.Build());
        }

        return [.. layers];
    }

    /// <summary>Several days' layers of one system as one.</summary>
    public static TrackLayer Merge(IReadOnlyList<TrackLayer> days, float widthDegrees)
    {
        SignalName[] signals = Ordered(days.SelectMany(day => day.Columns).Select(column => column.Signal).Distinct());
        TrackBins bins = new(days[0].System, signals, widthDegrees);
        foreach (TrackLayer day in days)
        {
            foreach (TrackColumn column in day.Columns)
            {
                int place = Array.IndexOf(signals, column.Signal);
                for (int point = 0; point < column.Length; point++)
                {
                    TrackSums sums = default;
                    column.AddTo(ref sums, point, nearness: 1);
                    bins.Add(day.DirectionOf(point), place, sums);
                }
            }
        }

        return bins.Build();
    }

    private static SignalName[] Ordered(IEnumerable<SignalName> signals) => [.. signals.OrderBy(signal => (signal.Band, signal.Attribute))];

    private static TrackSums SumsOf(in ErrorSample sample, float weight)
    {
        // Beyond this a code is no longer a reflection but a fault, and would swamp its neighbours.
        const float MaxCodeMetres = 100;
        (float sine, float cosine) = float.IsNaN(sample.PhaseCycles) ? (0, 0) : float.SinCosPi(2 * sample.PhaseCycles);
        return new TrackSums
        {
            Weight = weight,
            Cosine = weight * cosine,
            Sine = weight * sine,
            CodeMetres = weight * Math.Clamp(sample.CodeMetres, -MaxCodeMetres, MaxCodeMetres),
        };
    }

    private void Add(LookAngle look, int column, in TrackSums sums)
    {
        if (sums.Weight == 0)
        {
            return;
        }

        double binDegrees = widthDegrees / BinsPerWidth;
        int ring = (int)(look.ElevationDegrees / binDegrees);
        int sector = (int)(look.AzimuthDegrees * Math.Cos(double.DegreesToRadians(ring * binDegrees)) / binDegrees);
        if (!_places.TryGetValue((ring, sector), out int point))
        {
            point = _directions.Count;
            _places[(ring, sector)] = point;
            _directions.Add(default);
            _sums.AddRange(Enumerable.Repeat(default(TrackSums), signals.Count));
        }

        ref (double Azimuth, double Elevation, double Weight) direction = ref CollectionsMarshal.AsSpan(_directions)[point];
        direction.Azimuth += sums.Weight * look.AzimuthDegrees;
        direction.Elevation += sums.Weight * look.ElevationDegrees;
        direction.Weight += sums.Weight;

        ref TrackSums total = ref CollectionsMarshal.AsSpan(_sums)[(point * signals.Count) + column];
        total.Weight += sums.Weight;
        total.Cosine += sums.Cosine;
        total.Sine += sums.Sine;
        total.CodeMetres += sums.CodeMetres;
    }

    private TrackLayer Build()
    {
        ushort[] azimuths = [.. _directions.Select(sum => Count<ushort>(sum.Azimuth / sum.Weight / TrackLayer.AzimuthUnitDegrees))];
        ushort[] elevations = [.. _directions.Select(sum => Count<ushort>(sum.Elevation / sum.Weight / TrackLayer.ElevationUnitDegrees))];
        int[] order = [.. Enumerable.Range(0, azimuths.Length).OrderBy(point => TrackLayer.SortKey(azimuths[point], elevations[point]))];
        TrackSums[] Sorted(int column) => Array.ConvertAll(order, point => _sums[(point * signals.Count) + column]);
        return new TrackLayer(
            system,
            widthDegrees,
            Array.ConvertAll(order, point => azimuths[point]),
            Array.ConvertAll(order, point => elevations[point]),
            [.. signals.Select((signal, column) => ColumnOf(signal, Sorted(column)))]);
    }

    private static TrackColumn ColumnOf(SignalName signal, TrackSums[] points) => new(
        signal,
        Array.ConvertAll(points, sums => Count<byte>(sums.Weight * TrackColumn.CountsPerWeight)),
        Array.ConvertAll(points, sums => Count<sbyte>(sums.Cosine / sums.Weight * TrackColumn.CountsPerPhasor)),
        Array.ConvertAll(points, sums => Count<sbyte>(sums.Sine / sums.Weight * TrackColumn.CountsPerPhasor)),
        Array.ConvertAll(points, sums => Count<short>(sums.CodeMetres / sums.Weight * TrackColumn.CountsPerCodeMetre)));

    // NaN, as for a signal that a point lacks, becomes zero.
    private static T Count<T>(double value)
        where T : System.Numerics.INumberBase<T> => T.CreateSaturating(Math.Round(value));
}
