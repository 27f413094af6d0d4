using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>
/// The base of every test that needs a browser. It asks for the browser before the test begins, so a check that needs none belongs in
/// another class, where it is not skipped. A test fails if a page's script throws, or asks anyone but the service for anything.
/// </summary>
public abstract class BrowserRig(Chromium chromium) : WebRig, IAsyncLifetime
{
    private const int PatienceMilliseconds = 60_000;

    private readonly ConcurrentQueue<string> _faults = [];
    private readonly List<IBrowserContext> _windows = [];
    private IBrowser _browser = null!;

    public static TheoryData<Screen> Screens => [Screen.Desktop, Screen.Phone];

    public async ValueTask InitializeAsync()
    {
        _browser = await chromium.Browser();
        Assertions.SetDefaultExpectTimeout(PatienceMilliseconds);
    }

    public async ValueTask DisposeAsync()
    {
        foreach (IBrowserContext window in _windows)
        {
            await window.DisposeAsync();
        }

        Dispose();
        GC.SuppressFinalize(this);
        Assert.Empty(_faults);
    }

    /// <summary>The section, table, figure or field with exactly this label.</summary>
    protected static ILocator Part(IPage page, string label) => page.GetByLabel(label, new() { Exact = true });

    protected static ILocator Button(IPage page, string name) => page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    /// <summary>Nothing may make the reader scroll the whole page sideways.</summary>
    protected static async Task AssertFitsTheScreen(IPage page)
    {
        int widthPixels = await page.EvaluateAsync<int>("document.documentElement.scrollWidth");
        Assert.InRange(widthPixels, 0, page.ViewportSize!.Width);
    }

    /// <summary>
    /// Has the page ask the service and draw itself again, as it does every two seconds. Call this before checking the focus, or anything
    /// else that an action has left in the page. A check made at once would pass even if the next update undid the action.
    /// </summary>
    protected static Task AwaitUpdate(IPage page) => page.EvaluateAsync("""
        async () => {
          const { draw, refresh } = await import('./assets/page.js');
          await refresh();
          draw();
          await new Promise(requestAnimationFrame);
        }
        """);

    /// <summary>Saves a picture of the whole page, if PAGE_PICTURES names a folder for it.</summary>
    protected static async Task Photograph(IPage page, string name)
    {
        if (Environment.GetEnvironmentVariable("PAGE_PICTURES") is { Length: > 0 } folder)
        {
            string path = Path.Combine(folder, $"{name}-{page.ViewportSize!.Width}.png");
            await page.ScreenshotAsync(new() { Path = path, FullPage = true });
        }
    }

    /// <summary>Opens the page as a new user, who shares no cookies and no storage with those before.</summary>
    /// <param name="place">What follows the root in the address, such as #/stations/ROOF.</param>
    /// <param name="root">The address of a service other than the one that <see cref="WebRig.Start"/> started.</param>
    protected async Task<IPage> Open(string place = "", Screen screen = Screen.Desktop, string? root = null)
    {
        string ownRoot = root ?? Url;
        bool isPhone = screen == Screen.Phone;
        IBrowserContext window = await _browser.NewContextAsync(new()
        {
            ViewportSize = new() { Width = isPhone ? 360 : 1280, Height = 800 },
            HasTouch = isPhone,
        });
        _windows.Add(window);
        window.SetDefaultTimeout(PatienceMilliseconds);

        IPage page = await window.NewPageAsync();
        WatchForFaults(page, ownRoot);
        await page.GotoAsync(ownRoot + place);
        return page;
    }

    private void WatchForFaults(IPage page, string root)
    {
        page.PageError += (_, error) => _faults.Enqueue(error);
        page.Request += (_, request) =>
        {
            if (!request.Url.StartsWith(root, StringComparison.Ordinal))
            {
                _faults.Enqueue($"The page asked for {request.Url}");
            }
        };
        page.Console += (_, line) =>
        {
            bool breaksThePolicy = line.Text.Contains("default-src 'self'", StringComparison.Ordinal);
            if (breaksThePolicy)
            {
                _faults.Enqueue(line.Text);
            }
        };
    }
}
