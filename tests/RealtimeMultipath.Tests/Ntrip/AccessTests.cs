using System.Net;
using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Ntrip.Mounts;
using RealtimeMultipath.Ntrip.Wire;

namespace RealtimeMultipath.Tests.Ntrip;

public sealed class AccessTests : CasterRig
{
    private static readonly IPAddress Here = IPAddress.Parse("192.0.2.1"), There = IPAddress.Parse("192.0.2.2");

    // From Python: hashlib.pbkdf2_hmac("sha512", "pä:ss @/%".encode(), b"0123456789abcdef", 1000, 32)
    private static readonly Secret Hashed = Secret.ParseHash(
        "pbkdf2-sha512:1000:MDEyMzQ1Njc4OWFiY2RlZg==:SlLgvN3Cn+ZwV6+extid7VryFdnzOJG9YYqmezIUs90=");

    [Fact]
    public async Task Hashed_passwords_with_any_characters_work_in_both_encodings_and_stay_unsaid()
    {
        int port = await Start(new() { Users = [new("me@mail.example", Hashed), new("empty", Secret.Plain(""))] });
        string latin1 = Convert.ToBase64String(System.Text.Encoding.Latin1.GetBytes("me@mail.example:pä:ss @/%"));
        using Peer first = await Peer.Rover(port, "LIVE", "me@mail.example:pä:ss @/%"), empty = await Peer.Rover(port, "LIVE", "empty:");
        using Peer second = await Peer.Call(port, $"GET /LIVE HTTP/1.0\r\nAuthorization: Basic {latin1}\r\n\r\n");
        await second.Heard.Says("^ICY");

        // The second has the right password for another name; the third has it in the wrong field.
        foreach (string login in new[] { "me@mail.example:pä:ss @/", "nobody:pä:ss @/%", "ss @/%:" })
        {
            Assert.StartsWith("HTTP/1.1 401", await Ask(port, "LIVE", login));
        }

        Assert.DoesNotMatch("ss @|nobody", Log.Lines.Text + string.Concat(Accesses) + Hashed);
    }

    [Fact]
    public void Each_hash_has_its_own_salt_and_fits_only_its_password()
    {
        string one = Secret.Hash("secret");

        Assert.NotEqual(one, Secret.Hash("secret"));
        Assert.Equal((true, false), (Secret.ParseHash(one).Matches("secret"), Secret.ParseHash(one).Matches("Secret")));
    }

    [Fact]
    public async Task A_user_reads_only_their_mounts_and_only_so_many_at_once()
    {
        foreach (string name in new[] { "OTHER", "FREE" })
        {
            Mount mount = new(name, Clock);
            mount.SetOnline(true);
            Offers.Add(new(mount));
        }

        int port = await Start(
            new() { Users = [new("u", Secret.Plain("p")) { Mounts = ["L*"], MaxConnections = 1 }], OpenMounts = ["FREE"] });
        using Peer first = await Peer.Rover(port, "LIVE", "u:p"), anyone = await Peer.Rover(port, "FREE");

        Assert.Matches("(?s)^HTTP/1.1 401.*may not read", await Ask(port, "OTHER", "u:p"));
        Assert.Matches("(?s)^HTTP/1.1 503.*too many connections with this login", await Ask(port, "LIVE", "u:p"));
        Assert.Matches("\r\n\r\nSTR;LIVE;.*;B;N;.*\nSTR;FREE;.*;N;N;.*\nEND", await Ask(port, "?auth=1", "u:p"));
        first.HangUp();
        await first.Heard.End();
        using Peer next = await Peer.Rover(port, "LIVE", "u:p");
    }

    [Fact]
    public async Task A_change_closes_only_those_who_lose_their_right()
    {
        User Named(string name, string password = "p") => new(name, Secret.Plain(password));
        int port = await Start(new() { Users = [Named("stays"), Named("removed"), Named("changed"), Named("limited")] });
        Peer[] rovers = await Task.WhenAll(
            new[] { "stays", "removed", "changed", "limited" }.Select(name => Peer.Rover(port, "LIVE", $"{name}:p")));
        using Peer source = await Peer.Source(port, "PUSH", "pa ss");

        Offers[1] = Offers[1] with { Source = Offers[1].Source! with { Password = Secret.Plain("new") } };
        await Start(new() { Users = [Named("stays"), Named("changed", "q"), Named("limited") with { Mounts = [] }] });
        await Task.WhenAll(rovers[1..].Append(source).Select(peer => peer.Heard.End()));
        Live.Publish("data"u8);

        Assert.Equal("data"u8.ToArray(), await rovers[0].Stream(4));
        Array.ForEach(rovers, rover => rover.Dispose());
    }

    [Fact]
    public async Task A_port_that_cannot_be_had_changes_nothing()
    {
        int port = await Start();
        using Switchboard taken = new();

        await Assert.ThrowsAsync<NtripException>(
            () => Caster.ConfigureAsync(WithUser with { Listen = [new("localhost", port), new("127.0.0.1", taken.Port)] }, []));

        using Peer rover = await Peer.Rover(port, "LIVE");
        await Caster.ConfigureAsync(new() { Listen = [new("localhost", port)] }, Offers);
        using Peer later = await Peer.Rover(port, "LIVE");
        Live.Publish("data"u8);
        await Task.WhenAll(rover.Stream(4), later.Stream(4));
    }

    [Fact]
    public async Task After_three_failures_even_the_right_password_waits_but_other_users_do_not()
    {
        int port = await Start(WithUser);
        for (int i = 0; i < Throttle.FreeFailures; i++)
        {
            await Ask(port, "LIVE", $"user:guess{i}");
        }

        using Peer right = await Peer.Call(port, $"GET /LIVE HTTP/1.0\r\n{UserPass}\r\n");
        using Peer other = await Peer.Rover(port, "LIVE", "other:x");

        // The caster's own sweep is the first timer of that length.
        await Clock.TimerSet(TimeSpan.FromSeconds(1), times: 2);
        Assert.Empty(right.Heard.Text);
        Clock.Advance(TimeSpan.FromSeconds(1));
        await right.Heard.Says("^ICY");
    }

    [Fact]
    public void Guessing_gets_one_try_in_four_seconds_however_many_run_at_once()
    {
        Throttle throttle = new(Clock);
        int tries = 0;
        for (int tenth = 0; tenth < 4000; tenth++, Clock.Advance(TimeSpan.FromSeconds(0.1)))
        {
            if (throttle.Book(Here, "user") is not null)
            {
                throttle.Failed(Here, "user");
                tries++;
            }
        }

        Assert.InRange(tries, 100, 106);
        Assert.Equal((TimeSpan.Zero, TimeSpan.Zero), (throttle.Book(Here, "other"), throttle.Book(There, "user")));
        Clock.Advance(Throttle.Memory);
        throttle.Failed(Here, "user");
        Assert.Equal(TimeSpan.Zero, throttle.Book(Here, "user"));
    }

    [Fact]
    public void Trying_many_names_slows_the_whole_address()
    {
        Throttle throttle = new(Clock);
        for (int i = 0; i < Throttle.FreeNames; i++)
        {
            Assert.Equal(TimeSpan.Zero, throttle.Book(Here, $"name{i}"));
            throttle.Failed(Here, $"name{i}");
        }

        Assert.Equal(TimeSpan.FromSeconds(1), throttle.Book(Here, "fresh"));
    }

    private static Task<string> Ask(int port, string target, string login) =>
        Peer.Ask(port, $"GET /{target} HTTP/1.0\r\n{Peer.Basic(login)}\r\n");
}
