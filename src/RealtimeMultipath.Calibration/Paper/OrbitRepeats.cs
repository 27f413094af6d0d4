using MathNet.Numerics.Statistics;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Gnss.Orbits;

namespace RealtimeMultipath.Calibration;

/// <param name="OffsetSeconds">How much earlier the satellite comes each day.</param>
/// <param name="DriftDegreesPerDay">How fast its ground track moves east, compared with the constellation's.</param>
public sealed record SatelliteRepeat(Satellite Satellite, double OffsetSeconds, double DriftDegreesPerDay, bool Drifts);

/// <summary>How well GPS satellites repeat their tracks: the paper's section 3. The other systems take 7 to 10 days.</summary>
public sealed record OrbitRepeats(double MedianOffsetSeconds, IReadOnlyList<SatelliteRepeat> Satellites)
{
    // Satellites that keep their station stay within about 10 s. The paper's two drifters were 30 s and 90 s off.
    private const double DriftSeconds = 15;

    /// <returns>Null without GPS broadcast orbits.</returns>
    public static OrbitRepeats? Of(Catalog catalog)
    {
        (Satellite Satellite, double Offset)[] offsets =
        [
            .. GpsOrbits(catalog).GroupBy(orbit => orbit.Satellite).OrderBy(orbits => orbits.Key.Number)
                .Select(orbits => (orbits.Key, orbits.Select(OffsetSeconds).Median())),
        ];
        double median = offsets.Select(pair => pair.Offset).Median();
        return offsets.Length == 0
            ? null
            : new OrbitRepeats(
                median,
                [
                    .. offsets.Select(pair => new SatelliteRepeat(
                        pair.Satellite,
                        pair.Offset,
                        double.RadiansToDegrees((pair.Offset - median) * Physics.EarthRadiansPerSecond),
                        Math.Abs(pair.Offset - median) > DriftSeconds)),
                ]);
    }

    /// <summary>The sky that GPS crosses over a place, during the hours that the broadcast orbits span.</summary>
    public static SkyCoverage CoverageAt(Catalog catalog, Ecef position, Predicate<Satellite> counts)
    {
        SkyCoverage coverage = new();
        Horizon horizon = new(position);
        foreach (KeplerEphemeris orbit in GpsOrbits(catalog).Where(orbit => counts(orbit.Satellite)))
        {
            for (int seconds = -3600; seconds < 3600; seconds += Day.IntervalSeconds)
            {
                if (horizon.LookAt(orbit.PositionAt(orbit.ReferenceTime.AddSeconds(seconds))) is { ElevationDegrees: > 0 } look)
                {
                    coverage.Add(look);
                }
            }
        }

        return coverage;
    }

    // Equation 3.
    private static double OffsetSeconds(KeplerEphemeris orbit) => 86_400 - (4 * Math.PI / orbit.MeanMotion);

    private static IEnumerable<KeplerEphemeris> GpsOrbits(Catalog catalog) =>
        catalog.Orbits.Broadcast.OfType<KeplerEphemeris>().Where(orbit => orbit.Satellite.System == GnssSystem.Gps);
}
