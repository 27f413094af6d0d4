using System.Text.Json.Nodes;
using RealtimeMultipath.Calibration.Reports;
using RealtimeMultipath.Calibration.SignalStrength;
using static RealtimeMultipath.Calibration.Reports.Json;

namespace RealtimeMultipath.Calibration.Quality;

/// <summary>quality.json. The fields are listed in docs/reports.md.</summary>
internal static class QualityJson
{
    private const int FormatVersion = 1;

    public static string Of(QualityReport report) => Text(new JsonObject
    {
        ["version"] = FormatVersion,
        ["stations"] = List(report.Stations, Station),
        ["warnings"] = List(report.Warnings, warning => warning),
    });

    private static JsonObject Station(StationQuality station) => new()
    {
        ["name"] = station.Name,
        ["days"] = List(station.Days, day => day.Text()),
        ["position_ecef_m"] = station.Position is var (x, y, z) ? List([x, y, z], metres => Round(metres, 3)) : null,
        ["antenna"] = station.Antenna,
        ["interval_s"] = station.IntervalSeconds,
        ["epochs"] = station.Epochs,
        ["missing_epochs"] = station.MissingEpochs,
        ["outages"] = station.Outages,
        ["signals"] = List(station.Signals, Signal),
        ["sectors"] = List(station.Sky.Sectors, Sector),
        ["obstruction_mask"] = List(station.Sky.MaskDegrees.Index(), step => new JsonObject
        {
            ["azimuth_deg"] = (step.Index + 0.5) * SiteSky.MaskStepDegrees,
            ["elevation_deg"] = step.Item,
        }),
        ["interference"] = List(station.Fades, Fade),
        ["verdict"] = Verdict(station.Verdict),
    };

    private static JsonObject Fade(CommonFade fade) => new()
    {
        ["first_epoch_gps"] = $"{fade.First}",
        ["last_epoch_gps"] = $"{fade.Last}",
        ["faded_s"] = fade.FadedSeconds,
        ["bands"] = List(fade.Bands, band => $"{band}"),
        ["depth_db"] = Round(fade.DepthDb, 1),
        ["lasting"] = fade.IsLasting,
    };

    private static JsonObject Signal(SignalQuality signal) => new()
    {
        ["system"] = $"{signal.Name.System.Letter()}",
        ["code"] = signal.Name.Code,
        ["code_multipath_m"] = Round(signal.MultipathMetres, 4),
        ["unmasked_code_multipath_m"] = Round(signal.UnmaskedMultipathMetres, 4),
        ["masked"] = signal.IsMasked,
        ["signal_strength_dbhz"] = Round(signal.Figures.StrengthDbHz.Value, 2),
        ["ripple_db"] = Round(signal.Figures.SquareRippleDb.Root, 2),
        ["slips"] = signal.Figures.Slips,
        ["gaps"] = signal.Figures.Gaps,
        ["completeness"] = Round(signal.Figures.Completeness, 4),
        ["observations"] = signal.Figures.Observed,
        ["satellites"] = signal.Satellites,
    };

    private static JsonObject Sector(Sector sector) => new()
    {
        ["direction"] = sector.Direction,
        ["azimuth_deg"] = sector.AzimuthDegrees,
        ["observations"] = sector.Figures.Observed,
        ["ripple_db"] = Round(sector.Figures.SquareRippleDb.Root, 2),
        ["code_multipath_m"] = Round(sector.Figures.SquareMetres.Root, 3),
        ["completeness"] = Round(sector.Figures.Completeness, 4),
    };

    private static JsonObject Verdict(SiteVerdict verdict) => new()
    {
        ["class"] = JsonReport.NameOf(verdict.Class),
        ["judged"] = verdict.IsJudged,
        ["text"] = verdict.Text,
        ["directions"] = List(verdict.Directions, direction => direction),
        ["provisional"] = verdict.IsProvisional,
    };
}
