using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace RealtimeMultipath.EndToEnd.Tests;

public sealed class TrialPageTests(Chromium chromium) : BrowserRig(chromium)
{
    [Fact]
    public async Task The_page_says_what_a_trial_mount_carries()
    {
        StoreMaps();
        await Start(
            $$"""{ "Mount": "ROOF", {{Pushing}}, "TrialMount": "ROOF_NEXT" }""",
            rest: """ "Calibration": { "Scheduled": false }, """);
        Peer source = Own(await Peer.Source(Port, "ROOF"));

        IPage page = await Open("#/stations/ROOF");

        const string Words = "ROOF_NEXT is for a test copy of the VRS software, and not for surveys: corrected with map 2 (SHA-256 ";
        await Streaming(Expect(page.Locator("body")).ToContainTextAsync(Words), source);
    }

    [Fact]
    public async Task The_page_says_why_a_station_takes_no_map_from_the_folder()
    {
        Scratch.Write("maps/ROOF00DEU.map", "");
        Scratch.Write("maps/ROOF01DEU.map", "");
        await Start($$"""{ "Mount": "ROOF", {{Pushing}} }""", rest: """ "Maps": "maps", """);
        Peer source = Own(await Peer.Source(Port, "ROOF"));

        IPage page = await Open("#/stations/ROOF");

        const string Words = "is in doubt, since the name fits ROOF00DEU and ROOF01DEU";
        await Streaming(Expect(page.Locator("body")).ToContainTextAsync(Words), source);
    }
}
