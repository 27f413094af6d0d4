using System.Text.RegularExpressions;
using Microsoft.Playwright;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Simulation.Network;
using static Microsoft.Playwright.Assertions;
using static RealtimeMultipath.EndToEnd.Tests.SteeredService;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>What the page promises of the first map, and whether the promise is kept.</summary>
public sealed class ForecastPageTests(Chromium chromium) : BrowserRig(chromium)
{
    private static readonly string[] Names = ["DESS", "BITT", "LOBU"];

    private static readonly DateTimeOffset Midnight = new(NetworkSimulation.FirstDay.AddDays(1), default, default);

    [Theory]
    [MemberData(nameof(Screens))]
    public async Task With_a_neighbour_that_stays_offline_no_map_is_promised(Screen screen)
    {
        Scratch.Write("data/calibration/schedule.json", """{ "version": 1, "last_success": "2026-11-04T10:00:00Z" }""");
        await using SteeredService service = new(Scratch, new DateTimeOffset(2026, 11, 4, 10, 20, 0, TimeSpan.Zero));
        await service.Start($"{Pushed("ROOF")}, {Pushed("NEXT", "\"Role\": \"neighbour\",")}", """ "Calibration": {}, """);
        await service.Connect("ROOF");
        await service.Pass(15, streaming: "ROOF");

        IPage page = await Open("#/stations/ROOF", screen, service.Url);

        await Expect(Part(page, "Calibration")).ToContainTextAsync(new Regex("No phase map can be made yet.*0 usable days so far"));
        await Expect(Part(page, "Still lacking").Locator("li")).ToHaveTextAsync(
            [new Regex(@"^Observations of the neighbour: NEXT is offline\.$"), new Regex("^A third receiver: .*AssumeCleanNeighbour")]);
        await Expect(Part(page, "Calibration")).Not.ToContainTextAsync("due");
        await AssertFitsTheScreen(page);
        await Photograph(page, "offline-neighbour");
    }

    [Fact]
    public async Task A_night_ends_in_the_run_that_was_promised_and_in_one_gain_on_the_page_and_in_the_list()
    {
        await using RacingService service = await StartAtMidnight(Site.PaperNetwork);
        string root = $"http://{service.Service.WebAddress}/";
        IPage[] pages = [await Open("#/stations/DESS", Screen.Desktop, root), await Open("#/stations/DESS", Screen.Phone, root)];

        await Play(service, fromPiece: 0, untilPiece: 1);
        foreach (IPage page in pages)
        {
            await Expect(Part(page, "Calibration")).ToContainTextAsync(new Regex(
                @"First map due in 4\.3 hAt 2024-05-07 04:30 UTC, if the streams go on.*1 usable day.*BITT: being recorded2\d km24\.\d h"));
            await Photograph(page, "evening");
        }

        await Play(service, fromPiece: 1, untilPiece: 28);
        await Poll.Until(() => Task.FromResult(service["DESS"].Map?.Stored is not null));
        await Play(service, fromPiece: 28, untilPiece: 30);
        double gain = Math.Round(-service["DESS"].Map!.Stored!.ChangePercent, MidpointRounding.AwayFromZero);
        Assert.InRange(gain, 5, 100);
        Assert.Equal(new LiveRival(HasMap: false, ChangePercent: 0), service["DESS"].Map!.Stored!.Against);
        foreach (IPage page in pages)
        {
            await Expect(Part(page, "Gain")).ToContainTextAsync($"A rover gets {gain} % less phase scatterwith map 1, on 2024-05-07");
            await Expect(Part(page, "Calibration")).ToContainTextAsync(new Regex(@"Next map due in \d+ hAt 2024-05-08 04:30 UTC"));
            await Expect(Part(page, "Watchdog")).ToContainTextAsync(new Regex("The map fits.*That is not the rover's gain"));
            await AssertFitsTheScreen(page);
            await Photograph(page, "morning");

            await page.GotoAsync(root);
            await Expect(page.Locator("tr", new() { HasText = "DESS" }).Locator("[data-label='Tested gain']")).ToHaveTextAsync($"{gain} %");
            await Photograph(page, "morning-list");
        }
    }

    [Fact]
    public async Task After_a_run_has_found_nothing_to_map_no_map_is_promised()
    {
        Site[] open = [.. Site.PaperNetwork.Select(site => site with { Roof = Site.Helper.Roof })];
        await using RacingService service = await StartAtMidnight(open);

        await Play(service, fromPiece: 0, untilPiece: 28);

        foreach (Screen screen in Enum.GetValues<Screen>())
        {
            IPage page = await Open("#/stations/DESS", screen, $"http://{service.Service.WebAddress}/");
            await Expect(Part(page, "Calibration"))
                .ToContainTextAsync(new Regex("The last run could make no phase map.*Last run.*not proved yet"));
            await Expect(Part(page, "Calibration")).Not.ToContainTextAsync("due");
            await Photograph(page, "refused");
        }
    }

    // A base and two neighbours, with one whole day recorded. The run is at 04:30.
    private async Task<RacingService> StartAtMidnight(IEnumerable<Site> sites)
    {
        Scenario scenario = new(Seed: 11) { Sites = [.. sites.Where(site => Names.Contains(site.Name))], Systems = [Gnss.GnssSystem.Gps] };
        new NetworkSimulation(scenario with { WriteTruth = false }, Scratch["in"]).WriteDay(0);
        new NetworkSimulation(scenario with { WriteTruth = false, Hours = 6 }, Scratch["in"]).WriteDay(1);
        foreach (string name in Names)
        {
            Scratch.Write($"data/recordings/v1/2024-05-06/{name}@2024-05-06T000000.rtcm", File.ReadAllBytes(RecordingOf(name, day: 0)));
        }

        Scratch.Write("data/calibration/schedule.json", """{ "version": 1, "last_success": "2024-05-06T04:30:00Z" }""");
        Scratch.Write("config.json", $$"""
            { "Calibration": { "At": "04:30", "OnlyWhenIdle": false },
              "Web": { "Listen": "127.0.0.1:0" }, "Caster": { "Listen": "127.0.0.1:0" },
              "Stations": [{{Pushed("DESS")}}, {{Pushed("BITT", "\"Calibrate\": false,")}}, {{Pushed("LOBU", "\"Calibrate\": false,")}}] }
            """);
        RacingService service = new(Scratch, Midnight, Names);
        await service.Start();
        return service;
    }

    private string RecordingOf(string name, int day) =>
        Directory.GetFiles(Directory.GetDirectories(Scratch["in/rtcm"]).Order().ElementAt(day), $"{name}*")[0];

    // A piece has ten minutes, and is sent when they have passed, so that the streams flow when the page is looked at.
    private async Task Play(RacingService service, int fromPiece, int untilPiece)
    {
        byte[][][] streams = [.. Names.Select(name => RacingService.Pieces(RecordingOf(name, day: 1)))];
        for (int piece = fromPiece; piece < untilPiece; piece++)
        {
            service.Clock.AdjustTime(service.Clock.GetUtcNow().AddMinutes(10));
            await service.Send([.. streams.Select(pieces => pieces[piece])]);
            await service.Service.SettleAsync();
        }
    }
}
