namespace RealtimeMultipath.EndToEnd.Tests;

public sealed class ServeTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly byte[] _recording = TestReceiver.Recording();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("TERM")]
    [InlineData("INT")]
    public async Task Serve_corrects_like_correct_and_stops_cleanly(string signal)
    {
        string map = SlopedMap.Write(_scratch);
        using Child offline = await Product.Start(["correct", "-", "-o", "-", "--map", map]).Finish(_recording);
        using Switchboard receiver = new();
        using Child serve = Product.StartWithSignals(
            [
                "serve",
                "--source",
                $"ntrip://me:hunter2@127.0.0.1:{receiver.Port}/A",
                "--map",
                map,
                "--mount",
                "OUT",
                "--listen",
                Product.AnyPort,
            ]);
        using Peer source = await receiver.Grant();
        await serve.Errors.Says("OUT: connected");
        using Peer rover = await Peer.Rover(await serve.Port(), "OUT");

        await source.Say(_recording);

        Assert.Equal(offline.Output.Bytes, await rover.Stream(_recording.Length));
        (await serve.Signal(signal)).Succeeded();
        await rover.Heard.End();
        Assert.Contains("OUT: correcting", serve.Errors.Text);
        Assert.DoesNotContain("hunter2", serve.Errors.Text);
    }

    [Fact]
    public async Task SIGHUP_reloads_and_a_hashed_password_from_the_command_works()
    {
        const string Password = "pä:ss @/%\"";
        using Child hashing = await Product.Start(["hash-password"]).Finish(System.Text.Encoding.UTF8.GetBytes(Password + "\r\n"));
        string path = _scratch.Write("config.json", """{ "Stations": [{ "Mount": "IN", "SourcePassword": "pw" }] }""");
        using Child serve = Product.StartWithSignals(
            ["serve", path], ("RTMULTIPATH_Caster__Listen__0", Product.AnyPort),
            ("RTMULTIPATH_DATA", "/for/tests"));
        int port = await serve.Port();
        using Peer source = await Peer.Source(port, "IN"), early = await Peer.Rover(port, "IN");

        // No file has changed, so only the signal can cause this reload.
        await serve.Notify("HUP");
        await serve.Errors.Says("reloaded");
        _scratch.Write("config.json", $$"""
            { "Caster": { "Users": [{ "Name": "u", "PasswordHash": "{{hashing.Output.Text.Trim()}}" }], "OpenMounts": ["IN"] },
              "Stations": [{ "Mount": "IN", "SourcePassword": "pw", "RawMount": "RAW" }] }
            """);
        await serve.Notify("HUP");
        await serve.Errors.Says("reloaded", times: 2);
        using Peer late = await Peer.Rover(port, "RAW", $"u:{Password}");
        await source.Say(_recording);

        Assert.Equal(_recording, await early.Stream(_recording.Length));
        Assert.Equal(_recording, await late.Stream(_recording.Length));
        Assert.StartsWith("HTTP/1.1 401", await Peer.Ask(port, $"GET /RAW HTTP/1.0\r\n{Peer.Basic("u:other")}\r\n"));
    }

    [Fact]
    public async Task A_check_needs_no_port_and_writes_nothing()
    {
        using Switchboard taken = new();
        string Configuration(string map) => _scratch.Write("config.json", $$"""
            { "Caster": { "Listen": "127.0.0.1:{{taken.Port}}" },
              "Stations": [{ "Mount": "IN", "SourcePassword": "pw", "RawMount": "RAW" }, { "Mount": "B", "SourcePassword": "pw" {{map}} }] }
            """);

        Assert.StartsWith("valid; stations: 2, mounts: 3", await Product.Output("serve", "--check", Configuration("")));
        using Child failing = await Product.Run("serve", "--check", Configuration(""", "Map": "none.csv" """));
        Assert.Equal(1, failing.ExitCode);
        Assert.Contains("none.csv: no such file", failing.Errors.Text);
        Assert.Single(Directory.GetFileSystemEntries(_scratch.Folder));
    }

    [Fact]
    public async Task A_port_in_use_is_a_clear_error()
    {
        using Switchboard taken = new();
        using Child serve = await Product.Run("serve", _scratch.Write("config.json", $$"""
            { "Caster": { "Listen": "127.0.0.1:{{taken.Port}}" }, "Stations": [{ "Mount": "IN", "SourcePassword": "secret" }] }
            """));

        Assert.Equal(1, serve.ExitCode);
        Assert.StartsWith($"error: cannot listen on 127.0.0.1:{taken.Port}", serve.Errors.Text);
    }

    [Fact]
    public async Task An_unknown_environment_key_is_named()
    {
        using Child serve = await Product.Start(
                ["serve", _scratch.Write("config.json", """{ "Stations": [{ "Mount": "IN", "SourcePassword": "secret" }] }""")],
                ("RTMULTIPATH_Caster__Lisen", "x"))
            .Finish();

        Assert.Equal(1, serve.ExitCode);
        Assert.Contains("environment variable RTMULTIPATH_Caster__Lisen", serve.Errors.Text);
    }
}
