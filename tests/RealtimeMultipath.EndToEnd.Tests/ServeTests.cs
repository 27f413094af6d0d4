namespace RealtimeMultipath.EndToEnd.Tests;

public sealed class ServeTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly byte[] _recording = CommandTests.Simulate(epochs: 12);

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("TERM")]
    [InlineData("INT")]
    public async Task Serve_corrects_like_correct_and_stops_cleanly(string signal)
    {
        string map = SlopedMap.Write(_scratch);
        using Child offline = await Product.Start(["correct", "-", "-o", "-", "--map", map]).Finish(_recording);
        using Switchboard receiver = new();
        using Child serve = Product.StartInterruptible(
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
    public async Task Str2str_pushes_and_curl_reads_the_chunked_stream_and_the_sourcetable()
    {
        string str2str = Outside.Program("str2str"), curl = Outside.Program("curl");
        using Child serve = Product.Start(
            ["serve", _scratch.Write("config.json", """{ "Stations": [{ "Mount": "IN", "SourcePassword": "secret" }] }""")],
            ("RTMULTIPATH_Caster__Listen__0", Product.AnyPort),
            ("RTMULTIPATH_CASTER__CHUNKED", "true"),
            ("RTMULTIPATH_DATA", "/for/tests"));
        int port = await serve.Port();
        using Switchboard receiver = new();
        using Child pusher = new(
            str2str,
            ["-in", $"tcpcli://127.0.0.1:{receiver.Port}", "-out", $"ntrips://:secret@127.0.0.1:{port}/IN", "-s", "0"]
        );
        using Peer source = await receiver.Answer();

        // str2str drops data until its own login is through. Empty frames show when that is.
        await serve.Errors.Says("IN: source .* connected");
        using (Peer witness = await Peer.Rover(port, "IN"))
        using (PeriodicTimer beat = new(TimeSpan.FromMilliseconds(20)))
        {
            Task flowing = witness.Stream(1);
            while (!flowing.IsCompleted && await beat.WaitForNextTickAsync())
            {
                await source.Say(Convert.FromHexString("D3000047EA4B"));
            }

            await flowing;
        }

        using Child rover = new(curl, ["-sSN", "--noproxy", "*", "-H", "Ntrip-Version: Ntrip/2.0", $"http://127.0.0.1:{port}/IN"]);
        await serve.Errors.Says("IN: rover .* connected", times: 2);
        await source.Say(_recording);

        await rover.Output.Holds(_recording.Length);
        string table = await Child.Run("curl", ["-sS", "--noproxy", "*", $"http://127.0.0.1:{port}/"]);
        Assert.Matches(@"^STR;IN;IN;RTCM 3;([^;]*;){5}51\.84;12\.24;([^;]*;){3}none;N;[^\n]*\r\nENDSOURCETABLE\r\n$", table);
        Assert.Contains(System.Text.Encoding.Latin1.GetString(_recording[..1000]), rover.Output.Text, StringComparison.Ordinal);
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
        using Child serve = await Product
            .Start(
                ["serve", _scratch.Write("config.json", """{ "Stations": [{ "Mount": "IN", "SourcePassword": "secret" }] }""")],
                ("RTMULTIPATH_Caster__Lisen", "x"))
            .Finish();

        Assert.Equal(1, serve.ExitCode);
        Assert.Contains("environment variable RTMULTIPATH_Caster__Lisen", serve.Errors.Text);
    }
}
