using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>Maps from closed formulas, for the station ROOF. Map 1 has every kind of layer. Map 2 waits.</summary>
internal static class SkyMaps
{
    public const string Station = """{ "Mount": "ROOF", "SourcePassword": "pw" }""";
    public const string Unscheduled = """ "Calibration": { "Scheduled": false }, """;

    public const string History = """
        { "version": 1, "applied": [1], "pinned": false,
          "maps": [{ "number": 1, "made": "2026-01-02T12:00:00Z", "status": "promoted",
                     "held_out_day": "2026-01-02", "change_percent": -20, "remark": "" },
                   { "number": 2, "made": "2026-01-03T12:00:00Z", "status": "waiting",
                     "held_out_day": "2026-01-03", "change_percent": -25, "remark": "" }] }
        """;

    private const int FieldStepDegrees = 10;

    private static readonly SignalName Gps1C = new(GnssSystem.Gps, Band.L1, 'C');

    /// <summary>On 1° cells above 10°: on L1 a tenth of the azimuth less a fifth of the elevation, and on L2 the negative.</summary>
    public static MultipathMap First()
    {
        var grid = SkyGrid.Regular(1, 1);
        MapBuilder builder = new(grid, [Band.L1, Band.L2]);
        for (int cell = 10 * grid.Azimuth.Count; cell < grid.Cells; cell++)
        {
            LookAngle centre = grid.Centre(cell);
            double millimetres = (centre.AzimuthDegrees / 10) - (centre.ElevationDegrees / 5);
            builder.Set(cell, Band.L1, millimetres);
            builder.Set(cell, Band.L2, -millimetres);
        }

        CodeLayer code = new(Gps1C, Field(centre => centre.AzimuthDegrees / 100));
        TrustLayer trust = new(Band.L1, Field(centre => centre.AzimuthDegrees > 270 ? double.NaN : centre.ElevationDegrees / 10), 0.5f);
        return builder.Build(new MapHeader { Layers = new MapLayers([Track(phaseCycles: 0.25)], [code], [trust]) });
    }

    /// <summary>On 2° cells: 12 mm times the sine of the elevation on L1, and nothing else.</summary>
    public static MultipathMap Second() =>
        MultipathMap.Sample(new MapHeader(), SkyGrid.Regular(2, 2), [Band.L1], (look, _) => 12 * double.SinPi(look.ElevationDegrees / 180));

    /// <summary>On 0.1° cells: +7 mm and −7 mm in turn, as on a chessboard. The cell at north and the horizon has +7 mm.</summary>
    public static MultipathMap Finest() => MultipathMap.Sample(
        new MapHeader(),
        SkyGrid.Regular(0.1, 0.1),
        [Band.L1],
        (look, _) => ((int)(10 * look.AzimuthDegrees) + (int)(10 * look.ElevationDegrees)) % 2 == 0 ? 7 : -7);

    /// <summary>Two points near azimuth 90° and elevation 45°. Their code errors are 1 m and 5 m, with weights of 1 and 3.</summary>
    public static TrackLayer Track(double phaseCycles)
    {
        var cosine = (sbyte)Math.Round(127 * double.CosPi(2 * phaseCycles));
        var sine = (sbyte)Math.Round(127 * double.SinPi(2 * phaseCycles));
        TrackColumn column = new(Gps1C, weights: [12, 36], [cosine, cosine], [sine, sine], codes: [100, 500]);
        return new TrackLayer(GnssSystem.Gps, widthDegrees: 0.1f, azimuths: [16400, 16420], elevations: [32800, 32800], [column]);
    }

    public static void Store(Scratch scratch, MultipathMap live, MultipathMap waiting)
    {
        scratch.Write("data/maps/ROOF/history.json", History);
        MapFile.Save(live, scratch["data/maps/ROOF/1.map"]);
        MapFile.Save(waiting, scratch["data/maps/ROOF/2.map"]);
    }

    private static SkyField Field(Func<LookAngle, double> valueAt)
    {
        var grid = SkyGrid.Regular(FieldStepDegrees, FieldStepDegrees);
        return new SkyField(FieldStepDegrees, [.. Enumerable.Range(0, grid.Cells).Select(cell => (float)valueAt(grid.Centre(cell)))]);
    }
}
