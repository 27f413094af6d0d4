using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using RealtimeMultipath.Calibration.Watching;
using RealtimeMultipath.Cli.Demo;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Service.Promotion;
using static Microsoft.Playwright.Assertions;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>One gain, told one way, whatever made the map and whatever the watchdog finds.</summary>
public sealed class GainPageTests(Chromium chromium) : BrowserRig(chromium)
{
    private const string Tested = "# held_out_change_percent: GPS L0 -58.7, Galileo L0 2.0\n";

    [Theory]
    [MemberData(nameof(Screens))]
    public async Task A_configured_map_keeps_its_one_gain_through_each_state_of_the_watchdog(Screen screen)
    {
        await using SteeredService service = new(Scratch, new DateTimeOffset(2026, 11, 4, 10, 20, 0, TimeSpan.Zero));
        await service.Start(SteeredService.Pushed("ROOF", $"\"Map\": {JsonSerializer.Serialize(SlopedMap.Write(Scratch, Tested))},"));
        await service.Connect("ROOF");
        await service.Pass(3, streaming: "ROOF");
        IPage page = await Open("#/stations/ROOF", screen, service.Url);
        IPage list = await Open("", screen, service.Url);
        await Expect(Part(page, "Gain by signal").Locator("li"))
            .ToHaveTextAsync(["GPS ionosphere-free59 % less", "Galileo ionosphere-free2 % more"]);

        async Task Check(Finding finding, string words, string cell, string caution)
        {
            service["ROOF"].Judge(service["ROOF"].Settings.Map, finding);
            await Expect(Part(page, "Watchdog")).ToContainTextAsync(new Regex(words));
            await Expect(Part(page, "Gain")).ToContainTextAsync($"Gain{caution}A rover gets 59 % less phase scatteron GPS ionosphere-free");
            await Expect(CellOf(list, "Watchdog")).ToHaveTextAsync(cell);
            await Expect(CellOf(list, "Tested gain")).ToHaveTextAsync("59 %");
            await AssertFitsTheScreen(page);
        }

        Finding fits = new(Verdict.Fits, Share: 0.9, ShareSigma: 0.1, ChangePercent: -4);
        await Check(new Finding(Verdict.Undecided), "No verdict yet", "No verdict", "");
        await Check(fits, "The map fits.*4 % less scatter. That is not the rover's gain.*own two carriers", "Fits", "");
        await Check(
            fits with { Changed = default(SkyPart).With(3) },
            "Part of the sky has changed",
            "Partly out",
            "Rovers get less than this now, since the watchdog has part of the sky out.");
        await Photograph(page, "partly-out");
        await Check(
            new Finding(Verdict.Misfits, Share: 0.1, ShareSigma: 0.1, ChangePercent: 12, Neighbours: 2),
            "The map does not fit.*12 % more scatter",
            "Map out",
            "Rovers do not get this gain now, since nothing is being corrected.");
    }

    [Theory]
    [MemberData(nameof(Screens))]
    public async Task A_candidate_stands_beside_the_live_map_on_the_same_day(Screen screen)
    {
        // By their own test days, 25 % against 20 %, the candidate would seem far better.
        StoreMaps();
        JsonNode history = JsonNode.Parse(File.ReadAllText(Scratch["data/maps/ROOF/history.json"]))!;
        static JsonNode Fixes(double ordinary) =>
            new JsonObject { ["rover"] = "HELP", ["raw_share"] = 0.05, ["ordinary_share"] = ordinary, ["clean_share"] = 0.55 };
        history["maps"]![0]!["fixes"] = Fixes(0.09);
        history["maps"]![1]!["fixes"] = Fixes(0.12);
        history["maps"]![1]!["against"] =
            new JsonObject { ["number"] = 1, ["has_map"] = true, ["change_percent"] = -24.4, ["fixes"] = Fixes(0.11) };
        Scratch.Write("data/maps/ROOF/history.json", history.ToJsonString());
        await Start(UsualStations, rest: """ "Calibration": { "Scheduled": false, "Mode": "manual" }, """);

        IPage page = await Open("#/stations/ROOF", screen);

        await Expect(Part(page, "Candidate and live map").Locator("tbody tr"))
            .ToHaveTextAsync(["Map 2, the candidate25.0 % less12.0 %55.0 %", "Map 1, live now24.4 % less11.0 %55.0 %"]);
        await Expect(Part(page, "Calibration")).ToContainTextAsync("Both were tested on 2026-01-03");
        await Expect(Part(page, "Gain")).ToContainTextAsync(new Regex(
            "A rover gets 20 % less phase scatter.*HELP got a right fix.* 5.0 % .*raw stream, 9.0 % on an ordinary.* 55.0 % on a clean"));
        await AssertFitsTheScreen(page);
        await Photograph(page, "candidate");
    }

    [Theory]
    [MemberData(nameof(Screens))]
    public async Task The_demo_has_a_gain_in_the_list_and_leads_with_it(Screen screen)
    {
        HostPort anyPort = new("127.0.0.1", 0);
        await using DemoRig demo = new(TimeProvider.System, new TestLog());
        RoverFixes fixes = new("a simulated receiver", RawShare: 0.1, OrdinaryShare: 0.2, CleanShare: 0.7);
        await demo.StartAsync(anyPort, anyPort, MapFile.Read(SlopedMap.Write(Scratch, Tested)), fixes);

        IPage page = await Open("", screen, $"http://{demo.WebAddress}/");
        await Expect(CellOf(page, "Tested gain")).ToHaveTextAsync("59 %");
        await page.GotoAsync($"http://{demo.WebAddress}/#/stations/DEMO");

        await Expect(page.Locator(".lead").First).ToHaveTextAsync("A rover gets 59 % less phase scatter");
        await Expect(Part(page, "Gain")).ToContainTextAsync("70.0 % on a clean mount");
    }

    private static ILocator CellOf(IPage list, string column) => list.Locator($"tbody [data-label='{column}']");
}
