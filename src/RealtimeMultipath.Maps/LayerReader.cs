namespace RealtimeMultipath.Maps;

/// <summary>What all of a map's layers together say of one signal in one direction.</summary>
/// <param name="PhaseCycles">The phase error, within half a cycle of zero.</param>
/// <param name="CodeMetres">The code error.</param>
/// <param name="Coverage">From 0 far from any mapped track towards 1 on a well-observed one.</param>
/// <param name="RemainingMillimetres">The phase error that is likely to remain. NaN where the map has no evidence.</param>
/// <param name="HasPhase">Whether the map holds a phase for this signal at all.</param>
/// <param name="HasCode">Whether the map holds a code error for this signal at all.</param>
internal readonly record struct MappedErrors(
    float PhaseCycles, float CodeMetres, float Coverage, float RemainingMillimetres, bool HasPhase, bool HasCode)
{
    public static MappedErrors Unknown => new(0, 0, 0, float.NaN, HasPhase: false, HasCode: false);
}

/// <summary>Looks up all of a map's layers, one satellite at a time. It allocates nothing, and serves one thread.</summary>
internal sealed class LayerReader
{
    // With this much evidence a direction counts as half covered.
    private const float HalfCoverageWeight = 0.2f;

    private readonly TrackLayer?[] _tracksOfSystem = new TrackLayer?[GnssSystems.Count];
    private readonly TrustLayer?[] _trustOfBand = new TrustLayer?[Bands.Count];
    private readonly CodeLayer[] _broadCode;
    private readonly TrackSums[] _sums;
    private TrackLayer? _tracks;
    private LookAngle _look;
    private MapPoint _point;
    private bool _isWithdrawn;

    public LayerReader(MultipathMap map)
    {
        Map = map;
        MapLayers layers = map.Header.Layers;
        foreach (TrackLayer tracks in layers.Tracks)
        {
            _tracksOfSystem[(int)tracks.System] = tracks;
        }

        foreach (TrustLayer trust in layers.Trust)
        {
            _trustOfBand[(int)trust.Band] = trust;
        }

        _broadCode = [.. layers.Code];
        _sums = new TrackSums[layers.Tracks.Select(tracks => tracks.Columns.Count).DefaultIfEmpty().Max()];
    }

    public MultipathMap Map { get; }

    public void Turn(GnssSystem system, LookAngle look)
    {
        _look = look;
        _isWithdrawn = Map.Withdrawn.Contains(SkyPart.ZoneOf(look));
        _point = Map.Locate(look);
        _tracks = _tracksOfSystem[(int)system];
        _tracks?.SumAround(look, _sums);
    }

    /// <summary>In the direction of the last <see cref="Turn"/>, which was for this signal's system.</summary>
    public MappedErrors Read(SignalName signal, double wavelengthMetres)
    {
        if (_isWithdrawn)
        {
            return MappedErrors.Unknown;
        }

        int index = _tracks?.ColumnOf(signal) ?? -1;
        TrackColumn? column = index < 0 ? null : _tracks!.Columns[index];
        TrackSums sums = index < 0 ? default : _sums[index];
        float coverage = sums.Weight / (sums.Weight + HalfCoverageWeight);

        bool hasGrid = Map.Has(signal.Band);
        float phaseCycles = hasGrid ? (float)(Map.MillimetresAt(_point, signal.Band) / 1000 / wavelengthMetres) : 0;
        if (column is { HasPhase: true })
        {
            phaseCycles = sums.PhaseCyclesWith(phaseCycles);
        }

        SkyField? broad = BroadCodeOf(signal);
        float broadMetres = broad?.At(_look) ?? 0;
        float codeMetres = float.IsNaN(broadMetres) ? 0 : broadMetres;
        if (column is { HasCode: true })
        {
            codeMetres = sums.CodeMetresWith(codeMetres);
        }

        float remainingMillimetres = _trustOfBand[(int)signal.Band] is { } trust
            ? trust.OffTrackMillimetres.At(_look) * float.Lerp(1, trust.OnTrackShare, coverage)
            : float.NaN;
        bool hasPhase = hasGrid || column is { HasPhase: true };
        bool hasCode = broad is not null || column is { HasCode: true };
        return new MappedErrors(phaseCycles, codeMetres, coverage, remainingMillimetres, hasPhase, hasCode);
    }

    private SkyField? BroadCodeOf(SignalName signal)
    {
        SkyField? alike = null;
        foreach (CodeLayer layer in _broadCode)
        {
            if (layer.Signal == signal)
            {
                return layer.Metres;
            }

            alike = layer.Signal.HasModulationOf(signal) ? layer.Metres : alike;
        }

        return alike;
    }
}
