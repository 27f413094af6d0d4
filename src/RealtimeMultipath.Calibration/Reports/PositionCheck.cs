using MathNet.Numerics.Statistics;
using RealtimeMultipath.Calibration.Network;

namespace RealtimeMultipath.Calibration.Reports;

/// <summary>What a solved position rests on.</summary>
internal enum PositionBasis
{
    /// <summary>Nothing: the station was held where it says, or where the user says.</summary>
    Held,

    /// <summary>Its own pseudoranges, which are good to about a metre.</summary>
    Pseudoranges,

    /// <summary>Baselines to neighbours, at the positions that those state.</summary>
    Neighbours,

    /// <summary>Baselines to stations whose coordinates the user has given.</summary>
    GivenCoordinates,
}

/// <summary>Where one neighbour puts a station.</summary>
/// <param name="DayScatterMetres">The RMS of the days about their median; null for one day.</param>
internal sealed record PositionWitness(string Name, double Kilometres, Ecef Position, int Days, double? DayScatterMetres);

/// <summary>
/// A station's stated position against the data. The network is solved from one station, which may be this one, so that solution gives
/// only the vectors here. Each is hung on the neighbour at its other end.
/// </summary>
/// <param name="Stated">Of the antenna's reference point, as <paramref name="Solved"/> is.</param>
/// <param name="HasPatterns">The antenna patterns of the station and of all witnesses were known.</param>
internal sealed record PositionCheck(
    PositionBasis Basis, Ecef? Stated, Ecef Solved, IReadOnlyList<PositionWitness> Witnesses, bool HasPatterns)
{
    // The solver leaves a held station exactly where it was.
    private const double HeldMetres = 1e-4;

    /// <summary>The user has given this station's own coordinates.</summary>
    public bool IsGiven { get; private init; }

    /// <summary>How far <see cref="Solved"/> is from where the network's pseudoranges put the station.</summary>
    public double PseudorangeMisfitMetres { get; private init; }

    /// <summary>Null if nothing was stated, or nothing could be tested.</summary>
    public double? DistanceMetres => Basis == PositionBasis.Held && !IsGiven ? null : Stated?.DistanceTo(Solved);

    /// <summary>The stated position minus the solved one.</summary>
    public (double East, double North, double Up)? OffsetMetres =>
        DistanceMetres is null ? null : new Horizon(Solved).OffsetOf(Stated!.Value);

    /// <summary>Between the two witnesses that differ most; null for fewer than two.</summary>
    public double? DisagreementMetres => Witnesses.Count < 2
        ? null
        : Witnesses.Max(one => Witnesses.Max(other => one.Position.DistanceTo(other.Position)));

    /// <param name="given">The stations whose coordinates the user has given.</param>
    /// <returns>Null for a helper, which has no one position.</returns>
    public static PositionCheck? Of(StationSurvey station, Survey survey, IReadOnlySet<string> given)
    {
        if (station.WasHelper)
        {
            return null;
        }

        Ecef? stated = station.Facts[^1].Stated;
        HashSet<string> tied = TiedTo(station.Name, survey.Baselines);
        StationSurvey[] others = [.. survey.Stations.Where(other => other != station && tied.Contains(other.Name) && !other.WasHelper)];
        bool restsOnGiven = Array.Exists(others, other => given.Contains(other.Name));
        PositionWitness[] witnesses = [];
        if (restsOnGiven)
        {
            witnesses = Hear(station, others.Where(other => given.Contains(other.Name)), other => other.Position);
        }
        else if (!given.Contains(station.Name))
        {
            witnesses = Hear(station, others, other => other.Facts[^1].Stated);
        }

        if (witnesses.Length == 0)
        {
            bool isHeld = given.Contains(station.Name) || stated?.DistanceTo(station.Position) < HeldMetres;
            PositionBasis basis = isHeld ? PositionBasis.Held : PositionBasis.Pseudoranges;
            return new PositionCheck(basis, stated, station.Position, [], station.HasPattern) { IsGiven = given.Contains(station.Name) };
        }

        Ecef solved = MedianOf([.. witnesses.Select(witness => witness.Position)]);
        return new PositionCheck(
            restsOnGiven ? PositionBasis.GivenCoordinates : PositionBasis.Neighbours,
            stated,
            solved,
            witnesses,
            station.HasPattern && witnesses.All(witness => survey[witness.Name].HasPattern))
        {
            PseudorangeMisfitMetres = solved.DistanceTo(station.Position),
        };
    }

    // A baseline without long arcs has not moved its far end, and would only repeat what the two stations state.
    private static HashSet<string> TiedTo(string station, IReadOnlyList<BaselineSummary> baselines)
    {
        HashSet<string> tied = [station];
        while (baselines.FirstOrDefault(line => line.LongArcs > 0 && tied.Contains(line.From) != tied.Contains(line.To)) is { } next)
        {
            tied.Add(next.From);
            tied.Add(next.To);
        }

        return tied;
    }

    // Beyond the usual reach, the nearest is still better than none.
    private static PositionWitness[] Hear(StationSurvey station, IEnumerable<StationSurvey> others, Func<StationSurvey, Ecef?> placeOf) =>
    [
        .. others.Select(other => placeOf(other) is { } place ? Hear(station, other, place) : null)
            .OfType<PositionWitness>()
            .OrderBy(witness => witness.Kilometres)
            .Where((witness, place) => place == 0 || witness.Kilometres * 1000 <= Neighbours.ReachMetres),
    ];

    private static PositionWitness? Hear(StationSurvey station, StationSurvey other, Ecef place)
    {
        Ecef[] days =
        [
            .. station.Days.Zip(station.Facts).Join(
                other.Days.Zip(other.Facts),
                own => own.First,
                theirs => theirs.First,
                (own, theirs) => place + (own.Second.Position - theirs.Second.Position)),
        ];
        if (days.Length == 0)
        {
            return null;
        }

        Ecef median = MedianOf(days);
        double? scatter = days.Length < 2 ? null : days.Select(median.DistanceTo).RootMeanSquare();
        return new PositionWitness(other.Name, station.Position.DistanceTo(other.Position) / 1000, median, days.Length, scatter);
    }

    private static Ecef MedianOf(Ecef[] positions) => new(
        positions.Select(position => position.X).Median(),
        positions.Select(position => position.Y).Median(),
        positions.Select(position => position.Z).Median());
}
