using System.Buffers.Text;
using System.Text;
using System.Text.Json;
using NATS.NKeys;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>Rights, limits, TLS and credentials, on Debian's nats-server.</summary>
public sealed class NatsAccessTests : IDisposable
{
    private const string Station = """ "Stations": [{ "Mount": "A", "SourcePassword": "pw" }] """;

    private readonly Scratch _scratch = new();
    private readonly int _port = Switchboard.FreePort();
    private readonly Belongings _owned = new();
    private readonly TestReceiver _receiver = TestReceiver.Live(seed: 3);

    public void Dispose()
    {
        _owned.Dispose();
        _scratch.Dispose();
    }

    [Theory]
    [InlineData("""authorization { users: [{ user: u, password: p, permissions: { publish: { deny: ">" } } }] }""", "Permissions")]
    [InlineData("max_payload: 64", "max_payload")]
    public async Task A_refused_publish_raises_an_alarm(string configuration, string cause)
    {
        await StartNats(configuration);

        Child node = Start("node", $"nats://u:p@127.0.0.1:{_port}", Station);

        Assert.Contains(cause, (await node.Errors.Says("error: cluster messages: .* refuses: ([^.]*)")).Groups[1].Value);
    }

    [Fact]
    public async Task A_refused_subscription_raises_an_alarm_and_works_once_it_is_allowed()
    {
        Child nats = await StartNats("""authorization { users: [{ user: u, password: p, permissions: { subscribe: { deny: ">" } } }] }""");
        string url = $"nats://u:p@127.0.0.1:{_port}";
        (Child node, Child edge) = (Start("node", url, Station), Start("edge", url, ""));
        await edge.Errors.Says("error: cluster messages: .*Violation for Subscription");

        Configure("authorization { users: [{ user: u, password: p }] }");
        await nats.Notify("HUP");

        await AssertRelayed(node, edge);
    }

    [Fact]
    public async Task A_cluster_works_over_TLS_and_takes_up_renewed_credentials()
    {
        Certificates authority = new();
        (string certificate, string key) = authority.Issue();
        KeyPair[] pairs = [.. new[] { PrefixByte.Operator, PrefixByte.Account, PrefixByte.User }.Select(kind => KeyPair.CreatePair(kind))];
        (KeyPair owner, KeyPair account, KeyPair user) = (pairs[0], pairs[1], pairs[2]);
        void WriteCredentials(KeyPair issuer) => _scratch.Write("user.creds", $"""
            -----BEGIN NATS USER JWT-----
            {Jwt(issuer, user, new { type = "user", version = 2, subs = -1, data = -1, payload = -1 })}
            ------END NATS USER JWT------
            -----BEGIN USER NKEY SEED-----
            {user.GetSeed()}
            ------END USER NKEY SEED------
            """);
        var limits = new { subs = -1, data = -1, payload = -1, conn = -1, wildcards = true };
        Child nats = await StartNats($$"""
            tls { cert_file: "{{_scratch.Write("cert.pem", certificate)}}", key_file: "{{_scratch.Write("key.pem", key)}}", timeout: 60 }
            operator: "{{_scratch.Write("operator.jwt", Jwt(owner, owner, new { type = "operator", version = 2 }))}}"
            resolver: MEMORY
            resolver_preload: { {{account.GetPublicKey()}}: "{{Jwt(owner, account, new { type = "account", version = 2, limits })}}" }
            """);
        WriteCredentials(KeyPair.CreatePair(PrefixByte.Account));
        Child Member(string role, string keys) => Start(
            role, $"tls://127.0.0.1:{_port}", keys, "\"CredentialsFile\": \"../user.creds\",", ("SSL_CERT_FILE", _scratch["root.pem"]));
        _scratch.Write("root.pem", authority.Root);
        (Child node, Child edge) = (Member("node", Station), Member("edge", ""));

        // On a busy machine, the reason that a member logs may be a timeout that came before the refusal.
        await nats.Errors.Says("authentication error");
        await Task.WhenAll(node.Errors.Says("error: cluster: "), edge.Errors.Says("error: cluster: "));

        WriteCredentials(account);

        await AssertRelayed(node, edge);
        Assert.DoesNotContain(user.GetSeed(), node.Errors.Text);
    }

    private static string Jwt(KeyPair issuer, KeyPair subject, object nats)
    {
        static string Part(object content) => Base64Url.EncodeToString(JsonSerializer.SerializeToUtf8Bytes(content));
        string signed = $"{Part(new { typ = "JWT", alg = "ed25519-nkey" })}."
            + Part(new { iat = 1, iss = issuer.GetPublicKey(), sub = subject.GetPublicKey(), nats });
        byte[] signature = new byte[64];
        issuer.Sign(Encoding.ASCII.GetBytes(signed), signature);
        return $"{signed}.{Base64Url.EncodeToString(signature)}";
    }

    private async Task AssertRelayed(Child node, Child edge)
    {
        Peer source = _owned.Add(await Peer.Source(await node.Port(), "A"));
        Task Streaming(Func<Task<bool>> until) => Poll.Until(async () =>
        {
            await source.Say(_receiver.NextEpoch());
            return await until();
        });

        await Streaming(async () =>
            (await Peer.Ask(await edge.Port(), "GET / HTTP/1.0\r\n\r\n")).Contains("STR;A;", StringComparison.Ordinal));
        Peer rover = _owned.Add(await Peer.Rover(await edge.Port(), "A"));
        await Streaming(() => Task.FromResult(rover.Heard.Bytes.Length > 3000));
        Assert.Contains(1076, NaiveRtcm3.Frames(rover.Heard.From(14)).Select(frame => frame.Type));
    }

    private string Configure(string text) => _scratch.Write("nats.conf", $"listen: \"127.0.0.1:{_port}\"\n{text}\n");

    private async Task<Child> StartNats(string configuration)
    {
        Child nats = _owned.Add(new Child(Outside.Program("nats-server"), ["-c", Configure(configuration)]));
        await nats.Errors.Says("Server is ready");
        return nats;
    }

    private Child Start(string role, string url, string keys, string cluster = "", params (string, string)[] environment) =>
        _owned.Add(Product.Start(
            ["serve", _scratch.Write($"{role}/config.json", $$"""
                { "Cluster": { {{cluster}} "Role": "{{role}}", "Url": "{{url}}" }, "Caster": { "Listen": "127.0.0.1:0" }, {{keys}} }
                """)],
            environment));
}
