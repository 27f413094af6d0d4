using RealtimeMultipath.Calibration.Ranking;
using RealtimeMultipath.Calibration.SignalStrength;
using RealtimeMultipath.Maps.Plots;
using static RealtimeMultipath.Calibration.Reports.Html;

namespace RealtimeMultipath.Calibration.Quality;

/// <summary>quality.html: one page that loads nothing.</summary>
internal static class QualityPage
{
    private const string Style = """
        th, td { padding: .25rem 0 .25rem 1.2rem; text-align: right; border-bottom: 1px solid #8884; white-space: nowrap; }
        th:first-child, td:first-child { padding-left: 0; text-align: left; }
        .plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(16rem, 1fr)); gap: .6rem; margin: .6rem 0; }
        svg { width: 100%; height: auto; border-radius: .4rem; }
        summary { cursor: pointer; }
        """;

    private const string Unknown = "–";

    private static readonly ColourScale MultipathScale = new(0, 1.5, "m");
    private static readonly ColourScale StrengthScale = new(25, 55, "dB-Hz");
    private static readonly ColourScale PercentScale = new(0, 100, "%");
    private static readonly ColourScale BreakScale = new(0, 20, "% of epochs");

    /// <param name="input">The files and flags of this run as they were typed, for the command that the page suggests.</param>
    public static string Of(QualityReport report, string input = NextCommand.AnyInput)
    {
        NextCommand next = QualitySummary.Next(report.Stations, input);
        return $"""
            {Head("Station quality", Style)}
            {Verdict(QualitySummary.Verdict(report.Stations), QualitySummary.Gain, next.Purpose, next.Command)}
            {(report.Stations.Count > 1 ? Table(["Station", "Verdict"], report.Stations.Select(Link)) : "")}
            {(report.Warnings.Count > 0 ? Warnings(report.Warnings) : "")}
            {string.Join('\n', report.Stations.Select(Section))}
            </html>

            """;
    }

    private static string[] Link(StationQuality station) => [LinkTo(station.Name), station.Verdict.Label];

    private static string Section(StationQuality station)
    {
        string days = Period(station.Days);
        string missing = station.Outages == 0 ? "none missing" : $"{station.MissingEpochs} missing (outages: {station.Outages})";
        string signals = Table(
            ["Signal", "Satellites", "Observations", "Code multipath, m", "Strength, dB-Hz", "Ripple, dB", "Slips", "Gaps", "Complete"],
            station.Signals.Select(Row));
        return $"""
            <h2 id="{Text(station.Name)}">{Text(station.Name)}</h2>
            <p>{Text(station.Verdict.Text)}</p>
            <p>{days}: {Number(station.Hours, "0.#")} h, in {station.Epochs} epochs of {station.IntervalSeconds} s, {missing}.
            Antenna: {Text(station.Antenna ?? "unknown")}. SBAS, NavIC and GLONASS G3 are not checked.</p>
            <h3>Signals above 10°</h3>
            <p>Code multipath is the scatter of the code about the phase. Ripple is the swing of the signal strength about its trend.
            Complete is the share that was observed, of all that stood above 10°.</p>
            {signals}
            {(station.Signals.All(signal => signal.IsMasked) ? "" : "<p>* Without orbits, so at all elevations.</p>")}
            {(station.Sky.HasOrbits ? Sky(station) : "<p>Sky plots and the obstruction mask need orbits.</p>")}
            {Interference(station.Fades)}
            """;
    }

    private static string Interference(IReadOnlyList<CommonFade> fades) => fades.Count == 0 ? "" : $"""
        <h3>Interference</h3>
        <p>At these times all satellites faded together, which no echo does. Ripple and code multipath leave them out.</p>
        {Table(["From, in GPS time", "To", "Faded, min", "Carriers", "Depth, dB"], fades.Select(Row))}
        """;

    private static string[] Row(CommonFade fade) =>
    [
        $"{fade.First}",
        fade.IsLasting ? "it did not recover" : $"{fade.Last}",
        Number(fade.FadedSeconds / 60.0, "0.#"),
        string.Join(", ", fade.Bands),
        Number(fade.DepthDb, "0.0"),
    ];

    private static string[] Row(SignalQuality signal) =>
    [
        Text($"{signal.Name}{(signal.IsMasked ? "" : " *")}"),
        $"{signal.Satellites}",
        $"{signal.Figures.Observed}",
        Number(signal.Figures.SquareMetres.Root, "0.00"),
        Number(signal.Figures.StrengthDbHz.Value, "0.0"),
        Number(signal.Figures.SquareRippleDb.Root, "0.00"),
        signal.HasPhase ? $"{signal.Figures.Slips}" : Unknown,
        $"{signal.Figures.Gaps}",
        Number(signal.Figures.Completeness, "0.0 %"),
    ];

    private static string Sky(StationQuality station)
    {
        SiteSky sky = station.Sky;
        string[] Sectors(string label, Func<TrackingStats, double?> figure, string format) =>
            [label, .. sky.Sectors.Select(sector => Number(figure(sector.Figures), format))];
        string sectors = Table(
            ["From 10° to 50°", .. sky.Sectors.Select(sector => sector.Direction)],
            [
                Sectors("Ripple, dB", figures => figures.SquareRippleDb.Root, "0.00"),
                Sectors("Code multipath, m", figures => figures.SquareMetres.Root, "0.00"),
                Sectors("Complete", figures => figures.Completeness, "0 %"),
            ]);
        string[] signals = InParallel.Map([.. station.Signals.Where(signal => signal.IsMasked)], Details);
        return $"""
            <h3>The sky, by each system's first signal</h3>
            <p>Echoes make the signal strength ripple, so the ripple shows from which directions they come.
            The blue line is the obstruction mask, below which most is not tracked. Grey has no data.</p>
            <div class="plots">
            {Plot("Ripple of signal strength", sky.Cells, cell => cell.SquareRippleDb.Root, new ColourScale(0, 3, "dB"), [])}
            {Plot("Code multipath", sky.Cells, cell => cell.SquareMetres.Root, MultipathScale, [])}
            {Plot("Not tracked, and the mask", sky.Cells, Missed, PercentScale, MaskLines(sky.MaskDegrees))}
            {Plot("Slips and gaps", sky.Cells, Breaks, BreakScale, [])}
            </div>
            {sectors}
            <h3>The sky, signal by signal</h3>
            {string.Join('\n', signals)}
            """;
    }

    private static string Details(SignalQuality signal) => $"""
        <details><summary>{Text($"{signal.Name}")}</summary><div class="plots">
        {Plot("Signal strength", signal.Sky, cell => cell.StrengthDbHz.Value, StrengthScale, [])}
        {Plot("Code multipath", signal.Sky, cell => cell.SquareMetres.Root, MultipathScale, [])}
        {Plot("Not tracked", signal.Sky, Missed, PercentScale, [])}
        {Plot("Slips and gaps", signal.Sky, Breaks, BreakScale, [])}
        </div></details>
        """;

    private static double? Missed(TrackingStats cell) => 100 * (1 - cell.Completeness);

    private static double? Breaks(TrackingStats cell) => cell.Observed > 0 ? 100.0 * (cell.Slips + cell.Gaps) / cell.Observed : null;

    private static string Plot(
        string title, TrackingStats[] cells, Func<TrackingStats, double?> figure, ColourScale scale, IEnumerable<LookAngle[]> lines)
    {
        double?[] values = Array.ConvertAll(cells, cell => figure(cell));
        return Array.Exists(values, value => value is not null) ? SkyPlot.Draw(title, SignalQuality.Grid, values, scale, lines) : "";
    }

    // Each step runs on to the height of the next, where that is known.
    private static IEnumerable<LookAngle[]> MaskLines(double?[] mask) =>
        from step in mask.Index()
        where step.Item is not null
        let start = (double)step.Index * SiteSky.MaskStepDegrees
        let end = start + SiteSky.MaskStepDegrees
        let elevation = step.Item.GetValueOrDefault()
        select (LookAngle[])[new(start, elevation), new(end, elevation), new(end, mask[(step.Index + 1) % mask.Length] ?? elevation)];

    private static string Number(double? value, string format) =>
        value?.ToString(format, System.Globalization.CultureInfo.InvariantCulture) ?? Unknown;
}
