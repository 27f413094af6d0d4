using RealtimeMultipath.Cli.Commands;
using RealtimeMultipath.Fuzzing;
using RealtimeMultipath.Service.Tools.Archives;

namespace RealtimeMultipath.Tests.Service.Archives;

public sealed class ArchiveResumeTests : IDisposable
{
    private readonly SmallArchive _archive = new();

    public ArchiveResumeTests()
    {
        _archive.Write("raw/dess.crx.gz", SmallArchive.Rinex);
        _archive.Write("raw/magd.crx.gz", Samples.Rinex(epochs: 6, marker: "MAGD"));
        _archive.WriteMap("maps/MAGD.map", 20);
        _archive.Run();
    }

    private string Ledger => _archive[$"out/{ArchiveLedger.FileName}"];

    public void Dispose() => _archive.Dispose();

    [Fact]
    public void A_second_run_does_nothing_and_gives_the_same_figures()
    {
        ArchiveReport report = _archive.Run();

        Assert.Empty(_archive.WorkedOn);
        Assert.Equal(3, report.UpToDate);
        Assert.Matches(@"MAGD +1 +1 +0 +0 +100\.0 %", ArchiveSummary.Of(report, _archive.Job));
    }

    [Fact]
    public void A_map_counts_by_its_content()
    {
        DateTime written = File.GetLastWriteTimeUtc(_archive["maps/MAGD.map"]);
        File.SetLastWriteTimeUtc(_archive.WriteMap("maps/MAGD.map", 21), written);
        File.SetLastWriteTimeUtc(_archive["maps/DESS.map"], written.AddDays(-1));

        _archive.Run();

        Assert.Equal(["magd.crx.gz"], _archive.WorkedOn);
        Assert.Equal(21, SmallArchive.RemovedMillimetres(_archive["out/magd.crx.gz"])[0]);
    }

    [Fact]
    public void A_station_that_loses_or_gains_its_map_is_done_again()
    {
        File.Delete(_archive["maps/MAGD.map"]);
        _archive.Run();
        Assert.Equal(0, SmallArchive.RemovedMillimetres(_archive["out/magd.crx.gz"])[0]);

        _archive.WriteMap("maps/MAGD.map", 7);
        _archive.Run();
        Assert.Equal(7, SmallArchive.RemovedMillimetres(_archive["out/magd.crx.gz"])[0]);
    }

    [Theory]
    [InlineData("raw/dess.crx.gz")]
    [InlineData("out/dess.crx.gz")]
    public void A_changed_input_or_output_is_done_again(string changed)
    {
        _archive.Write(changed, Samples.Rinex(epochs: 4));

        _archive.Run();

        Assert.Equal(["dess.crx.gz"], _archive.WorkedOn);
    }

    [Fact]
    public void New_orbits_of_the_day_or_cleaning_have_all_done_again()
    {
        File.Copy(_archive["raw/orbits/brdc1270.24p"], _archive["raw/orbits/dess1270.24p"]);
        _archive.Run();
        Assert.Equal(2, _archive.WorkedOn.Count);

        _archive.Run(_archive.Job with { IsClean = true });
        Assert.Equal(2, _archive.WorkedOn.Count);
    }

    [Fact]
    public void After_a_kill_in_mid_write_the_unfinished_file_is_done_and_nothing_is_left_over()
    {
        SortedDictionary<string, string> whole = _archive.Listing("out");
        string[] lines = File.ReadAllLines(Ledger);
        string last = lines.Single(line => line.Contains("magd.crx.gz", StringComparison.Ordinal));
        File.WriteAllText(Ledger, string.Join('\n', lines.Except([last]).Append(last[..50])));
        File.Move(_archive["out/magd.crx.gz"], _archive[$"out/magd.crx.gz.{int.MaxValue}.tmp"]);

        _archive.Run();

        Assert.Equal(["magd.crx.gz"], _archive.WorkedOn);
        Assert.Equal(whole, _archive.Listing("out"));
        Assert.Equal(3, _archive.Run().UpToDate);
    }

    [Fact]
    public void A_stopped_run_leaves_the_rest_to_the_next()
    {
        int added = (4 * Environment.ProcessorCount) + 4;
        for (int i = 0; i < added; i++)
        {
            _archive.Write($"raw/dess{i}.obs", SmallArchive.Rinex);
        }

        using CancellationTokenSource stop = new();
        ArchiveReport stopped = _archive.Run(_archive.Job with { OnFile = _ => stop.Cancel() }, stop.Token);
        _archive.Run();

        Assert.InRange(stopped.NotReached, 1, added - 1);
        Assert.Contains("again to resume", ArchiveSummary.FailureOf(stopped));
        Assert.Equal(stopped.NotReached, _archive.WorkedOn.Count);
    }

    [Fact]
    public void Two_runs_do_not_share_an_output()
    {
        using ArchiveLedger other = new(_archive["out"]);

        Assert.Contains("another run", Assert.Throws<InputException>(() => _archive.Run()).Message);
    }
}
