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
        Dictionary<string, int> ports = [];
        string page = Regex.Replace(File.ReadAllText(Outside.InRepository("docs/first-station.md")), @"(?<=127\.0\.0\.1:)\d+", port =>
            $"{(ports.TryGetValue(port.Value, out int free) ? free : ports[port.Value] = Switchboard.FreePort())}");
        string[] lines = [.. Regex.Matches(page, "(?s)```sh\n(.*?)\n```").SelectMany(block => block.Groups[1].Value.Split('\n'))];
        string program = _scratch.Write("bin/rtmultipath", $"#!/bin/sh\nexec '{string.Join("' '", Product.Command)}' \"$@\"\n");
        using Child shell = new(Outside.Program("bash"), []);
        Task Type(string line) => shell.Feed(Encoding.UTF8.GetBytes(line + "\n"));

        await Type($"exec 2>&1; chmod +x '{program}'; cd '{_scratch.Folder}'; PATH=$PWD/bin:$PATH; trap 'kill $(jobs -p); wait' EXIT");
        try
        {
            int start = 0;
            foreach ((int number, string line) in lines.Index())
            {
                if (line is ['#', ' ', .. string expected])
                {
                    await shell.Output.Says($"(?s)^.{{{start}}}.*{Regex.Escape(expected)}");
                    continue;
                }

                start = shell.Output.Text.Length;
                await Type($"{line}\necho \"line {number} ends with $?.\"");
                Assert.Equal("0", (await shell.Output.Says($@"line {number} ends with (\d+)\.")).Groups[1].Value);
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
}
