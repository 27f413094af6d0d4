namespace RealtimeMultipath.EndToEnd.Tests;

internal static class LivePath
{
    private const int PieceBytes = 1 << 16;

    /// <summary>Replays a recording through <c>serve</c>, and gives what str2str receives on the raw and the corrected mount.</summary>
    public static async Task<(byte[] Raw, byte[] Corrected)> Relay(Scratch scratch, string recording, string map, int speed)
    {
        byte[] sent = File.ReadAllBytes(recording);
        string str2str = Outside.Program("str2str");
        using Child replay = Product.Start(["replay", recording, "--mount", "BASE", "--listen", Product.AnyPort, "--speed", $"{speed}"]);
        using Switchboard gate = new();
        string configuration = $$"""
            {
              "Caster": { "Listen": ["{{Product.AnyPort}}"], "Users": [{ "Name": "rover", "Password": "secret" }] },
              "Stations": [{ "Mount": "GOOD", "RawMount": "RAW", "Source": "ntrip://127.0.0.1:{{gate.Port}}/BASE", "Map": "{{map}}" }]
            }
            """;
        using Child serve = Product.Start(["serve", scratch.Write("config.json", configuration)]);

        // The gate passes the handshake at once, and holds the data until both rovers listen.
        using Peer toServe = await gate.Answer();
        await toServe.Heard.Says("\r\n\r\n");
        using Peer toReplay = await Peer.Call(await replay.Port(), toServe.Heard.Text);
        int head = (await toReplay.Heard.Says("\r\n\r\n")).Index + 4;
        await toServe.Say(toReplay.Heard.Bytes[..head]);
        await serve.Errors.Says("GOOD: connected");
        using Child rawRover = new(str2str, ["-in", $"ntrip://rover:secret@127.0.0.1:{await serve.Port()}/RAW", "-s", "0"]);
        using Child rover = new(str2str, ["-in", $"ntrip://rover:secret@127.0.0.1:{await serve.Port()}/GOOD", "-s", "0"]);
        await serve.Errors.Says("rover .* connected", times: 2);
        await toReplay.Heard.End();

        // A large map loads behind the stream, and this one is over in a moment.
        if (serve.Errors.Text.Contains("maps: loading", StringComparison.Ordinal))
        {
            await serve.Errors.Says("maps: loading has ended");
        }

        // A piece at a time, since the caster drops a rover that falls far behind. Up to a fifth of it is HTTP framing.
        foreach ((int count, byte[] piece) in toReplay.Heard.Bytes[head..].Chunk(PieceBytes).Index())
        {
            await Task.WhenAll(rawRover.Output.Holds(count * PieceBytes * 4 / 5), rover.Output.Holds(count * PieceBytes * 4 / 5));
            await toServe.Say(piece);
        }

        toServe.HangUp();

        // str2str passes on the empty line behind ICY 200 OK.
        byte[] raw = (await rawRover.Output.Holds(sent.Length + 2))[2..];
        byte[] corrected = (await rover.Output.Holds(sent.Length + 2))[2..];
        toReplay.Dispose();
        (await replay.Finish()).Succeeded();
        (await serve.Signal("TERM")).Succeeded();

        Assert.True(sent.AsSpan().SequenceEqual(raw));
        return (raw, corrected);
    }
}
