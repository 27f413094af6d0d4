using System.CommandLine;
using System.Net.Sockets;
using System.Text;
using System.Text.RegularExpressions;
using RealtimeMultipath.Cli.Commands;
using RealtimeMultipath.Ntrip;
using RealtimeMultipath.Service.Configuration;

namespace RealtimeMultipath.EndToEnd.Tests;

/// <summary>What a newcomer meets first: help, init, probe and the service manager.</summary>
public sealed class FirstStepsTests : IDisposable
{
    private const string Table = "SOURCETABLE 200 OK\r\nContent-Type: text/plain\r\n\r\n"
        + "CAS;caster.example;2101;x;x;0;DEU;50;10\r\n"
        + "STR;DESS;Dessau;RTCM 3.2;1077(1);2;GPS;N;DEU;51.8;12.2;0;0;x;none;B;N;0;\r\n"
        + "STR;dess;\"Twin\" */;RTCM3;;2;GPS;N;DEU;51.8;12.2;0;0;x;none;B;N;0;\r\n"
        + "STR;A+B;Odd;RTCM 2.3\r\n"
        + "STR;VRS;Virtual;RTCM 3.2;;2;GPS;N;DEU;51.8;12.2;1;1;x;none;B;N;0;\r\n"
        + "STR;CMR;Other;CMR+;;2;GPS;N;DEU;51.8;12.2;0;0;x;none;B;N;0;\r\n";

    private readonly Scratch _scratch = new();

    private string Config => _scratch["c.json"];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Every_command_has_an_example_that_parses()
    {
        RootCommand root = CommandTree.Create();
        Assert.All(HelpWithExamples.Examples, example => Assert.Empty(root.Parse(example).Errors));
        Assert.All(
            root.Subcommands.SelectMany(command =>
                command.Subcommands.Select(inner => $"{command.Name} {inner.Name}").Append(command.Name)),
            name =>
            {
                using StringWriter help = new();
                Assert.Equal(0, root.Parse($"{name} --help").Invoke(new() { Output = help }));
                Assert.Contains($"Examples:\n  rtmultipath {name}", help.ToString());
            });
        Assert.Matches(@"^\d+\.\d+\.\d+", await Product.Output("--version"));
    }

    [Fact]
    public async Task Init_writes_a_valid_file_whose_comments_are_valid_too_and_never_replaces_one()
    {
        await Product.Output("init", Config);
        string text = File.ReadAllText(Config);
        Assert.StartsWith("valid; stations: 1", await Product.Output("serve", "--check", Config));
        ServiceSettings all = SettingsFile.Read(_scratch.Write("all.json", Regex.Replace(text, """// (?=["{])""", "")));
        Assert.True(all is { Stations.Count: 2, Caster.Users.Count: 1, Calibration: not null, OrbitStreams.Count: 1 });
        Assert.Equal("ROOF_CLEAN", all.Stations[0].CleanMount);

        using Child again = await Product.Run("init", Config);
        Assert.Equal((1, text), (again.ExitCode, File.ReadAllText(Config)));
    }

    [Theory]
    [InlineData("ENDSOURCETABLE\r\n", null, "DESS dess_2 A_B")]
    [InlineData("ENDSOURCETABLE\r\n", "V*", "VRS")]
    [InlineData("ENDSOURCETABLE\r\n", "CMR", null)]
    [InlineData("", null, null)]
    public async Task Init_takes_the_physical_RTCM_stations_of_a_whole_sourcetable(string end, string? pattern, string? mounts)
    {
        using Switchboard caster = new();
        using Child init = Product.Start(
            ["init", Config, "--from", $"ntrip://me@work:p%25\"w@127.0.0.1:{caster.Port}/", .. pattern is null
                ? []
                : (string[])["--mount", pattern]]);
        using Peer peer = await caster.Grant(Table + end);
        peer.HangUp();
        await init.Finish();
        Assert.Equal((mounts is null ? 1 : 0, mounts is not null), (init.ExitCode, File.Exists(Config)));
        if (mounts is not null)
        {
            IReadOnlyList<StationSettings> stations = SettingsFile.Read(Config).Stations;
            Assert.Equal(mounts, string.Join(' ', stations.Select(station => station.Mount)));
            Assert.Equal($"{stations[0].Mount}_CLEAN", stations[0].CleanMount);
            Assert.Equal(new Login("me@work", "p%\"w"), stations[^1].Source!.Login);
            Assert.Equal(pattern is null ? "A+B" : "VRS", stations[^1].Source!.Mount);
        }
    }

    [Fact]
    public async Task Systemd_is_told_when_the_caster_listens()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "systemd is Linux's.");
        using Socket manager = new(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
        manager.Bind(new UnixDomainSocketEndPoint(_scratch["notify"]));
        int port = Switchboard.FreePort();
        _scratch.Write(
            "c.json", $$"""{ "Caster": { "Listen": "127.0.0.1:{{port}}" }, "Stations": [{ "Mount": "A", "SourcePassword": "pw" }] }""");
        using Child serve = Product.Start(["serve", Config], ("NOTIFY_SOCKET", _scratch["notify"]));
        byte[] message = new byte[100];
        Assert.Equal("READY=1", Encoding.ASCII.GetString(message, 0, await manager.ReceiveAsync(message).WaitAsync(Transcript.Patience)));
        (await Peer.Source(port, "A")).Dispose();
        (await serve.Signal("TERM")).Succeeded();
    }
}
