using System.Globalization;
using System.Numerics;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.Calibration.Shifts;

/// <summary>How far a rover's daily static solution moves when its base is corrected. The base's own would move the other way.</summary>
/// <param name="Signal">As in "GPS L1", or "GPS L0" for the ionosphere-free phase.</param>
internal sealed record RoverShift(string Signal, Processing Processing, double EastMm, double NorthMm, double UpMm)
{
    public double HorizontalMm => double.Hypot(EastMm, NorthMm);

    /// <summary>Whether it is larger than what <see cref="MapShifts.Promise"/> allows for the processing that it covers.</summary>
    public bool IsBeyondLimits => HorizontalMm > MapShifts.PromisedHorizontalMm || Math.Abs(UpMm) > MapShifts.PromisedUpMm;
}

/// <summary>What a map does to coordinates, for each of the named kinds of processing.</summary>
/// <param name="Shifts">Empty if the map has no phase, or says nothing of where it stands.</param>
/// <param name="IsForTypicalSky">
/// The map does not state its shifts, so they are computed for an even constellation over its site. That shows what the map's broad
/// pattern does, and misses what its fine detail does along the real tracks, which can be some millimetres.
/// </param>
internal sealed record MapShifts(IReadOnlyList<RoverShift> Shifts, bool IsForTypicalSky)
{
    public const double PromisedHorizontalMm = 1;
    public const double PromisedUpMm = 2;

    /// <summary>For reports. It holds for the maps of the default method that state their own shifts.</summary>
    public const string Promise =
        "calibrate holds the shift of a 24-hour GPS solution with all ambiguities fixed to 1 mm horizontally and 2 mm in height. "
        + "Float solutions, shorter sessions, and solutions that estimate the troposphere with a map made against a receiver nearby can "
        + "move more: by millimetres on a roof, and by centimetres under trees. In simulation, that is mostly error which the map removes.";

    private const string NoteKey = "rover_shift_mm";

    /// <summary>As calibration predicted them on the station's own tracks, or else for a typical sky.</summary>
    public static MapShifts Of(MultipathMap map)
    {
        if (map.Bands.Count == 0)
        {
            return new MapShifts([], IsForTypicalSky: false);
        }

        if (StatedIn(map.Header) is { } stated)
        {
            return new MapShifts(stated, IsForTypicalSky: false);
        }

        RoverShift[] typical = map.Header.Position is { } position ? Predict(map, SystemSky.TypicalOfGps(position)) : [];
        return new MapShifts(typical, IsForTypicalSky: true);
    }

    /// <summary>For each main signal of a sky, and each named processing that the sky has enough satellites for.</summary>
    public static RoverShift[] Predict(MultipathMap map, SystemSky sky)
    {
        DailySolution?[] solutions = [.. Processing.Named.Select(processing => DailySolution.Of(sky.Points, processing))];
        List<RoverShift> shifts = [];
        foreach (PositioningSignal signal in sky.MainSignals)
        {
            float[] subtractedMm = Array.ConvertAll(
                sky.Points, point => (float)signal.Terms.Sum(term => term.Factor * map.MillimetresAt(point.Look, term.Band)));
            foreach ((Processing processing, DailySolution? solution) in Processing.Named.Zip(solutions))
            {
                if (solution is not null)
                {
                    Vector3 mm = solution.RoverShiftMm(subtractedMm);
                    shifts.Add(new RoverShift(signal.Name, processing, mm.X, mm.Y, mm.Z));
                }
            }
        }

        return [.. shifts];
    }

    /// <summary>Puts shifts among a header's notes, so that they go wherever the map does.</summary>
    public static MapHeader Stating(MapHeader header, IReadOnlyList<RoverShift> shifts)
    {
        IEnumerable<string> entries = shifts.Select(shift => FormattableString.Invariant(
            $"{shift.Signal} {shift.Processing.Key} {shift.EastMm:0.00} {shift.NorthMm:0.00} {shift.UpMm:0.00}"));
        return shifts.Count == 0 ? header : header with { Notes = [.. header.Notes, new(NoteKey, string.Join(", ", entries))] };
    }

    /// <returns>Null if the header has no such note, or one that is not wholly understood.</returns>
    private static RoverShift[]? StatedIn(MapHeader header)
    {
        if (header.Notes.FirstOrDefault(note => note.Key == NoteKey).Value is not { } text)
        {
            return null;
        }

        string[] entries = text.Split(',');
        RoverShift[] shifts = [.. entries.Select(Parse).OfType<RoverShift>()];
        return shifts.Length == entries.Length ? shifts : null;
    }

    private static RoverShift? Parse(string entry)
    {
        if (entry.Split(' ', StringSplitOptions.RemoveEmptyEntries) is [var system, var signal, var key, var east, var north, var up]
            && Processing.Named.FirstOrDefault(named => named.Key == key) is { } processing
            && TryParseMm(east, out double eastMm)
            && TryParseMm(north, out double northMm)
            && TryParseMm(up, out double upMm))
        {
            return new RoverShift($"{system} {signal}", processing, eastMm, northMm, upMm);
        }

        return null;
    }

    private static bool TryParseMm(string text, out double mm) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out mm) && double.IsFinite(mm);
}
