using Microsoft.Playwright;
using RealtimeMultipath.Gnss;
using RealtimeMultipath.Rtcm.Framing;
using RealtimeMultipath.Simulation.Signals;
using static Microsoft.Playwright.Assertions;

namespace RealtimeMultipath.EndToEnd.Tests;

public sealed class InterferencePageTests(Chromium chromium) : BrowserRig(chromium)
{
    // On a half minute, and so far back that the last epoch is about now.
    private GpsTime _time = GpsTime.FromUtc(DateTimeOffset.UtcNow.AddMinutes(-17)).Nearest(default, TimeSpan.FromSeconds(30));

    [Fact]
    public async Task The_page_shows_interference_while_it_lasts_and_remembers_it()
    {
        await Start($$"""{ "Mount": "PLAIN", {{Pushing}} }""");
        IPage page = await Open();
        Peer source = Own(await Peer.Source(Port, "PLAIN"));

        await Send(source, epochs: 12, lossDb: 0);
        await Send(source, epochs: 8, lossDb: 7);
        await Expect(page.Locator(".alarm")).ToContainTextAsync("Alarm, PLAIN, interference: all satellites have faded");
        await page.Locator("tbody a", new() { HasText = "PLAIN" }).ClickAsync();
        await Expect(page.Locator(".alarm")).ToContainTextAsync("by up to 7 dB. That is not multipath. Look for a transmitter");

        await Send(source, epochs: 14, lossDb: 0);
        await Expect(page.Locator("body")).ToContainTextAsync("The last interference was");
        await Expect(page.Locator("body")).ToContainTextAsync("Spells since the station started: 1, with 4.0 min of fading.");
        await Expect(page.Locator(".alarm")).ToHaveCountAsync(0);
    }

    private async Task Send(Peer source, int epochs, double lossDb)
    {
        var gps = Constellation.Of(GnssSystem.Gps);
        List<Measurement> measurements =
        [
            .. gps.Satellites.Take(8).Select(satellite => new Measurement(
                satellite, [.. gps.Bands.Select(_ => new SignalMeasurement(2.2e7, 2.2e7, 40 + satellite.Number - lossDb))])),
        ];
        for (int epoch = 0; epoch < epochs; epoch++)
        {
            await source.Say(Rtcm3Frame.Wrap(MsmWriter.Encode(gps, _time, measurements, moreFollows: false)));
            _time = _time.AddSeconds(30);
        }
    }
}
