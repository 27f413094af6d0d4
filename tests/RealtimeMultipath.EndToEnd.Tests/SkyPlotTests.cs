using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Live.Stations;
using static Microsoft.Playwright.Assertions;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>The sky plot on a station's page. Expected values come from the formulas of <see cref="SkyMaps"/>.</summary>
public sealed class SkyPlotTests(Chromium chromium) : BrowserRig(chromium)
{
    [Theory]
    [MemberData(nameof(Screens))]
    public async Task A_cell_is_read_by_pointer_and_keyboard_in_every_layer(Screen screen)
    {
        IPage page = await OpenWith(SkyMaps.First(), screen);
        ILocator cell = Part(page, "Cell");
        ILocator legend = Part(page, "Legend");
        await Expect(legend).ToContainTextAsync(new Regex(
            "Map 1. Phase: L1.*in mm≤ −50−25025≥ 50No correctionWithdrawn by the watchdogSatellite nowCell that is read.*A cell spans 1°"));

        await PointAt(page, screen, new LookAngle(120.5, 30.5));
        await Expect(cell).ToHaveTextAsync("Azimuth 120.5° (south-east), elevation 30.5°. Map 1: +5.95 mm.");
        await Expect(cell).ToBeInViewportAsync();

        await Press(page, "ArrowRight", "Shift+ArrowUp");
        await Expect(cell).ToHaveTextAsync("Azimuth 121.5° (south-east), elevation 40.5°. Map 1: +4.05 mm.");
        await Photograph(page, "sky");

        await Choose(page, "Layer", "Phase: L2");
        await Expect(cell).ToContainTextAsync("Map 1: −4.05 mm.");
        await Choose(page, "Layer", "Code: GPS 1C");
        await Expect(cell).ToHaveTextAsync("Azimuth 125° (south-east), elevation 45°. Map 1: +1.25 m.");
        await Choose(page, "Layer", "Trust: L1 · E1 · B1C");
        await Expect(cell).ToContainTextAsync("Map 1: 4.5 mm.");
        await Expect(legend).ToContainTextAsync(new Regex("02.557.5≥ 10No evidence.*likely to remain.*A cell spans 10°"));

        // Through north, and no lower than the horizon.
        await Press(page, [.. Enumerable.Repeat("ArrowLeft", 13), .. Enumerable.Repeat("ArrowDown", 6)]);
        await Expect(cell).ToHaveTextAsync("Azimuth 355° (north), elevation 5°. Map 1: no evidence.");
        await AssertFitsTheScreen(page);
    }

    [Theory]
    [MemberData(nameof(Screens))]
    public async Task Two_maps_are_compared_and_the_plot_follows_an_approval(Screen screen)
    {
        IPage page = await OpenWith(SkyMaps.First(), screen);
        ILocator legend = Part(page, "Legend");

        // Map 2 has no L2, so the plot falls back to the layer that it has.
        await Choose(page, "Layer", "Phase: L2");
        await Choose(page, "Shown map", "Map 2, waiting");
        await Expect(legend).ToContainTextAsync(new Regex("Map 2. Phase: L1.*Root mean square: 6.93 mm"));
        await Expect(Part(page, "Layer")).ToHaveValueAsync("phase/L1");

        await Choose(page, "Compare with", "Map 1, live");
        await Expect(legend).ToContainTextAsync("Map 2 minus map 1. Phase: L1");
        await PointAt(page, screen, new LookAngle(120.5, 30.5));
        await Expect(Part(page, "Cell")).ToContainTextAsync("Map 2: +6.09 mm. Map 1: +5.95 mm. Difference: +0.14 mm.");
        await Photograph(page, "sky-compared");

        // In the west, map 1 has +18 mm where map 2 has +8.5 mm.
        LookAngle west = new(270, 45);
        Assert.True(await ColourAt(page, west) is var difference && difference.Blue > difference.Red);
        await Button(page, "Map 1").ClickAsync();
        await Expect(legend).ToContainTextAsync(new Regex("^Map 1. Phase"));
        Assert.True(await ColourAt(page, west) is var first && first.Red > first.Blue);
        await AssertFitsTheScreen(page);

        await Product.Output("map", "approve", Scratch["config.json"], "ROOF");
        await Expect(Part(page, "Shown map").Locator("option")).ToHaveTextAsync(["Map 2, live", "Map 1, 2026-01-02"]);
        await Expect(legend).ToContainTextAsync(new Regex("^Map 2. Phase.*Root mean square: 6.93 mm"));
    }

    [Theory]
    [MemberData(nameof(Screens))]
    public async Task Withdrawn_zones_come_and_go_while_the_page_is_open(Screen screen)
    {
        await using RacingService rig = new(Scratch, DateTimeOffset.UtcNow, "ROOF");
        MapFile.Save(SkyMaps.First(), Scratch["roof.map"]);
        rig.Configure(""" "Web": { "Listen": "127.0.0.1:0" }, """, """ "Map": "roof.map", """);
        await rig.Start();
        IPage page = await Open("#/stations/ROOF", screen, root: $"http://{rig.Service.WebAddress}/");
        ILocator words = Part(page, "Withdrawn zones");
        ILocator hatched = page.Locator(".overlay .withdrawn");
        await Expect(words).ToHaveTextAsync("No zone of the live map is withdrawn.");

        // How the watchdog comes to its findings is tested elsewhere, on hours of data.
        Station station = rig.Service.Stations.Single();
        void Find(Verdict verdict, SkyPart changed) => station.Judge(station.Settings.Map, new Finding(verdict) { Changed = changed });
        Find(Verdict.Fits, SkyPart.Of([new SkyArea(330, 30, 30, 60)]));

        await Expect(words).ToHaveTextAsync("The watchdog has withdrawn the live map in azimuth 330° to 30° at elevation 30° to 60°.");
        Assert.True(await Covers(hatched, new LookAngle(10, 45)));
        Assert.False(await Covers(hatched, new LookAngle(180, 45)));
        Assert.False(await Covers(hatched, new LookAngle(10, 70)));
        await PointAt(page, screen, new LookAngle(10.5, 45.5));
        await Press(page, "ArrowRight");
        await Expect(Part(page, "Cell")).ToContainTextAsync(new Regex("Configured map: −[78].* Withdrawn: rovers get no correction here"));
        await Photograph(page, "sky-withdrawn");

        Find(Verdict.Misfits, default);
        await Expect(words).ToHaveTextAsync("The watchdog has withdrawn the whole live map.");
        Assert.True(await Covers(hatched, new LookAngle(180, 45)));

        Find(Verdict.Fits, default);
        await Expect(hatched).ToHaveCountAsync(0);
        await Expect(Part(page, "Cell")).Not.ToContainTextAsync("Withdrawn");
    }

    [Theory]
    [MemberData(nameof(Screens))]
    public async Task The_plot_follows_the_theme_and_recovers_from_a_restart(Screen screen)
    {
        IPage page = await OpenWith(SkyMaps.First(), screen);

        // Here the first map is zero.
        LookAngle zero = new(90, 45);
        await Expect(Part(page, "Legend")).ToBeVisibleAsync();
        Assert.InRange((await ColourAt(page, zero)).Green, 240, 255);
        await page.EmulateMediaAsync(new() { ColorScheme = ColorScheme.Dark });
        await Poll.Until(async () => (await ColourAt(page, zero)).Green < 40);
        await Photograph(page, "sky-dark");

        await Stop();
        await Choose(page, "Layer", "Phase: L2");
        await Press(page, "ArrowUp");
        await Expect(Part(page, "Map")).ToContainTextAsync("The service has not answered. The plot tries again.");

        await StartAgain();
        await Expect(Part(page, "Legend")).ToContainTextAsync("Phase: L2");
        await Expect(Part(page, "Cell")).ToHaveTextAsync("Azimuth 0.5° (north), elevation 45.5°. Map 1: +9.05 mm.");
        await Expect(Part(page, "Map")).Not.ToContainTextAsync("tries again");
    }

    [Theory]
    [MemberData(nameof(Screens))]
    public async Task The_finest_map_is_read_cell_by_cell_and_never_sent_whole(Screen screen)
    {
        IPage page = await OpenWith(SkyMaps.Finest(), screen);
        ConcurrentQueue<IResponse> pictures = [];
        page.Response += (_, response) =>
        {
            if (response.Url.Contains("/sky/picture", StringComparison.Ordinal))
            {
                pictures.Enqueue(response);
            }
        };

        await Press(page, "ArrowUp", "ArrowRight");
        ILocator cell = Part(page, "Cell");
        await Expect(cell).ToHaveTextAsync("Azimuth 0.15° (north), elevation 45.05°. Map 1: −7.00 mm.");
        await Press(page, "ArrowUp");
        await Expect(cell).ToHaveTextAsync("Azimuth 0.15° (north), elevation 45.15°. Map 1: +7.00 mm.");

        await Press(page, "+", "+", "+", "+");
        await Button(page, "Zoom in").ClickAsync();
        await Expect(Part(page, "Sky plot")).ToHaveAttributeAsync("aria-busy", "false");
        await Photograph(page, "sky-finest");

        // At 32 times, a cell of 0.1° is 9 pixels high, and the chosen one lies in the middle.
        Assert.True(await ColourOfPixel(page, 256, 256) is var chosen && chosen.Red > chosen.Blue);
        Assert.True(await ColourOfPixel(page, 256, 256 - 9) is var above && above.Blue > above.Red);
        Assert.InRange((await pictures.Last().BodyAsync()).Length, 1, 400_000);

        await Press(page, "Escape");
        await Expect(Button(page, "Zoom out")).ToHaveAttributeAsync("aria-disabled", "true");
    }

    [Fact]
    public async Task A_first_map_is_shown_while_it_waits()
    {
        SkyMaps.Store(Scratch, SkyMaps.First(), SkyMaps.Second());
        Scratch.Write("data/maps/ROOF/history.json", SkyMaps.History.Replace("\"applied\": [1]", "\"applied\": []"));
        await Start(SkyMaps.Station, rest: SkyMaps.Unscheduled);

        IPage page = await Open("#/stations/ROOF");

        await Expect(Part(page, "Legend")).ToContainTextAsync("Map 2. Phase: L1");
        await Expect(Part(page, "Withdrawn zones")).ToHaveTextAsync("No map is live, so rovers get none of this yet.");
    }

    /// <summary>East and south of the zenith, as shares of the way to the horizon.</summary>
    private static (double East, double South) PlaceOf(LookAngle look)
    {
        double fromZenith = 1 - (look.ElevationDegrees / 90);
        return (fromZenith * double.SinPi(look.AzimuthDegrees / 180), -fromZenith * double.CosPi(look.AzimuthDegrees / 180));
    }

    /// <summary>A mouse hovers, and a finger taps.</summary>
    private static async Task PointAt(IPage page, Screen screen, LookAngle look)
    {
        await Part(page, "Sky plot").EvaluateAsync("plot => plot.scrollIntoView({ block: 'center' })");
        LocatorBoundingBoxResult box = (await page.Locator(".sky canvas").BoundingBoxAsync())!;
        (double east, double south) = PlaceOf(look);
        float x = box.X + (box.Width * (float)(1 + east) / 2);
        float y = box.Y + (box.Height * (float)(1 + south) / 2);
        if (screen == Screen.Desktop)
        {
            await page.Mouse.MoveAsync(x, y);
            return;
        }

        await page.Touchscreen.TapAsync(x, y);
        await StepFromTheNextCell(page, look);
    }

    /// <summary>On a phone a cell of 1° is hardly wider than a pixel, so a tap may hit the next one, and no other.</summary>
    private static async Task StepFromTheNextCell(IPage page, LookAngle wanted)
    {
        ILocator cell = Part(page, "Cell");
        await Expect(cell).ToContainTextAsync("Azimuth");
        MatchCollection degrees = Regex.Matches(await cell.InnerTextAsync(), @"[\d.]+(?=°)");
        double azimuthMiss = Rtklib.Number(degrees[0].Value) - wanted.AzimuthDegrees;
        double elevationMiss = Rtklib.Number(degrees[1].Value) - wanted.ElevationDegrees;
        Assert.InRange(azimuthMiss, -1, 1);
        Assert.InRange(elevationMiss, -1, 1);
        if (azimuthMiss != 0)
        {
            await Press(page, azimuthMiss > 0 ? "ArrowLeft" : "ArrowRight");
        }

        if (elevationMiss != 0)
        {
            await Press(page, elevationMiss > 0 ? "ArrowDown" : "ArrowUp");
        }
    }

    private static async Task Press(IPage page, params string[] keys)
    {
        await Part(page, "Sky plot").FocusAsync();
        foreach (string key in keys)
        {
            await page.Keyboard.PressAsync(key);
        }
    }

    private static async Task Choose(IPage page, string menu, string option) =>
        await Part(page, menu).SelectOptionAsync(new SelectOptionValue { Label = option });

    private static Task<bool> Covers(ILocator paths, LookAngle look)
    {
        (double east, double south) = PlaceOf(look);
        return paths.EvaluateAllAsync<bool>(
            "(paths, [x, y]) => paths.some(path => path.isPointInFill(new DOMPoint(x, y)))", new[] { 100 * east, 100 * south });
    }

    private static Task<Colour> ColourAt(IPage page, LookAngle look)
    {
        (double east, double south) = PlaceOf(look);
        return ColourOfPixel(page, (int)(256 * (1 + east)), (int)(256 * (1 + south)));
    }

    private static async Task<Colour> ColourOfPixel(IPage page, int column, int row)
    {
        int[] levels = await page.Locator(".sky canvas").EvaluateAsync<int[]>(
            "(canvas, [x, y]) => [...canvas.getContext('2d').getImageData(x, y, 1, 1).data]", new[] { column, row });
        return new Colour(levels[0], levels[1], levels[2]);
    }

    private async Task<IPage> OpenWith(MultipathMap live, Screen screen)
    {
        SkyMaps.Store(Scratch, live, SkyMaps.Second());
        await Start(SkyMaps.Station, rest: SkyMaps.Unscheduled);
        await Poll.Until(async () => (await Get("stations/ROOF"))["map_bands"]!.AsArray().Count > 0);
        return await Open("#/stations/ROOF", screen);
    }

    private sealed record Colour(int Red, int Green, int Blue);
}
