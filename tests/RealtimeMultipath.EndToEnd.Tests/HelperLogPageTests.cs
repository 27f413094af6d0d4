using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>A base's page: the upload of a helper's logs, its position, and its converted source.</summary>
public sealed class HelperLogPageTests(Chromium chromium) : BrowserRig(chromium)
{
    [Fact]
    public async Task The_page_takes_a_log_and_tells_of_it_of_the_position_and_of_the_conversion()
    {
        await Start(FarmBase.Station, FarmBase.Users, FarmBase.Unscheduled);
        await FarmBase.RecordAnHour(Scratch, Port);

        IPage page = await Open("#/stations/DESS", Screen.Phone);
        ILocator logs = page.GetByRole(AriaRole.Region, new() { Name = "Helper's logs" });
        await Expect(logs).ToContainTextAsync("needs a login");
        await page.GetByLabel("Name", new() { Exact = true }).FillAsync("farmer");
        await page.GetByLabel("Password").FillAsync("secret");
        await page.GetByLabel("Password").PressAsync("Enter");
        await Expect(logs).ToContainTextAsync("Let your rover log on a tripod");

        await logs.GetByLabel("Upload").SetInputFilesAsync(
            [Scratch[FarmBase.HelperLog], Scratch.Write("notes.txt", "tripod by the gate")]);

        await Expect(logs.Locator("tr", new() { HasText = "HELP_" })).ToContainTextAsync(new Regex(
            @"usableUBX: 1.0 h of GPS L1 L2.*about (9|10)\d m from the base.*2024-05-06, 1.0 h, 1.0 h of that with the base: "
            + @"the next calibration takes it\.$"));
        await Expect(logs.Locator("tr", new() { HasText = "notes.txt" })).ToContainTextAsync(new Regex("unusable.*stays in the folder"));
        await Expect(logs).ToContainTextAsync("tested on 4 hours of a later one");
        await Expect(page.GetByLabel("Still lacking")).ToContainTextAsync("hand in two days of your rover's logs");
        await Expect(page.Locator("main")).ToContainTextAsync("the source sends UBX");
        await Expect(page.GetByRole(AriaRole.Region, new() { Name = "Position" }))
            .ToContainTextAsync("DESS sends an antenna height of 1.5000 m");
        await AssertFitsTheScreen(page);
    }

    [Fact]
    public async Task A_real_stations_wrong_position_is_shown_on_the_page()
    {
        await Start(await Northumberland.CalibratedStation(Scratch));

        IPage page = await Open("#/stations/NSLG");

        await Expect(page.GetByRole(AriaRole.Region, new() { Name = "Position" })).ToContainTextAsync(
            new Regex(@"2\.\d+ m from the solved one.*MORP \(27\.\d km\).*only as good as the neighbours' coordinates.*BroadcastPosition"));
    }
}
