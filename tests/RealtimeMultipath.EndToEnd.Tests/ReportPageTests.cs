using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>The HTML reports and the service's ranking, as a reader sees them.</summary>
public sealed class ReportPageTests(Chromium chromium, RankedNetwork network) : BrowserRig(chromium), IClassFixture<RankedNetwork>
{
    [Theory]
    [MemberData(nameof(Screens))]
    public async Task Each_report_opens_with_its_verdict_the_gain_and_the_next_command(Screen screen)
    {
        (string File, string Opening)[] reports =
        [
            ("quality/quality.html", @"Signs of multipath show at \d of 4 stations.*what a map would gain.*rtmultipath detect \S*127"),
            ("detection/detection.html", @"most multipath: \d\.\d mm.*up to \d+ % less scatter.*rtmultipath calibrate \S*127"),
            ("maps/report.html", @"most multipath: \d\.\d mm.*gives \d+ % less scatter.*L0 is the.*rtmultipath evaluate LATER --maps"),
        ];
        foreach ((string file, string opening) in reports)
        {
            IPage page = await OpenReport(file, screen);

            await Expect(Part(page, "Verdict")).ToContainTextAsync(new Regex(opening, RegexOptions.Singleline));
            await Expect(Part(page, "Verdict")).ToBeInViewportAsync(new() { Ratio = 1 });
            await AssertFitsTheScreen(page);
            Assert.DoesNotMatch(@"[-−]\d+(\.\d)?\s%", await page.InnerTextAsync("body"));
            await Photograph(page, Path.GetFileNameWithoutExtension(file));
        }
    }

    [Theory]
    [MemberData(nameof(Screens))]
    public async Task The_ranking_leads_to_a_stations_residuals_before_and_after(Screen screen)
    {
        IPage page = await OpenReport("maps/report.html", screen);
        JsonNode first = Results.Read(network["maps/report.json"]).All("ranking")[0];

        ILocator row = Part(page, "Ranking").Locator("tbody tr").First;
        await row.ScrollIntoViewIfNeededAsync();
        await Expect(row.GetByText((string)first["next_step_text"]!)).ToBeInViewportAsync(new() { Ratio = 0.99f });
        await row.GetByRole(AriaRole.Link).ClickAsync();

        await Expect(page.GetByRole(AriaRole.Heading, new() { Name = (string)first["name"]! })).ToBeInViewportAsync();
        await Expect(page.GetByLabel("GPS L0: scatter by elevation").First).ToBeVisibleAsync();
        ILocator curves = page.GetByLabel("GPS L0: residuals of G").First.Locator("polyline");
        const string Spread = "line => { const ys = [...line.points].map(point => point.y); return Math.max(...ys) - Math.min(...ys); }";
        Assert.True(await curves.Nth(1).EvaluateAsync<double>(Spread) < await curves.Nth(0).EvaluateAsync<double>(Spread));
    }

    [Theory]
    [MemberData(nameof(Screens))]
    public async Task The_service_ranks_its_mounts_and_shows_an_untested_one_as_such(Screen screen)
    {
        await network.Ready();
        string worst = ((string)Results.Read(network["maps/report.json"]).All("ranking")[0]["name"]!)[..4];
        string[] mounts = ["NEW", "S001", "S002", "S003", "S004"];
        await Start(
            string.Join(',', mounts.Select(mount => $$"""{ "Mount": "{{mount}}", "SourcePassword": "pw" }""")),
            rest: $"\"Maps\": {JsonSerializer.Serialize(network["maps"])},");
        IPage page = await Open("", screen);

        await page.GetByRole(AriaRole.Link, new() { Name = "Ranking" }).ClickAsync();

        ILocator rows = Part(page, "Ranking").Locator("tbody tr");
        await Expect(rows).ToHaveCountAsync(mounts.Length);
        await Expect(rows.First).ToContainTextAsync(new Regex($@"^{worst}1\d\.\d mm\d+ % less scatter2024-05-07None: it has a map"));
        await Expect(rows.Last).ToHaveTextAsync("NEWnot testedunknownCalibrate it.");
        await AssertFitsTheScreen(page);
        await Photograph(page, "ranking");
        await rows.First.GetByRole(AriaRole.Link).ClickAsync();
        await Expect(page.Locator("h1")).ToContainTextAsync(worst);
    }

    private async Task<IPage> OpenReport(string file, Screen screen)
    {
        await network.Ready();
        return await Open("", screen, root: new Uri(network[file]).AbsoluteUri);
    }
}
