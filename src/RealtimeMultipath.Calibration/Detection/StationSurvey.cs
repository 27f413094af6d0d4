using MathNet.Numerics.Statistics;
using RealtimeMultipath.Calibration.Detection;
using RealtimeMultipath.Calibration.Network;

namespace RealtimeMultipath.Calibration;

/// <summary>One station, over the days since its antenna last changed.</summary>
public sealed class StationSurvey(string name)
{
    // A short day can be wrong by decimetres.
    private const double MovedMetres = 1;

    // No day is wrong by this much, whatever the files state.
    private const double SurelyMovedMetres = 10;

    private readonly List<DateOnly> _days = [];
    private readonly List<StationFacts> _facts = [];
    private readonly HelperCoverage _helperCoverage = new();

    public string Name => name;

    public IReadOnlyList<DateOnly> Days => _days;

    public string? Antenna => _facts[^1].Antenna;

    /// <summary>The median of the days' positions of the antenna's reference point. Of a helper, its latest spot.</summary>
    public Ecef Position => WasHelper
        ? _facts[^1].Position
        : new(Median(position => position.X), Median(position => position.Y), Median(position => position.Z));

    /// <summary>The position in the station's files, if it is too rough to tell the antenna from another.</summary>
    internal Ecef? RoughPosition => StatedErrorMetres > MovedMetres ? _facts[^1].Stated : null;

    /// <summary>How far off the position in the station's files is; null if they state none.</summary>
    internal double? StatedErrorMetres => _facts[^1].Stated?.DistanceTo(Position);

    /// <summary>Of each of <see cref="Days"/>.</summary>
    internal IReadOnlyList<StationFacts> Facts => _facts;

    public DetectionGrid Detection { get; } = new();

    internal SkyCoverage Coverage { get; } = new();

    /// <summary>Null unless a helper has stood near it.</summary>
    internal HelperCoverage? HelperCoverage => _helperCoverage.Spots > 0 ? _helperCoverage : null;

    /// <summary>The bands in its files.</summary>
    internal SortedSet<Band> Tracked { get; } = [];

    internal bool WasHelper => _facts.Exists(facts => facts.Occupations is not null);

    internal bool HasPattern => _facts.TrueForAll(facts => facts.HasPattern);

    /// <returns>How a further day's antenna differs from that of the days so far, in words; null if it does not.</returns>
    internal string? ChangeIn(StationFacts facts)
    {
        if (AntennaName.Conflict(Antenna, facts.Antenna))
        {
            return $"the antenna changes from '{Antenna}' to '{facts.Antenna}'";
        }

        double metres = facts.Position.DistanceTo(_facts[^1].Position);
        bool statesAnotherPosition = facts.Stated != _facts[^1].Stated;
        bool hasMoved = metres > MovedMetres && (statesAnotherPosition || metres > SurelyMovedMetres);
        return hasMoved ? FormattableString.Invariant($"the antenna moves by {metres:0} m") : null;
    }

    internal void Add(DateOnly date, SolvedStation station, DetectionGrid detection)
    {
        _days.Add(date);
        _facts.Add(station.Facts);
        Tracked.UnionWith(station.Tracked);
        Detection.Add(detection);
        foreach (Sample sample in station.Samples)
        {
            Coverage.Add(sample.Look);
        }
    }

    internal void AddHelpers(SolvedDay day, IEnumerable<string> helpers) => _helperCoverage.Add(day, day[name]!, helpers);

    private double Median(Func<Ecef, double> axis) => _facts.Select(facts => axis(facts.Position)).Median();
}
