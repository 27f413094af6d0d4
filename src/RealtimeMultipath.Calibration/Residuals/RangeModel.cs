using System.Numerics;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Calibration.Residuals;

/// <summary>Takes geometry, the satellite's clock, a standard troposphere and the antenna out of a station's observations.</summary>
/// <param name="map">Also taken out, to see what it is worth.</param>
internal sealed class RangeModel(StationDay day, DaySky sky, Antenna? antenna, MultipathMap? map)
{
    public const double MaskDegrees = 10;
    private const double Light = Physics.LightMetresPerSecond;

    public StationDay Observed => day;

    public Antenna? Antenna => antenna;

    /// <param name="position">Of the antenna's reference point.</param>
    /// <param name="rough">For a position that may be far off: few epochs, no mask and no troposphere.</param>
    public StationResiduals At(Ecef position, bool rough = false)
    {
        Horizon horizon = new(position);
        double zenith = rough ? 0 : Troposphere.ZenithMetres(Geodetic.From(position));
        Tracked[] satellites =
        [
            .. day.Satellites.Where(satellite => sky[satellite] is not null)
                .Select(satellite => new Tracked(satellite, sky[satellite]!, antenna)),
        ];
        var residuals = new Residual[satellites.Sum(tracked => CountOf(tracked.Satellite))];
        int count = 0;
        for (int epoch = 0; epoch < Day.Epochs; epoch += rough ? 10 : 1)
        {
            (int hour, int at) = Math.DivRem(epoch, Day.EpochsPerHour);
            foreach (Tracked tracked in satellites)
            {
                if (day.HourOf(tracked.Satellite, hour) is { IsEmpty: false } observations
                    && tracked.Follow(observations[at])
                    && tracked.Track.Hours[hour]![at] is { } state
                    && Model(tracked, observations[at], state, horizon, zenith) is var residual
                    && (rough || residual.ElevationDegrees >= MaskDegrees))
                {
                    residuals[count++] = residual with { Epoch = (short)epoch };
                }
            }
        }

        return new StationResiduals(day.Name, position, residuals[..count]);
    }

    private int CountOf(Satellite satellite)
    {
        int count = 0;
        for (int hour = 0; hour < 24; hour++)
        {
            foreach (ref readonly Observation observation in day.HourOf(satellite, hour))
            {
                count += observation.IsComplete ? 1 : 0;
            }
        }

        return count;
    }

    private Residual Model(Tracked tracked, in Observation observation, in SatelliteState state, in Horizon horizon, double zenithMetres)
    {
        // Tag minus pseudorange is the moment of sending, whatever the receiver's clock does.
        double sent = observation.TagOffsetSeconds - (observation.First.CodeMetres / Light) - state.ClockSeconds;
        Ecef satellite = (state.Position + (state.Velocity * sent)).AsReceivedAt(horizon.Position);
        double range = satellite.DistanceTo(horizon.Position);
        Ecef direction = (satellite - horizon.Position) * (1 / range);
        LookAngle look = horizon.LookAt(satellite);
        double sin = Math.Sin(double.DegreesToRadians(look.ElevationDegrees));
        double relativity = tracked.Satellite.System == GnssSystem.Glonass ? 0 : 2 * state.Position.Dot(state.Velocity) / Light;
        range += (zenithMetres * Troposphere.Mapping(sin)) - (state.ClockSeconds * Light) + relativity;

        Wavelengths lengths = tracked.Track.Wavelengths;
        double Phase(in Carrier carrier, double wavelength, Band band, AntennaPattern? pattern) =>
            carrier.Metres(wavelength) - range - (pattern?.ExtraMetres(look) ?? 0) - ((map?.MillimetresAt(look, band) ?? 0) / 1000);
        return new Residual
        {
            First = Phase(observation.First, lengths.First, tracked.Pair.First, tracked.Patterns.First),
            Second = Phase(observation.Second, lengths.Second, tracked.Pair.Second, tracked.Patterns.Second),
            NarrowCode = lengths.NarrowCode(observation.First.CodeMetres, observation.Second.CodeMetres) - range,
            IonosphereFreeCode = lengths.IonosphereFree.Of(observation.First.CodeMetres, observation.Second.CodeMetres) - range,
            Direction = new Vector3((float)direction.X, (float)direction.Y, (float)direction.Z),
            AzimuthDegrees = (float)look.AzimuthDegrees,
            ElevationDegrees = (float)look.ElevationDegrees,
            SinElevation = (float)sin,
            Lock = tracked.Lock,
            Satellite = tracked.Satellite,
        };
    }

    private sealed class Tracked
    {
        private (byte, byte) _signals;

        public Tracked(Satellite satellite, DaySky.Track track, Antenna? antenna)
        {
            (Satellite, Track, Pair) = (satellite, track, Bands.PairOf(satellite.System)!.Value);
            Patterns = (antenna?.PatternFor(Pair.First), antenna?.PatternFor(Pair.Second));
        }

        public Satellite Satellite { get; }

        public DaySky.Track Track { get; }

        public (Band First, Band Second) Pair { get; }

        public (AntennaPattern? First, AntennaPattern? Second) Patterns { get; }

        public short Lock { get; private set; }

        /// <returns>False if the observation is incomplete.</returns>
        public bool Follow(in Observation observation)
        {
            (byte, byte) signals = observation.IsComplete ? (observation.First.PhaseRank, observation.Second.PhaseRank) : _signals;
            Lock += (short)(observation.First.LostLock || observation.Second.LostLock || signals != _signals ? 1 : 0);
            _signals = signals;
            return observation.IsComplete;
        }
    }
}
