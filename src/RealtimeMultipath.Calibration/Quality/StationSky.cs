using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Residuals;

namespace RealtimeMultipath.Calibration.Quality;

/// <summary>Where the satellites stand in one station's sky, whether it tracks them or not.</summary>
internal sealed class StationSky
{
    // Along the chord between two such points, a direction is off by under 0.01°.
    private const int NodeSeconds = 300;

    // A position this far off turns the sky by 0.05°.
    private const double MaxMisfitMetres = 2000;

    private readonly Dictionary<Satellite, SatelliteState?[]> _nodes = [];
    private readonly Timeline _timeline;

    public StationSky(DateOnly date, StationDay day, Timeline timeline, OrbitArchive orbits, RunLog log)
    {
        _timeline = timeline;
        foreach (Satellite satellite in day.Satellites)
        {
            var nodes = new SatelliteState?[(Day.Seconds / NodeSeconds) + 1];
            for (int node = timeline.Seconds[0] / NodeSeconds; node <= (timeline.Seconds[^1] / NodeSeconds) + 1; node++)
            {
                nodes[node] = orbits.StateAt(satellite, Day.TimeOf(date, node * NodeSeconds / Day.IntervalSeconds));
            }

            if (Array.Exists(nodes, state => state is not null))
            {
                _nodes[satellite] = nodes;
            }
        }

        Ecef? stated = day.Setup.AntennaOver(day.Setup.Position);
        Position = _nodes.Count == 0 || (stated is { } at && Fits(day, at)) ? stated : FromCode(date, day, orbits);
        string where = $"{day.Name}, {date.Text()}";
        if (Position is null && _nodes.Count > 0)
        {
            log.Warn($"{where}: no position fits its ranges, so nothing is placed in the sky. Check its position, date and orbits.");
        }
        else if (stated is { } wrong && Position is { } found && found != wrong)
        {
            log.Warn(FormattableString.Invariant($"{where}: its stated position is {found.DistanceTo(wrong) / 1000:0} km from where ")
                + "its ranges put it, so the latter is used. Correct the header or the receiver.");
        }

        WarnOfOrbits(where, day, log);
    }

    /// <summary>Null if none is stated, and none can be found.</summary>
    public Ecef? Position { get; }

    /// <returns>For each epoch of the timeline. The elevation is NaN where it is unknown.</returns>
    public LookAngle[] LooksAt(Satellite satellite)
    {
        var looks = new LookAngle[_timeline.Count];
        Array.Fill(looks, new LookAngle(0, double.NaN));
        if (Position is { } position && _nodes.TryGetValue(satellite, out SatelliteState?[]? nodes))
        {
            Horizon horizon = new(position);
            for (int i = 0; i < looks.Length; i++)
            {
                looks[i] = PositionAt(nodes, _timeline.Seconds[i]) is { } there ? horizon.LookAt(there) : looks[i];
            }
        }

        return looks;
    }

    private static Ecef? PositionAt(SatelliteState?[] nodes, int second)
    {
        (int node, int past) = Math.DivRem(second, NodeSeconds);
        return nodes[node] is { Position: var from } && nodes[node + 1] is { Position: var to }
            ? from + ((to - from) * ((double)past / NodeSeconds))
            : null;
    }

    private Ecef? FromCode(DateOnly date, StationDay day, OrbitArchive orbits) =>
        CodePosition.FromScratch(new RangeModel(day, new DayOrbits(date, [day], orbits, RunLog.Silent), null, null))
            is { } found && Fits(day, found)
            ? found
            : null;

    // Less the receiver's clock, most pseudoranges must agree with the distances.
    private bool Fits(StationDay day, Ecef position)
    {
        (int agreeing, int all) = (0, 0);
        List<double> misfits = [];
        for (int second = 0; second < Day.Seconds; second += NodeSeconds)
        {
            misfits.Clear();
            int row = day.RowOf(second);
            foreach ((Satellite satellite, SatelliteState?[] nodes) in _nodes)
            {
                if (row >= 0 && nodes[second / NodeSeconds] is { } state
                    && day.Read(satellite, day.BandsOf(satellite)[0], row) is { HasCode: true } carrier)
                {
                    Ecef sender = state.Position + (state.Velocity * day.OffsetSecondsOf(satellite.System, row));
                    misfits.Add(carrier.CodeMetres + (state.ClockSeconds * Physics.LightMetresPerSecond) - sender.DistanceTo(position));
                }
            }

            double clock = Medians.Upper(misfits);
            agreeing += misfits.Count(misfit => Math.Abs(misfit - clock) < MaxMisfitMetres);
            all += misfits.Count;
        }

        return 2 * agreeing >= all;
    }

    private void WarnOfOrbits(string where, StationDay day, RunLog log)
    {
        string[] lacking =
        [
            .. day.Satellites.GroupBy(satellite => satellite.System).SelectMany(system => system.Any(_nodes.ContainsKey)
                ? system.Where(satellite => !_nodes.ContainsKey(satellite)).Select(satellite => $"{satellite}")
                : [system.Key.Name()]),
        ];
        if (lacking.Length > 0)
        {
            log.Warn($"{where}: no orbits for {string.Join(", ", lacking)}. Multipath above 10°, completeness and the sky plots "
                + "leave them out. Add a navigation or SP3 file.");
        }
    }
}
