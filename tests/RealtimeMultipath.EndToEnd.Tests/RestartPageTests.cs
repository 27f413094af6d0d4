using System.Text.Json;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>A page that stays open while the service is stopped and started again.</summary>
public sealed class RestartPageTests(Chromium chromium) : BrowserRig(chromium)
{
    private static readonly DateTimeOffset Begin = new(2026, 11, 4, 10, 20, 0, TimeSpan.Zero);

    [Theory]
    [MemberData(nameof(Screens))]
    public async Task The_page_says_what_is_going_on_and_afterwards_shows_the_gap_and_an_honest_uptime(Screen screen)
    {
        string roof = SteeredService.Pushed("ROOF", $"\"Map\": {JsonSerializer.Serialize(SlopedMap.Write(Scratch))},");
        await using SteeredService service = new(Scratch, Begin);
        await service.Start(roof);
        await service.Pass(60);
        await service.Connect("ROOF");
        await service.Pass(30, streaming: "ROOF");
        IPage page = await Open("#/stations/ROOF", screen, service.Url);
        IPage list = await Open("", screen, service.Url);
        ILocator notice = page.Locator("#trouble");
        await Expect(Part(page, "Figures")).ToContainTextAsync("Uptime over 1.5 min33.3 %");
        await Expect(list.Locator("h1")).ToContainTextAsync("1 station");
        await Part(page, "Messages").First.ScrollIntoViewIfNeededAsync();

        await service.Stop();
        await Expect(notice).ToContainTextAsync("does not answer");
        await Expect(page.Locator("h1")).Not.ToBeInViewportAsync();
        await Expect(notice).ToBeInViewportAsync(new() { Ratio = 1 });

        service.Clock.Passing.Advance(TimeSpan.FromSeconds(80));
        TaskCompletionSource release = new();
        Task starting = service.Start(roof, held: release.Task);
        await Expect(notice).ToContainTextAsync("The service is starting");
        await Expect(list.Locator("#trouble")).ToContainTextAsync("The service is starting");
        await Expect(Part(page, "Figures")).ToContainTextAsync("33.3 %");
        await Expect(list.Locator("h1")).ToContainTextAsync("1 station");

        release.SetResult();
        await starting;
        await service.Connect("ROOF");
        await service.Pass(30, streaming: "ROOF");

        // Epochs came in 60 of 200 s.
        await Expect(Part(page, "Figures")).ToContainTextAsync("Uptime over 3.3 min30.0 %");
        await Expect(notice).ToBeEmptyAsync();
        await Expect(Part(page, "When the service was not running"))
            .ToHaveTextAsync("It was stopped at 2026-11-04 10:21 UTC, for 1.3 min.");

        // The graphs are asked for less often than the figures, so they may still lack the latest samples.
        await Expect(Part(page, "Bit rate")).ToContainTextAsync("UTC10:23:20");
        Assert.InRange(await ShadedShareOf(Part(page, "Bit rate")), 0.25, 0.45);
        await AssertFitsTheScreen(page);
        await Photograph(page, "restart");
    }

    [Theory]
    [MemberData(nameof(Screens))]
    public async Task A_slow_stream_is_waited_for_and_not_blamed(Screen screen)
    {
        await using SteeredService service = new(Scratch, Begin);
        await service.Start(SteeredService.Pushed("SLOW"));
        await service.Connect("SLOW");
        await service.Pass(20);
        IPage page = await Open("#/stations/SLOW", screen, service.Url);
        ILocator state = page.Locator("main .state").First;
        await Expect(state).ToHaveTextAsync("No observations yet");

        await service.SendEpoch("SLOW");
        await service.Pass(29);
        await Expect(Part(page, "Figures")).ToContainTextAsync(new Regex("Uptime over 20 s100.0 %"));
        await Expect(state).ToHaveTextAsync("Relaying");
    }

    // Of the graph's whole width, with its axis. The shade is the only thing in it that is red and faint.
    private static Task<double> ShadedShareOf(ILocator figure) => figure.Locator("canvas").EvaluateAsync<double>("""
        canvas => {
          const row = canvas.getContext('2d').getImageData(0, Math.round(canvas.height * 0.35), canvas.width, 1).data;
          let shaded = 0;
          for (let at = 0; at < row.length; at += 4) {
            if (row[at + 3] > 0 && row[at] - row[at + 2] > 80) shaded += 1;
          }
          return shaded / canvas.width;
        }
        """);
}
