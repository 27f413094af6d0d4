using System.Text.Json;
using RealtimeMultipath.Cli.Bench.Load;

namespace RealtimeMultipath.EndToEnd.Tests;

public sealed class LoadTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly Script _script = new(TestReceiver.Recording());

    public void Dispose() => _scratch.Dispose();

    [Theory, InlineData(true), InlineData(false)]
    public async Task Every_byte_reaches_every_rover_with_only_phases_changed(bool usesEpoll)
    {
        Assert.SkipWhen(usesEpoll && !OperatingSystem.IsLinux(), "Only Linux has epoll.");
        using Child serve = Product.Start(["serve", _scratch.Write("c.json", JsonSerializer.Serialize(new
        {
            Caster = new { Listen = Product.AnyPort },
            Stations = Enumerable.Range(0, 4)
                .Select(i => new { Mount = $"M{i}", SourcePassword = "secret", Map = i < 3 ? SlopedMap.Write(_scratch) : null }),
        }))]);
        LoadPlan plan = new(new("127.0.0.1", await serve.Port()), Stations: 4, RoversEach: 5, EpochsPerSecond: 40, Seconds: 0.25)
        {
            WarmUpSeconds = 0,
            LastWait = Transcript.Patience,
            UsesEpoll = usesEpoll,
        };
        using LoadRun run = new(plan, _script);
        LoadResult result = run.Run();
        Assert.Equal((200, 0, 0, 0.75), (result.Microseconds.TotalCount, result.LostBytes, result.WrongBytes, result.ChangedShare));
    }

    [Fact]
    public async Task A_caster_that_damages_and_loses_bytes_is_found_out()
    {
        using Switchboard caster = new();
        using LoadRun run =
            new(new(new("127.0.0.1", caster.Port), 1, 1, 100, 0.02) { WarmUpSeconds = 0, RawSource = true, LastWait = Transcript.Patience },
                _script);
        Task<LoadResult> running = Task.Factory.StartNew(() => run.Run(), TaskCreationOptions.LongRunning);
        using Peer source = await caster.Answer(), rover = await caster.Grant();
        int relayed = 0;
        foreach (int length in _script.Preface.Select(part => part.Bytes.Length))
        {
            await rover.Say((await source.Heard.Holds(relayed + length))[relayed..(relayed += length)]);
        }

        byte[] epochs = (await source.Heard.Holds(relayed + _script.Epochs.Take(2).Sum(epoch => epoch.Bytes.Length)))[relayed..];
        epochs[0] ^= 1;
        await rover.Say(epochs[..^7]);
        rover.HangUp();
        Assert.True(await running is { WrongBytes: 1, LostBytes: 7 });
    }
}
