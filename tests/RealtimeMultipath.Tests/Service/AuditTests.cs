using System.Security.Cryptography;
using System.Text.Json.Nodes;
using RealtimeMultipath.Calibration.Shifts;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Unattended.Audit;

namespace RealtimeMultipath.Tests.Service;

public sealed class AuditTests : JournalRig
{
    private static readonly DateOnly May6 = new(2024, 5, 6);
    private static readonly DateTimeOffset Midnight = new(May6, default, TimeSpan.Zero);

    [Fact]
    public async Task It_tells_what_the_service_did_who_chose_each_map_and_what_a_rover_received()
    {
        await StartCorrecting();
        await Play(20);
        AddMap(11);
        Act(MapAction.Approve, "anna");
        await Play(40);
        await Disconnect();
        await Pass(TimeSpan.FromSeconds(15));
        await Play(1);
        await Stop();

        AuditReport report = Audit(first: null, last: null);

        string[] hashes = [.. ((string[])[Scratch["a.csv"], Store.PathOf(1)]).Select(HashOf)];
        Assert.Equal(hashes, report.Maps.Select(map => map.Sha256));
        Assert.Equal(hashes, report.Maps.Select(map => HashOf(map.File!)));
        Assert.InRange(report.Maps[0].Applied.TotalSeconds, 20, 23);
        Assert.InRange(report.Maps[1].Applied.TotalSeconds, 38, 42);
        Assert.Contains(report.Periods, period => period.Entry?.What == "observations ceased" && period.Time.Length.TotalSeconds >= 15);
        Assert.Equal(Removed(Sent, Received).Count(phase => phase.Millimetres != 0), report.Phases.Corrected);
        Assert.Equal(("approved map 1", "anna, on the web page"), (report.Changes[^1].What, report.Changes[^1].Who));
        Assert.StartsWith("whoever changed the configuration", report.Changes[0].Who);
        Assert.Contains("which was applied longest, gave 25 % less scatter on 2026-01-01", AuditWords.Effect(report));
        Assert.Empty(report.Unknowns);
        Assert.Equal(report.Span.Length, AuditPeriods.TimeOf(report.Periods));
    }

    [Fact]
    public void Periods_are_cut_at_the_days_asked_for()
    {
        Write(Entry(-5, MapState.Applied), Entry(30, MapState.Withheld), Entry(36, MapState.Applied), Entry(60, MapState.Stopped));

        AuditReport report = Audit(May6, May6.AddDays(1));

        Assert.Equal([24, 18], report.Days.Select(day => day.Corrected.TotalHours));
        Assert.Equal(
            "A was corrected for 42 h of the 48 h from 2024-05-06 00:00:00 to 2024-05-08 00:00:00 UTC, with 1 map. "
            + "For 6 h, the watchdog had its map out. The record has limits, which are listed below.",
            AuditWords.Verdict(report));
        Assert.StartsWith("No file of the configured map ab is left", Assert.Single(report.Unknowns));
    }

    [Fact]
    public void It_claims_nothing_before_the_journal_through_an_undated_crash_or_after_the_last_sign_of_life()
    {
        Write(
            Entry(2, MapState.Applied),
            Entry(10, MapState.Stopped) with { Event = JournalEvent.UndatedCrash },
            Entry(11, MapState.Applied));
        PhaseCount count = new(1, "A", Midnight.AddHours(11), Midnight.AddHours(12), new Dictionary<string, long> { ["corrected"] = 7 });
        new PhaseCountFile(new(Scratch["data"]), "A").Append(count);

        AuditReport report = Audit(May6, May6);

        Assert.Equal(
            ["unknown 2", "unknown 8", "stopped 1", "applied 1", "unknown 12"],
            report.Periods.Select(period => $"{period.StateKey} {period.Time.Length.TotalHours}"));
        Assert.EndsWith("For 22 h, it is not known what rovers got.", AuditWords.Verdict(report));
    }

    [Fact]
    public void The_verdict_accounts_for_every_hour_of_the_span()
    {
        Write(
            Entry(2, MapState.Applied),
            Entry(5, MapState.NotApplied),
            Entry(6, MapState.Applied),
            Entry(7, MapState.NotApplied),
            Entry(8, MapState.Withheld),
            Entry(11, MapState.None),
            Entry(16, MapState.Stopped));

        // 4 + 8 + 5 + 3 + 2 + 2 hours make the day.
        Assert.Equal(
            "A was corrected for 4 h of the 24 h from 2024-05-06 00:00:00 to 2024-05-07 00:00:00 UTC, with 1 map. "
            + "For 8 h, the service did not serve it. For 5 h, it had no map. For 3 h, the watchdog had its map out. "
            + "For 2 h, its map could not be applied, as when no observations come. For 2 h, it is not known what rovers got.",
            AuditWords.Verdict(Audit(May6, May6)));
    }

    [Fact]
    public void A_correction_that_has_only_just_begun_is_not_denied()
    {
        Write(Entry(0, MapState.NotApplied), Entry(0.1, MapState.Applied));
        PhaseCount count = new(1, "A", Midnight, Midnight.AddHours(0.1), new Dictionary<string, long> { ["corrected"] = 7 });
        new PhaseCountFile(new(Scratch["data"]), "A").Append(count);

        AuditReport report = Audit(first: null, last: null);

        Assert.Equal(7, report.Phases.Corrected);
        Assert.Matches("^A was corrected in .* too briefly or too recently", AuditWords.Verdict(report));
    }

    [Fact]
    public void A_wrong_host_clock_does_not_move_a_period()
    {
        Write(
            Entry(0, MapState.Applied) with { Time = Midnight.AddYears(-20) },
            Entry(6, MapState.Stopped) with { Time = Midnight.AddYears(9) });

        Assert.Equal(TimeSpan.FromHours(6), Audit(May6, May6).Corrected);
    }

    [Fact]
    public void A_deleted_maps_gain_and_shift_come_from_the_journal()
    {
        Dictionary<string, string> notes = new()
        {
            ["held_out_change_percent"] = "GPS L0 -21.0",
            ["rover_shift_mm"] = $"GPS L0 {Processing.Named.First(one => one.IsFixed).Key} 0.30 -0.40 -1.20",
        };
        Write(Entry(0, MapState.Applied) with { MapFacts = new MapFacts(notes, HasPhase: true) }, Entry(6, MapState.Stopped));

        Assert.Equal(
            "The configured map ab gave 21 % less scatter in GPS (ionosphere-free), on data that it was not made from. "
            + "A rover's fixed 24-hour solution is predicted to move by up to 0.5 mm horizontally and 1.2 mm in height.",
            AuditWords.Effect(Audit(May6, May6)));
    }

    [Fact]
    public void A_released_journal_is_audited_with_its_limits_named()
    {
        string released = Outside.InRepository("tests/Released/version-1/data/journal/DESS.jsonl");
        Scratch.Write("data/journal/DESS.jsonl", File.ReadAllText(released));

        AuditReport report = Auditor.Audit(Scratch["data"], "DESS", null, null, new DateTimeOffset(2027, 1, 1, 0, 0, 0, default));

        Assert.Equal(34.3052994 - 27.6187838, report.Corrected.TotalSeconds, 3);
        Assert.StartsWith("not recorded", Assert.Single(report.Changes).Who);
        Assert.Contains(report.Unknowns, text => text.StartsWith("An earlier release wrote the entries", StringComparison.Ordinal));
    }

    [Fact]
    public void Damage_and_decisions_that_no_service_has_seen_are_named_and_text_stays_text()
    {
        Write(Entry(0, MapState.Applied) with { What = "<script>" }, Entry(6, MapState.Stopped));
        File.AppendAllText(Scratch["data/journal/A.jsonl"], "{\"version\":1,\"ti");
        Store.Act(new MapRequest(MapAction.Pin), new Actor(ChangeChannel.Command, "<b>", Midnight.AddHours(7)));

        AuditReport report = Audit(May6, May6);

        Assert.Contains(report.Unknowns, text => text.Contains("line 3: damaged", StringComparison.Ordinal));
        Assert.EndsWith("the service has not acted on this yet", report.Changes[^1].What);
        Assert.DoesNotMatch("<script|<b>|src=|href=", AuditPage.Of(report));
        JsonNode json = JsonNode.Parse(AuditJson.Of(report))!;
        Assert.Equal((1, 6 * 3600, "<b>"), ((int)json["version"]!, (int)json["corrected_seconds"]!, (string?)json["changes"]![1]!["user"]));
    }

    [Theory]
    [InlineData("B", "2024-05-06", "B has no journal.*These have one: A")]
    [InlineData("A", "2090-01-01", "after its end")]
    [InlineData("A", "0001-01-01", "has over 3660 days")]
    public void A_wrong_station_or_span_is_refused(string mount, string first, string problem)
    {
        Write(Entry(0, MapState.Applied));
        var day = DateOnly.ParseExact(first, "yyyy-MM-dd");

        var refusal = Assert.Throws<InputException>(() => Auditor.Audit(Scratch["data"], mount, day, null, Clock.GetUtcNow()));

        Assert.Matches(problem, refusal.Message);
    }

    private static string HashOf(string path) => Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(path)));

    private static JournalEntry Entry(double hours, MapState state) =>
        new(1, Midnight.AddHours(hours), "A", state, Sha256: state == MapState.Stopped ? null : "ab")
        {
            StreamTime = Midnight.AddHours(hours),
            Event = JournalEvent.State,
        };

    private void Write(params JournalEntry[] entries)
    {
        foreach (JournalEntry entry in entries)
        {
            new MapJournal(Scratch["data"], "A").Append(entry);
        }
    }

    private AuditReport Audit(DateOnly? first, DateOnly? last) => Auditor.Audit(Scratch["data"], "A", first, last, Clock.GetUtcNow());
}
