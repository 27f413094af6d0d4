using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Calibration.Signals;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Evaluation;

/// <summary>
/// A baseline's differences as a rover gets them, straight from the observations. The solved day has lost what a rover cannot know: the
/// day's troposphere and ionosphere.
/// </summary>
internal sealed class RoverSignals
{
    /// <summary>The default of RTKLIB, and of many rovers.</summary>
    public const double MaskDegrees = 15;

    // Rovers throw out a pseudorange that is this far from the others.
    private const double MaxCodeMisfitMetres = 30;

    private readonly End _base;
    private readonly End _rover;
    private readonly CarrierPair?[] _pairs;
    private readonly Satellite[] _satellites;

    public RoverSignals(Catalog catalog, SolvedDay solved, StationDay from, StationDay to, IReadOnlyDictionary<string, MultipathMap> maps)
    {
        // Solving the day has given the warnings.
        DayOrbits sky = new(solved.Date, [from, to], catalog.Orbits, RunLog.Silent);
        End EndOf(StationDay day) => new(
            new RangeModel(day, sky, catalog.FindAntenna(day.Setup), null),
            new Viewpoint(solved[day.Name]!.Facts.Position),
            maps.GetValueOrDefault(day.Name));
        (_base, _rover, _pairs) = (EndOf(from), EndOf(to), PhaseCounts.PairsOf(from.Counts, to.Counts));
        _satellites = [.. from.Satellites.Where(satellite => to.Satellites.Contains(satellite) && IsUsed(satellite))];
    }

    /// <summary>The others have no whole cycles in common between two makes of receiver.</summary>
    public static bool IsUsed(Satellite satellite) => satellite.System != GnssSystem.Glonass && !ShortBaseline.IsGeostationary(satellite);

    public static Ecef Toward(LookAngle look) => look.ToUnitVector() is var (east, north, up) ? new Ecef(east, north, up) : default;

    /// <summary>As <see cref="RoverEpoch.Of"/> takes them.</summary>
    public static RoverSignal[] Ordered(List<RoverSignal> signals)
    {
        signals.Sort((a, b) => a.Kind != b.Kind ? a.Kind.CompareTo(b.Kind) : b.Toward.Z.CompareTo(a.Toward.Z));
        return [.. signals];
    }

    /// <summary>On two carriers of each system, or on the one that it has.</summary>
    public RoverSignal[] At(int second)
    {
        List<RoverSignal> signals = [];
        (int baseRow, int roverRow) = (_base.Model.Observed.RowOf(second), _rover.Model.Observed.RowOf(second));
        for (int i = 0; i < _satellites.Length && baseRow >= 0 && roverRow >= 0; i++)
        {
            Satellite satellite = _satellites[i];
            if (_rover.Model.TrySight(_rover.Viewpoint, satellite, second, roverRow, out Sighting far)
                && far.ElevationDegrees >= MaskDegrees
                && _base.Model.TrySight(_base.Viewpoint, satellite, second, baseRow, out Sighting near))
            {
                foreach (Band band in _rover.Model.Observed.BandsOf(satellite))
                {
                    if (_pairs[(int)satellite.System] is not { } pair || band == pair.First || band == pair.Second)
                    {
                        Add(signals, near, far, band);
                    }
                }
            }
        }

        return Screened(Ordered(signals));
    }

    private static RoverSignal[] Screened(RoverSignal[] signals) =>
    [
        .. from run in Runs.Of(signals.Length, i => signals[i].Kind != signals[i - 1].Kind)
        let kind = signals[run.Start..run.End]
        let median = Medians.Upper<double>(Array.ConvertAll(kind, one => one.CodeMetres))
        from signal in kind
        where Math.Abs(signal.CodeMetres - median) <= MaxCodeMisfitMetres
        select signal,
    ];

    private void Add(List<RoverSignal> signals, in Sighting near, in Sighting far, Band band)
    {
        if (_base.Model.CarrierOf(near, band) is { HasPhase: true, HasCode: true } a
            && _rover.Model.CarrierOf(far, band) is { HasPhase: true, HasCode: true } b)
        {
            // Two signals of one carrier may differ by a quarter cycle.
            signals.Add(new RoverSignal(
                far.Satellite,
                ((((int)far.Satellite.System * Bands.Count) + (int)band) << 16) | (a.PhaseRank << 8) | b.PhaseRank,
                Toward(far.Look),
                band.WavelengthMetres(),
                b.CodeMetres - far.RangeMetres - (a.CodeMetres - near.RangeMetres),
                _rover.Model.PhaseMetres(far, band, b) - _base.Model.PhaseMetres(near, band, a),
                ((_rover.Map?.MillimetresAt(far.Look, band) ?? 0) - (_base.Map?.MillimetresAt(near.Look, band) ?? 0)) / 1000));
        }
    }

    private sealed record End(RangeModel Model, Viewpoint Viewpoint, MultipathMap? Map);
}
