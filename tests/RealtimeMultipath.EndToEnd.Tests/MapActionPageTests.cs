using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>Signing in, acting on maps, the journal and the audit, in a browser.</summary>
public sealed class MapActionPageTests(Chromium chromium) : BrowserRig(chromium)
{
    private const string Users =
        """ "Users": [{ "Name": "anna", "Password": "pw of anna" }, { "Name": "ben", "Password": "pw of ben" }], """;
    private const string Calibrated = """ "Calibration": { "Scheduled": false }, """;

    [Theory]
    [MemberData(nameof(Screens))]
    public async Task Two_users_who_confirm_a_rollback_at_once_go_back_once(Screen screen)
    {
        StoreMaps();
        await Start(UsualStations, Users, Calibrated);
        IPage anna = await SignIn("anna", screen);
        IPage ben = await SignIn("ben", screen);
        await Confirm(anna, "Make 2 live");
        await Expect(Part(ben, "Maps")).ToContainTextAsync("Map 2: live");

        // Both have the question before them when the first answers.
        Question annas = await Ask(anna, "Roll back to map 1");
        Question bens = await Ask(ben, "Roll back to map 1");
        Assert.StartsWith("Go back from map 2 to map 1, and pin it?", bens.Dialog.Message);
        await annas.Accept();
        await Expect(Part(anna, "Map history")).ToContainTextAsync("Rolled back to map 1, which is now pinned.");
        await bens.Accept();

        await Expect(Part(ben, "Map history")).ToContainTextAsync(new Regex("nothing was done.*by anna.*Map 1 is live, and pinned"));
        Assert.Equal("[1]", (await Get("stations/ROOF/maps"))["history"]!["applied"]!.ToJsonString());
        await Expect(Part(ben, "Journal")).ToContainTextAsync(
            new Regex("Rolled back from map 2 to map 1, and pinned that.By anna.*Approved map 2 in place of map 1.*By anna"));
        await AssertFitsTheScreen(ben);
        await Photograph(ben, "two-users");

        Question makeLive = await Ask(ben, "Make 2 live");
        Assert.Contains("in place of map 1? This lifts the pin", makeLive.Dialog.Message);
        await makeLive.Accept();
        await Expect(Part(anna, "Journal")).ToContainTextAsync("which lifted the pin.By ben");

        // A station without any map has nothing to pin, and nothing to return to.
        await ben.GotoAsync($"{Url}#/stations/PLAIN");
        await Expect(Part(ben, "Map history")).ToContainTextAsync("No map is live.");
        await Expect(Part(ben, "Map history").GetByRole(AriaRole.Button)).ToHaveCountAsync(0);
    }

    [Theory]
    [MemberData(nameof(Screens))]
    public async Task A_sign_in_outlasts_a_reload_keeps_no_password_and_ends_with_signing_out_or_a_restart(Screen screen)
    {
        StoreMaps();
        await Start(UsualStations, Users, Calibrated);
        IPage page = await SignIn("anna", screen);

        await page.ReloadAsync();
        await Confirm(page, "Pin map 1");
        await Expect(Part(page, "Journal")).ToContainTextAsync("Pinned map 1.By anna, on the web page.");
        string readable = await page.EvaluateAsync<string>("JSON.stringify([{ ...localStorage }, { ...sessionStorage }, document.cookie])");
        Assert.DoesNotMatch("pw of anna|Basic", readable);
        Assert.True(Assert.Single(await page.Context.CookiesAsync()) is { HttpOnly: true, SameSite: SameSiteAttribute.Strict });
        await AssertFitsTheScreen(page);

        await Button(page, "Sign out").ClickAsync();
        await Expect(Button(page, "Sign in")).ToBeVisibleAsync();
        await page.ReloadAsync();
        await Expect(Part(page, "Journal")).ToContainTextAsync("Pinned map 1.By a user, on the web page.");
        await Expect(Button(page, "Unpin")).ToHaveCountAsync(0);

        await TypeLogin(page, "anna", "pw of anna");
        await Expect(Button(page, "Unpin")).ToBeVisibleAsync();
        await Stop();
        await StartAgain();
        await Expect(page.GetByText("Your sign-in has ended")).ToBeVisibleAsync();
        await Expect(Button(page, "Sign out")).ToHaveCountAsync(0);
        await Expect(Part(page, "Journal")).ToContainTextAsync(new Regex("The service started.*The service stopped"));
    }

    // The service's own throttle is tested with a fake clock. Here its answer is put in on the way.
    [Theory]
    [MemberData(nameof(Screens))]
    public async Task A_throttled_login_is_not_called_wrong(Screen screen)
    {
        await Start(UsualStations, Users);
        IPage page = await Open("#/stations/ROOF", screen);
        RouteFulfillOptions throttled = new() { Status = 429, Body = """{ "error": "Too many attempts." }""" };
        await page.RouteAsync("**/session", route => route.FulfillAsync(throttled));

        await TypeLogin(page, "anna", "pw of anna");

        await Expect(Part(page, "Rovers").GetByRole(AriaRole.Alert)).ToHaveTextAsync("Too many attempts.");
        await page.UnrouteAsync("**/session");
        await Button(page, "Sign in").ClickAsync();
        await Expect(Button(page, "Sign out")).ToBeVisibleAsync();
    }

    [Theory]
    [MemberData(nameof(Screens))]
    public async Task An_unreadable_map_shows_on_the_page_and_the_audit_opens_with_its_verdict(Screen screen)
    {
        StoreMaps();
        await Start(UsualStations, rest: Calibrated);
        Peer source = Own(await Peer.Source(Port, "ROOF"));
        IPage page = await Open("#/stations/ROOF", screen);
        await Streaming(Expect(Part(page, "Journal")).ToContainTextAsync("Correcting began"), source);
        Scratch.Write("data/maps/ROOF/1.map.csv", "no map");
        await Streaming(Expect(Part(page, "Journal")).ToContainTextAsync("cannot be read, so the one before stays in use"), source);
        await Expect(page.GetByRole(AriaRole.Status).First).ToContainTextAsync(new Regex("cannot be read: .*1.map.csv"));
        await Stop();

        await Product.Output("audit", Scratch["config.json"], "ROOF", "-o", Scratch["audit"]);

        IPage report = await Open("audit.html", screen, root: new Uri(Scratch["audit"] + Path.DirectorySeparatorChar).AbsoluteUri);
        await Expect(Part(report, "Verdict")).ToContainTextAsync(new Regex("(?s)ROOF was corrected for .* with 1 map.*20 % less scatter"));
        await Expect(Part(report, "Verdict")).ToBeInViewportAsync();
        await AssertFitsTheScreen(report);
        await Photograph(report, "audit");
    }

    private static async Task TypeLogin(IPage page, string name, string password)
    {
        await Part(page, "Name").FillAsync(name);
        await Part(page, "Password").FillAsync(password);
        await Button(page, "Sign in").ClickAsync();
    }

    /// <summary>Presses a button, and leaves its question open.</summary>
    private static async Task<Question> Ask(IPage page, string button)
    {
        TaskCompletionSource<IDialog> asked = new(TaskCreationOptions.RunContinuationsAsynchronously);
        void OnDialog(object? sender, IDialog dialog) => asked.TrySetResult(dialog);

        page.Dialog += OnDialog;
        Task click = Button(page, button).ClickAsync();
        await await Task.WhenAny(asked.Task, click);
        page.Dialog -= OnDialog;
        return new Question(await asked.Task, click);
    }

    private static async Task Confirm(IPage page, string button) => await (await Ask(page, button)).Accept();

    private async Task<IPage> SignIn(string name, Screen screen)
    {
        IPage page = await Open("#/stations/ROOF", screen);
        await TypeLogin(page, name, $"pw of {name}");
        await Expect(Button(page, "Sign out")).ToBeVisibleAsync();
        return page;
    }

    /// <param name="Click">It ends only once the question is answered.</param>
    private sealed record Question(IDialog Dialog, Task Click)
    {
        public async Task Accept()
        {
            await Dialog.AcceptAsync();
            await Click;
        }
    }
}
