using RealtimeMultipath.Service.Tools.Archives;

namespace RealtimeMultipath.Tests.Service.Archives;

/// <summary>Whatever is asked, the input stays as it is.</summary>
public sealed class ArchiveInputSafetyTests : IDisposable
{
    private readonly SmallArchive _archive = new();
    private readonly SortedDictionary<string, string> _before;

    public ArchiveInputSafetyTests()
    {
        _archive.Write("raw/day/dess.obs", SmallArchive.Rinex);
        _before = _archive.Listing("raw");
    }

    public void Dispose() => _archive.Dispose();

    [Theory]
    [InlineData("raw", "lies within the input")]
    [InlineData("raw/corrected", "lies within the input")]
    [InlineData("maps/../raw/day/", "lies within the input")]
    [InlineData(".", "lies within the output")]
    public void An_output_that_overlaps_the_input_is_refused(string output, string complaint)
    {
        Assert.Contains(complaint, Refusal(_archive.Job with { Output = _archive[output] }));
        Assert.Equal(_before, _archive.Listing("raw"));
    }

    [Fact]
    public void An_output_that_is_a_link_into_the_input_is_refused()
    {
        Link("out", "raw/day");

        Assert.Contains("lies within the input", Refusal(_archive.Job));
        Assert.Equal(_before, _archive.Listing("raw"));
    }

    [Fact]
    public void An_input_that_is_a_link_into_the_output_is_refused()
    {
        _archive.Run();
        string real = _archive.Write("out/linked.obs", SmallArchive.Rinex);
        Link("raw/linked.obs", "out/linked.obs");

        Assert.Contains("lies within the output", Refusal(_archive.Job));
        Assert.Equal(SmallArchive.Rinex, File.ReadAllText(real));
    }

    [Theory]
    [InlineData("day")]
    [InlineData("day/dess.obs")]
    public void Nothing_is_written_through_a_link_in_the_output(string path)
    {
        _archive.Run();
        Directory.Delete(_archive["out/day"], recursive: true);
        Link($"out/{path}", $"raw/{path}");

        ArchiveReport report = _archive.Run();

        Assert.Contains("Remove the link", Assert.Single(report.Files, file => file.Problem is not null).Problem);
        Assert.Equal(_before, _archive.Listing("raw"));
    }

    [Fact]
    public void Swapping_input_and_output_loses_no_original()
    {
        _archive.Run();

        Assert.Contains("would be replaced", Refusal(_archive.Job with { Inputs = [_archive["out"]], Output = _archive["raw"] }));
        Assert.Equal(_before, _archive.Listing("raw"));
        Assert.False(ArchiveLedger.IsIn(_archive["raw"]));
    }

    [Fact]
    public void Links_in_the_input_are_followed_and_those_that_lead_nowhere_are_named()
    {
        _archive.Write("other-disk/dess.obs", SmallArchive.Rinex);
        Link("raw/linked", "other-disk");
        Link("raw/day/circle", "raw");
        Link("raw/broken", "gone");

        ArchiveReport report = _archive.Run();

        Assert.Equal(10, SmallArchive.RemovedMillimetres(_archive["out/linked/dess.obs"])[0]);
        Assert.Equal(SmallArchive.Rinex, File.ReadAllText(_archive["other-disk/dess.obs"]));
        Assert.Equal(["broken", "day/circle"], report.Files.Where(file => file.Problem is not null).Select(file => file.Path));
    }

    private string Refusal(ArchiveJob job) => Assert.Throws<InputException>(() => _archive.Run(job)).Message;

    private void Link(string name, string target)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Making a link takes a privilege on Windows.");
        Directory.CreateDirectory(Path.GetDirectoryName(_archive[name])!);
        File.CreateSymbolicLink(_archive[name], _archive[target]);
    }
}
