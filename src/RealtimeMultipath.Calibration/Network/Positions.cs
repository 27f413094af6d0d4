using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Reading;
using RealtimeMultipath.Calibration.Residuals;
using RealtimeMultipath.Calibration.Signals;
using RealtimeMultipath.Correction;

namespace RealtimeMultipath.Calibration.Network;

/// <summary>A station's day, modelled at the best position known so far.</summary>
/// <param name="IsGiven">The user vouches for the position.</param>
/// <param name="CodeShift">Where the pseudoranges put the station, from that position.</param>
internal sealed record PlacedStation(RangeModel Model, StationResiduals Residuals, bool IsGiven, Ecef CodeShift)
{
    /// <summary>Without a pair of carriers, the ionosphere puts metres into <see cref="CodeShift"/>.</summary>
    public bool HasPair => Array.Exists(PhaseCounts.PairsOf(Residuals.Counts, Residuals.Counts), pair => pair is not null);

    public PlacedStation Moved(Ecef shift) => this with { Residuals = Model.At(Residuals.Position + shift), CodeShift = CodeShift - shift };
}

/// <summary>Where stations are: as the user gives it, as an earlier day found, as their files state, or else by their code.</summary>
/// <param name="coordinatesOn">Of the markers, by station.</param>
/// <param name="helpers">They may have moved since an earlier day.</param>
internal sealed class Positions(Func<DateOnly, Dictionary<string, Ecef>> coordinatesOn, IReadOnlyList<string> helpers, RunLog log)
{
    // Pseudoranges on one carrier can be this far off. A position within it is near enough for the phases to take over.
    private const double MaxCodeShiftMetres = 15;

    // A day of pseudoranges is better than this, so a stated position that is further off cannot anchor the network.
    private const double MaxAnchorShiftMetres = 1.5;

    private readonly Dictionary<string, StationFacts> _solved = [];
    private Dictionary<string, Ecef> _coordinates = [];

    /// <returns>The usable stations. The first is the most trusted, and anchors the rest.</returns>
    public PlacedStation[] Place(DateOnly date, RangeModel[] models)
    {
        _coordinates = coordinatesOn(date);
        PlacedStation[] placed =
        [
            .. InParallel.Map(models, model => Place(date, model)).OfType<PlacedStation>()
                .OrderBy(station => helpers.Contains(station.Residuals.Name))
                .ThenByDescending(station => station.IsGiven)
                .ThenByDescending(station => Earlier(station.Model.Observed) is not null)
                .ThenByDescending(station => station.HasPair)
                .ThenBy(station => station.CodeShift.Length()),
        ];

        // An anchor whose position neither the user nor an earlier day gave is moved to where its pseudoranges put it, if that is far.
        if (placed is [{ IsGiven: false, HasPair: true } anchor, ..]
            && Earlier(anchor.Model.Observed) is null
            && anchor.CodeShift.Length() > MaxAnchorShiftMetres)
        {
            placed[0] = anchor.Moved(anchor.CodeShift);
        }

        return placed;
    }

    /// <summary>Keeps the day's result for the next day.</summary>
    public StationFacts Settle(PlacedStation station, Ecef shift)
    {
        StationDay day = station.Model.Observed;
        Ecef position = station.Residuals.Position + shift;
        if (Given(day)?.DistanceTo(position) > Baseline.MaxHeldErrorMetres)
        {
            const double LimitCm = Baseline.MaxHeldErrorMetres * 100;
            log.Warn($"{day.Name}: the data disagree with the given coordinates by over {LimitCm} cm, and overrule them.");
        }

        Ecef? stated = day.Setup.AntennaOver(day.Setup.Position);
        bool hasPattern = station.Model.Antenna is not null;
        StationFacts facts = new(day.Name, position, stated, day.Setup.Antenna, hasPattern, station.Model.Occupations);
        Remember(facts);
        return facts;
    }

    public void Remember(StationFacts facts) => _solved[facts.Name] = facts;

    private Ecef? Given(StationDay day) => _coordinates.TryGetValue(day.Name, out Ecef marker) ? day.Setup.AntennaOver(marker) : null;

    private Ecef? Earlier(StationDay day) => helpers.Contains(day.Name) ? null : _solved.GetValueOrDefault(day.Name)?.Position;

    private PlacedStation? Place(DateOnly date, RangeModel model)
    {
        StationDay day = model.Observed;

        // A position is accepted only if the pseudoranges put the station near it.
        PlacedStation? At(Ecef? position, bool given)
        {
            if (position is not { } at)
            {
                return null;
            }

            StationResiduals residuals = model.At(at);
            return CodePosition.ShiftOf(residuals) is { } shift && shift.Length() <= MaxCodeShiftMetres
                ? new PlacedStation(model, residuals, given, shift)
                : null;
        }

        PlacedStation? placed =
            At(Given(day), given: true)
            ?? At(Earlier(day), given: false)
            ?? At(day.Setup.AntennaOver(day.Setup.Position), given: false);

        // A fit from scratch gives some position even if the ranges miss their orbits by a hundred kilometres, so the fit is checked.
        if (placed is null && At(CodePosition.FromScratch(model), given: false) is { } found && OrbitScreening.FitsAtAll(found))
        {
            placed = found;
        }

        if (placed is null)
        {
            log.Warn(CodePosition.HasEnoughSatellites(model)
                ? $"{day.Name}, {date.Text()}: left out, since {OutcomeText.NoOrbitFits}."
                : $"{day.Name}, {date.Text()}: left out. Too few satellites have an orbit, a code and a phase.");
        }

        return placed;
    }
}
