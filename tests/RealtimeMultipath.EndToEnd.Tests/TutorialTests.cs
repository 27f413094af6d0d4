using System.Text;
using System.Text.RegularExpressions;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>The tutorial, typed into one shell. Only its ports are changed, to free ones.</summary>
public sealed class TutorialTests(ITestOutputHelper output) : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Each_command_succeeds_and_prints_what_the_tutorial_says()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "The tutorial is written for a Unix shell.");
        ShownCommand[] commands = ShownCommand.AllIn(WithFreePorts(File.ReadAllText(Outside.InRepository("docs/first-station.md"))));
        Assert.All(commands.Where(command => command.Line.StartsWith("rtmultipath", StringComparison.Ordinal)), command =>
            Assert.NotEmpty(command.Phrases));
        string program = _scratch.Write("bin/rtmultipath", $"#!/bin/sh\nexec '{string.Join("' '", Product.Command)}' \"$@\"\n");
        using Child shell = new(Outside.Program("bash"), []);
        Task Type(string line) => shell.Feed(Encoding.UTF8.GetBytes(line + "\n"));

        await Type($"exec 2>&1; chmod +x '{program}'; cd '{_scratch.Folder}'; PATH=$PWD/bin:$PATH; trap 'kill $(jobs -p); wait' EXIT");
        try
        {
            foreach ((int number, ShownCommand command) in commands.Index())
            {
                int start = shell.Output.Text.Length;
                await Type($"{command.Line}\necho \"command {number} ends with $?.\"");
                Assert.Equal("0", (await shell.Output.Says($@"command {number} ends with (\d+)\.")).Groups[1].Value);
                if (command.RunsInBackground)
                {
                    await command.WaitUntilShownIn(shell.Output, start);
                }
                else
                {
                    // What a command hears of a live stream depends on the moment at which it starts to listen.
                    bool listensLive = command.Line.Contains("--duration", StringComparison.Ordinal);
                    command.AssertShownIn(shell.Output.Text[start..], figuresVary: listensLive);
                }
            }
        }
        finally
        {
            await shell.Finish();
            output.WriteLine(shell.Output.Text);
        }

        Assert.Contains("<svg", File.ReadAllText(_scratch["gain.svg"]));
        Assert.DoesNotContain("no data for", shell.Output.Text);
    }

    private static string WithFreePorts(string page)
    {
        const string Port = @"(?<=127\.0\.0\.1:)\d+";
        Dictionary<string, int> freePorts = Regex.Matches(page, Port).Select(port => port.Value).Distinct()
            .ToDictionary(port => port, _ => Switchboard.FreePort());
        return Regex.Replace(page, Port, port => $"{freePorts[port.Value]}");
    }
}
