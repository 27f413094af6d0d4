using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using RealtimeMultipath.Cli.Demo;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Rtcm.Framing;
using static Microsoft.Playwright.Assertions;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>The web page in Debian's Chromium.</summary>
public sealed class BrowserTests(Chromium chromium) : BrowserRig(chromium)
{
    [Fact]
    public async Task The_overview_follows_a_source_that_goes_and_comes_back()
    {
        await Start(UsualStations);
        IPage page = await Open();
        ILocator roof = page.Locator("tr", new() { HasText = "ROOF" });
        await Expect(roof).ToContainTextAsync("OfflineThe receiver is not pushing");

        Peer source = Own(await Peer.Source(Port, "ROOF")), plain = Own(await Peer.Source(Port, "PLAIN"));
        await Expect(roof).ToContainTextAsync("No observations");
        Own(await Peer.Rover(Port, "ROOF"));
        await Streaming(
            Expect(page.Locator("tbody tr"))
                .ToHaveTextAsync([new Regex("^GONEOffline"), new("^PLAINRelayingNo map"), new(@"^ROOFCorrecting1100 %\d")]),
            source,
            plain);
        await Expect(page.Locator("h1")).ToHaveTextAsync("3 stations, 1 rover");
        await Expect(page.Locator(".network a")).ToHaveCountAsync(3);

        source.Reset();
        await Expect(roof).ToContainTextAsync("Offline");
        await Streaming(Expect(roof).ToContainTextAsync("Correcting"), Own(await Peer.Source(Port, "ROOF")));
        await Service.Signal("TERM");
        await Expect(page.Locator("#trouble")).ToContainTextAsync("out of date");
    }

    [Fact]
    public async Task A_clean_mount_shows_what_it_sends_and_what_it_holds_back()
    {
        await Start($$"""{ "Mount": "ROOF", {{Pushing}}, "CleanMount": "ROOF_CLEAN" }""");
        Peer source = Own(await Peer.Source(Port, "ROOF"));
        for (int i = 0; i < 40; i++)
        {
            await source.Say(i < 10 ? NextEpoch() : Obstruction.Weakened(NextEpoch(), i));
        }

        IPage page = await Open("#/stations/ROOF");

        ILocator section = page.GetByRole(AriaRole.Region, new() { Name = "Clean mount" });
        await Streaming(Expect(section).ToContainTextAsync(new Regex(@"ROOF_CLEAN: \d+ of \d+ signals sent now.*Held back as")), source);
    }

    [Fact]
    public async Task A_station_is_reached_by_keyboard_fits_a_phone_and_shows_HTML_as_text()
    {
        await Start(UsualStations);
        Peer source = Own(await Peer.Source(Port, "ROOF"));
        await source.Say(NextEpoch());
        Own(await Peer.Call(
            Port, $"GET /ROOF HTTP/1.0\r\nUser-Agent: {Html}\r\n\r\n$GPGGA,120000,5130.0,N,01215.0,E,1,12,1.0,100,M,0,M,,\r\n"));
        IPage page = await Open(screen: Screen.Phone);
        await page.GetByLabel("Find a station").PressSequentiallyAsync("roo");
        await Expect(page.Locator("tbody tr")).ToHaveCountAsync(1);
        await AssertFitsTheScreen(page);
        await page.GetByRole(AriaRole.Table).GetByText("ROOF").PressAsync("Enter");
        await Streaming(Expect(page.Locator(".sky .overlay .satellite").Nth(5)).ToBeVisibleAsync(), source);

        // The focus outlasts updates.
        ILocator layer = Part(page, "Layer");
        await layer.PressAsync("ArrowDown");
        await Expect(Part(page, "Legend")).ToContainTextAsync("Phase: L2");
        ILocator figures = page.GetByLabel("Stream");
        await Streaming(Expect(figures).Not.ToHaveTextAsync((await figures.TextContentAsync())!), source);
        await Expect(layer).ToBeFocusedAsync();
        await Expect(page.GetByRole(AriaRole.Table, new() { Name = "Messages" })).ToContainTextAsync("10761.0 s");

        // A mount's name cannot hold HTML. What a station calls itself in its stream can.
        await source.Say(
            Rtcm3Frame.Wrap([0x40, 0x90, 0, (byte)Html.Length, .. Encoding.ASCII.GetBytes(Html), 0, 0, (byte)Html.Length,
                .. Encoding.ASCII.GetBytes(Html), 0, 0]));
        await Expect(figures).ToContainTextAsync($"Receiver{Html}", new() { IgnoreCase = true });
        await Expect(page.GetByRole(AriaRole.Table, new() { Name = "Rovers" }))
            .ToContainTextAsync(new Regex($@"{Regex.Escape(Html)}127\.0\.0\.1.*51.5000°, 12.2500°"));
        await Expect(page.Locator("img[src=x]")).ToHaveCountAsync(0);
        await AssertFitsTheScreen(page);
    }

    [Fact]
    public async Task A_thousand_stations_stay_usable_and_a_name_with_HTML_stays_text()
    {
        await Start(string.Join(',', Enumerable.Range(0, 1000).Select(i => $$"""{ "Mount": "S{{i}}", "SourcePassword": "pw" }""")));
        IPage page = await Open();
        await Expect(page.Locator("tbody tr")).ToHaveCountAsync(50);
        await page.GetByText("Show more").ClickAsync();
        await Expect(page.Locator("tbody tr")).ToHaveCountAsync(100);
        await Button(page, "State ↑").ClickAsync();
        await Expect(page.Locator("tbody a").First).ToHaveTextAsync("S999");
        await page.GetByLabel("Find a station").FillAsync("s987");
        await Expect(page.Locator("tbody a")).ToHaveTextAsync(["S987"]);

        // The configuration refuses such a name, so it is put into the answer on its way.
        JsonNode status = await Get("status");
        (status["stations"]![987]!["mount"], status["stations"]![987]!["latitude_deg"], status["stations"]![987]!["longitude_deg"]) =
            ($"S987{Html}", 50, 10);
        await page.RouteAsync("**/status", route => route.FulfillAsync(new() { Body = status.ToJsonString() }));
        await Expect(page.Locator("tbody a")).ToHaveTextAsync([$"S987{Html}"]);
        await Expect(page.Locator(".network a title")).ToHaveTextAsync([$"S987{Html}: Offline"]);
    }

    [Fact]
    public async Task After_a_login_a_map_is_made_live_and_the_report_opens_without_its_scripts()
    {
        StoreMaps();
        await Start(
            UsualStations, """ "Users": [{ "Name": "me", "Password": "pä:ss" }], """, """ "Calibration": { "Scheduled": false }, """);
        IPage page = await Open("#/stations/ROOF");
        page.Dialog += (_, dialog) => dialog.AcceptAsync();
        await Expect(page.GetByText("Map 2: waiting")).ToBeVisibleAsync();
        await Expect(page.GetByText("Make 2 live")).ToHaveCountAsync(0);
        await Expect(page.GetByRole(AriaRole.Table, new() { Name = "Rovers" })).ToHaveCountAsync(0);
        await page.GetByLabel("Name").FillAsync("me");
        foreach ((string password, string answer) in ((string, string)[])[("wrong", "That name or password is wrong"),
            ("pä:ss", "None are connected")])
        {
            await page.GetByLabel("Password").FillAsync(password);
            await page.Keyboard.PressAsync("Enter");
            await Expect(page.GetByText(answer)).ToBeVisibleAsync();
        }

        await page.GetByText("Make 2 live").ClickAsync();
        await Expect(page.GetByText("Map 2: live")).ToBeVisibleAsync();
        await Service.Errors.Says("(?s)ROOF: approve on the web page by me.*ROOF: new map");
        await page.GetByText("The latest calibration report").ClickAsync();
        await Expect(page).ToHaveTitleAsync("Report");
    }

    [Fact]
    public async Task On_a_phone_a_station_shows_its_gain_progress_history_strengths_and_quality()
    {
        StoreMaps();
        StoreQuality();
        await Start(UsualStations, rest: """ "Calibration": { "Scheduled": false }, """);
        Peer source = Own(await Peer.Source(Port, "ROOF"));
        Own(await Peer.Rover(Port, "ROOF"));
        IPage page = await Open("#/stations/ROOF", Screen.Phone);
        ILocator Part(string name) => BrowserRig.Part(page, name);
        await Expect(Part("Gain")).ToContainTextAsync("20 % less phase scatterwith map 1, on 2026-01-02");
        await Expect(Part("Gain by signal").Locator("li"))
            .ToHaveTextAsync(["GPS L131 % less", "Galileo E5a28 % less", "BeiDou ionosphere-free12 % less"]);
        await Expect(Part("Calibration")).ToContainTextAsync(new Regex("Not scheduled.*A map of G1, G2: unproved.*Map 2 waits"));

        await Expect(Part("Site quality")).ToContainTextAsync(new Regex(
            $"01-04.json: it is damaged.*01-05.json: it has format 2.*Strong signs of multipathOn 2026-01-03. See {Regex.Escape(Html)}"));
        await Expect(Part("Verdicts by day").GetByTitle("2026-01-01: Few signs of multipath")).ToBeVisibleAsync();
        await Expect(Part("Code multipath")).ToContainTextAsync("L1 (1C)0.87 m");
        await Part("System").GetByText("Galileo").ClickAsync();
        await Expect(Part("Mean signal strength")).ToContainTextAsync("E5a (5Q)47.5 dB-Hz");
        await Expect(Part("Code multipath")).ToContainTextAsync("E5a (5Q)–");

        await Streaming(
            Expect(Part("Signal strength").GetByRole(AriaRole.Img, new() { NameRegex = new(@"^E\d\d: E1 \d\d, E5a \d\d, E5b") }).First)
                .ToBeVisibleAsync(),
            source);
        await Streaming(Expect(Part("Galileo").Locator("th")).ToHaveTextAsync(["Galileo", "Azim.", "Elev.", "E1", "E5a", "E5b"]), source);
        await Streaming(Expect(Part("Phases corrected")).ToContainTextAsync("Share100 %"), source);
        await Streaming(Expect(Part("Figures")).ToContainTextAsync(new Regex(@"Streaming for\d.*Uptime")), source);
        Assert.True(await HasLine(Part("Phases corrected")));
        await page.GetByText("Last 24 hours").ClickAsync();
        await Expect(Part("History").GetByLabel("Rovers")).ToContainTextAsync(new Regex(@"UTC\d\d:\d[05]:00Connected"));
        await AssertFitsTheScreen(page);

        // This service has no schedule, so one is put into the answer on its way.
        (JsonNode maps, DateTimeOffset due) = (await Get("stations/ROOF/maps"), DateTimeOffset.UtcNow.AddHours(15.25));
        (maps["calibration"]!["schedule"], maps["calibration"]!["next_map"]) = (new JsonObject { ["next_run"] = due }, due);
        string answer = maps.ToJsonString();
        await page.RouteAsync("**/maps", route => route.FulfillAsync(new() { Body = answer }));
        await Expect(Part("Calibration")).ToContainTextAsync($"Next map due in 15 hAt {due:yyyy-MM-dd HH:mm} UTC");
        (maps["calibration"]!["schedule"]!["running_since"], maps["calibration"]!["schedule"]!["step"]) = (due, "Sorting 9 files.");
        answer = maps.ToJsonString();
        await Expect(Part("Calibration")).ToContainTextAsync(new Regex("Calibrating now.*Sorting 9 files"));

        JsonNode detail = await Get("stations/PLAIN");
        (detail["status"]!["role"], detail["status"]!["state"]) = ("neighbour", "relaying");
        await page.RouteAsync("**/PLAIN", route => route.FulfillAsync(new() { Body = detail.ToJsonString() }));
        await page.GotoAsync($"{Url}#/stations/PLAIN");
        await Expect(page.Locator("main")).ToContainTextAsync("PLAINneighbourReceiving");
        await Expect(page.Locator("h2")).ToHaveTextAsync(["Signal strength", "History", "Site quality", "Messages"]);

        await page.GotoAsync($"{Url}#/stations/ROOF");
        await page.GetByText("The latest quality report").ClickAsync();
        await Expect(page).ToHaveTitleAsync("Quality");
    }

    [Fact]
    public async Task The_demo_shows_what_its_two_rovers_measure()
    {
        HostPort anyPort = new("127.0.0.1", 0);
        await using DemoRig demo = new(TimeProvider.System, new TestLog());
        await demo.StartAsync(anyPort, anyPort, MapFile.Read(SlopedMap.Write(Scratch)));
        DemoEpoch[] epochs = await demo.RunAsync(2, default).ToArrayAsync();
        IPage page = await Open("#/stations/DEMO", root: $"http://{demo.WebAddress}/");

        ILocator figure = page.GetByLabel("Phase error, root mean square");
        await Expect(figure).ToContainTextAsync("Corrected");
        double[] shown =
            [.. Regex.Matches((await figure.TextContentAsync())!, @"([\d.]+) mm").Select(match => Rtklib.Number(match.Groups[1].Value))];
        Assert.Equal([epochs[^1].Raw.RmsMm, epochs[^1].Corrected.RmsMm], shown, (a, b) => Math.Abs(a - b) < 0.1);
        Assert.True(await HasLine(figure));
        Assert.True(await HasLine(page.GetByLabel("Error of each phase now")));
    }

    // Axes and their labels are grey, and the first line is blue.
    private static Task<bool> HasLine(ILocator figure) => figure.Locator("canvas").EvaluateAsync<bool>("""
        canvas => canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data
          .some((red, i, all) => i % 4 === 0 && all[i + 3] > 200 && all[i + 2] - red > 150)
        """);
}
