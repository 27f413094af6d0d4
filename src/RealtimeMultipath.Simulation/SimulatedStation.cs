using System.Numerics;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Gnss.Orbits;
using RealtimeMultipath.Rtcm.Ephemerides;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Rtcm.Stations;
using RealtimeMultipath.Simulation.Common;
using RealtimeMultipath.Simulation.Network;
using RealtimeMultipath.Simulation.Signals;
using RealtimeMultipath.Simulation.Surroundings;

namespace RealtimeMultipath.Simulation;

/// <summary>A reference station with known multipath, perfect clocks and no ionosphere, which speaks RTCM 3.</summary>
public sealed class SimulatedStation(Ecef position, Roof roof, int seed)
{
    public const double PhaseNoiseMetres = 0.001;
    private const double CodeNoiseMetres = 0.2;
    private const double MaskDegrees = 10;
    private const double ZenithDelayMetres = 2.4;
    private static readonly string Antenna = SimulatedAntenna.Plain.Name;

    private readonly Horizon _horizon = new(position);
    private readonly Random _random = new(seed);
    private long _epochs;

    /// <summary>A station in Dessau with a bad roof to its south and objects all round, and then two clean neighbours.</summary>
    public static IReadOnlyList<Site> ExampleNetwork { get; } =
    [
        new("DEMO", 0, 0, 110, ExampleRoof()),
        new("EAST", 24, 8, 120, new Roof()),
        new("WEST", -18, -20, 130, new Roof()),
    ];

    /// <summary>The demo's station, under trees.</summary>
    internal static Site ForestSite { get; } = new("DEMO", 0, 0, 110, new Roof { Canopy = new Canopy(seed: 1, density: 1) });

    private Constellation[] Constellations { get; init; } = Constellation.All;

    /// <summary>It tracks GPS alone, whose tracks one day can map. Its twigs stand as on a simulation's second day.</summary>
    internal static SimulatedStation InForest(int seed) =>
        new(ForestSite.Position, ForestSite.Roof.OnDay(1), seed) { Constellations = [Constellation.Of(GnssSystem.Gps)] };

    public static SimulatedStation Example(int seed) => new(ExampleNetwork[0].Position, ExampleNetwork[0].Roof, seed);

    /// <summary>The frames of the next epoch. Every tenth starts with the station's description and the orbits in view.</summary>
    public byte[] NextEpoch(GpsTime time)
    {
        List<byte[]> description = [StationWriter.Encode1005(position), StationWriter.Encode1033(Antenna, "RTMULTIPATH SIMULATOR")];
        List<byte[]> observations = [];
        foreach (Constellation constellation in Constellations)
        {
            List<Measurement> measurements = [];
            foreach (Satellite satellite in constellation.Satellites)
            {
                // An orbit is sent before its satellite rises, so that its first phase can be corrected.
                (double range, LookAngle look) = Truth(satellite, time);
                if (look.ElevationDegrees > 0)
                {
                    description.Add(EphemerisWriter.Encode(constellation.EphemerisAt(satellite, time)));
                }

                if (look.ElevationDegrees > MaskDegrees)
                {
                    SignalMeasurement Measure(Band band) => new(
                        range + _random.Gaussian(CodeNoiseMetres),
                        range + roof.PhaseErrorMetres(look, band) + _random.Gaussian(PhaseNoiseMetres),
                        38 + (look.ElevationDegrees / 7));
                    Band[] bands = [.. constellation.Bands];
                    SignalMeasurement[] signals = roof.Canopy is null ? [.. bands.Select(Measure)] : MeasureUnderTrees(range, look, bands);
                    measurements.Add(new Measurement(satellite, signals));
                }
            }

            observations.Add(MsmWriter.Encode(constellation, time, measurements, moreFollows: constellation != Constellations[^1]));
        }

        return [.. (_epochs++ % 10 == 0 ? description : []).Concat(observations).SelectMany(payload => Rtcm3Frame.Wrap(payload))];
    }

    // Under trees the code and the strength suffer too.
    private SignalMeasurement[] MeasureUnderTrees(double rangeMetres, LookAngle look, Band[] bands)
    {
        Complex[] fields = roof.Received(look, bands);
        double[] codeErrorsMetres = roof.CodeErrorsMetres(look, bands, 0, fields);
        SignalMeasurement Measure(Band band, int i) => new(
            rangeMetres + codeErrorsMetres[i] + _random.Gaussian(CodeNoiseMetres),
            rangeMetres + (fields[i].Phase / Math.Tau * band.WavelengthMetres()) + _random.Gaussian(PhaseNoiseMetres),
            Receiver.OpenSkyDbHz(look) + (20 * Math.Log10(Math.Max(fields[i].Magnitude, Canopy.WeakestAmplitude))),
            LostLock: fields[i].Magnitude < Canopy.WeakestAmplitude);
        return [.. bands.Select(Measure)];
    }

    private static Roof ExampleRoof()
    {
        Random random = SeededRandom.For(0);
        return new Roof(new Reflector(1.3, 0.4, 190, 170) { ReachDegrees = 70 })
        {
            Points = [.. Enumerable.Range(0, 16).Select(_ => PointReflector.Any(random, damping: 0.08))],
            Edges = [new Edge(DistanceMetres: 8, ElevationDegrees: 7, AzimuthDegrees: 60, HalfWidthDegrees: 40)],
            LowerCarriers = Complex.FromPolarCoordinates(0.8, 0.7),
        };
    }

    /// <summary>What a phase would read without multipath and noise, and where the satellite stands.</summary>
    internal (double RangeMetres, LookAngle Look) Truth(Satellite satellite, GpsTime time)
    {
        KeplerEphemeris orbit = Constellation.Of(satellite.System).EphemerisAt(satellite, time);
        Ecef sender = orbit.PositionAt(time);
        for (int i = 0; i < 3; i++)
        {
            double travelSeconds = sender.DistanceTo(position) / Physics.LightMetresPerSecond;
            sender = orbit.PositionAt(time.AddSeconds(-travelSeconds)).InFrameTurnedBy(Physics.EarthRadiansPerSecond * travelSeconds);
        }

        LookAngle look = _horizon.LookAt(sender);
        double troposphere = ZenithDelayMetres / Math.Sin(double.DegreesToRadians(Math.Max(look.ElevationDegrees, MaskDegrees)));
        return (sender.DistanceTo(position) + troposphere, look);
    }
}
