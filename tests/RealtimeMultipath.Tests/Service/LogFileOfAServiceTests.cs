using RealtimeMultipath.Cli.Windows;

namespace RealtimeMultipath.Tests.Service;

/// <summary>The log of the Windows service. tools/check-windows.sh tries the service itself.</summary>
public sealed class LogFileOfAServiceTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_full_log_is_set_aside_between_lines_and_only_one_older_file_is_kept()
    {
        using LogFile log = new(_scratch["logs/service.log"], maxBytes: 10);

        log.Write("first\nsecond\nthird\nfourth\n12°\n");

        Assert.Equal("third\nfourth\n", File.ReadAllText(_scratch["logs/service.log.1"]));
        Assert.Equal("12°\n", File.ReadAllText(_scratch["logs/service.log"]));
        Assert.Equal(2, Directory.GetFiles(_scratch["logs"]).Length);
    }

    [Fact]
    public void A_log_that_cannot_be_written_stops_nothing_and_goes_on_when_it_can()
    {
        string path = Directory.CreateDirectory(_scratch["service.log"]).FullName;
        using LogFile log = new(path, LogFile.UsualMaxBytes);

        log.Write("lost\n");
        Directory.Delete(path);
        log.Write("kept\n");

        Assert.Equal("kept\n", File.ReadAllText(path));
    }
}
