using RealtimeMultipath.Service.Common;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Tests.Service;

/// <summary>One calibrated station with a configured map of 10 mm, whose stream runs in step with the fake clock.</summary>
public abstract class JournalRig : ServiceRig
{
    private readonly List<byte> _sent = [];
    private readonly List<byte> _received = [];
    private Peer? _source;
    private Peer? _rover;
    private int _played;
    private int _sentToRover;

    protected IReadOnlyList<JournalEntry> Journal => new MapJournal(Scratch["data"], "A").Read(Assert.Fail);

    protected MapStore Store => new(new DataFolder(Scratch["data"]), "A");

    protected byte[] Sent => [.. _sent];

    protected byte[] Received => [.. _received];

    private protected PhaseCount[] Counts => new PhaseCountFile(new DataFolder(Scratch["data"]), "A").Read(Assert.Fail);

    protected async Task StartCorrecting()
    {
        HangUp();
        _played = 0;
        if (!File.Exists(Scratch["a.csv"]))
        {
            Scratch.Write("a.csv", MapText(10));
        }

        await Start($$"""{ {{Pushed}}, "Map": "a.csv" }""", rest: """ "Calibration": {}, """);
        await Play(2);
    }

    /// <summary>Sends an epoch each second.</summary>
    protected async Task Play(int epochs)
    {
        _source ??= await Peer.Source(Port, "A");
        _rover ??= await Peer.Rover(Port, "A");
        for (int i = 0; i < epochs; i++)
        {
            Clock.Advance(TimeSpan.FromSeconds(_played == 0 ? 0 : 1));
            byte[] epoch = Epochs[_played++];
            await _source.Say(epoch);
            _sent.AddRange(epoch);
            _received.AddRange((await _rover.Stream(_sentToRover + epoch.Length))[_sentToRover..]);
            _sentToRover += epoch.Length;
            await Service.SettleAsync();
        }
    }

    protected async Task Pass(TimeSpan span)
    {
        Clock.Advance(span);
        _played += (int)span.TotalSeconds;
        await Service.SettleAsync();
    }

    protected async Task Disconnect()
    {
        HangUp();
        await Poll.Until(() => Task.FromResult(!Service.Stations.Single().Pipeline.Output.IsOnline));
        await Service.SettleAsync();
    }

    /// <summary>The rover hangs up first, so that no time need pass. The journal's times would depend on this machine's speed.</summary>
    protected override Task StopService()
    {
        HangUp();
        return Service?.DisposeAsync().AsTask().WaitAsync(Transcript.Patience) ?? Task.CompletedTask;
    }

    /// <summary>Leaves the journal's folder as a kill at this moment would.</summary>
    protected async Task Crash()
    {
        string folder = Scratch["data/journal"];
        var files = Directory.GetFiles(folder, "*", SearchOption.AllDirectories).ToDictionary(path => path, File.ReadAllBytes);
        await Stop();
        Directory.Delete(folder, recursive: true);
        foreach ((string path, byte[] content) in files)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            await File.WriteAllBytesAsync(path, content);
        }
    }

    /// <summary>A map that waits for approval, and lowered its test day's scatter by a quarter.</summary>
    protected void AddMap(double millimetres) => Store.Change(history =>
    {
        int number = Store.Save(ParseMap(MapText(millimetres)), history);
        StoredMap map = new(number, Clock.GetUtcNow(), MapStatus.Waiting, new DateOnly(2026, 1, number), -25, "");
        return history with { Maps = [.. history.Maps, map] };
    });

    private protected MapHistory Act(MapAction action, string user, ChangeChannel via = ChangeChannel.Web) =>
        Store.Act(new MapRequest(action), new Actor(via, user, Clock.GetUtcNow()));

    private void HangUp()
    {
        _source?.Dispose();
        _rover?.Dispose();
        _source = null;
        _rover = null;
        _sentToRover = 0;
    }
}
