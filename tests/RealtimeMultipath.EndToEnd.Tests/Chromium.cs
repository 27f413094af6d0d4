using Microsoft.Playwright;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>One browser for the tests of a class, since starting it takes seconds.</summary>
public sealed class Chromium : IAsyncDisposable
{
    private IPlaywright? _driver;
    private IBrowser? _browser;

    public async Task<IBrowser> Browser()
    {
        string path = Outside.Program("chromium");
        _driver ??= await Playwright.CreateAsync();
        return _browser ??= await _driver.Chromium.LaunchAsync(new() { ExecutablePath = path });
    }

    public async ValueTask DisposeAsync()
    {
        await (_browser?.DisposeAsync() ?? default);
        _driver?.Dispose();
    }
}
