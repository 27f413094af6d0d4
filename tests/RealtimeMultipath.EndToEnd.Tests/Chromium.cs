using Microsoft.Playwright;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>One browser for all tests, since starting it takes seconds. It starts when the first test asks for it.</summary>
public sealed class Chromium : IAsyncDisposable
{
    private readonly Lock _gate = new();
    private IPlaywright? _driver;
    private Task<IBrowser>? _browser;

    /// <summary>Skips the test if Chromium is not installed.</summary>
    public Task<IBrowser> Browser()
    {
        string path = Outside.Program("chromium");
        lock (_gate)
        {
            return _browser ??= Launch(path);
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (_browser is { IsCompletedSuccessfully: true })
        {
            IBrowser browser = await _browser;
            await browser.DisposeAsync();
        }

        _driver?.Dispose();
    }

    private async Task<IBrowser> Launch(string path)
    {
        _driver = await Playwright.CreateAsync();
        return await _driver.Chromium.LaunchAsync(new() { ExecutablePath = path });
    }
}
