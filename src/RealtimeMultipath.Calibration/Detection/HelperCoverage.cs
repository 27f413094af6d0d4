using System.Globalization;
using System.Numerics;
using RealtimeMultipath.Calibration.Baselines;
using RealtimeMultipath.Calibration.Network;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Detection;

/// <summary>Which part of a base's sky its helpers have seen, from how many spots, and what to do next.</summary>
internal sealed class HelperCoverage
{
    /// <summary>That many leave half of a helper's own multipath in the map. Each further one gains little.</summary>
    public const int EnoughSpots = 4;

    // Half a wavelength gives every echo another phase.
    private const double SameSpotMetres = 0.1;

    // GPS tracks repeat after a sidereal day, so the time within one stands for a place on each track.
    private const int SiderealSeconds = 86_164;
    private const int Bins = 96;
    private const double NearlyAll = 0.9;

    private static readonly SkyGrid Grid = SkyGrid.Regular(3, 3);

    private readonly List<Ecef> _spots = [];
    private readonly SortedSet<string> _helpers = new(StringComparer.Ordinal);

    // A bit for each spot.
    private readonly ulong[] _bins = new ulong[Bins];
    private readonly ulong[] _cells = new ulong[Grid.Cells];
    private readonly bool[] _seenByBase = new bool[Grid.Cells];
    private DateOnly _lastDay;
    private int _minutes;

    public IReadOnlyCollection<string> Helpers => _helpers;

    public int Spots => _spots.Count;

    public double Hours => _minutes / 60.0;

    /// <summary>The eighth of the sky in which the helpers have seen least of what the base has; null if none lacks much.</summary>
    public (string Direction, double Fraction)? LeastCovered => Enumerable.Range(0, Grid.Cells).Where(cell => _seenByBase[cell])
        .GroupBy(cell => (int)Math.Round(Grid.Centre(cell).AzimuthDegrees / 45) % Compass.Directions.Length)
        .Select(sector => (Compass.Directions[sector.Key], Fraction: sector.Average(cell => _cells[cell] == 0 ? 0 : 1)))
        .Where(sector => sector.Fraction < NearlyAll).OrderBy(sector => sector.Fraction).Cast<(string, double)?>().FirstOrDefault();

    /// <summary>A sentence for the user.</summary>
    public string NextStep
    {
        get
        {
            int spots = Enumerable.Range(1, EnoughSpots).FirstOrDefault(count => TracksFrom(count) < NearlyAll);
            string where = spots == 1 ? "at any spot" : "at a new spot, some metres from the earlier ones and at another height";
            return spots == 0 ? "That is enough, and more spots gain little."
                : $"Next, set it up {where}, {LongestLack(spots)}."
                    + (spots > 1 ? $" {EnoughSpots} spots for each part of the sky are enough." : "");
        }
    }

    /// <summary>The fraction of the GPS satellites' tracks that was seen from at least so many spots.</summary>
    public double TracksFrom(int spots) => _bins.Average(bin => BitOperations.PopCount(bin) >= spots ? 1 : 0);

    /// <returns>Null where the base has seen no satellite.</returns>
    public double? SpotsAt(LookAngle look) =>
        Grid.CellOf(look) is var cell && (_seenByBase[cell] || _cells[cell] != 0) ? BitOperations.PopCount(_cells[cell]) : null;

    public void Add(SolvedDay day, SolvedStation station, IEnumerable<string> helpers)
    {
        foreach (Sample sample in station.Samples)
        {
            _seenByBase[Grid.CellOf(sample.Look)] = true;
        }

        foreach (string helper in helpers)
        {
            if (day.ShortDifferences(station.Name, helper) is { } samples)
            {
                Add(day.Date, day[helper]!.Facts, samples);
            }
        }
    }

    public override string ToString() =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"{string.Join(" and ", _helpers)} stood at {Spots} spot{(Spots == 1 ? "" : "s")} for {Hours:0.#} h, which covers "
            + $"{TracksFrom(1):0 %} of the GPS satellites' tracks, and {TracksFrom(EnoughSpots):0 %} from {EnoughSpots} spots or more. ")
        + (LeastCovered is var (direction, fraction)
            ? string.Create(CultureInfo.InvariantCulture, $"Least covered is the {direction}, with {fraction:0 %}. ")
            : "")
        + NextStep;

    private static int BinOf(DateOnly date, int second) =>
        (int)((((long)date.DayNumber * Day.Seconds) + second) % SiderealSeconds * Bins / SiderealSeconds);

    private void Add(DateOnly date, StationFacts helper, IEnumerable<ShortSample> samples)
    {
        Occupation[] occupations = helper.Occupations ?? [new Occupation(0, Day.Seconds, default)];
        ulong[] spots = Array.ConvertAll(occupations, occupation => 1UL << SpotOf(helper.Position + occupation.Offset));
        HashSet<int> minutes = [];
        foreach (ShortSample sample in samples)
        {
            ulong spot = spots[Math.Max(0, Array.FindLastIndex(occupations, occupation => occupation.FirstSecond <= sample.Second))];
            _cells[Grid.CellOf(sample.Look)] |= spot;
            _bins[BinOf(date, sample.Second)] |= spot;
            minutes.Add(sample.Second / 60);
        }

        _helpers.Add(helper.Name);
        _lastDay = date;
        _minutes = _minutes + minutes.Count;
    }

    private int SpotOf(Ecef position)
    {
        int known = _spots.FindIndex(spot => spot.DistanceTo(position) <= SameSpotMetres);
        _spots.AddRange(known < 0 ? [position] : []);
        return known < 0 ? _spots.Count - 1 : known;
    }

    // On the day after the helper's last.
    private string LongestLack(int spots)
    {
        const int QuarterSeconds = 900, Quarters = Day.Seconds / QuarterSeconds;
        DateOnly next = _lastDay.AddDays(1);
        bool Lacks(int quarter) => BitOperations.PopCount(_bins[BinOf(next, quarter % Quarters * QuarterSeconds)]) < spots;
        int[] lengths = [.. Enumerable.Range(0, Quarters).Select(first => Enumerable.Range(first, Quarters).TakeWhile(Lacks).Count())];
        int start = Array.IndexOf(lengths, lengths.Max());
        static string Clock(int quarter) =>
            TimeSpan.FromSeconds(quarter % Quarters * QuarterSeconds).ToString(@"hh\:mm", CultureInfo.InvariantCulture);

        // Several gaps are more trouble than a whole day.
        return lengths[start] > NearlyAll * Quarters || 2 * lengths[start] < Enumerable.Range(0, Quarters).Count(Lacks)
            ? "for a whole day"
            : $"from {Clock(start)} to {Clock(start + lengths[start])} UTC (on {next.Text()}; four minutes earlier for each day after)";
    }
}
