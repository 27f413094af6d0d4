using RealtimeMultipath.Calibration.Layers;
using RealtimeMultipath.Calibration.Reading;

namespace RealtimeMultipath.Calibration.Rolling;

/// <summary>
/// Maps the code of a base for which a run has made no phase map. That takes only the base's own observations, so no neighbour can
/// stand in its way.
/// </summary>
/// <param name="folder">Calibration's own. A report goes into a folder there that is named after the base.</param>
internal sealed class CodeMapper(Catalog catalog, RollingOptions options, string folder, RunLog log)
{
    // One to learn from, and one on which calibration proves the map. So no further day is held out here.
    private const int MinDays = 2;

    /// <summary>Adds a map of the code to a proposal that has no map, if the base's days prove one.</summary>
    /// <param name="empty">Its remark says why there is no phase map.</param>
    /// <exception cref="InputException">None of the base's days is usable, or the report cannot be written.</exception>
    public Proposal AddTo(Proposal empty)
    {
        string name = empty.Station;
        DateOnly[] days = DaysOf(name);
        if (days.Length < MinDays)
        {
            return empty;
        }

        // Where the neighbourhood has a report, that one stays, since it shows why the phase was not mapped.
        Catalog window = catalog.Only((station, day) => station == name && days.Contains(day));
        CalibrationOptions alone = new() { Coordinates = options.Coordinates, Stations = [name] };
        string own = Path.Combine(folder, name);
        StationOutcome outcome = empty.Report is null
            ? Calibrator.Calibrate(window, alone, own, log.Fresh(), saveMaps: false)[0]
            : Calibrator.MapCodeWithoutReport(window, alone, own, log);
        string report = empty.Report ?? name;
        if (outcome.Map is null)
        {
            return empty with { Report = report };
        }

        string remark = $"{LayerLearner.CodeOnly}, for a clean mount. There is no new phase map: {empty.Remark}";
        Proposal codeOnly = new(name, remark, outcome.Map, Trial: null, report);

        // A test day still has to judge the live map. It cannot judge the code map, which may have been made from that very day.
        return empty.Trial is null ? codeOnly : empty with { CodeOnly = codeOnly, Report = report };
    }

    /// <summary>The latest days that have ended, and that show the base's surroundings as they are now.</summary>
    private DateOnly[] DaysOf(string name)
    {
        DateOnly first = options.FirstDays.GetValueOrDefault(name);
        bool Counts(DateOnly day) => day >= first && day < options.Today && !options.WasDisturbed(name, day);
        return [.. catalog.DaysOf(name).Distinct().Order().Where(Counts).TakeLast(Math.Max(MinDays, options.WindowDays))];
    }
}
