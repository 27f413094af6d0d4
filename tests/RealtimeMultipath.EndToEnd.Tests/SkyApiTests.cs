using System.Net;
using System.Text.Json.Nodes;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Web.Sky;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>The routes behind the sky plot. Expected values come from the formulas of <see cref="SkyMaps"/>.</summary>
public sealed class SkyApiTests : WebRig
{
    [Fact]
    public async Task A_cell_gives_its_centre_and_its_value_in_every_layer_and_of_two_maps()
    {
        await StartWithBothMaps();

        JsonNode cell = await Get("stations/ROOF/sky/cell?azimuth=120.9&elevation=30.1");
        Assert.Equal((120.5, 30.5, 5.95), ((double)cell["azimuth_deg"]!, (double)cell["elevation_deg"]!, (double)cell["value"]!));
        Assert.Equal(-5.95, await Value("signal=L2&azimuth=120.9&elevation=30.1"));
        Assert.Equal(-17.85, await Value("azimuth=360&elevation=90"));
        Assert.Null(await Value("azimuth=120&elevation=8.9"));
        Assert.Equal(1.25, await Value("layer=code&signal=GPS 1C&azimuth=121&elevation=31"));
        Assert.Equal(3.5, await Value("layer=trust&azimuth=121&elevation=31"));
        Assert.Null(await Value("layer=trust&azimuth=271&elevation=31"));
        Assert.Equal(0.25, await Value("layer=track_phase&azimuth=90.2&elevation=45.2"));
        Assert.Equal(4, await Value("layer=track_code&azimuth=90.2&elevation=45.2"));
        Assert.Null(await Value("layer=track_code&azimuth=91&elevation=45.2"));

        // 12 sin 30.5° is 6.09, and 12 sin 5.5° is 1.15. Where the live map has no phase it subtracts nothing.
        Assert.Equal(6.09 - 5.95, (await Value("map=2&other=live&azimuth=120.9&elevation=30.1", "difference"))!.Value, 0.01);
        Assert.Equal(1.15, (await Value("map=2&other=live&azimuth=120.9&elevation=5.1", "difference"))!.Value, 0.01);
        Assert.Null(await Value("map=2&other=live&layer=trust&azimuth=121&elevation=31", "difference"));
    }

    [Fact]
    public async Task A_picture_has_north_up_east_right_and_one_scale_for_two_maps()
    {
        await StartWithBothMaps();

        JsonNode picture = await Get("stations/ROOF/sky/picture");
        Assert.Equal(
            ["phase L1", "phase L2", "track_phase GPS 1C", "code GPS 1C", "track_code GPS 1C", "trust L1"],
            picture["layers"]!.AsArray().Select(name => $"{name!["layer"]} {name["signal"]}"));

        // Halfway to the horizon lies an elevation of 45°.
        Assert.Equal((90 / 10) - (45 / 5), ValueOfPixel(picture, row: 256, column: 384), 0.3);
        Assert.Equal((180 / 10) - (45 / 5), ValueOfPixel(picture, row: 384, column: 256), 0.3);
        Assert.Equal((270 / 10) - (45 / 5), ValueOfPixel(picture, row: 256, column: 128), 0.3);
        Assert.Equal(double.NaN, ValueOfPixel(picture, row: 0, column: 0));
        Assert.Equal(double.NaN, ValueOfPixel(picture, row: 256, column: 10));
        JsonNode west = await Get("stations/ROOF/sky/picture?zoom=8&east=-0.5&north=0");
        Assert.Equal((270 / 10) - (45 / 5), ValueOfPixel(west, row: 256, column: 256), 0.3);

        // Over a hemisphere, the mean square of the elevation's sine is a third.
        JsonNode second = await Get("stations/ROOF/sky/picture?map=2&other=live&show=map");
        Assert.Equal(12 / Math.Sqrt(3), (double)second["rms"]!["value"]!, 0.01);
        JsonNode first = await Get("stations/ROOF/sky/picture?map=2&other=live&show=other");
        Assert.Equal((double)first["high"]!, (double)second["high"]!);
        Assert.Equal(15, (double)(await Get("stations/ROOF/sky/picture?map=2"))["high"]!);
        Assert.Equal(0, (double)(await Get("stations/ROOF/sky/picture?layer=trust"))["low"]!);
    }

    [Fact]
    public async Task A_wrong_request_and_a_damaged_file_are_named_and_the_live_map_is_still_shown()
    {
        await StartWithBothMaps();

        await AssertRefused("NONE/sky/picture", HttpStatusCode.NotFound, "no such station");
        await AssertRefused("ROOF/sky/picture?map=3", HttpStatusCode.NotFound, "no map 3");
        await AssertRefused("ROOF/sky/picture?other=newest", HttpStatusCode.BadRequest, "by its number");
        await AssertRefused("ROOF/sky/picture?signal=L5", HttpStatusCode.NotFound, "no such layer");
        await AssertRefused("ROOF/sky/picture?show=difference", HttpStatusCode.BadRequest, "need a second map");
        await AssertRefused("ROOF/sky/picture?zoom=0", HttpStatusCode.BadRequest, "zoom must be a number from 1 to 64");
        await AssertRefused("ROOF/sky/cell?azimuth=NaN&elevation=5", HttpStatusCode.BadRequest, "azimuth must be a number");
        await AssertRefused("ROOF/sky/cell?azimuth=5", HttpStatusCode.BadRequest, "elevation must be a number");
        File.WriteAllBytes(Scratch["data/maps/ROOF/2.map"], File.ReadAllBytes(Scratch["data/maps/ROOF/2.map"])[..100]);
        await AssertRefused("ROOF/sky/picture?map=2", HttpStatusCode.Conflict, "cut short");

        Scratch.Write("data/maps/ROOF/history.json", "{");
        JsonNode sky = await Get("stations/ROOF/sky");
        Assert.Contains("damaged", (string)sky["problem"]!);
        Assert.Equal("live", (string)sky["maps"]!.AsArray().Single()!["id"]!);
        Assert.Empty((await Get("waiting-maps")).AsArray());
    }

    [Fact]
    public async Task A_waiting_map_is_listed_until_it_is_approved()
    {
        await StartWithBothMaps();

        JsonNode waiting = (await Get("waiting-maps")).AsArray().Single()!;
        Assert.Equal(("ROOF", 2), ((string)waiting["mount"]!, (int)waiting["number"]!));
        JsonArray maps = (await Get("stations/ROOF/sky"))["maps"]!.AsArray();
        Assert.Equal([("live", false), ("2", true)], maps.Select(map => ((string)map!["id"]!, (bool)map["is_waiting"]!)));

        await Product.Output("map", "approve", Scratch["config.json"], "ROOF");
        Assert.Empty((await Get("waiting-maps")).AsArray());
    }

    [Fact]
    public void Phases_along_tracks_differ_by_the_shorter_way_round_the_cycle()
    {
        static MultipathMap Map(double cycles) =>
            MultipathMap.WithoutPhase(new MapHeader { Layers = new MapLayers([SkyMaps.Track(cycles)], [], []) });

        SkyCell cell = SkyReader.Of(Map(0.45), Map(-0.45), SkyLayerName.TrackPhase, signal: null)!.CellAt(new LookAngle(90.2, 45.2));

        Assert.Equal(-0.1, cell.Difference!.Value, 0.005);
    }

    private static double ValueOfPixel(JsonNode picture, int row, int column)
    {
        byte step = Convert.FromBase64String((string)picture["pixels"]!)[(row * (int)picture["width"]!) + column];
        return step == 255 ? double.NaN : double.Lerp((double)picture["low"]!, (double)picture["high"]!, step / 254.0);
    }

    private async Task StartWithBothMaps()
    {
        SkyMaps.Store(Scratch, SkyMaps.First(), SkyMaps.Second());
        await Start(SkyMaps.Station, rest: SkyMaps.Unscheduled);
        await Poll.Until(async () => (await Get("stations/ROOF"))["map_bands"]!.AsArray().Count > 0);
    }

    private async Task<double?> Value(string query, string field = "value") =>
        (double?)(await Get($"stations/ROOF/sky/cell?{query}"))[field];

    private async Task AssertRefused(string path, HttpStatusCode status, string words)
    {
        using HttpResponseMessage answer = await Http.GetAsync($"api/v1/stations/{path}");
        Assert.Equal(status, answer.StatusCode);
        Assert.Contains(words, await answer.Content.ReadAsStringAsync());
    }
}
