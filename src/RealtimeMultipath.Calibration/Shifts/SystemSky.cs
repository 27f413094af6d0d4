using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Signals;

namespace RealtimeMultipath.Calibration.Shifts;

/// <summary>A phase that a position can be computed from: one carrier, or the ionosphere-free combination of two.</summary>
/// <param name="Name">As in "GPS L1" or "GPS L0".</param>
internal sealed record PositioningSignal(string Name, (Band Band, double Factor)[] Terms);

/// <summary>Where one system's satellites stood over a station during one day.</summary>
/// <param name="Carriers">Those that the station tracks of the system.</param>
internal sealed record SystemSky(GnssSystem System, Band[] Carriers, TrackPoint[] Points)
{
    private IEnumerable<CarrierPair> Pairs =>
        CarrierPair.Of(System).Where(pair => Carriers.Contains(pair.First) && Carriers.Contains(pair.Second));

    /// <summary>Each carrier, and the ionosphere-free combination of each pair.</summary>
    public IEnumerable<PositioningSignal> AllSignals => Carriers.Select(Carrier).Concat(Pairs.Select(IonosphereFree));

    /// <summary>What long baselines use, the usual ionosphere-free combination, and what short ones use, the first carrier.</summary>
    public IEnumerable<PositioningSignal> MainSignals =>
        Pairs.Take(1).Select(IonosphereFree).Concat(Carriers.OrderByDescending(CarrierPair.IsUpper).Take(1).Select(Carrier));

    /// <summary>What a station has in common with another, in its own sky: of GPS, or without GPS of the first other system.</summary>
    /// <returns>Null if they have nothing in common.</returns>
    public static SystemSky? Shared(SolvedStation station, SolvedStation other)
    {
        Sample[] shared = Array.FindAll(station.Samples, sample => other.Find(sample.Satellite, sample.Epoch) >= 0);
        if (shared.Length == 0)
        {
            return null;
        }

        GnssSystem system = shared.Min(sample => sample.Satellite.System);
        Sample[] samples = Array.FindAll(shared, sample => sample.Satellite.System == system);
        Band[] carriers = [.. Bands.All.Where(band => samples.Any(sample => !float.IsNaN(sample.Mm[(int)band])))];
        return new SystemSky(system, carriers, Array.ConvertAll(samples, one => new TrackPoint(one.Epoch, one.Satellite, one.Look)));
    }

    /// <summary>A whole day of 30 GPS satellites, evenly spread over their six planes, for a map that knows no tracks of its own.</summary>
    public static SystemSky TypicalOfGps(Ecef position)
    {
        const int Planes = 6;
        const int SatellitesPerPlane = 5;
        const double RadiusMetres = 26_560_000;
        const double InclinationDegrees = 55;
        (double sinInclination, double cosInclination) = Math.SinCos(double.DegreesToRadians(InclinationDegrees));

        Horizon horizon = new(position);
        List<TrackPoint> points = [];
        for (int index = 0; index < Planes * SatellitesPerPlane; index++)
        {
            Satellite satellite = new(GnssSystem.Gps, (byte)(index + 1));
            for (int epoch = 0; epoch < Day.Epochs; epoch++)
            {
                // A GPS satellite goes round twice while the Earth turns once.
                double earthRadians = Physics.EarthRadiansPerSecond * epoch * Day.IntervalSeconds;
                double alongOrbit = (2 * earthRadians) + (Math.Tau * index / (Planes * SatellitesPerPlane));
                double node = (Math.Tau * (index % Planes) / Planes) - earthRadians;
                (double sin, double cos) = Math.SinCos(alongOrbit);
                (double sinNode, double cosNode) = Math.SinCos(node);
                Ecef toward = new(
                    (cos * cosNode) - (sin * cosInclination * sinNode),
                    (cos * sinNode) + (sin * cosInclination * cosNode),
                    sin * sinInclination);
                LookAngle look = horizon.LookAt(toward * RadiusMetres);
                if (look.ElevationDegrees > 0)
                {
                    points.Add(new TrackPoint(epoch, satellite, look));
                }
            }
        }

        return new SystemSky(GnssSystem.Gps, [Band.L1, Band.L2], [.. points]);
    }

    private PositioningSignal Carrier(Band band) => new($"{System.Name()} {band}", [(band, 1)]);

    private PositioningSignal IonosphereFree(CarrierPair pair) =>
        new($"{System.Name()} L0", Combination.IonosphereFreeTerms(pair.First, pair.Second));
}
