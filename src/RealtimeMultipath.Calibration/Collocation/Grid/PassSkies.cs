using RealtimeMultipath.Calibration.Collocation.Passes;
using RealtimeMultipath.Calibration.Shifts;

namespace RealtimeMultipath.Calibration.Collocation.Grid;

/// <summary>The skies on which a new map's effect on positions is predicted.</summary>
internal static class PassSkies
{
    /// <summary>Each system's fullest day, with GPS first.</summary>
    /// <param name="mapped">The bands that the map has.</param>
    public static SystemSky[] Of(IReadOnlyList<Pass> passes, IReadOnlyList<Band> mapped)
    {
        List<SystemSky> skies = [];
        foreach (IGrouping<GnssSystem, Pass> system in passes.GroupBy(pass => pass.Satellite.System).OrderBy(system => system.Key))
        {
            TrackPoint[] fullest = system.GroupBy(pass => pass.Date).Select(PointsOf).MaxBy(points => points.Length)!;
            Band[] carriers = [.. system.SelectMany(pass => pass.Bands).Intersect(mapped).Order()];
            if (carriers.Length > 0)
            {
                skies.Add(new SystemSky(system.Key, carriers, fullest));
            }
        }

        return [.. skies];
    }

    // A short baseline has up to three points in each half minute. The first stands for them.
    private static TrackPoint[] PointsOf(IEnumerable<Pass> day) =>
    [
        .. day.SelectMany(pass => Enumerable.Range(0, pass.Length)
            .Select(place => new TrackPoint(pass.Seconds[place] / Day.IntervalSeconds, pass.Satellite, pass.LookAt(place)))
            .DistinctBy(point => point.Epoch)),
    ];
}
