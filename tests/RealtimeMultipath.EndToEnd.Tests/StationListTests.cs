using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>The page of a provider with 200 stations.</summary>
public sealed class StationListTests(Chromium chromium) : BrowserRig(chromium)
{
    private const string LongName = "A_station_on_the_roof_of_the_northern_district_surveying_office_annex_2";

    /// <summary>S1 to S198, one with a long name, and ROOF.</summary>
    private static readonly string Stations = string.Join(
        ',',
        Enumerable.Range(1, 198).Select(number => $"S{number}").Append(LongName).Append("ROOF")
            .Select(name => $$"""{ "Mount": "{{name}}", "SourcePassword": "pw", "NoDataTimeoutSeconds": 3600 }"""));

    [Theory]
    [MemberData(nameof(Screens))]
    public async Task Back_and_a_reload_return_to_the_filter_the_order_and_the_place(Screen screen)
    {
        await Start(Stations);
        IPage page = await Open(screen: screen);
        await Part(page, "Find a station").FillAsync("s1");
        await SortBy(page, screen, "Station");
        await Button(page, screen == Screen.Phone ? "Ascending ↑" : "Station ↑").ClickAsync();
        await Button(page, "Show more").ClickAsync();
        await AwaitUpdate(page);
        await Expect(Link(page, "S148")).ToBeFocusedAsync();

        ILocator link = Link(page, "S120");
        await link.EvaluateAsync("link => link.scrollIntoView({ block: 'center' })");
        float top = (await link.BoundingBoxAsync())!.Y;
        async Task AssertIsAsItWasLeft()
        {
            await Expect(link).ToBeFocusedAsync();
            Assert.Equal(top, (await link.BoundingBoxAsync())!.Y, tolerance: 2f);
            await Expect(Part(page, "Find a station")).ToHaveValueAsync("s1");
            await Expect(Links(page)).ToHaveCountAsync(100);
            await Expect(Links(page).First).ToHaveTextAsync("S198");
        }

        await link.ClickAsync();
        await Expect(page.Locator("h1")).ToHaveTextAsync("S120");
        Assert.Equal(0, await page.EvaluateAsync<int>("scrollY"));
        await page.GoBackAsync();
        await AssertIsAsItWasLeft();

        await page.ReloadAsync();
        await AssertIsAsItWasLeft();

        await link.ClickAsync();
        await page.GetByText("← All stations").ClickAsync();
        await AssertIsAsItWasLeft();
    }

    [Theory]
    [MemberData(nameof(Screens))]
    public async Task Rows_hold_still_under_the_focus_so_that_Enter_opens_the_right_station(Screen screen)
    {
        await Start(Stations);
        IPage page = await Open(screen: screen);
        string[] firstRows = [LongName, "ROOF", "S1", "S2", "S3"];
        await Link(page, "S2").FocusAsync();

        // A station that connects belongs behind the 198 that are offline.
        Own(await Peer.Source(Port, "S1"));
        Own(await Peer.Source(Port, "S2"));
        await Expect(page.Locator("tbody tr").Nth(3)).ToContainTextAsync("S2No observations");
        await Expect(Part(page, "Stations").First).ToContainTextAsync("Rows held while you are in them.");
        Assert.Equal(firstRows, (await Links(page).AllTextContentsAsync()).Take(5));
        await page.Keyboard.PressAsync("Enter");
        await Expect(page.Locator("h1")).ToHaveTextAsync("S2");

        await page.GoBackAsync();
        await Link(page, "S3").FocusAsync();
        Own(await Peer.Source(Port, "S3"));
        await Button(page, "Sort again").ClickAsync();
        await Expect(Links(page).Nth(2)).ToHaveTextAsync("S4");
    }

    [Theory]
    [MemberData(nameof(Screens))]
    public async Task The_list_sorts_keeps_its_columns_beside_a_long_name_and_shows_a_waiting_map(Screen screen)
    {
        SkyMaps.Store(Scratch, SkyMaps.First(), SkyMaps.Second());
        await Start(Stations, rest: SkyMaps.Unscheduled);
        IPage page = await Open(screen: screen);

        await Expect(Link(page, LongName)).ToBeVisibleAsync();
        await Photograph(page, "list");
        await AssertFitsTheScreen(page);
        Assert.True(await page.Locator(".stations .scroll").EvaluateAsync<bool>("box => box.scrollWidth <= box.clientWidth"));

        await SortBy(page, screen, "Map age");
        await Expect(Links(page).First).ToHaveTextAsync("ROOF");

        await Button(page, "Map waits 1").ClickAsync();
        await Expect(page.Locator("tbody tr")).ToHaveTextAsync([new Regex("^ROOF.*Map 2 waits for approval")]);
        await page.Mouse.MoveAsync(0, 0);
        await Product.Output("map", "approve", Scratch["config.json"], "ROOF");
        await Expect(page.GetByText("No station matches.")).ToBeVisibleAsync();

        await page.GotoAsync($"{Url}#/stations/{LongName}");
        await Expect(page.Locator("h1")).ToHaveTextAsync(LongName);
        await AssertFitsTheScreen(page);
    }

    [Theory]
    [MemberData(nameof(Screens))]
    public async Task Any_of_230_rovers_is_found_and_a_section_link_takes_the_focus_along(Screen screen)
    {
        await Start(Stations);
        Peer source = Own(await Peer.Source(Port, "ROOF"));
        await Streaming(Poll.Until(async () => (string?)(await Get("stations/ROOF"))["status"]!["state"] == "relaying"), source);
        await Streaming(ConnectRovers(230), source);
        IPage page = await Open("#/stations/ROOF", screen);
        ILocator rows = page.GetByRole(AriaRole.Table, new() { Name = "Rovers" }).Locator("tbody tr");

        await Button(page, "Rovers").PressAsync("Enter");
        ILocator heading = page.GetByRole(AriaRole.Heading, new() { Name = "Rovers" });
        await AwaitUpdate(page);
        await Expect(heading).ToBeFocusedAsync();
        await Expect(heading).ToBeInViewportAsync();
        await page.Keyboard.PressAsync("Tab");
        await Expect(Part(page, "Find a rover")).ToBeFocusedAsync();

        await page.Keyboard.TypeAsync("ntrip TRACTOR201");
        await Expect(rows).ToHaveTextAsync([new Regex("Tractor201")]);
        await Photograph(page, "rovers");

        await Part(page, "Find a rover").FillAsync("");
        foreach (int count in (int[])[100, 200, 230])
        {
            await Button(page, "Show more").ClickAsync();
            await Expect(rows).ToHaveCountAsync(count);
        }

        await AwaitUpdate(page);
        await Expect(rows.Nth(200)).ToBeFocusedAsync();
        await AssertFitsTheScreen(page);
    }

    [Fact]
    public async Task The_focus_stays_with_its_rover_when_another_of_the_same_name_leaves()
    {
        await Start("""{ "Mount": "ROOF", "SourcePassword": "pw", "NoDataTimeoutSeconds": 3600 }""");
        Peer source = Own(await Peer.Source(Port, "ROOF"));
        await Streaming(Poll.Until(async () => (string?)(await Get("stations/ROOF"))["status"]!["state"] == "relaying"), source);
        Peer first = await ConnectRover("Tractor");

        // The caster notes a rover's time just after its answer, and the list goes by that time.
        await Poll.Until(async () => (await Get("stations/ROOF/rovers")).AsArray().Count == 1);
        await ConnectRover("Tractor");
        await ConnectRover("Tractor");
        IPage page = await Open("#/stations/ROOF");
        ILocator rows = page.GetByRole(AriaRole.Table, new() { Name = "Rovers" }).Locator("tbody tr");
        await Expect(rows).ToHaveCountAsync(3);
        await rows.Nth(1).FocusAsync();

        first.Dispose();

        await Streaming(Expect(rows).ToHaveCountAsync(2), source);
        await Expect(rows.First).ToBeFocusedAsync();
    }

    private static ILocator Links(IPage page) => page.Locator(".stations tbody a");

    private static ILocator Link(IPage page, string mount) => Links(page).GetByText(mount, new() { Exact = true });

    /// <summary>By a column's head, or on a phone by the menu.</summary>
    private static Task SortBy(IPage page, Screen screen, string column) => screen == Screen.Phone
        ? Part(page, "Sort by").SelectOptionAsync(column)
        : Button(page, column).ClickAsync();

    private async Task ConnectRovers(int count)
    {
        for (int number = 1; number <= count; number++)
        {
            await ConnectRover($"Tractor{number}");
        }
    }

    private async Task<Peer> ConnectRover(string software)
    {
        Peer rover = Own(await Peer.Call(Port, $"GET /ROOF HTTP/1.0\r\nUser-Agent: NTRIP {software}\r\n\r\n"));
        await rover.Heard.Says("^ICY 200 OK");
        return rover;
    }
}
