using System.Net;
using System.Text;
using System.Text.Json.Nodes;

namespace RealtimeMultipath.Tests.Service;

/// <summary>Signing in over the API, as the page and as programs do it.</summary>
public sealed class SessionTests : ServiceRig
{
    private const string Pin = "stations/A/maps/pin";

    private static readonly (string, string) FromPage = ("X-Requested-With", "page");

    [Fact]
    public async Task An_action_needs_the_cookie_the_key_and_the_header_and_none_serves_after_signing_out()
    {
        await StartWithUser();
        using HttpResponseMessage answer = await Send(HttpMethod.Post, "session", FromPage, Login("right"));
        string setCookie = Assert.Single(answer.Headers.GetValues("Set-Cookie"));
        (string, string) cookie = ("Cookie", setCookie.Split(';')[0]);
        (string, string) key = ("X-Session-Key", (string)(await BodyOf(answer))["key"]!);

        Assert.EndsWith("; samesite=strict; httponly", setCookie);
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusOf(HttpMethod.Post, Pin, FromPage, cookie));
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusOf(HttpMethod.Post, Pin, FromPage, key));
        Assert.Equal(HttpStatusCode.Forbidden, await StatusOf(HttpMethod.Post, Pin, cookie, key));
        Assert.Equal(HttpStatusCode.Forbidden, await StatusOf(HttpMethod.Post, "session", Login("right")));
        Assert.Equal(HttpStatusCode.OK, await StatusOf(HttpMethod.Post, Pin, FromPage, cookie, key));
        Assert.Equal(HttpStatusCode.OK, await StatusOf(HttpMethod.Delete, "session", FromPage, cookie, key));
        Assert.Equal(HttpStatusCode.Unauthorized, await StatusOf(HttpMethod.Post, Pin, FromPage, cookie, key));
    }

    [Fact]
    public async Task A_program_acts_with_its_login_alone_and_only_a_login_shows_who_did()
    {
        await StartWithUser();

        Assert.Equal(HttpStatusCode.OK, await StatusOf(HttpMethod.Post, Pin, FromPage, Login("right")));

        using HttpResponseMessage open = await Send(HttpMethod.Get, "stations/A/maps");
        using HttpResponseMessage signed = await Send(HttpMethod.Get, "stations/A/maps", Login("right"));
        Assert.Equal("a user", (string?)(await BodyOf(open))["history"]!["changes"]![0]!["user"]);
        Assert.Equal("anna", (string?)(await BodyOf(signed))["history"]!["changes"]![0]!["user"]);
        Assert.Empty(open.Headers.WwwAuthenticate);
        Assert.Equal(HttpStatusCode.Conflict, await StatusOf(HttpMethod.Post, "stations/A/maps/unpin?seen=old", FromPage, Login("right")));
    }

    [Fact]
    public async Task A_right_password_that_is_throttled_is_told_to_wait()
    {
        await StartWithUser();
        for (int attempt = 0; attempt < 3; attempt++)
        {
            Assert.Equal(HttpStatusCode.Unauthorized, await StatusOf(HttpMethod.Post, "session", FromPage, Login("wrong")));
        }

        // Attempts now get a turn each second, and the clock stands still. So the fifth finds no turn within four seconds.
        Task<HttpStatusCode>[] attempts =
            [.. Enumerable.Range(0, 5).Select(_ => StatusOf(HttpMethod.Post, "session", FromPage, Login("right")))];

        Assert.Equal(HttpStatusCode.TooManyRequests, await await Task.WhenAny(attempts));
        await Clock.RunUntil(Task.WhenAll(attempts));
        Assert.Equal(4, (await Task.WhenAll(attempts)).Count(status => status == HttpStatusCode.OK));
    }

    private static (string, string) Login(string password) =>
        ("Authorization", $"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes($"anna:{password}"))}");

    private static async Task<JsonNode> BodyOf(HttpResponseMessage answer) => JsonNode.Parse(await answer.Content.ReadAsStringAsync())!;

    private Task StartWithUser() => Start(
        $"{{ {Pushed} }}",
        rest: """ "Calibration": {}, "Web": { "Listen": "127.0.0.1:0", "Users": [{ "Name": "anna", "Password": "right" }] }, """);

    private async Task<HttpStatusCode> StatusOf(HttpMethod method, string path, params (string, string)[] headers)
    {
        using HttpResponseMessage answer = await Send(method, path, headers);
        return answer.StatusCode;
    }

    private async Task<HttpResponseMessage> Send(HttpMethod method, string path, params (string, string)[] headers)
    {
        using HttpClient client = new(new SocketsHttpHandler { UseProxy = false, UseCookies = false });
        using HttpRequestMessage request = new(method, $"http://{Service.WebAddress}/api/v1/{path}");
        foreach ((string name, string value) in headers)
        {
            request.Headers.Add(name, value);
        }

        return await client.SendAsync(request);
    }
}
