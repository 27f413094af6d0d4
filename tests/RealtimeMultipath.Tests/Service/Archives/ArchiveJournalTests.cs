using RealtimeMultipath.Cli.Commands;
using RealtimeMultipath.Fuzzing;
using RealtimeMultipath.Maps;
using RealtimeMultipath.Service.Promotion;
using RealtimeMultipath.Service.Tools.Archives;
using static RealtimeMultipath.Tests.Service.Archives.SmallArchive;

namespace RealtimeMultipath.Tests.Service.Archives;

/// <summary>With the service's data directory for its maps, an archive gets what was live at each epoch.</summary>
public sealed class ArchiveJournalTests : IDisposable
{
    private readonly SmallArchive _archive = new();

    public ArchiveJournalTests()
    {
        _archive.Write("raw/dess.crx.gz", Samples.Rinex(epochs: 6, marker: "DESS00DEU"));
        _archive.WriteMap("data/maps/DESS/1.map", 10);
        _archive.WriteMap("data/maps/DESS/2.map", 20);
    }

    private string Output => _archive["out/dess.crx.gz"];

    private ArchiveJob Job => _archive.Job with { Maps = _archive["data"] };

    public void Dispose() => _archive.Dispose();

    // The epochs are at 0, 30, 60... s of GPS time. Mistaking the journal's UTC for that would move each change by 18 s, and so an epoch.
    [Fact]
    public void Each_epoch_gets_the_map_that_was_live_and_none_while_the_watchdog_had_it_out()
    {
        Note(5, MapState.Applied, 1);
        Note(65, MapState.Applied, 2);
        Note(95, MapState.Withheld, 2);
        Note(125, MapState.Applied, 1);

        _archive.Run(Job);

        Assert.Equal([0, 10, 10, 20, 0, 10], RemovedMillimetres(Output));
        string text = TextOf(Output);
        Assert.Contains("RTMULTIPATH CORRECTED 66.6 % OF THE PHASES", text);
        Assert.Matches(
            $"MAP 2.map +COMMENT\nMAP SHA-256 {Sha256Of(_archive["data/maps/DESS/2.map"])[..40]} .*\n.*\n"
            + "MAP APPLIED 2024-05-06 07:09:30 TO 2024-05-06 07:09:30 GPS",
            text);
    }

    [Fact]
    public void A_part_of_the_sky_that_the_watchdog_had_out_stays_out()
    {
        Note(-60, MapState.Applied, 1);
        Note(65, MapState.Applied, 1, SkyPart.Whole);

        _archive.Run(Job);

        Assert.Equal([10, 10, 10, 0, 0, 0], RemovedMillimetres(Output));
        Assert.Contains("MAP 1.map, PART OF THE SKY LEFT OUT", TextOf(Output));
    }

    [Fact]
    public void Later_entries_and_deleted_maps_leave_a_finished_file_alone()
    {
        Note(-60, MapState.Applied, 1);
        _archive.Run(Job);

        Note(86_400, MapState.Applied, 2);
        File.Delete(_archive["data/maps/DESS/1.map"]);
        _archive.Run(Job);

        Assert.Empty(_archive.WorkedOn);
    }

    [Fact]
    public void A_map_that_has_been_overwritten_is_not_taken_for_the_live_one()
    {
        Note(-60, MapState.Applied, 1);
        _archive.WriteMap("data/maps/DESS/1.map", 11);

        ArchiveReport report = _archive.Run(Job);

        Assert.Matches("Failed: .*dess.crx.gz: the map that was live, 1.map .* is gone or has changed", ArchiveSummary.Of(report, Job));
        Assert.Equal(_archive.Listing("raw"), _archive.Listing("out"));
    }

    [Fact]
    public void Files_from_before_the_first_map_are_copied()
    {
        Note(86_400, MapState.Applied, 1);

        ArchiveReport report = _archive.Run(Job);

        Assert.Contains("copied unchanged, since the journal of DESS has no live map at that time.", ArchiveSummary.Of(report, Job));
        Assert.Equal(_archive.Listing("raw"), _archive.Listing("out"));
    }

    private void Note(int seconds, MapState state, int number, SkyPart withdrawn = default)
    {
        DateTimeOffset firstEpochInUtc = new(2024, 5, 6, 7, 7, 42, TimeSpan.Zero);
        string sha256 = Sha256Of(_archive[$"data/maps/DESS/{number}.map"]);
        string pathOnTheServer = $"/var/lib/rtmultipath/maps/DESS/{number}.map";
        new MapJournal(_archive["data"], "DESS").Append(
            new JournalEntry(1, firstEpochInUtc.AddSeconds(seconds), "DESS", state, pathOnTheServer, number, sha256)
            {
                ChangedSky = withdrawn.IsEmpty ? null : withdrawn.ToAreas(),
            });
    }
}
