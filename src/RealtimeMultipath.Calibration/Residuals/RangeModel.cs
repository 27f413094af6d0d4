using System.Numerics;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Rinex;

namespace RealtimeMultipath.Calibration.Residuals;

/// <summary>Takes geometry, the satellite's clock, a standard troposphere and the antenna out of a station's observations.</summary>
/// <param name="map">Also taken out, to see what it is worth.</param>
internal sealed class RangeModel(StationDay day, DayOrbits sky, Antenna? antenna, MultipathMap? map)
{
    /// <summary>For long baselines. Lower down, the troposphere's error reaches the size of an ambiguity.</summary>
    public const double MaskDegrees = 10;
    private const double Light = Physics.LightMetresPerSecond;

    private readonly AntennaPattern?[] _patterns = [.. Bands.All.Select(band => antenna?.PatternFor(band))];
    private readonly AntennaPattern?[] _offsets =
        [.. Bands.All.Select(band => antenna is null ? null : antenna.PatternFor(band) with { Rows = [[0]] })];

    public StationDay Observed => day;

    public DayOrbits Sky => sky;

    public Antenna? Antenna => antenna;

    /// <summary>Null for an antenna that never moves. Otherwise only epochs within one are modelled.</summary>
    public Occupation[]? Occupations { get; private init; }

    /// <summary>The same observations, of an antenna that is moved.</summary>
    public RangeModel Over(Occupation[] occupations) => new(day, sky, antenna, map) { Occupations = occupations };

    public Viewpoint ViewpointAt(Ecef position) =>
        new(position) { OfOccupations = Occupations?.Select(occupation => new Viewpoint(position + occupation.Offset)).ToArray() };

    /// <returns>The place among <see cref="Occupations"/>, or −1.</returns>
    public int OccupationAt(int second) => Occupations is null ? -1 : Array.FindLastIndex(Occupations, one => one.Holds(second));

    /// <param name="position">Of the antenna's reference point.</param>
    /// <param name="rough">For a position that may be far off: few epochs, no mask and no troposphere.</param>
    public StationResiduals At(Ecef position, bool rough = false)
    {
        Viewpoint viewpoint = rough ? new(new Horizon(position), 0) : ViewpointAt(position);
        Satellite[] satellites = [.. day.Satellites];
        List<Sighting> sightings = [];
        foreach ((int second, int row) in day.Epochs.Where(epoch => epoch.Second % ((rough ? 10 : 1) * Day.IntervalSeconds) == 0))
        {
            foreach (Satellite satellite in satellites)
            {
                if (TrySight(viewpoint, satellite, second, row, out Sighting sighting)
                    && (rough || sighting.ElevationDegrees >= MaskDegrees))
                {
                    sightings.Add(sighting);
                }
            }
        }

        return new StationResiduals(this, position, [.. sightings]);
    }

    /// <returns>False without an orbit, a phase and a code.</returns>
    public bool TrySight(in Viewpoint viewpoint, Satellite satellite, int second, int row, out Sighting sighting)
    {
        if (viewpoint.OfOccupations is { } spots)
        {
            sighting = default;
            return OccupationAt(second) is >= 0 and int occupation && TrySight(spots[occupation], satellite, second, row, out sighting);
        }

        sighting = default;
        double code = 0;
        bool hasPhase = false;
        foreach (Band band in day.BandsOf(satellite))
        {
            Carrier carrier = day.Read(satellite, band, row);
            code = code > 0 ? code : carrier.CodeMetres;
            hasPhase = hasPhase || carrier.HasPhase;
        }

        // Over a few milliseconds, the satellite moves in a straight line.
        double offset = day.OffsetSecondsOf(satellite.System, row), later = Math.Abs(offset) > NearestEpoch.ToleranceSeconds ? offset : 0;
        if (code == 0 || !hasPhase || sky[satellite]?.At(second, later) is not { } state)
        {
            return false;
        }

        // Tag minus pseudorange is the moment of sending, whatever the receiver's clock does.
        double sent = offset - later - (code / Light) - state.ClockSeconds;
        (double range, LookAngle look, Ecef direction, double sin) = viewpoint.PathFrom(state.Position, state.Velocity, sent);
        double relativity = satellite.System == GnssSystem.Glonass ? 0 : 2 * state.Position.Dot(state.Velocity) / Light;
        sighting = new Sighting
        {
            RangeMetres = range - (state.ClockSeconds * Light) + relativity,
            Direction = new Vector3((float)direction.X, (float)direction.Y, (float)direction.Z),
            AzimuthDegrees = (float)look.AzimuthDegrees,
            ElevationDegrees = (float)look.ElevationDegrees,
            SinElevation = (float)sin,
            Second = second,
            Row = row,
            Satellite = satellite,
        };
        return true;
    }

    public Carrier CarrierOf(in Sighting sighting, Band band) => day.Read(sighting.Satellite, band, sighting.Row);

    /// <summary>Observed minus modelled, of a carrier that has a phase.</summary>
    public double PhaseMetres(in Sighting sighting, Band band, in Carrier carrier) =>
        carrier.PhaseMetres(sky[sighting.Satellite]!.WavelengthMetres(band))
        - sighting.RangeMetres
        - (PatternOf(sighting.Satellite.System, band)?.ExtraMetres(day.Setup.FromNorthMark(sighting.Look)) ?? 0)
        - ((map?.MillimetresAt(sighting.Look, band) ?? 0) / 1000);

    private AntennaPattern? PatternOf(GnssSystem system, Band band) =>
        ((day.Setup.VariationsRemoved & (1 << (int)system)) == 0 ? _patterns : _offsets)[(int)band];
}
