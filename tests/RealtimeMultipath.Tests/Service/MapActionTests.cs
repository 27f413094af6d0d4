using RealtimeMultipath.Ntrip.Access;
using RealtimeMultipath.Service.Configuration;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Web;
using RealtimeMultipath.Service.Web.Status;

namespace RealtimeMultipath.Tests.Service;

/// <summary>What people and calibration may do to a station's maps.</summary>
public sealed class MapActionTests : JournalRig
{
    [Fact]
    public async Task Of_many_rollbacks_from_one_state_only_one_is_made()
    {
        foreach (int number in (int[])[1, 2, 3])
        {
            AddMap(number);
            Store.Approve(number);
        }

        MapRequest request = new(MapAction.Rollback, SeenRevision: Store.Read().Revision);
        Exception?[] failures = await Task.WhenAll(Enumerable.Range(0, 4).Select(user =>
            Task.Run(() => Record.Exception(() => Store.Act(request, new Actor(ChangeChannel.Web, $"user{user}", default))))));

        Assert.Single(failures, failure => failure is null);
        Assert.All(
            failures.OfType<Exception>(),
            failure => Assert.Matches("nothing was done.*rolled back from map 3 to map 2", failure.Message));
        Assert.Equal([1, 2], Store.Read().Applied);
    }

    [Fact]
    public void A_change_that_was_undone_still_counts_as_a_change()
    {
        string seen = Store.Read().Revision;
        Store.Pin(null);

        Assert.NotEqual(seen, Store.Unpin().Revision);
    }

    [Theory]
    [InlineData(new int[0], false, null, null)]
    [InlineData(new int[0], true, "the configured map", null)]
    [InlineData(new[] { 1 }, false, "map 1", null)]
    [InlineData(new[] { 1 }, true, "map 1", "the configured map")]
    [InlineData(new[] { 1, 0 }, true, null, "map 1")]
    [InlineData(new[] { 1, 0, 2 }, true, "map 2", null)]
    public void Pin_and_rollback_are_offered_only_with_a_map_to_name(int[] applied, bool hasConfiguredMap, string? live, string? earlier)
    {
        var choices = MapChoices.Of(MapHistory.Empty with { Applied = applied }, hasConfiguredMap);

        Assert.Equal((live, earlier), (choices.Live, choices.RollbackTo));
    }

    [Fact]
    public void The_last_run_ceases_to_say_that_an_approved_map_waits()
    {
        AddMap(1);
        Store.Change(history => history with { LastRun = new LastRun(default, "map 1 is best, but waits for approval. Figures") });
        Assert.Equal("map 1 is best, but waits for approval. Figures", Store.Read().LastRun!.Outcome);

        Store.Approve(null);
        Store.RollBack();

        Assert.Equal("map 1 was best, and has since been made live by hand. Figures", Store.Read().LastRun!.Outcome);
    }

    [Theory]
    [InlineData(null, "Automatic", false, "nothing changes")]
    [InlineData(2, "Automatic", false, "map 2 goes live")]
    [InlineData(0, "Automatic", false, "the live map harms, and is retired")]
    [InlineData(2, "Automatic", true, "map 2 is best, but the station is pinned")]
    [InlineData(2, "Manual", false, "map 2 is best, but waits for approval")]
    [InlineData(0, "Manual", false, "no map at all is best, but waits for approval")]
    [InlineData(2, "Manual", true, "map 2 is best, but the station is pinned")]
    [InlineData(2, "Shadow", true, "map 2 is best, but this is shadow mode")]
    public void The_mode_and_the_pin_decide_a_winners_fate(int? winner, string mode, bool isPinned, string words) =>
        Assert.Equal(words, PromotionWords.Decision(PromotionRules.Decide(winner, Enum.Parse<PromotionMode>(mode), isPinned), winner));

    [Theory]
    [InlineData("service", null, "service")]
    [InlineData("service", "anna", "anna (as service)")]
    [InlineData("", null, null)]
    public void A_command_is_signed_by_whoever_called_sudo(string account, string? sudoCaller, string? name) =>
        Assert.Equal(name, Actor.AccountName(account, sudoCaller));

    [Fact]
    public void A_session_needs_both_secrets_and_ends_with_its_time_its_user_or_the_password()
    {
        User anna = new("anna", Secret.Plain("one"));
        Sessions sessions = new(Clock);
        SessionSecrets secrets = sessions.Begin(anna);

        Assert.Equal(anna, sessions.Find(secrets, [anna]));
        Assert.Null(sessions.Find(secrets with { Key = "" }, [anna]));
        Assert.Null(sessions.Find(secrets with { Cookie = "" }, [anna]));
        Assert.Null(sessions.Find(secrets, [anna with { Name = "ben" }]));
        Assert.Null(sessions.Find(secrets, [anna with { Password = Secret.Plain("two") }]));
        Clock.Advance(TimeSpan.FromHours(12));
        Assert.Null(sessions.Find(secrets, [anna]));
    }
}
