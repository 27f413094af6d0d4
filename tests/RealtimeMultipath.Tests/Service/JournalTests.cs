using System.Security.Cryptography;
using RealtimeMultipath.Service.Common;
using RealtimeMultipath.Service.Promotion;

namespace RealtimeMultipath.Tests.Service;

/// <summary>What the running service writes into the journal.</summary>
public sealed class JournalTests : JournalRig
{
    [Fact]
    public async Task Each_decision_has_one_entry_that_names_who_took_it()
    {
        await StartCorrecting();
        AddMap(11);
        AddMap(12);

        Store.Change(history => PromotionRules.Apply(history, WinnerFate.GoesLive, winner: 1, Clock.GetUtcNow()));
        await Play(2);
        Act(MapAction.Pin, "anna");
        await Play(2);
        Act(MapAction.Pin, "anna");
        Act(MapAction.Approve, "ben");
        await Play(2);
        Act(MapAction.Rollback, "carl", ChangeChannel.Command);
        await Play(2);

        Assert.Equal(
            [
                "map 1: promoted map 1; by calibration, automatically",
                "map 1: pinned map 1; by anna, on the web page",
                "map 2: approved map 2 in place of map 1, which lifted the pin; by ben, on the web page",
                "map 1: rolled back from map 2 to map 1, and pinned that; by carl, by command",
            ],
            Journal.Skip(2).Select(entry => $"map {entry.Number}: {entry.What}; by {ChangeWords.Who(entry.Change!)}"));
    }

    [Fact]
    public async Task Decisions_taken_while_the_service_is_stopped_are_entered_once_at_the_next_start()
    {
        await StartCorrecting();
        AddMap(11);
        await Stop();
        DateTimeOffset decided = Clock.GetUtcNow();
        Act(MapAction.Approve, "anna");
        Act(MapAction.Pin, "ben");
        Clock.Advance(TimeSpan.FromHours(1));

        await StartCorrecting();
        await Stop();
        await StartCorrecting();

        Assert.Equal([("anna", decided), ("ben", decided)], Journal.Select(entry => entry.Change).OfType<MapChange>().Select(Signature));

        static (string?, DateTimeOffset) Signature(MapChange change) => (change.User, change.Time);
    }

    [Fact]
    public async Task An_outage_is_entered_from_its_beginning_and_a_reconnection_is_not()
    {
        await StartCorrecting();
        await Disconnect();
        await Pass(TimeSpan.FromSeconds(4));
        await Play(2);
        Assert.Equal([MapState.NotApplied, MapState.Applied], Journal.Select(entry => entry.State));

        DateTimeOffset lastEpoch = Clock.GetUtcNow();
        await Disconnect();
        await Pass(TimeSpan.FromSeconds(12));

        JournalEntry outage = Journal[^1];
        Assert.Equal((MapState.NotApplied, JournalEvent.Source, lastEpoch), (outage.State, outage.Event, outage.Time));
        Assert.Equal("no observations come: no source is connected", outage.Reason);

        await Play(2);
        Assert.Equal((MapState.Applied, "observations came again"), (Journal[^1].State, Journal[^1].What));
    }

    [Fact]
    public async Task After_a_crash_the_journal_ends_at_the_last_sign_of_life_and_keeps_the_count()
    {
        await StartCorrecting();
        await Play(70);
        DateTimeOffset crash = Clock.GetUtcNow();
        await Crash();
        Clock.Advance(TimeSpan.FromHours(5));

        await StartCorrecting();

        JournalEntry end = Assert.Single(Journal, entry => entry.State == MapState.Stopped);
        Assert.Equal(JournalEvent.Crash, end.Event);
        Assert.InRange((crash - end.Time).TotalSeconds, 0, 60);
        Assert.Contains(Counts, count => count.Time == end.Time && count.Phases["corrected"] > 0);
    }

    [Fact]
    public async Task A_station_that_is_dropped_and_taken_on_again_at_once_has_not_crashed()
    {
        await StartCorrecting();
        string configuration = File.ReadAllText(Scratch["config.json"]);

        Scratch.Write("config.json", configuration.Replace("\"Mount\": \"A\"", "\"Mount\": \"B\"", StringComparison.Ordinal));
        await Service.ReloadAsync();
        Scratch.Write("config.json", configuration);
        await Service.ReloadAsync();
        await Service.SettleAsync();

        Assert.Equal([JournalEvent.Start, JournalEvent.State, JournalEvent.Stop, JournalEvent.Start], Journal.Select(entry => entry.Event));
    }

    [Fact]
    public async Task A_crash_of_an_earlier_release_is_entered_as_undated()
    {
        Scratch.Write("data/journal/A.jsonl", """
            {"version":1,"time":"2020-01-01T00:00:00Z","mount":"A","state":"applied","sha256":"ab"}
            """);

        await StartCorrecting();

        Assert.Equal([null, JournalEvent.UndatedCrash, JournalEvent.Start, JournalEvent.State], Journal.Select(entry => entry.Event));
    }

    [Fact]
    public async Task A_map_that_cannot_be_read_is_entered_with_the_one_that_stays()
    {
        await StartCorrecting();
        string good = Journal[^1].Sha256!;

        Scratch.Write("a.csv", "no map");
        await Play(2);

        Assert.Equal((JournalEvent.MapProblem, MapState.Applied, good), (Journal[^1].Event, Journal[^1].State, Journal[^1].Sha256));
        Assert.Contains("a.csv", Journal[^1].MapProblem);
        Assert.Matches("cannot be read: .*a.csv.*The map that was read before stays in use", Service.Status[0].Reason);

        Scratch.Write("a.csv", MapText(12.5));
        await Play(2);

        Assert.Equal((JournalEvent.Map, null), (Journal[^1].Event, Journal[^1].MapProblem));
    }

    [Fact]
    public async Task A_fallback_is_entered_and_shown_without_its_password()
    {
        using Switchboard spare = new();
        Scratch.Write("a.csv", MapText(10));
        await Start($$"""{ {{Pushed}}, "Map": "a.csv", "Fallbacks": ["ntrip://me:secret@127.0.0.1:{{spare.Port}}/X"] }""");
        using Peer fallback = await spare.Grant();
        await Log.Lines.Says("using the fallback");
        using Peer rover = await Peer.Rover(Port, "A");
        await fallback.Say(Epochs[0]);
        await rover.Stream(Epochs[0].Length);
        await Service.SettleAsync();

        string address = $"ntrip://127.0.0.1:{spare.Port}/X";
        Assert.Single(Journal, entry => entry.What!.Contains($"went over to the fallback {address}", StringComparison.Ordinal));
        Assert.Equal((MapState.Applied, address), (Journal[^1].State, Journal[^1].Fallback));
        Assert.Equal($"its first source has failed, so it is on the fallback {address}", Service.Status[0].Reason);
    }

    [Fact]
    public async Task A_copied_map_is_as_old_as_its_data()
    {
        Scratch.Write("a.csv", $"# days: 2024-05-05 2024-05-06\n{MapText(10)}");

        await StartCorrecting();

        Assert.Equal(new DateTimeOffset(2024, 5, 7, 0, 0, 0, default), Service.Status[0].MapDated);
    }

    [Fact]
    public async Task The_counts_are_the_phases_that_a_rover_finds_changed()
    {
        await StartCorrecting();
        await Play(20);
        await Stop();

        List<(NaivePhase Phase, double Millimetres)> phases = Removed(Sent, Received);
        Assert.Equal(phases.Count, Counts.Sum(count => count.Phases.Values.Sum()));
        Assert.Equal(phases.Count(phase => phase.Millimetres != 0), Counts.Sum(count => count.Phases.GetValueOrDefault("corrected")));
        Assert.False(File.Exists(new DataFolder(Scratch["data"]).SignOfLife));
    }

    [Fact]
    public async Task The_timeline_finds_each_map_even_after_it_was_overwritten_and_the_directory_moved()
    {
        await StartCorrecting();
        await Play(10);
        Scratch.Write("a.csv", MapText(12.5));
        await Play(10);
        AddMap(13);
        Act(MapAction.Approve, "anna");
        await Play(10);
        await Stop();
        File.Delete(Scratch["a.csv"]);
        Directory.Move(Scratch["data"], Scratch["moved"]);

        var timeline = MapTimeline.Read(Scratch["moved"], "a", Clock.GetUtcNow());

        string? ContentAt(int second) => timeline.At(Today.AddSeconds(second)) is { } map ? Hash(timeline.FindFile(map)!) : null;
        string stored = Hash(Scratch["moved/maps/A/1.map"]);
        Assert.Null(ContentAt(-3600));
        Assert.Equal(Hash(Scratch.Write("first.csv", MapText(10))), ContentAt(6));
        Assert.Equal(Hash(Scratch.Write("second.csv", MapText(12.5))), ContentAt(17));
        Assert.Equal([stored, stored], [ContentAt(28)!, ContentAt(3600)!]);

        static string Hash(string path) => Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(path)));
    }

    [Fact]
    public async Task A_station_that_starts_without_its_earlier_map_says_so()
    {
        await StartCorrecting();
        await Stop();

        await Start($"{{ {Pushed} }}");
        await Service.SettleAsync();

        Assert.Equal((MapState.None, JournalEvent.Start), (Journal[^1].State, Journal[^1].Event));
        Assert.Null(MapTimeline.Read(Scratch["data"], "A", Clock.GetUtcNow()).At(Today.AddSeconds(3600)));
    }
}
