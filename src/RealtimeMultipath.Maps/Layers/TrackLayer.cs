namespace RealtimeMultipath.Maps;

/// <summary>
/// What one system's signals showed along the tracks that its satellites flew. Under trees the error changes within a tenth of a
/// degree, and the tracks cover a few hundredths of the sky, so points along them take far less room than a grid as fine.
/// </summary>
internal sealed class TrackLayer
{
    public const double AzimuthUnitDegrees = 360.0 / 65536;
    public const double ElevationUnitDegrees = 90.0 / 65536;

    // The points are sorted into rings of 256 units of elevation, about a third of a degree.
    private const int RingShift = 8;
    private const int Rings = 65536 >> RingShift;

    // Beyond three widths a point's weight is about one hundredth.
    private const double ReachWidths = 3;

    private readonly ushort[] _azimuths;
    private readonly ushort[] _elevations;
    private readonly TrackColumn[] _columns;
    private readonly int[] _ringStarts = new int[Rings + 1];

    /// <param name="widthDegrees">The standard deviation of the Gaussian with which nearby points are averaged.</param>
    /// <param name="azimuths">In <see cref="AzimuthUnitDegrees"/>. The points must be in the order of <see cref="SortKey"/>.</param>
    /// <param name="elevations">In <see cref="ElevationUnitDegrees"/>.</param>
    /// <exception cref="ArgumentException">The lengths differ, or the points are out of order.</exception>
    public TrackLayer(GnssSystem system, float widthDegrees, ushort[] azimuths, ushort[] elevations, TrackColumn[] columns)
    {
        if (elevations.Length != azimuths.Length || columns.Any(column => column.Length != azimuths.Length))
        {
            throw new ArgumentException("A track layer's columns differ in length.");
        }

        System = system;
        WidthDegrees = widthDegrees;
        _azimuths = azimuths;
        _elevations = elevations;
        _columns = columns;
        for (int point = 0; point < azimuths.Length; point++)
        {
            if (point > 0 && SortKey(azimuths[point], elevations[point]) < SortKey(azimuths[point - 1], elevations[point - 1]))
            {
                throw new ArgumentException("A track layer's points are out of order.");
            }

            _ringStarts[(elevations[point] >> RingShift) + 1]++;
        }

        for (int ring = 0; ring < Rings; ring++)
        {
            _ringStarts[ring + 1] += _ringStarts[ring];
        }
    }

    public GnssSystem System { get; }

    public float WidthDegrees { get; }

    public ReadOnlySpan<ushort> Azimuths => _azimuths;

    public ReadOnlySpan<ushort> Elevations => _elevations;

    public IReadOnlyList<TrackColumn> Columns => _columns;

    /// <summary>Ring by ring, and clockwise within a ring.</summary>
    public static int SortKey(ushort azimuth, ushort elevation) => ((elevation >> RingShift) << 16) | azimuth;

    /// <summary>The same points with other values.</summary>
    public TrackLayer With(IEnumerable<TrackColumn> columns) => new(System, WidthDegrees, _azimuths, _elevations, [.. columns]);

    public LookAngle DirectionOf(int point) => new(_azimuths[point] * AzimuthUnitDegrees, _elevations[point] * ElevationUnitDegrees);

    /// <returns>The signal's own column, or else one of the same modulation, or else −1.</returns>
    public int ColumnOf(SignalName signal)
    {
        int alike = -1;
        for (int column = 0; column < _columns.Length; column++)
        {
            if (_columns[column].Signal == signal)
            {
                return column;
            }

            alike = _columns[column].Signal.HasModulationOf(signal) ? column : alike;
        }

        return alike;
    }

    /// <summary>Sums the points around a direction, for all signals at once.</summary>
    /// <param name="sums">One for each of <see cref="Columns"/>.</param>
    public void SumAround(LookAngle look, Span<TrackSums> sums)
    {
        sums.Clear();
        double reachDegrees = ReachWidths * WidthDegrees;
        double cosine = Math.Cos(double.DegreesToRadians(look.ElevationDegrees));
        int halfSpan = (int)Math.Min(reachDegrees / Math.Max(cosine, 1e-6) / AzimuthUnitDegrees, 32767);
        int centre = (int)(look.AzimuthDegrees / AzimuthUnitDegrees);
        int from = (ushort)(centre - halfSpan);
        int to = (ushort)(centre + halfSpan);
        for (int ring = RingOf(look.ElevationDegrees - reachDegrees); ring <= RingOf(look.ElevationDegrees + reachDegrees); ring++)
        {
            if (from <= to)
            {
                AddStretch(ring, from, to, look, cosine, sums);
            }
            else
            {
                // The stretch runs through north.
                AddStretch(ring, from, ushort.MaxValue, look, cosine, sums);
                AddStretch(ring, 0, to, look, cosine, sums);
            }
        }
    }

    private static int RingOf(double elevationDegrees) =>
        (int)Math.Clamp(elevationDegrees / ElevationUnitDegrees, 0, ushort.MaxValue) >> RingShift;

    private void AddStretch(int ring, int fromAzimuth, int toAzimuth, LookAngle look, double cosine, Span<TrackSums> sums)
    {
        int end = _ringStarts[ring + 1];
        for (int point = FirstFrom(ring, fromAzimuth); point < end && _azimuths[point] <= toAzimuth; point++)
        {
            double turn = (_azimuths[point] * AzimuthUnitDegrees) - look.AzimuthDegrees;
            double across = (turn - (360 * Math.Round(turn / 360))) * cosine;
            double up = (_elevations[point] * ElevationUnitDegrees) - look.ElevationDegrees;
            double squaredWidths = ((across * across) + (up * up)) / (WidthDegrees * WidthDegrees);
            if (squaredWidths > ReachWidths * ReachWidths)
            {
                continue;
            }

            float nearness = MathF.Exp((float)(-squaredWidths / 2));
            for (int column = 0; column < _columns.Length; column++)
            {
                _columns[column].AddTo(ref sums[column], point, nearness);
            }
        }
    }

    private int FirstFrom(int ring, int azimuth)
    {
        int low = _ringStarts[ring];
        int high = _ringStarts[ring + 1];
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (_azimuths[middle] < azimuth)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }
}
