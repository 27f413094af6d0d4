using RealtimeMultipath.Calibration;
using RealtimeMultipath.Calibration.Reading;

namespace RealtimeMultipath.Cli.Commands;

/// <summary>The flags of <c>calibrate</c> and <c>detect</c>.</summary>
internal static class CalibrationFlags
{
    private const string PaperOnly = "Only with --method paper:";
    private const string PapersTest = "For the paper's test, not the ranking:";

    private static readonly CalibrationOptions Defaults = new();
    public static readonly Option<string?> Folder = Flags.Output("DIR", "The folder for the results.");

    private static readonly Option<string[]> Stations = new("--station")
    {
        HelpName = "NAME",
        Description = "A station to map; may be repeated. Of two stations, the one that owns the multipath.",
    };

    private static readonly Option<string[]> Helpers = new("--helper")
    {
        HelpName = "NAME",
        Description = "A receiver that is set up only to calibrate others; may be repeated. It gets no map, and may be moved at any time.",
    };

    private static readonly Option<double?> Block = Flags.Number(
        "--block-minutes", "MINUTES", $"{PapersTest} the length of a block. The default is {Defaults.BlockMinutes}.", 5, 240);

    private static readonly Option<double?> Elevation = Flags.Number(
        "--elevation-limit",
        "DEGREES",
        $"{PapersTest} satellites below it are tested against those above. The default is {Defaults.ElevationLimitDegrees}.",
        15,
        85);

    private static readonly Option<double?> Detection = Flags.Number(
        "--detection-mm",
        "MM",
        $"{PapersTest} the ionosphere-free scatter that flags a block. The default is {Defaults.DetectionMm}.",
        0,
        1000);

    private static readonly Option<double?> Correlation = Flags.Number(
        "--correlation", "R", $"{PapersTest} how alike most baselines must be. The default is {Defaults.Correlation}.", -1, 1);

    private static readonly Option<double?> Reference = Flags.Number(
        "--reference-mm",
        "MM",
        $"{PaperOnly} a station is a reference where it shows less. The default is {Defaults.ReferenceMm}.",
        0.1,
        1000);

    private static readonly Option<double?> Cell = Flags.Number(
        "--cell-degrees",
        "DEGREES",
        $"{PaperOnly} the size of a map's cells. The default is {Defaults.CellDegrees}.",
        0.1,
        10);

    private static readonly Option<bool> AllCells = new("--all-cells")
    {
        Description = $"{PaperOnly} correct every cell below the elevation limit, not only the detected ones.",
    };

    private static readonly Option<CalibrationMethod?> Method = Flags.Parsed<CalibrationMethod?>(
        "--method", "collocation|paper", "How to estimate the maps. The default is collocation.", text => text switch
        {
            "collocation" => CalibrationMethod.Collocation,
            "paper" => CalibrationMethod.Paper,
            _ => throw new FormatException($"'{text}' is neither collocation nor paper."),
        });

    public static Option[] OfDetect =>
    [
        Folder, Stations, Helpers, NetworkInput.Names, NetworkInput.CoordinatesFile, NetworkInput.From, NetworkInput.Until, Flags.Date,
        Block, Elevation, Detection, Correlation,
    ];

    public static Option[] OfCalibrate => [Method, .. OfDetect, Reference, Cell, AllCells];

    /// <param name="takesLoneStation">The command can use one station alone, as the default method does for a map of the code.</param>
    public static (NetworkInput Input, CalibrationOptions Options) Read(ParseResult call, bool takesLoneStation)
    {
        double cell = call.GetValue(Cell) ?? Defaults.CellDegrees;
        if (Math.Abs(Math.IEEERemainder(90, cell)) > 1e-9)
        {
            throw new UsageException($"--cell-degrees: {cell} does not divide 90. Try 0.5, 1 or 2.");
        }

        CalibrationMethod method = call.GetValue(Method) ?? Defaults.Method;
        if (method != CalibrationMethod.Paper
            && ((Option[])[Reference, Cell, AllCells]).FirstOrDefault(option => call.GetResult(option) is { Implicit: false }) is { } idle)
        {
            throw new UsageException($"{idle.Name} applies only to --method paper. Collocation chooses its own cells and references.");
        }

        NetworkInput input = new(call, call.GetValue(Helpers));
        if (!takesLoneStation || method == CalibrationMethod.Paper || !IsLoneWithTwoDays(input.Catalog))
        {
            input.RequireTwoStations();
        }

        string[] stations = [.. (call.GetValue(Stations) ?? []).Select(text => input.Station("--station", text)).Distinct()];
        string[] helpers = [.. (call.GetValue(Helpers) ?? []).SelectMany(text => input.Stations("--helper", text)).Distinct()];
        if (stations.Intersect(helpers).FirstOrDefault() is { } both)
        {
            throw new UsageException($"{both} is named by both --station and --helper. A helper gets no map, so choose one.");
        }

        if (input.Catalog.Stations.Except(helpers).ToArray() is var others && others.Length == 0)
        {
            throw new UsageException("--helper names every station, so none is left to map.");
        }

        stations = others.Length == 1 ? others : stations;
        if (input.Catalog.Stations is [var first, var second] && stations.Length != 1)
        {
            throw new UsageException(
                $"Two stations give only the difference of their multipath, which cannot show whose it is. Say so with --station {first} "
                + $"or --station {second}, or add a third station.");
        }

        return (input, new CalibrationOptions
        {
            Method = method,
            Stations = stations,
            Helpers = helpers,
            BlockMinutes = call.GetValue(Block) ?? Defaults.BlockMinutes,
            ElevationLimitDegrees = call.GetValue(Elevation) ?? Defaults.ElevationLimitDegrees,
            DetectionMm = call.GetValue(Detection) ?? Defaults.DetectionMm,
            Correlation = call.GetValue(Correlation) ?? Defaults.Correlation,
            ReferenceMm = call.GetValue(Reference) ?? Defaults.ReferenceMm,
            CellDegrees = cell,
            AllCells = call.GetValue(AllCells),
        });
    }

    // One day proves no map of the code, and more likely means that a neighbour's files are missing.
    private static bool IsLoneWithTwoDays(Catalog catalog) =>
        catalog is { Stations: [var only], StoredDays.Count: 0 } && catalog.DaysOf(only).Distinct().Count() > 1;
}
